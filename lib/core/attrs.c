/* Changing an object's attributes. */
#include "core/path.h"

int afsi_store_meta(const afs_path_t *path, const struct afsi_meta *meta)
{
    afs_t *fs = path->fs;
    const struct afsi_node *node;
    int rc = afsi_resolve(path, &node);

    if (rc < 0 || !fs->format->set_meta ||
        memcmp(meta, &node->meta, sizeof *meta) == 0)
        return rc;
    rc = fs->format->set_meta(&fs->vol, node, path->name, meta);
    fs->generation++;
    return rc;
}

static int set_attrs(const afs_path_t *path, const struct afs_attrs *caller)
{
    const struct afsi_node *node;
    struct afs_attrs attrs;
    struct afsi_meta meta;
    int rc = afsi_may_change_at(path);

    if (rc == AFS_OK)
        rc = afsi_struct_in(&attrs, sizeof attrs, caller);
    if (rc != AFS_OK)
        return rc;
    /* The server lets anyone set a date. */
    rc = attrs.set & (AFS_ATTR_LOAD | AFS_ATTR_EXEC | AFS_ATTR_ACCESS)
             ? afsi_resolve_owned(path, &node)
             : afsi_resolve(path, &node);
    if (rc < 0)
        return rc;
    if (!path->parent)
        return afsi_fail(AFS_ERR_BAD_ATTRIBUTE,
                         "the root's attributes cannot change");
    if (!path->fs->format->set_meta && !(attrs.set & AFS_ATTR_COPIED))
        return afsi_unsupported(path->fs, "setting attributes");
    meta = node->meta;
    rc = afsi_apply_attrs(path->fs, caller, &meta);
    if (rc == AFS_OK)
        rc = afsi_change_begin(path->fs);
    return rc < 0 ? rc
                  : afsi_change_end(path->fs, afsi_store_meta(path, &meta));
}

int afs_set_attrs(const afs_path_t *path, const struct afs_attrs *attrs)
{
    return afsi_about(path, set_attrs(path, attrs));
}

static int set_one(const afs_path_t *path, uint32_t which, uint32_t value)
{
    const struct afs_attrs attrs = {sizeof attrs, which, value, value,
                                    value,        value, 0};

    return afs_set_attrs(path, &attrs);
}

int afs_chmod(const afs_path_t *path, uint32_t access)
{
    return set_one(path, AFS_ATTR_ACCESS, access);
}

/* AFS_ATTR_COPIED keeps the other bits, even those that a caller could not set.
 */
static int set_lock(const afs_path_t *path, uint32_t lock)
{
    const struct afsi_node *node;
    int rc = afsi_resolve(path, &node);

    if (rc == AFS_OK && lock & ~path->fs->format->access_mask)
        rc = afsi_unsupported(path->fs, "locking");
    if (rc < 0)
        return afsi_about(path, rc);
    return set_one(path, AFS_ATTR_ACCESS | AFS_ATTR_COPIED,
                   (node->meta.access & ~(uint32_t)AFS_ACCESS_LOCKED) | lock);
}

int afs_lock(const afs_path_t *path)
{
    return set_lock(path, AFS_ACCESS_LOCKED);
}

int afs_unlock(const afs_path_t *path)
{
    return set_lock(path, 0);
}

int afs_set_load(const afs_path_t *path, uint32_t address)
{
    return set_one(path, AFS_ATTR_LOAD, address);
}

int afs_set_exec(const afs_path_t *path, uint32_t address)
{
    return set_one(path, AFS_ATTR_EXEC, address);
}

int afs_set_date(const afs_path_t *path, uint32_t date)
{
    return set_one(path, AFS_ATTR_DATE, date);
}
