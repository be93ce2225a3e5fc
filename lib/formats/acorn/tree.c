/* Putting objects into directories, and taking them out. */
#include "formats/acorn/tree.h"
#include "formats/acorn/quota.h"

/* The server asks for a whole sector more, then trims what it need not keep. */
static int charge_growth(struct disc *disc, const struct dir *dir)
{
    const uint32_t asked = (dir->object.sectors + 1) * SECTOR;
    int rc = afsi_quota_charge(disc, dir->object.length, asked);

    return rc < 0 ? rc : afsi_quota_charge(disc, asked, dir->size);
}

static int charge_and_save(struct disc *disc, struct dir *dir)
{
    int rc = dir->size > dir->object.length ? charge_growth(disc, dir) : AFS_OK;

    return rc < 0 ? rc : afsi_dir_save(disc, dir);
}

int afsi_tree_link(struct disc *disc, uint32_t sin, const uint8_t *entry)
{
    struct dir *dir;
    int rc = afsi_dir_edit(disc, sin, &dir);

    if (rc < 0)
        return rc;
    /*
     * An old server's directories have no parent slot, and so hold one entry
     * more. A copy of a full one gives up its own slot to match.
     */
    if (disc->vol->bulk && dir->has_parent && dir->count == DIR_MAX_ENTRIES - 1)
        afsi_dir_drop_parent(dir);
    rc = afsi_dir_insert(dir, entry);
    return rc < 0 ? rc : charge_and_save(disc, dir);
}

int afsi_tree_add(struct disc *disc, uint32_t dir, const char *name,
                  const struct afsi_meta *meta, const void *data, size_t size,
                  uint32_t *made)
{
    uint8_t entry[ENT_SIZE];
    struct object *object;
    int rc;

    if (meta->access & AFS_ACCESS_DIRECTORY) {
        rc = afsi_dir_create(disc, name, disc->like_wfsinit ? 0 : dir, made);
    } else {
        rc = afsi_object_create(disc, data, (uint32_t)size, &object);
        *made = rc < 0 ? 0 : object->sin;
    }
    if (rc < 0)
        return rc;
    afsi_entry_build(entry, name, meta, *made);
    return afsi_tree_link(disc, dir, entry);
}

int afsi_tree_unlink(struct disc *disc, const struct afsi_node *node,
                     uint8_t entry[ENT_SIZE])
{
    struct dir *dir;
    int rc = afsi_dir_edit(disc, (uint32_t)node->parent, &dir);

    if (rc < 0)
        return rc;
    memcpy(entry, dir->raw + node->slot, ENT_SIZE);
    afsi_dir_unlink(dir, (uint32_t)node->slot);
    return charge_and_save(disc, dir);
}

int afsi_tree_set_name_and_parent(struct disc *disc, uint32_t sin,
                                  const char *name, uint32_t parent)
{
    struct dir *dir;
    int rc = afsi_dir_edit(disc, sin, &dir);

    if (rc < 0)
        return rc;
    afsi_name_pad(afsi_dir_modify(dir, DIR_NAME, NAME_SIZE), name);
    if (dir->has_parent)
        put_le24(afsi_dir_modify(dir, DIR_SLOTS + ENT_SIN, 3), parent);
    return afsi_dir_save(disc, dir);
}
