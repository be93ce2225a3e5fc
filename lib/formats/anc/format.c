/*
 * ANC's two tables, and their operations on files and directories. A node's id
 * is the number of its object, and the root's is 0.
 */
#include "formats/anc/format.h"

#include "formats/anc/chain.h"
#include "formats/anc/damage.h"
#include "formats/anc/object.h"
#include "formats/anc/open.h"
#include "formats/anc/upkeep/upkeep.h"

static unsigned dir_number(const struct afsi_node *dir)
{
    return dir->id ? (unsigned)dir->id - CLUSTERS : ROOT;
}

static void fill_node(struct anc *anc, unsigned object, struct afsi_node *node)
{
    unsigned dir = *parent_of(anc, object);

    node->id = object;
    node->parent = dir == ROOT ? 0 : CLUSTERS + dir;
    node->meta.access = object > CLUSTERS ? AFS_ACCESS_DIRECTORY : 0;
}

static void anc_close(struct afsi_volume *vol)
{
    free(vol->state);
}

static void anc_describe(struct afsi_volume *vol, struct afs_info *info)
{
    (void)vol;
    info->sector_size = CLUSTER_SIZE;
    info->first_sector = 1;
    info->sectors = CLUSTERS;
}

static int anc_free_runs(struct afsi_volume *vol, afs_run_fn visit,
                         void *context)
{
    int rc = AFS_OK;

    for (unsigned c = 1; c <= CLUSTERS && rc == AFS_OK; c++) {
        unsigned start = c;

        while (c <= CLUSTERS && use_of(vol->state, c) == USED_EMPTY)
            c++;
        if (c > start)
            rc = visit(context, start, c - start);
    }
    return rc;
}

static void anc_root(struct afsi_volume *vol, struct afsi_node *node)
{
    (void)vol;
    node->meta.access = AFS_ACCESS_DIRECTORY;
}

/* An error if damage may hide an entry of a directory, or its name. */
static int require_complete(struct anc *anc, unsigned dir)
{
    char name[NAME_BUFFER];

    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (use_of(anc, c) == USED_FILE && *parent_of(anc, c) == dir &&
            !afsi_anc_get_name(anc, c, name))
            return afsi_fail(AFS_ERR_BROKEN_DIR,
                             "the file in cluster %u has lost its name", c);
    return afsi_anc_require_all_placed(anc);
}

static int anc_lookup(struct afsi_volume *vol, const struct afsi_node *dir,
                      const char *name, struct afsi_node *node)
{
    unsigned object = afsi_anc_find(vol->state, dir_number(dir), name);

    if (!object) {
        int rc = require_complete(vol->state, dir_number(dir));

        return rc < 0 ? rc : AFS_ERR_NOT_FOUND;
    }
    fill_node(vol->state, object, node);
    return AFS_OK;
}

static int anc_list(struct afsi_volume *vol, const struct afsi_node *dir,
                    afsi_entry_fn visit, void *context)
{
    struct anc *anc = vol->state;
    int rc = AFS_OK;

    for (unsigned object = 1; object <= OBJECTS && rc == AFS_OK; object++) {
        struct afsi_node node = {0};
        char name[NAME_BUFFER];

        if (!afsi_anc_exists(anc, object) ||
            *parent_of(anc, object) != dir_number(dir))
            continue;
        afsi_anc_get_name(anc, object, name);
        fill_node(anc, object, &node);
        rc = visit(context, name, &node);
    }
    return rc == AFS_OK ? require_complete(anc, dir_number(dir)) : rc;
}

/* A directory's chain is empty. */
static int chain_of(struct afsi_volume *vol, const struct afsi_node *node,
                    struct anc_chain *chain)
{
    return afsi_anc_chain(vol->state,
                          afsi_is_dir(node) ? 0 : (unsigned)node->id, chain);
}

static int anc_measure(struct afsi_volume *vol, struct afsi_node *node)
{
    struct anc_chain chain;

    node->incomplete =
        chain_of(vol, node, &chain) < 0 ||
        (chain.count && afsi_anc_may_have_lost_its_end(
                            vol->state, chain.clusters[chain.count - 1]));
    node->length = chain.length;
    return AFS_OK;
}

static int anc_extents(struct afsi_volume *vol, const struct afsi_node *node,
                       afs_run_fn visit, void *context)
{
    struct anc_chain chain;
    int rc = chain_of(vol, node, &chain);

    for (unsigned i = 0, run; i < chain.count && rc == AFS_OK; i += run) {
        run = 1;
        while (i + run < chain.count &&
               chain.clusters[i + run] == chain.clusters[i] + run)
            run++;
        rc = visit(context, chain.clusters[i], run);
    }
    return rc;
}

static int anc_read(struct afsi_volume *vol, const struct afsi_node *file,
                    uint64_t offset, void *data, size_t size)
{
    struct anc_chain chain;
    int rc = chain_of(vol, file, &chain);

    /* A broken chain is still good as far as it goes. */
    if (rc < 0 && offset + size > chain.length)
        return rc;
    return afsi_anc_read_chain(vol->state, &chain, (size_t)offset, data, size);
}

