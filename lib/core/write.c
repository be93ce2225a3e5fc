/* Making files and changing their contents. */
#include "core/path.h"

static int check_length(const afs_t *fs, uint64_t offset, uint64_t size)
{
    uint64_t most = fs->format->max_length;

    if (offset > most || size > most - offset)
        return afsi_fail(AFS_ERR_TOO_BIG,
                         "a file on %s may have at most %" PRIu64 " bytes",
                         fs->format->description, most);
    return AFS_OK;
}

/* Each of the next three steps may move entries, so it raises the generation.
 */

static int set_length(const afs_path_t *path, uint64_t length)
{
    const struct afsi_node *node;
    int rc = afsi_measure(path, &node);

    if (rc == AFS_OK)
        rc = path->fs->format->truncate(&path->fs->vol, node, length);
    path->fs->generation++;
    return rc;
}

/* Writing part of a bad sector would pass off the rest of it as zeros. */
static int require_good_edges(const afs_path_t *path,
                              const struct afsi_node *node, uint64_t offset,
                              size_t size)
{
    afs_t *fs = path->fs;
    const uint64_t length = afsi_fork_length(node);
    const uint64_t edges[2] = {MIN(offset, length), offset + size};
    const uint64_t meetings = fs->store.bad.meetings;
    int rc = AFS_OK;

    for (size_t i = 0; i < 2 && rc == AFS_OK; i++) {
        uint8_t byte;

        if (edges[i] % AFS_DEVICE_SECTOR && edges[i] + i <= length)
            rc = fs->format->read(&fs->vol, node, edges[i] + i - 1, &byte, 1);
    }
    if (rc == AFS_OK && fs->store.bad.meetings != meetings)
        return afsi_fail(AFS_ERR_BAD_SECTOR, "the write would cover only part "
                                             "of a bad sector");
    return rc;
}

static int put_bytes(const afs_path_t *path, uint64_t offset, const void *data,
                     size_t size)
{
    const struct afsi_node *node;
    int rc = afsi_measure(path, &node);

    if (rc == AFS_OK && size)
        rc = require_good_edges(path, node, offset, size);
    if (rc == AFS_OK && size)
        rc = path->fs->format->write(&path->fs->vol, node, offset, data, size);
    path->fs->generation++;
    return rc;
}

/* Saving `readme` over `ReadMe` changes the stored name's case, as on the
 * server. */
static int respell(const afs_path_t *path)
{
    const struct afsi_node *dir;
    const struct afsi_node *node;
    int rc;

    if (!path->fs->format->save_respells ||
        afs_name_check(path->fs, path->name, 0) < 0)
        return AFS_OK;
    rc = afsi_resolve(path->parent, &dir);
    if (rc == AFS_OK)
        rc = afsi_resolve(path, &node);
    if (rc == AFS_OK)
        rc = path->fs->format->rename(&path->fs->vol, node, path->name, dir,
                                      path->name);
    path->fs->generation++;
    return rc;
}

/* The old contents go first, so only the difference needs room. */
static int replace(const afs_path_t *path, const void *data, size_t size,
                   const struct afsi_meta *meta)
{
    int rc = set_length(path, 0);

    if (rc == AFS_OK)
        rc = put_bytes(path, 0, data, size);
    if (rc == AFS_OK)
        rc = respell(path);
    return rc < 0 ? rc : afsi_store_meta(path, meta);
}

static int may_save(const afs_path_t *path, const struct afsi_node *old)
{
    int rc = old ? AFS_OK : afs_name_check(path->fs, path->name, 0);

    if (rc == AFS_OK && !old && path->resource)
        rc = afsi_fail(AFS_ERR_NOT_FOUND, "a fork needs its file to exist");
    if (rc < 0 || !old)
        return rc;
    if (afsi_is_dir(old))
        return afsi_refuse_type(path->fs, old);
    return afsi_refuse_locked(old);
}

