/* Storing one object's bytes and attributes. */
#include "bulk/copy.h"

enum {
    OWNER_BITS = AFS_ACCESS_OWNER_READ | AFS_ACCESS_OWNER_WRITE,
    PUBLIC_BITS = AFS_ACCESS_PUBLIC_READ | AFS_ACCESS_PUBLIC_WRITE
};

static struct afs_attrs attrs_to_store(const struct afsi_item *item)
{
    struct afs_attrs attrs = item->attrs;

    if (!(attrs.set & AFS_ATTR_DATE) && item->date) {
        attrs.set |= AFS_ATTR_DATE;
        attrs.date = item->date;
        attrs.time = item->time;
    }
    attrs.struct_size = sizeof attrs;
    attrs.set |= AFS_ATTR_COPIED;
    return attrs;
}

/* The volume keeps the nearest attributes that it can, so read them back. */
static int report_lost_attrs(struct afsi_copy *copy,
                             const struct afsi_item *item,
                             const afs_path_t *target)
{
    struct afs_attrs kept;
    struct afs_stat stat;
    int rc;

    if (!item->attrs.set || !copy->task.job.caller.report)
        return AFS_OK;
    rc = afsi_attrs_of(target, &copy->task.info, &stat, &kept);
    if (rc == AFS_OK)
        afsi_task_compare(&copy->task, target, &item->attrs, &kept);
    return rc;
}

static int set_attrs(const struct afsi_item *item, const afs_path_t *target)
{
    const struct afs_attrs attrs = attrs_to_store(item);

    return afs_set_attrs(target, &attrs);
}

int afsi_copy_directory(struct afsi_copy *copy, struct afsi_item *item,
                        const afs_path_t *target)
{
    int rc;

    /*
     * A directory on a server's disc gets read and write bits only if it was
     * copied from one that had them.
     */
    if (copy->task.info.features & AFS_HAS_USERS &&
        !(item->attrs.access & AFS_ACCESS_DIRECTORY))
        item->attrs.access &= ~(uint32_t)(OWNER_BITS | PUBLIC_BITS);
    rc = set_attrs(item, target);
    return rc < 0 ? rc : report_lost_attrs(copy, item, target);
}

/* Fill an empty file or fork, piece by piece. */
static int copy_chunks(struct afsi_copy *copy, struct afsi_item *item,
                       const afs_path_t *target)
{
    const uint8_t *buffer = copy->task.buffer;
    uint64_t offset = 0;
    int rc;

    do {
        const size_t size = (size_t)MIN(item->length - offset, AFSI_CHUNK);
        const bool last = offset + size == item->length;

        rc = copy->origin.read(copy, item, offset, size);
        if (rc == AFS_OK && !all_zero(buffer, size))
            rc = afs_write_at(target, offset, buffer, size);
        else if (rc == AFS_OK && last)
            rc = afs_truncate(target, item->length);
        if (rc == AFS_OK)
            rc = afsi_task_progress(&copy->task);
        offset += size;
    } while (rc == AFS_OK && offset < item->length);
    return rc;
}

/* With no fork to give it, the target loses any that it had. */
static int store_fork(struct afsi_copy *copy, const struct afsi_item *file,
                      const afs_path_t *target)
{
    struct afsi_item fork = {0};
    afs_path_t *path;
    int rc = afs_path_resource_fork(target, &path);

    if (rc == AFS_OK)
        rc = afs_truncate(path, 0);
    if (rc == AFS_OK && file->has_fork) {
        rc = copy->origin.open_fork(copy, file, &fork);
        if (rc == AFS_OK) {
            rc = copy_chunks(copy, &fork, path);
            copy->origin.close(copy, &fork);
        }
    }
    afs_path_free(path);
    return rc;
}

/* The file's access may forbid writing, so it is set after the contents. */
static int store_in_steps(struct afsi_copy *copy, struct afsi_item *item,
                          const afs_path_t *target, bool forks)
{
    const struct afs_attrs writable = {.struct_size = sizeof writable,
                                       .set = item->attrs.set & AFS_ATTR_ACCESS,
                                       .access = OWNER_BITS};
    int rc = afs_write_bytes(target, NULL, 0, &writable);

    if (rc == AFS_OK && forks)
        rc = store_fork(copy, item, target);
    if (rc == AFS_OK)
        rc = copy_chunks(copy, item, target);
    return rc < 0 ? rc : set_attrs(item, target);
}

static int store_at_once(struct afsi_copy *copy, struct afsi_item *item,
                         const afs_path_t *target)
{
    const size_t size = (size_t)item->length;
    int rc = copy->origin.read(copy, item, 0, size);
    const struct afs_attrs attrs = attrs_to_store(item);

    return rc < 0 ? rc
                  : afs_write_bytes(target, copy->task.buffer, size, &attrs);
}

/*
 * The server's rules of access and quota are not the same for saving a file as
 * for writing into one. So a large file is gathered in memory and saved in one
 * call, as a small one is. A server's files are under 16 MiB.
 */
static int store_from_memory(struct afsi_copy *copy, struct afsi_item *item,
                             const afs_path_t *target)
{
    const size_t length = (size_t)item->length;
    uint8_t *bytes = afsi_alloc(length, 1);
    int rc = bytes ? AFS_OK : AFS_ERR_NOMEM;

    for (size_t at = 0; at < length && rc == AFS_OK; at += AFSI_CHUNK) {
        const size_t size = MIN(length - at, AFSI_CHUNK);

        rc = copy->origin.read(copy, item, at, size);
        if (rc == AFS_OK) {
            memcpy(bytes + at, copy->task.buffer, size);
            rc = afsi_task_progress(&copy->task);
        }
    }
    if (rc == AFS_OK) {
        const struct afs_attrs attrs = attrs_to_store(item);

        rc = afs_write_bytes(target, bytes, length, &attrs);
    }
    free(bytes);
    return rc;
}

static int store(struct afsi_copy *copy, struct afsi_item *item,
                 const afs_path_t *target, bool forks)
{
    if (!forks && item->length <= AFSI_CHUNK)
        return store_at_once(copy, item, target);
    if (copy->task.info.features & AFS_HAS_USERS)
        return store_from_memory(copy, item, target);
    return store_in_steps(copy, item, target, forks);
}

int afsi_copy_file(struct afsi_copy *copy, struct afsi_item *item,
                   const afs_path_t *target, bool exists)
{
    const struct afs_info *volume = &copy->task.info;
    const bool forks =
        volume->features & AFS_HAS_FORKS && (item->has_fork || exists);
    int rc = AFS_OK;

    if (item->length > volume->max_length)
        return afsi_fail(AFS_ERR_TOO_BIG,
                         "%s: it is too big: it has %" PRIu64
                         " bytes, but a file holds at most %" PRIu64,
                         afsi_entry_location(copy, item->entry), item->length,
                         volume->max_length);
    if (item->has_fork && !forks)
        afsi_report(&copy->task.job, AFS_REPORT_METADATA, AFS_SEVERITY_DAMAGE,
                    afs_path_text(target),
                    "the target cannot hold its resource fork");
    if (exists && copy->flags & AFS_COPY_FORCE &&
        volume->access_mask & AFS_ACCESS_LOCKED)
        rc = afs_unlock(target);
    if (rc == AFS_OK)
        rc = store(copy, item, target, forks);
    return rc < 0 ? rc : report_lost_attrs(copy, item, target);
}
