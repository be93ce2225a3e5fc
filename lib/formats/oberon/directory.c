/*
 * Directories as the core sees them: looking up, listing and unlinking entries.
 */
#include "formats/oberon/directory.h"

#include "formats/oberon/file.h"
#include "formats/oberon/header.h"
#include "formats/oberon/names.h"
#include "formats/oberon/node.h"
#include "formats/oberon/tree.h"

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

int afsi_oberon_lookup(struct afsi_volume *vol, const struct afsi_node *dir,
                       const char *name, struct afsi_node *node)
{
    struct entry entry;
    int rc = afsi_oberon_find(vol->state, tree_of_node(dir), name, &entry);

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

/* Damaged pages are passed over, and the last damage is the result. */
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

int afsi_oberon_list(struct afsi_volume *vol, const struct afsi_node *dir,
                     afsi_entry_fn visit, void *context)
{
    return run_listing(
        vol, dir, &(struct listing){.visit_entry = visit, .context = context});
}

int afsi_oberon_extents(struct afsi_volume *vol, const struct afsi_node *node,
                        afs_run_fn visit, void *context)
{
    if (!afsi_is_dir(node))
        return afsi_oberon_file_extents(vol->state, node->id, visit, context);
    return run_listing(
        vol, node, &(struct listing){.visit_page = visit, .context = context});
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

int afsi_oberon_unlink(struct oberon *o, const struct afsi_node *node,
                       const char *name)
{
    struct entry entry;
    struct tree tree;
    int rc = parent_of(o, node, &tree);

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

int afsi_oberon_relink_to_copy(struct afsi_volume *vol,
                               const struct afsi_node *file, uint64_t length,
                               uint64_t *id)
{
    struct oberon *o = vol->state;
    struct search search = {.file = file};
    struct tree tree;
    int rc = parent_of(o, file, &tree);

    if (rc == AFS_OK)
        rc = afsi_oberon_list(
            vol, &(struct afsi_node){.id = tree.owner, .slot = tree.top},
            match_entry, &search);
    if (rc >= 0)
        rc = afsi_oberon_unlink(o, file, search.name);
    if (rc == AFS_OK)
        rc = afsi_oberon_copy_file(o, id, length);
    return rc < 0 ? rc : afsi_oberon_insert(o, tree, search.name, *id);
}
