/* Files and directories, as the core asks for them. */
#include "formats/acorn/files.h"
#include "base/text.h"
#include "formats/acorn/quota.h"
#include "formats/acorn/tree.h"
#include "formats/search.h"

/* A directory's map lives with the directory, so that there is one copy. */
static int object_of(struct disc *disc, const struct afsi_node *node,
                     struct object **object)
{
    struct dir *dir;
    int rc;

    if (!afsi_is_dir(node))
        return afsi_object_get_part(disc, (uint32_t)node->id, object);
    rc = afsi_dir_get(disc, (uint32_t)node->id, &dir);
    *object = (struct object *)dir;
    return rc;
}

/*
 * The server's order ignores top bits and padding, so to it the UTF-8 for
 * "Caf" and an accented e is "CafC)". An entry that is listed under the name
 * comes first, and only a name that we would write may match in that loose way.
 */
int afsi_acorn_lookup(struct afsi_volume *vol, const struct afsi_node *dir,
                      const char *name, struct afsi_node *node)
{
    struct afsi_search wanted = {name, node};
    char listed[NAME_SIZE + 1];
    const uint8_t *entry = NULL;
    int rc = afsi_dir_lookup(vol->state, (uint32_t)dir->id, name, node);

    if (rc == AFS_OK)
        rc = afsi_acorn_raw_entry(vol, node, &entry);
    if (rc != ENT_SIZE)
        return rc;
    afsi_name_unpad(entry + ENT_NAME, listed);
    if (afsi_casecmp(listed, name) == 0)
        return AFS_OK;
    rc = afsi_acorn_list(vol, dir, afsi_take_if_named, &wanted);
    if (rc > 0 || afsi_name_check(&afsi_acorn_names, name) == AFS_OK)
        return AFS_OK;
    return rc < 0 ? rc : AFS_ERR_NOT_FOUND;
}

int afsi_acorn_list(struct afsi_volume *vol, const struct afsi_node *node,
                    afsi_entry_fn visit, void *context)
{
    struct dir *dir;
    int rc = afsi_dir_get(vol->state, (uint32_t)node->id, &dir);

    for (uint32_t i = 0; rc == AFS_OK && i < dir->total; i++) {
        char name[NAME_SIZE + 1];
        struct afsi_node entry;

        if (dir->hidden[i])
            continue;
        afsi_name_unpad(dir->raw + dir->slots[i] + ENT_NAME, name);
        afsi_entry_node(dir, dir->slots[i], &entry);
        rc = visit(context, name, &entry);
    }
    return rc ? rc : afsi_dir_refuse_partial(dir);
}

int afsi_acorn_measure(struct afsi_volume *vol, struct afsi_node *node)
{
    struct object *object;
    int rc = object_of(vol->state, node, &object);

    if (rc < 0)
        return rc;
    node->length = afsi_map_readable(object);
    node->incomplete = object->is_partial;
    return AFS_OK;
}

int afsi_acorn_extents(struct afsi_volume *vol, const struct afsi_node *node,
                       afs_run_fn visit, void *context)
{
    struct object *object;
    int rc = object_of(vol->state, node, &object);

    for (size_t i = 0; rc == AFS_OK && i < object->piece_count; i++) {
        const struct piece *piece = &object->pieces[i];
        const uint32_t end =
            object->is_partial ? object->sound : object->sectors;

        if (piece->before < end)
            rc = visit(context, piece->start,
                       MIN(piece->count, end - piece->before));
    }
    return rc ? rc : afsi_map_refuse_partial(object);
}

int afsi_acorn_raw_entry(struct afsi_volume *vol, const struct afsi_node *node,
                         const uint8_t **raw)
{
    struct dir *dir;
    int rc = afsi_dir_get(vol->state, (uint32_t)node->parent, &dir);

    if (rc < 0)
        return rc;
    *raw = dir->raw + node->slot;
    return ENT_SIZE;
}

int afsi_acorn_read(struct afsi_volume *vol, const struct afsi_node *file,
                    uint64_t offset, void *data, size_t size)
{
    struct object *object;
    int rc = afsi_object_get_part(vol->state, (uint32_t)file->id, &object);

    if (rc < 0)
        return rc;
    if (offset + size > afsi_map_readable(object))
        return afsi_fail(AFS_ERR_BROKEN_MAP,
                         "its map changed while the disc was open");
    return afsi_object_read(vol->state, object, (uint32_t)offset, data,
                            (uint32_t)size);
}

