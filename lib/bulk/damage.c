/*
 * Telling damage from other errors, and finding how much of a damaged file or
 * tree can be read.
 */
#include "bulk/damage.h"

bool afsi_ends_task(int rc)
{
    return rc == AFS_ERR_NOMEM || rc == AFS_ERR_CANCELLED ||
           rc == AFS_ERR_CLOSED || rc == AFS_ERR_CHANGED;
}

bool afsi_is_damage(int rc)
{
    return rc == AFS_ERR_BROKEN_MAP || rc == AFS_ERR_BROKEN_DIR ||
           rc == AFS_ERR_CORRUPT || rc == AFS_ERR_IO;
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
