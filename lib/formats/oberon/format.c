/*
 * Oberon's table of operations. Some need a survey of the whole volume first,
 * to find the free space or to count hard links, and it is asked for here.
 */
#include "formats/oberon/cache.h"
#include "formats/oberon/directory.h"
#include "formats/oberon/file.h"
#include "formats/oberon/header.h"
#include "formats/oberon/index.h"
#include "formats/oberon/label.h"
#include "formats/oberon/names.h"
#include "formats/oberon/node.h"
#include "formats/oberon/space.h"
#include "formats/oberon/tree.h"
#include "formats/oberon/upkeep/census.h"
#include "formats/oberon/upkeep/rebuild.h"
#include "formats/oberon/upkeep/survey.h"
#include "formats/oberon/volume.h"

static void oberon_close(struct afsi_volume *vol)
{
    struct oberon *o = vol->state;

    afsi_table_clear(&o->names);
    afsi_table_clear(&o->shared_dirs);
    free(o->map);
    free(o);
}

static void oberon_describe(struct afsi_volume *vol, struct afs_info *info)
{
    const struct oberon *o = vol->state;

    info->title = o->title;
    info->sector_size = SECTOR;
    info->first_sector = o->shape.origin;
    info->sectors = o->shape.sectors - o->shape.origin;
}

static int oberon_free_runs(struct afsi_volume *vol, afs_run_fn visit,
                            void *context)
{
    int rc = afsi_oberon_prepare_space(vol->state);

    return rc < 0 ? rc : afsi_oberon_free_runs(vol->state, visit, context);
}

static void oberon_root(struct afsi_volume *vol, struct afsi_node *node)
{
    const struct tree root = root_tree(&((struct oberon *)vol->state)->shape);

    node->id = root.owner;
    node->slot = root.top;
    node->meta.access = AFS_ACCESS_DIRECTORY;
}

/*
 * An index page that was wiped looks just like a hole, but it leaves sectors
 * that are marked as used and have no owner. So a hole is believed only on a
 * disc that has no such sectors.
 */
static int check_hole(struct oberon *o)
{
    int rc = afsi_oberon_census(o);

    if (rc == AFS_OK && o->has_leaks)
        return afsi_fail(AFS_ERR_BROKEN_MAP,
                         "its index may be damaged: it has a hole, and the "
                         "disc has sectors that nothing leads to");
    return rc;
}

static int oberon_read(struct afsi_volume *vol, const struct afsi_node *file,
                       uint64_t offset, void *data, size_t size)
{
    int rc = AFS_OK;

    for (size_t done = 0, step; done < size && rc == AFS_OK; done += step) {
        step = size - done;
        rc = afsi_oberon_read_run(vol->state, file->id, offset + done,
                                  (uint8_t *)data + done, &step);
        if (rc > 0)
            rc = check_hole(vol->state);
    }
    return rc;
}

static int begin_change(struct oberon *o)
{
    int rc = refuse_oxfstool(o);

    return rc < 0 ? rc : afsi_oberon_prepare_space(o);
}

static int oberon_make(struct afsi_volume *vol, const struct afsi_node *dir,
                       const char *name, const struct afsi_meta *meta,
                       const void *data, size_t size)
{
    const bool is_dir = meta->access & AFS_ACCESS_DIRECTORY;
    struct oberon *o = vol->state;
    uint8_t header[HEADER_SIZE] = {0};
    uint64_t id;
    int rc = begin_change(o);

    put_le32(header + HEADER_KIND, is_dir ? KIND_DIRECTORY : KIND_FILE);
    afsi_oberon_put_meta(header, meta);
    if (rc == AFS_OK)
        rc = afsi_oberon_header_new(o, header, &id);
    if (rc == AFS_OK)
        rc = afsi_oberon_insert(o, tree_of_node(dir), name, id);
    if (rc != AFS_OK)
        return rc;
    if (!is_dir)
        return afsi_oberon_write(o, id, 0, data, size);
    o->work->sector = o->work->first = o->work->count = 0;
    rc = afsi_oberon_node_store(o, id, o->work);
    return rc < 0 ? rc : afsi_oberon_attach(o, id, 0, o->work->sector, 1);
}

/*
 * Give the id of a file that can be changed with no effect on any other name. A
 * hard-linked file is replaced by a copy of its first `kept` bytes.
 */