/* Quota comes before space, as on the server. */
static int open_to_resize(struct disc *disc, const struct afsi_node *file,
                          uint64_t length, struct object **object)
{
    int rc = afsi_quota_charge(disc, file->length, length);

    return rc < 0 ? rc : object_of(disc, file, object);
}

int afsi_acorn_write(struct afsi_volume *vol, const struct afsi_node *file,
                     uint64_t offset, const void *data, size_t size)
{
    struct object *object;
    int rc = open_to_resize(vol->state, file, MAX(file->length, offset + size),
                            &object);

    return rc < 0 ? rc
                  : afsi_object_write(vol->state, object, (uint32_t)offset,
                                      data, (uint32_t)size);
}

int afsi_acorn_truncate(struct afsi_volume *vol, const struct afsi_node *file,
                        uint64_t length)
{
    struct object *object;
    int rc = open_to_resize(vol->state, file, length, &object);

    return rc < 0 ? rc
                  : afsi_object_truncate(vol->state, object, (uint32_t)length);
}

int afsi_acorn_make(struct afsi_volume *vol, const struct afsi_node *dir,
                    const char *name, const struct afsi_meta *meta,
                    const void *data, size_t size)
{
    uint32_t made;
    int rc = afsi_quota_charge(
        vol->state, 0,
        meta->access & AFS_ACCESS_DIRECTORY ? DIR_NEW_SIZE : size);

    return rc < 0 ? rc
                  : afsi_tree_add(vol->state, (uint32_t)dir->id, name, meta,
                                  data, size, &made);
}

int afsi_acorn_remove(struct afsi_volume *vol, const struct afsi_node *node,
                      const char *name)
{
    struct disc *disc = vol->state;
    uint8_t entry[ENT_SIZE];
    struct object *object;
    int rc = object_of(disc, node, &object);

    (void)name;
    if (rc == AFS_OK)
        rc = afsi_quota_charge(disc, object->length, 0);
    if (rc == AFS_OK)
        rc = afsi_tree_unlink(disc, node, entry);
    if (rc == AFS_OK)
        rc = object_of(disc, node, &object);
    return rc < 0 ? rc : afsi_object_free(disc, object);
}

int afsi_acorn_rename(struct afsi_volume *vol, const struct afsi_node *node,
                      const char *name, const struct afsi_node *dir,
                      const char *new_name)
{
    struct disc *disc = vol->state;
    uint8_t entry[ENT_SIZE];
    struct dir *home;
    struct afsi_node other;
    int rc;

    /* An odd name that moves with its object may be another's to the server. */
    if (dir->id != node->parent &&
        afsi_dir_lookup(disc, (uint32_t)dir->id, new_name, &other) == AFS_OK)
        return afsi_fail(AFS_ERR_BAD_NAME,
                         "the server could not tell that name "
                         "from another in the directory");
    rc = afsi_dir_edit(disc, (uint32_t)node->parent, &home);
    /* The server adds the new name first, and its user pays for the room. */
    if (rc == AFS_OK && vol->user && dir->id == node->parent &&
        afsi_casecmp(name, new_name) != 0)
        rc = afsi_dir_make_room(home);
    if (rc == AFS_OK)
        rc = afsi_tree_unlink(disc, node, entry);
    if (rc < 0)
        return rc;
    afsi_name_pad(entry + ENT_NAME, new_name);
    rc = afsi_tree_link(disc, (uint32_t)dir->id, entry);
    if (rc == AFS_OK && afsi_is_dir(node))
        rc = afsi_tree_set_name_and_parent(disc, (uint32_t)node->id, new_name,
                                           (uint32_t)dir->id);
    return rc;
}

int afsi_acorn_set_meta(struct afsi_volume *vol, const struct afsi_node *node,
                        const char *name, const struct afsi_meta *meta)
{
    struct dir *dir;
    int rc = afsi_dir_edit(vol->state, (uint32_t)node->parent, &dir);

    (void)name;
    if (rc < 0)
        return rc;
    afsi_entry_set_meta(afsi_dir_modify(dir, (uint32_t)node->slot, ENT_SIZE),
                        meta);
    return afsi_dir_save(vol->state, dir);
}
