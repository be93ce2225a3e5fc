/*
 * The progress, exclusions and reports that merge, import and export share, and
 * attributes in a form that suits any volume.
 */
#include "bulk/task.h"

int afsi_info_of(const afs_path_t *path, struct afs_info *info)
{
    if (!path)
        return afsi_null_argument();
    if (!afs_path_volume(path))
        return afsi_fail(AFS_ERR_CLOSED, "the volume has been closed");
    info->struct_size = sizeof *info;
    return afs_get_info(afs_path_volume(path), info);
}

int afsi_task_begin(struct afsi_task *task, const afs_path_t *path,
                    const struct afs_job *job)
{
    int rc = afsi_job_init(&task->job, job);

    if (rc == AFS_OK && task->conflict > AFS_CONFLICT_OVERWRITE)
        rc = afsi_fail(AFS_ERR_UNSUPPORTED, "that conflict policy is unknown");
    if (rc == AFS_OK)
        rc = afsi_info_of(path, &task->info);
    if (rc < 0)
        return rc;
    task->fs = afs_path_volume(path);
    task->dotted = afsi_is_dotted(task->fs);
    task->buffer = afsi_alloc(AFSI_CHUNK, 1);
    return task->buffer ? AFS_OK : AFS_ERR_NOMEM;
}

int afsi_task_end(struct afsi_task *task, int rc)
{
    /* One notice is enough: between unlike formats it is true of every file. */
    if (task->lossy && rc == AFS_OK)
        afsi_report(&task->job, AFS_REPORT_METADATA, AFS_SEVERITY_NOTICE, NULL,
                    "the target cannot hold every attribute of %" PRIu64
                    " object%s",
                    task->lossy, task->lossy == 1 ? "" : "s");
    free(task->buffer);
    return rc;
}

int afsi_task_progress(struct afsi_task *task)
{
    /* A host folder can grow after it has been counted. */
    return afsi_progress(&task->job, task->done,
                         task->total ? MAX(task->total, task->done) : 0);
}

bool afsi_task_excludes(const struct afsi_task *task, const afs_path_t *path)
{
    for (const char *const *pattern = task->exclude; pattern && *pattern;
         pattern++)
        if (afs_path_match(path, *pattern))
            return true;
    return false;
}

void afsi_task_stored(struct afsi_task *task, const afs_path_t *path,
                      bool replaced)
{
    afsi_report(&task->job, replaced ? AFS_REPORT_REPLACED : AFS_REPORT_COPIED,
                AFS_SEVERITY_DETAIL, afs_path_text(path), "%s",
                replaced ? "replaced" : "copied");
}

void afsi_task_compare(struct afsi_task *task, const afs_path_t *path,
                       const struct afs_attrs *given,
                       const struct afs_attrs *kept)
{
    const bool addresses =
        (given->set & AFS_ATTR_LOAD && given->load != kept->load) ||
        (given->set & AFS_ATTR_EXEC && given->exec != kept->exec);
    const bool access =
        given->set & AFS_ATTR_ACCESS &&
        (given->access ^ kept->access) & ~(uint32_t)AFS_ACCESS_DIRECTORY;
    const bool date = given->set & AFS_ATTR_DATE &&
                      (given->date != kept->date || given->time != kept->time);

    if (!addresses && !access && !date)
        return;
    task->lossy++;
    afsi_report(&task->job, AFS_REPORT_METADATA, AFS_SEVERITY_DETAIL,
                afs_path_text(path), "not kept exactly:%s%s%s",
                addresses ? " addresses" : "", access ? " access" : "",
                date ? " date" : "");
}

#define MAX_HOLES (UINT64_C(64) << 30)

int afsi_attrs_of(const afs_path_t *path, const struct afs_info *volume,
                  struct afs_stat *stat, struct afs_attrs *attrs)
{
    uint32_t implied = AFS_ACCESS_OWNER_READ;
    int rc;

    *attrs = (struct afs_attrs)AFS_ATTRS_INIT;
    *stat = (struct afs_stat)AFS_STAT_INIT;
    rc = afs_get_stat(path, stat);
    if (rc < 0)
        return rc;
    /* Holes are copied as zeros, so one false length could take years. */
    if (stat->length > volume->sectors * volume->sector_size + MAX_HOLES)
        return afsi_fail(AFS_ERR_LIMIT, "%s: it has over 64 GiB of holes",
                         afs_path_text(path));
    /* A format with no such bits lets the owner read, and write if unlocked. */
    if (!(stat->access & AFS_ACCESS_LOCKED))
        implied |= AFS_ACCESS_OWNER_WRITE;
    if (stat->access & AFS_ACCESS_DIRECTORY)
        implied = 0;
    attrs->set = AFS_ATTR_ACCESS | (stat->date ? AFS_ATTR_DATE : 0);
    if (volume->features & AFS_HAS_ADDRESSES)
        attrs->set |= AFS_ATTR_LOAD | AFS_ATTR_EXEC;
    attrs->load = stat->load;
    attrs->exec = stat->exec;
    attrs->access = stat->access | (implied & ~volume->access_mask);
    attrs->date = stat->date;
    attrs->time = stat->time;
    /*
     * Only a directory from a server's disc is marked as one. The mark tells a
     * copy to keep its read and write bits.
     */
    if (!(volume->features & AFS_HAS_USERS))
        attrs->access &= ~(uint32_t)AFS_ACCESS_DIRECTORY;
    return AFS_OK;
}

int afsi_require_reliable_source(afs_t *fs)
{
    struct afs_info info = AFS_INFO_INIT;
    int rc = afs_check_unchanged(fs);

    if (rc == AFS_OK)
        rc = afs_get_info(fs, &info);
    if (rc == AFS_OK && info.state & AFS_STATE_UNRELIABLE)
        return afsi_fail(AFS_ERR_UNCERTAIN,
                         "what was read may be wrong, because %s",
                         info.warning);
    return rc;
}
