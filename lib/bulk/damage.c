/*
 * Telling damage from other errors, and finding how much of a damaged file or
 * tree can be read.
 */
#include "bulk/damage.h"

enum { SMALLEST_SECTOR = 256 };

bool afsi_ends_task(int rc)
{
    return rc == AFS_ERR_NOMEM || rc == AFS_ERR_CANCELLED ||
           rc == AFS_ERR_CLOSED || rc == AFS_ERR_CHANGED;
}

bool afsi_is_damage(int rc)
{
    return rc == AFS_ERR_BROKEN_MAP || rc == AFS_ERR_BROKEN_DIR ||
           rc == AFS_ERR_CORRUPT || rc == AFS_ERR_IO ||
           rc == AFS_ERR_BAD_SECTOR;
}

static uint64_t end_of(const struct afs_byte_range *range)
{
    return range->offset + MIN(range->length, UINT64_MAX - range->offset);
}

int afsi_losses_add(struct afsi_losses *losses, uint64_t offset,
                    uint64_t length)
{
    uint64_t end = end_of(&(struct afs_byte_range){offset, length});
    size_t after = losses->count;
    size_t first;

    if (afsi_reserve(&losses->at, &losses->capacity, losses->count + 1,
                     sizeof *losses->at) < 0)
        return AFS_ERR_NOMEM;
    while (after && losses->at[after - 1].offset > end)
        after--;
    /* The ranges from `first` up to `after` touch the new one, and join it. */
    for (first = after; first && end_of(&losses->at[first - 1]) >= offset;
         first--) {
        offset = MIN(offset, losses->at[first - 1].offset);
        end = MAX(end, end_of(&losses->at[first - 1]));
    }
    memmove(losses->at + first + 1, losses->at + after,
            (losses->count - after) * sizeof *losses->at);
    losses->count = losses->count - after + first + 1;
    losses->at[first] = (struct afs_byte_range){
        offset, end == UINT64_MAX ? AFS_LENGTH_UNKNOWN : end - offset};
    return AFS_OK;
}

int afsi_read_past_bad_sectors(const afs_path_t *path, uint64_t offset,
                               uint8_t *buffer, size_t size,
                               struct afsi_losses *losses)
{
    size_t got;
    int rc = afs_read_at(path, offset, buffer, size, &got);

    if (rc != AFS_ERR_BAD_SECTOR)
        return rc;
    rc = AFS_OK;
    for (size_t at = 0; at < size && rc == AFS_OK; at += SMALLEST_SECTOR) {
        const size_t step = MIN(size - at, (size_t)SMALLEST_SECTOR);

        rc = afs_read_at(path, offset + at, buffer + at, step, &got);
        if (rc == AFS_ERR_BAD_SECTOR) {
            memset(buffer + at, 0, step);
            rc = losses ? afsi_losses_add(losses, offset + at, step) : AFS_OK;
        }
    }
    return rc;
}

int afsi_readable_length(struct afsi_task *task, const afs_path_t *path,
                         uint64_t *length)
{
    /* A damaged file may claim holes without end. */
    const uint64_t most = task->info.sectors * task->info.sector_size;
    size_t step = AFSI_CHUNK;

    *length = 0;
    while (step && *length < most) {
        size_t got;
        int rc = afs_read_at(path, *length, task->buffer, step, &got);

        if (afsi_ends_task(rc))
            return rc;
        *length += got;
        if (rc < 0)
            step /= 2;
        else if (got < step)
            break;
    }
    return AFS_OK;
}

struct audit {
    struct afsi_task *task;
    const afs_path_t *top;
    const struct afs_info *volume;
    uint8_t *buffer;
    const afs_path_t *named; /* the directory that was reported on entry */
    uint64_t count;
};

static int read_through(const struct audit *audit, const afs_path_t *path,
                        uint64_t length)
{
    int rc = AFS_OK;
    size_t got;

    for (uint64_t at = 0; at < length && rc == AFS_OK; at += AFSI_CHUNK) {
        rc = afs_read_at(path, at, audit->buffer, AFSI_CHUNK, &got);
        if (rc == AFS_OK)
            rc = afsi_task_progress(audit->task);
    }
    return rc;
}

static int try_object(const struct audit *audit, const afs_path_t *path)
{
    afs_path_t *fork = NULL;
    struct afs_attrs attrs;
    struct afs_stat stat;
    int rc = afsi_attrs_of(path, audit->volume, &stat, &attrs);

    if (rc < 0 || stat.access & AFS_ACCESS_DIRECTORY)
        return rc;
    rc = read_through(audit, path, stat.length);
    if (rc == AFS_OK && stat.resource_length)
        rc = afs_path_resource_fork(path, &fork);
    if (fork)
        rc = read_through(audit, fork, stat.resource_length);
    afs_path_free(fork);
    return rc;
}

static int visit(void *context, const afs_path_t *path, int event)
{
    struct audit *audit = context;
    int rc = event;

    if (event == AFS_WALK_LEAVE || (event < 0 && path == audit->named)) {
        audit->named = NULL;
        return AFS_OK;
    }
    if (event > 0 && path != audit->top &&
        afsi_task_excludes(audit->task, path))
        return AFS_WALK_SKIP;
    audit->named = NULL;
    if (event > 0)
        rc = try_object(audit, path);
    if (!afsi_is_damage(rc))
        return afsi_ends_task(rc) ? rc : AFS_OK;
    audit->named = event == AFS_WALK_ENTER ? path : NULL;
    audit->count++;
    afsi_report_failure(&audit->task->job, afs_path_text(path), rc);
    return AFS_OK;
}

int afsi_report_damaged(struct afsi_task *task, const afs_path_t *top,
                        const struct afs_info *volume, uint64_t *count)
{
    struct audit audit = {.task = task,
                          .top = top,
                          .volume = volume,
                          .buffer = afsi_alloc(AFSI_CHUNK, 1)};
    int rc = audit.buffer ? afs_walk(top, visit, &audit) : AFS_ERR_NOMEM;

    free(audit.buffer);
    *count = audit.count;
    return rc;
}
