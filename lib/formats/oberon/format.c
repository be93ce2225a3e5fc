/*
 * Oberon's table of operations. As its slot, a directory's node has its top
 * page, and a file's has the key of its name.
 */
#include "formats/oberon/oberon.h"

static struct tree tree_of(const struct afsi_node *dir)
{
    return (struct tree){dir->slot, dir->id};
}

/* An entry with a damaged header shows as a file, which cannot be measured. */
static int fill_node(struct oberon *o, uint64_t parent,
                     const struct entry *entry, struct afsi_node *node)
{
    uint8_t header[HEADER_SIZE];
    int rc;

    node->id = id_of(&o->shape, entry);
    node->parent = parent;
    node->slot = afsi_oberon_name_key(entry->name);
    rc = afsi_oberon_header_get(o, node->id, header);
    if (rc < 0)
        return rc == AFS_ERR_BROKEN_MAP ? AFS_OK : rc;
    afsi_oberon_get_meta(header, &node->meta);
    rc = afsi_oberon_is_directory(o, header);
    if (rc <= 0)
        return rc;
    node->meta.access |= AFS_ACCESS_DIRECTORY;
    node->slot = sector_of(&o->shape, get_le64(header + HEADER_TABLE));
    return AFS_OK;
}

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
    int rc = afsi_oberon_prepare(vol->state);

    return rc < 0 ? rc : afsi_oberon_free_runs(vol->state, visit, context);
}

static void oberon_root(struct afsi_volume *vol, struct afsi_node *node)
{
    const struct tree root = root_tree(&((struct oberon *)vol->state)->shape);

    node->id = root.owner;
    node->slot = root.top;
    node->meta.access = AFS_ACCESS_DIRECTORY;
}

static int oberon_lookup(struct afsi_volume *vol, const struct afsi_node *dir,
                         const char *name, struct afsi_node *node)
{
    struct entry entry;
    int rc = afsi_oberon_find(vol->state, tree_of(dir), name, &entry);

    return rc < 0 ? rc : fill_node(vol->state, dir->id, &entry, node);
}

struct listing {
    struct tree_walk walk;
    afsi_entry_fn visit_entry;
    afs_run_fn visit_page;
    void *context;
    struct afsi_table seen;
    int ending; /* AFS_OK, or the last damage that was passed over */
    struct afsi_saved_error saved;
    int stop; /* what visit_page ended it with */
};

static int list_page(void *context, const struct node *node, unsigned depth,
                     int rc)
{
    struct listing *listing = context;
    bool again = afsi_table_get(&listing->seen, node->sector);

    (void)depth;
    if (again)
        rc = afsi_fail(AFS_ERR_BROKEN_DIR, "the directory's pages loop");
    if (rc < 0) {
        listing->ending = rc;
        afsi_error_save(&listing->saved);
    }
    if (again || !node->sector || listing->stop)
        return 0;
    if (listing->visit_page)
        listing->stop = listing->visit_page(listing->context, node->sector, 1);
    rc = afsi_table_put(&listing->seen, node->sector, 1);
    return rc < 0 ? rc : 1;
}

static int list_entry(void *context, const struct entry *entry)
{
    const struct listing *listing = context;
    struct afsi_node node = {0};
    int rc;

    if (!listing->visit_entry)
        return AFS_OK;
    rc = fill_node(listing->walk.o, listing->walk.owner, entry, &node);
    return rc < 0 ? rc
                  : listing->visit_entry(listing->context, entry->name, &node);
}

static int run_listing(struct afsi_volume *vol, const struct afsi_node *dir,
                       struct listing *listing)
{
    int rc;

    listing->walk =
        (struct tree_walk){vol->state, dir->id, list_page, list_entry, listing};
    rc = afsi_oberon_tree_walk(&listing->walk, dir->slot, 0);
    afsi_table_clear(&listing->seen);
    if (rc != AFS_OK || listing->stop)
        return rc ? rc : listing->stop;
    if (listing->ending < 0)
        afsi_error_restore(&listing->saved);
    return listing->ending;
}