static int unshare_file(struct afsi_volume *vol, const struct afsi_node *file,
                        uint64_t kept, uint64_t *id)
{
    int rc = begin_change(vol->state);

    *id = file->id;
    if (rc == AFS_OK)
        rc = afsi_oberon_drop_name(vol->state, file);
    return rc > 0 ? afsi_oberon_relink_to_copy(vol, file,
                                               MIN(kept, file->length), id)
                  : rc;
}

static int oberon_write(struct afsi_volume *vol, const struct afsi_node *file,
                        uint64_t offset, const void *data, size_t size)
{
    uint64_t id;
    int rc = unshare_file(vol, file, file->length, &id);

    return rc < 0 ? rc : afsi_oberon_write(vol->state, id, offset, data, size);
}

static int oberon_truncate(struct afsi_volume *vol,
                           const struct afsi_node *file, uint64_t length)
{
    uint64_t id;
    int rc = unshare_file(vol, file, length, &id);

    return rc < 0 ? rc : afsi_oberon_truncate(vol->state, id, length);
}

/* An empty directory has just one page, unless it is damaged. */
static int release_directory(struct oberon *o, const struct afsi_node *dir)
{
    int rc = afsi_oberon_page_erase(o, dir->slot);

    return rc < 0 ? rc : afsi_oberon_release(o, dir->slot);
}

static int oberon_remove(struct afsi_volume *vol, const struct afsi_node *node,
                         const char *name)
{
    struct oberon *o = vol->state;
    int rc = begin_change(o);

    /* If the object has other entries, rc becomes 1 and only this one goes. */
    if (rc == AFS_OK)
        rc = afsi_oberon_drop_name(o, node);
    if (rc == AFS_OK)
        rc = afsi_is_dir(node) ? release_directory(o, node)
                               : afsi_oberon_truncate(o, node->id, 0);
    if (rc == AFS_OK)
        rc = afsi_oberon_header_free(o, node->id);
    /* Last, since a longer name may move up in its place and split a page. */
    return rc < 0 ? rc : afsi_oberon_unlink(o, node, name);
}

static int oberon_rename(struct afsi_volume *vol, const struct afsi_node *node,
                         const char *name, const struct afsi_node *dir,
                         const char *new_name)
{
    struct oberon *o = vol->state;
    int rc = begin_change(o);

    if (rc == AFS_OK)
        rc = afsi_oberon_unlink(o, node, name);
    return rc < 0
               ? rc
               : afsi_oberon_insert(o, tree_of_node(dir), new_name, node->id);
}

static int oberon_set_meta(struct afsi_volume *vol,
                           const struct afsi_node *node, const char *name,
                           const struct afsi_meta *meta)
{
    uint8_t header[HEADER_SIZE];
    int rc = refuse_oxfstool(vol->state);

    (void)name;
    if (rc == AFS_OK)
        rc = afsi_oberon_header_get(vol->state, node->id, header);
    if (rc != AFS_OK)
        return rc;
    afsi_oberon_put_meta(header, meta);
    return afsi_oberon_header_put(vol->state, node->id, header);
}

const struct afsi_format afsi_oberon_format = {
    .name = "oberon",
    .description = "an Oberon Extended disc",
    .features = AFS_HAS_DATE | AFS_HAS_TIME,
    .access_mask = AFS_ACCESS_OWNER_READ | AFS_ACCESS_OWNER_WRITE |
                   AFS_ACCESS_OWNER_EXECUTE | AFS_ACCESS_PUBLIC_READ |
                   AFS_ACCESS_PUBLIC_WRITE | AFS_ACCESS_PUBLIC_EXECUTE |
                   AFS_ACCESS_LOCKED,
    .first_year = 1,
    .last_year = 9999,
    .max_length = MAX_LENGTH,
    .names = OBERON_NAME_RULES,
    .create = afsi_oberon_create,
    .open = afsi_oberon_open,
    .close = oberon_close,
    .describe = oberon_describe,
    .set_title = afsi_oberon_set_title,
    .free_runs = oberon_free_runs,
    .root = oberon_root,
    .lookup = afsi_oberon_lookup,
    .list = afsi_oberon_list,
    .measure = afsi_oberon_measure,
    .extents = afsi_oberon_extents,
    .read = oberon_read,
    .write = oberon_write,
    .truncate = oberon_truncate,
    .make = oberon_make,
    .remove = oberon_remove,
    .rename = oberon_rename,
    .set_meta = oberon_set_meta,
    .check = afsi_oberon_check,
    .repair = afsi_oberon_repair,
    .compact = afsi_oberon_compact,
};