static int anc_write(struct afsi_volume *vol, const struct afsi_node *file,
                     uint64_t offset, const void *data, size_t size)
{
    size_t length = (size_t)MAX(file->length, offset + size);

    return afsi_anc_commit(
        vol->state, afsi_anc_rewrite(vol->state, (unsigned)file->id, length,
                                     (size_t)offset, data, size));
}

static int anc_truncate(struct afsi_volume *vol, const struct afsi_node *file,
                        uint64_t length)
{
    return afsi_anc_commit(vol->state,
                           afsi_anc_rewrite(vol->state, (unsigned)file->id,
                                            (size_t)length, 0, NULL, 0));
}

static int anc_make(struct afsi_volume *vol, const struct afsi_node *dir,
                    const char *name, const struct afsi_meta *meta,
                    const void *data, size_t size)
{
    struct anc *anc = vol->state;
    bool is_dir = meta->access & AFS_ACCESS_DIRECTORY;
    unsigned object = is_dir
                          ? afsi_anc_unused_dir(anc)
                          : afsi_anc_allocate(anc, USED_FILE, dir_number(dir));
    int rc = AFS_OK;

    if (!object)
        return afsi_fail(AFS_ERR_NO_SPACE, "the disc is full: all %d %s in use",
                         is_dir ? DIRS : CLUSTERS,
                         is_dir ? "directories are" : "clusters are");
    *parent_of(anc, object) = (uint8_t)dir_number(dir);
    afsi_anc_set_name(anc, object, name);
    if (size)
        rc = afsi_anc_rewrite(anc, object, size, 0, data, size);
    return afsi_anc_commit(anc, rc);
}

static int anc_remove(struct afsi_volume *vol, const struct afsi_node *node,
                      const char *name)
{
    struct anc *anc = vol->state;
    int rc = AFS_OK;

    (void)name;
    if (afsi_is_dir(node)) {
        memset(dir_of(anc, dir_number(node)), 0, DIR_SIZE);
    } else {
        rc = afsi_anc_rewrite(anc, (unsigned)node->id, 0, 0, NULL, 0);
        afsi_anc_release(anc, (unsigned)node->id);
    }
    return afsi_anc_commit(anc, rc);
}

static int anc_rename(struct afsi_volume *vol, const struct afsi_node *node,
                      const char *name, const struct afsi_node *dir,
                      const char *new_name)
{
    struct anc *anc = vol->state;
    struct anc_chain chain;
    int rc = chain_of(vol, node, &chain);

    if (rc < 0)
        return rc;
    *parent_of(anc, (unsigned)node->id) = (uint8_t)dir_number(dir);
    for (unsigned i = 1; i < chain.count; i++)
        *parent_of(anc, chain.clusters[i]) = (uint8_t)dir_number(dir);
    /*
     * A name from another writer may not divide into its fields as ours do, so
     * an unchanged name is left as it is.
     */
    if (strcmp(name, new_name) != 0)
        afsi_anc_set_name(anc, (unsigned)node->id, new_name);
    return afsi_anc_commit(anc, AFS_OK);
}

/* ANC stores no attributes, and the API drops what a format lacks. */
static int anc_set_meta(struct afsi_volume *vol, const struct afsi_node *node,
                        const char *name, const struct afsi_meta *meta)
{
    (void)vol;
    (void)node;
    (void)name;
    (void)meta;
    return AFS_OK;
}

static int create_authors(struct afsi_store *store,
                          const struct afs_create_options *options)
{
    return afsi_anc_create(store, options, ANC_AUTHORS);
}

static int create_v1(struct afsi_store *store,
                     const struct afs_create_options *options)
{
    return afsi_anc_create(store, options, ANC_V1);
}

#define LONGEST_FILE(stem, spare)                                              \
    (CLUSTERS * (LATER_ROOM - (spare)) - (stem)-MAX_EXT)

#define SHARED_OPERATIONS                                                      \
    .close = anc_close, .describe = anc_describe, .free_runs = anc_free_runs,  \
    .root = anc_root, .lookup = anc_lookup, .list = anc_list,                  \
    .measure = anc_measure, .extents = anc_extents, .read = anc_read,          \
    .write = anc_write, .truncate = anc_truncate, .make = anc_make,            \
    .remove = anc_remove, .rename = anc_rename, .set_meta = anc_set_meta,      \
    .check = afsi_anc_check, .repair = afsi_anc_repair,                        \
    .compact = afsi_anc_compact

const struct afsi_format afsi_anc_format = {
    .name = "anc",
    .description = "an ANC disc",
    .max_length = LONGEST_FILE(AUTHORS_STEM, 0),
    .names = ANC_AUTHORS_NAMES,
    .create = create_authors,
    .open = afsi_anc_open,
    SHARED_OPERATIONS,
};

const struct afsi_format afsi_anc_v1_format = {
    .name = "anc-v1",
    .description = "an ANC disc in the v1 layout",
    .max_length = LONGEST_FILE(V1_STEM, V1_SPARE),
    .names = ANC_V1_NAMES,
    .create = create_v1,
    .open = afsi_anc_open_v1,
    SHARED_OPERATIONS,
};