static int oberon_list(struct afsi_volume *vol, const struct afsi_node *dir,
                       afsi_entry_fn visit, void *context)
{
    return run_listing(
        vol, dir, &(struct listing){.visit_entry = visit, .context = context});
}

static int oberon_extents(struct afsi_volume *vol, const struct afsi_node *node,
                          afs_run_fn visit, void *context)
{
    if (!afsi_is_dir(node))
        return afsi_oberon_file_extents(vol->state, node->id, visit, context);
    return run_listing(
        vol, node, &(struct listing){.visit_page = visit, .context = context});
}

static int oberon_make(struct afsi_volume *vol, const struct afsi_node *dir,
                       const char *name, const struct afsi_meta *meta,
                       const void *data, size_t size)
{
    const bool is_dir = meta->access & AFS_ACCESS_DIRECTORY;
    struct oberon *o = vol->state;
    uint8_t header[HEADER_SIZE] = {0};
    uint64_t id;
    int rc = afsi_oberon_prepare(o);

    put_le32(header + HEADER_KIND, is_dir ? KIND_DIRECTORY : KIND_FILE);
    afsi_oberon_put_meta(header, meta);
    if (rc == AFS_OK)
        rc = afsi_oberon_header_new(o, header, &id);
    if (rc == AFS_OK)
        rc = afsi_oberon_insert(o, tree_of(dir), name, id);
    if (rc != AFS_OK)
        return rc;
    if (!is_dir)
        return afsi_oberon_write(o, id, 0, data, size);
    o->work->sector = o->work->first = o->work->count = 0;
    rc = afsi_oberon_node_store(o, id, o->work);
    return rc < 0 ? rc : afsi_oberon_attach(o, id, 0, o->work->sector, 1);
}

static int parent_of(struct oberon *o, const struct afsi_node *node,
                     struct tree *tree)
{
    uint8_t header[HEADER_SIZE];
    int rc;

    *tree = root_tree(&o->shape);
    if (node->parent == tree->owner)
        return AFS_OK;
    rc = afsi_oberon_header_get(o, node->parent, header);
    if (rc == AFS_OK)
        *tree =
            (struct tree){sector_of(&o->shape, get_le64(header + HEADER_TABLE)),
                          node->parent};
    return rc;
}

static int unlink_node(struct oberon *o, const struct afsi_node *node,
                       const char *name)
{
    struct entry entry;
    struct tree tree;
    int rc = afsi_oberon_prepare(o);

    if (rc == AFS_OK)
        rc = parent_of(o, node, &tree);
    if (rc == AFS_OK)
        rc = afsi_oberon_find(o, tree, name, &entry);
    /* A listing can give an entry that its name does not lead to. */
    if (rc == AFS_ERR_NOT_FOUND ||
        (rc == AFS_OK && id_of(&o->shape, &entry) != node->id))
        return afsi_fail(AFS_ERR_BROKEN_DIR, "the directory is out of order");
    return rc == AFS_OK ? afsi_oberon_delete(o, tree, name) : rc;
}

struct search {
    const struct afsi_node *file;
    char name[LONGEST_NAME + 1];
};

static int match_entry(void *context, const char *name,
                       const struct afsi_node *node)
{
    struct search *search = context;

    if (node->id != search->file->id || node->slot != search->file->slot)
        return 0;
    memcpy(search->name, name, strlen(name) + 1);
    return 1;
}

/* Point a file's entry at a copy of its first bytes. */
static int relink(struct afsi_volume *vol, const struct afsi_node *file,
                  uint64_t length, uint64_t *id)
{
    struct oberon *o = vol->state;
    struct search search = {.file = file};
    struct tree tree;
    int rc = parent_of(o, file, &tree);

    if (rc == AFS_OK)
        rc = oberon_list(
            vol, &(struct afsi_node){.id = tree.owner, .slot = tree.top},
            match_entry, &search);
    if (rc >= 0)
        rc = unlink_node(o, file, search.name);
    if (rc == AFS_OK)
        rc = afsi_oberon_copy_file(o, id, length);
    return rc < 0 ? rc : afsi_oberon_insert(o, tree, search.name, *id);
}

