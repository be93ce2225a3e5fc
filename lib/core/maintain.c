/* Check, compact and resize, as far as all formats share them. */
#include "core/volume.h"

void afsi_report_stale_journal(afs_t *fs, struct afsi_job *job)
{
    const char *stale_journal = afsi_store_stale_journal(&fs->store);

    if (stale_journal)
        afsi_damage(job, AFS_REPORT_JOURNAL, NULL, AFS_NO_SECTOR,
                    "dropped the journal", "%s", stale_journal);
}

static int run_check(afs_t *fs, struct afsi_job *job)
{
    int rc = afsi_ready(fs);

    if (rc < 0)
        return rc;
    if (!fs->format->check)
        return afsi_unsupported(fs, "checking");
    afsi_report_stale_journal(fs, job);
    rc = fs->format->check(&fs->vol, job);
    if (rc == AFS_OK)
        rc = afsi_examine_bad_sectors(fs, job, false);
    if (rc == AFS_OK && job->damage)
        return afsi_fail(AFS_ERR_CORRUPT,
                         "the disc has %" PRIu64 " fault%s, and needs repair",
                         job->damage, job->damage == 1 ? "" : "s");
    return rc;
}

int afsi_require_sound(afs_t *fs, const struct afsi_job *job)
{
    struct afsi_job quiet = {.caller = job->caller,
                             .rescuing = job->rescuing,
                             .only_free_space = job->only_free_space};
    int rc;

    quiet.caller.report = NULL;
    rc = run_check(fs, &quiet);
    return rc == AFS_OK && job->repairing && quiet.improvable ? AFS_ERR_CORRUPT
                                                              : rc;
}

int afs_check(afs_t *fs, const struct afs_job *job)
{
    struct afsi_job work;
    int rc = afsi_job_init(&work, job);

    if (rc == AFS_OK)
        rc = afsi_ready(fs);
    if (rc == AFS_OK)
        rc = afsi_require_certain(fs);
    if (rc < 0)
        return rc;
    rc = run_check(fs, &work);
    /* A mixture of two states can look damaged, or hide damage. */
    if (rc == AFS_OK || rc == AFS_ERR_CORRUPT) {
        const int unchanged = afs_check_unchanged(fs);

        return unchanged < 0 ? unchanged : rc;
    }
    return rc;
}

int afs_compact(afs_t *fs, const struct afs_job *job)
{
    struct afsi_job work;
    int rc = afsi_job_begin(fs, &work, job);

    if (rc < 0)
        return rc;
    rc = fs->format->compact ? afsi_require_sound(fs, &work)
                             : afsi_unsupported(fs, "compaction");
    return afsi_job_end(fs, rc < 0 ? rc : fs->format->compact(&fs->vol, &work));
}

int afs_resize(afs_t *fs, uint32_t cylinders, const struct afs_job *job)
{
    struct afsi_job work;
    int rc = afsi_job_begin(fs, &work, job);

    if (rc < 0)
        return rc;
    rc = fs->format->resize ? afsi_require_sound(fs, &work)
                            : afsi_unsupported(fs, "resizing");
    if (rc == AFS_OK)
        rc = fs->format->resize(&fs->vol, cylinders, &work);
    return afsi_job_end(fs, rc);
}