static int save(const afs_path_t *path, const void *data, size_t size,
                const struct afs_attrs *attrs)
{
    const struct afsi_node *old;
    struct afsi_meta meta;
    afs_t *fs;
    int rc = data || !size ? afsi_may_change_at(path) : afsi_null_argument();

    if (rc == AFS_OK)
        rc = check_length(path->fs, 0, size);
    if (rc == AFS_OK)
        rc = afsi_resolve_for(path, AFSI_SAVE, size, &old);
    if (rc == AFS_OK)
        rc = may_save(path, old);
    if (rc != AFS_OK)
        return rc;
    fs = path->fs;
    meta = afsi_new_meta(fs, false);
    if (old)
        meta.access = old->meta.access;
    rc = afsi_apply_attrs(fs, attrs, &meta);
    if (rc == AFS_OK)
        rc = afsi_change_begin(fs);
    if (rc < 0)
        return rc;
    if (old)
        rc = replace(path, data, size, &meta);
    else
        rc = fs->format->make(&fs->vol, afsi_dir_of(path), path->name, &meta,
                              data, size);
    return afsi_change_end_at(path, rc);
}

int afs_write_bytes(const afs_path_t *path, const void *data, size_t size,
                    const struct afs_attrs *attrs)
{
    return afsi_about(path, save(path, data, size, attrs));
}

/* Check an update, start its change, and work out the file's new metadata. */
static int begin_update(const afs_path_t *path, uint64_t offset, size_t size,
                        struct afsi_meta *meta)
{
    const struct afsi_node *node;
    int rc = afsi_may_change_at(path);

    if (rc == AFS_OK)
        rc = afsi_resolve(path, &node);
    if (rc != AFS_OK)
        return rc;
    if (afsi_is_dir(node))
        return afsi_fail(AFS_ERR_ISDIR, "it is a directory");
    rc = path->fs->vol.user ? afsi_permit(path, AFSI_UPDATE, node, 0)
                            : afsi_refuse_locked(node);
    if (rc == AFS_OK)
        rc = check_length(path->fs, offset, size);
    *meta = node->meta;
    afsi_now(path->fs->format, meta);
    return rc < 0 ? rc : afsi_change_begin(path->fs);
}

int afs_write_at(const afs_path_t *path, uint64_t offset, const void *data,
                 size_t size)
{
    struct afsi_meta meta;
    int rc = data || !size ? begin_update(path, offset, size, &meta)
                           : afsi_null_argument();

    if (rc < 0)
        return afsi_about(path, rc);
    rc = put_bytes(path, offset, data, size);
    if (rc == AFS_OK && size)
        rc = afsi_store_meta(path, &meta);
    return afsi_about(path, afsi_change_end_at(path, rc));
}

int afs_truncate(const afs_path_t *path, uint64_t length)
{
    struct afsi_meta meta;
    int rc = begin_update(path, length, 0, &meta);

    if (rc < 0)
        return afsi_about(path, rc);
    rc = set_length(path, length);
    if (rc == AFS_OK)
        rc = afsi_store_meta(path, &meta);
    return afsi_about(path, afsi_change_end_at(path, rc));
}

int afs_touch(const afs_path_t *path, uint32_t flags,
              const struct afs_attrs *attrs)
{
    struct afs_attrs dated;
    int rc = afsi_known_flags(flags, AFS_TOUCH_EXCLUSIVE);

    if (rc == AFS_OK)
        rc = afs_exists(path);
    if (rc <= 0)
        return rc < 0 ? rc : afs_write_bytes(path, NULL, 0, attrs);
    if (flags & AFS_TOUCH_EXCLUSIVE)
        return afsi_about(path, afsi_fail(AFS_ERR_EXISTS, "it exists already"));
    rc = afsi_struct_in(&dated, sizeof dated, attrs);
    if (rc == AFS_OK)
        rc = afsi_known_flags(dated.set, AFS_ATTR_ALL | AFS_ATTR_COPIED);
    if (rc < 0)
        return rc;
    if (!(dated.set & AFS_ATTR_DATE)) {
        struct afsi_meta now;

        afsi_now(path->fs->format, &now);
        dated.date = now.date;
        dated.time = now.time;
    }
    dated.struct_size = sizeof dated;
    dated.set = AFS_ATTR_DATE | (dated.set & AFS_ATTR_COPIED);
    return afs_set_attrs(path, &dated);
}