/* The id of a file that can be changed with no effect on any other name. */
static int own_file(struct afsi_volume *vol, const struct afsi_node *file,
                    uint64_t kept, uint64_t *id)
{
    int rc = afsi_oberon_prepare(vol->state);

    *id = file->id;
    if (rc == AFS_OK)
        rc = afsi_oberon_leave(vol->state, file);
    return rc > 0 ? relink(vol, file, MIN(kept, file->length), id) : rc;
}

static int oberon_write(struct afsi_volume *vol, const struct afsi_node *file,
                        uint64_t offset, const void *data, size_t size)
{
    uint64_t id;
    int rc = own_file(vol, file, file->length, &id);

    return rc < 0 ? rc : afsi_oberon_write(vol->state, id, offset, data, size);
}

static int oberon_truncate(struct afsi_volume *vol,
                           const struct afsi_node *file, uint64_t length)
{
    uint64_t id;
    int rc = own_file(vol, file, length, &id);

    return rc < 0 ? rc : afsi_oberon_truncate(vol->state, id, length);
}

/* An empty directory has just one page, unless it is damaged. */
static int release_directory(struct oberon *o, const struct afsi_node *dir)
{
    int rc = afsi_oberon_erase(o, dir->slot);

    return rc < 0 ? rc : afsi_oberon_release(o, dir->slot);
}

static int oberon_remove(struct afsi_volume *vol, const struct afsi_node *node,
                         const char *name)
{
    struct oberon *o = vol->state;
    int rc = afsi_oberon_prepare(o);

    /* With other entries it is 1, and only this entry goes. */
    if (rc == AFS_OK)
        rc = afsi_oberon_leave(o, node);
    if (rc == AFS_OK)
        rc = afsi_is_dir(node) ? release_directory(o, node)
                               : afsi_oberon_truncate(o, node->id, 0);
    if (rc == AFS_OK)
        rc = afsi_oberon_header_free(o, node->id);
    /* Last, since a longer name may move up in its place and split a page. */
    return rc < 0 ? rc : unlink_node(o, node, name);
}

static int oberon_rename(struct afsi_volume *vol, const struct afsi_node *node,
                         const char *name, const struct afsi_node *dir,
                         const char *new_name)
{
    struct oberon *o = vol->state;
    int rc = unlink_node(o, node, name);

    return rc < 0 ? rc
                  : afsi_oberon_insert(o, tree_of(dir), new_name, node->id);
}

static int oberon_set_meta(struct afsi_volume *vol,
                           const struct afsi_node *node, const char *name,
                           const struct afsi_meta *meta)
{
    uint8_t header[HEADER_SIZE];
    int rc = afsi_oberon_header_get(vol->state, node->id, header);

    (void)name;
    if (rc < 0)
        return rc;
    afsi_oberon_put_meta(header, meta);
    return afsi_oberon_header_put(vol->state, node->id, header);
}

/* No host could show these two. */
static bool is_dots(const char *name)
{
    return strcmp(name, ".") == 0 || strcmp(name, "..") == 0;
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
    .names = {.root = "/",
              .prefix = "/",
              .separators = "/",
              .utf8 = true,
              .cased = true,
              .max_length = LONGEST_NAME,
              .is_reserved = is_dots},
    .create = afsi_oberon_create,
    .open = afsi_oberon_open,
    .close = oberon_close,
    .describe = oberon_describe,
    .set_title = afsi_oberon_set_title,
    .free_runs = oberon_free_runs,
    .root = oberon_root,
    .lookup = oberon_lookup,
    .list = oberon_list,
    .measure = afsi_oberon_measure,
    .extents = oberon_extents,
    .read = afsi_oberon_read,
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
