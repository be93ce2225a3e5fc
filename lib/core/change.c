/*
 * What makes each call, and each group of calls, atomic.
 *
 * Every change runs inside a savepoint of the store, and they nest. On failure
 * the store is rolled back and the format is closed, to be opened again when it
 * is next needed. So a format never undoes anything, in the image or in its
 * caches. A dry run is a group that is always undone.
 */
#include "core/volume.h"

static int refuse_reader(const afs_t *fs)
{
    if (!fs->may_change)
        return afsi_fail(AFS_ERR_READ_ONLY,
                         "the volume is open for reading only");
    return AFS_OK;
}

int afsi_may_change(afs_t *fs)
{
    int rc = afsi_ready(fs);
    const char *stale_journal;

    if (rc < 0)
        return rc;
    if (!fs->format->make)
        return afsi_unsupported(fs, "writing");
    if (fs->may_change && afsi_doubt(fs))
        return afsi_require_certain(fs);
    stale_journal = afsi_store_stale_journal(&fs->store);
    if (fs->may_change && (stale_journal || fs->vol.needs_repair))
        return afsi_fail(stale_journal ? AFS_ERR_JOURNAL : AFS_ERR_INFO_SECTOR,
                         "%s; repair the disc before writing to it",
                         stale_journal ? stale_journal : fs->vol.warning);
    return refuse_reader(fs);
}

int afsi_change_begin(afs_t *fs)
{
    struct afsi_frame *frame;

    if (fs->depth == AFSI_MAX_DEPTH)
        return afsi_fail(AFS_ERR_LIMIT, "groups of calls nest too deeply");
    frame = &fs->frames[fs->depth++];
    afsi_store_save(&fs->store, &frame->point);
    frame->format = fs->format;
    frame->logon = fs->vol.logon;
    frame->bulk = fs->vol.bulk;
    frame->may_change = fs->may_change;
    return AFS_OK;
}

int afsi_change_end(afs_t *fs, int rc)
{
    const struct afsi_frame *frame = &fs->frames[--fs->depth];

    if (rc < 0) {
        afsi_store_undo(&fs->store, &frame->point);
        afsi_unload(fs);
        fs->format = frame->format;
        fs->vol.logon = frame->logon;
    } else {
        afsi_store_keep(&fs->store, &frame->point);
        fs->generation++;
    }
    fs->vol.bulk = frame->bulk;
    fs->may_change = frame->may_change;
    return rc;
}

int afs_begin(afs_t *fs, uint32_t flags)
{
    int rc = afsi_known_flags(flags, AFS_BEGIN_BULK | AFS_BEGIN_DRY_RUN);

    if (rc == AFS_OK)
        rc = afsi_ready(fs);
    if (rc == AFS_OK)
        rc = afsi_change_begin(fs);
    if (rc < 0)
        return rc;
    fs->frames[fs->depth - 1].dry_run = flags & AFS_BEGIN_DRY_RUN;
    if (flags & AFS_BEGIN_DRY_RUN)
        fs->may_change = true;
    if (flags & AFS_BEGIN_BULK)
        fs->vol.bulk = true;
    return AFS_OK;
}

static int end_group(afs_t *fs, bool undo)
{
    if (!fs || !fs->depth)
        return afsi_fail(AFS_ERR_INVALID, "there is no afs_begin() to end");
    if (fs->frames[fs->depth - 1].dry_run)
        undo = true;
    afsi_change_end(fs, undo ? AFS_ERR_CANCELLED : AFS_OK);
    return AFS_OK;
}

int afs_end(afs_t *fs)
{
    return end_group(fs, false);
}

int afs_undo(afs_t *fs)
{
    return end_group(fs, true);
}

int afsi_job_begin(afs_t *fs, struct afsi_job *job,
                   const struct afs_job *caller)
{
    struct afsi_meta now = {0};
    int rc = afsi_job_init(job, caller);

    if (rc == AFS_OK)
        rc = afs_begin(
            fs, job->caller.flags & AFS_JOB_DRY_RUN ? AFS_BEGIN_DRY_RUN : 0U);
    if (rc < 0)
        return rc;
    rc = refuse_reader(fs);
    if (rc == AFS_OK)
        rc = afsi_require_certain(fs);
    if (rc < 0)
        return afsi_change_end(fs, rc);
    afsi_now(fs->format, &now);
    job->today = now.date;
    afsi_store_distrust(&fs->store);
    return AFS_OK;
}

int afsi_job_end(afs_t *fs, int rc)
{
    afsi_unload(fs);
    end_group(fs, rc < 0);
    return rc;
}
