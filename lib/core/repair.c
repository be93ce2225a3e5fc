/* Repair, as far as all formats share it: rounds of checking and mending. */
#include "core/held_reports.h"
#include "core/volume.h"

/* Mending one fault can bring another to light. */
enum { REPAIR_ROUNDS = 4, RESCUE_FLAGS = AFS_JOB_RESCUE | AFS_JOB_DELETED };

typedef int step_fn(afs_t *fs, struct afsi_job *job);

/* Each step has its own savepoint, so that it reads what the last one wrote. */
static int take_step(afs_t *fs, struct afsi_job *job, step_fn *step)
{
    int rc = afsi_ready(fs);

    if (rc == AFS_OK)
        rc = afsi_change_begin(fs);
    if (rc < 0)
        return rc;
    rc = afsi_change_end(fs, step(fs, job));
    afsi_unload(fs);
    return rc;
}

static int zero_bad_sectors(afs_t *fs, struct afsi_job *job)
{
    return afsi_examine_bad_sectors(fs, job, true);
}

static int mend(afs_t *fs, struct afsi_job *job)
{
    return fs->format->repair ? fs->format->repair(&fs->vol, job)
                              : afsi_unsupported(fs, "repair");
}

static int undelete(afs_t *fs, struct afsi_job *job)
{
    if (fs->format->undelete)
        return fs->format->undelete(&fs->vol, job);
    afsi_report(job, AFS_REPORT_SKIPPED, AFS_SEVERITY_NOTICE, NULL,
                "deleted files cannot be looked for on %s",
                fs->format->description);
    return AFS_OK;
}

/* The format's repair is called only if there is more wrong than bad sectors.
 */
static int repair_round(afs_t *fs, struct afsi_job *job)
{
    const uint64_t damage = job->damage;
    int rc = take_step(fs, job, zero_bad_sectors);

    if (rc == AFS_OK && job->damage != damage) {
        rc = afsi_require_sound(fs, job);
        if (rc != AFS_ERR_CORRUPT)
            return rc;
    } else if (rc < 0) {
        return rc;
    }
    return take_step(fs, job, mend);
}

static int repair_until_sound(afs_t *fs, struct afsi_job *job)
{
    int rc = afsi_require_sound(fs, job);

    for (int round = 0; rc == AFS_ERR_CORRUPT; round++) {
        if (round == REPAIR_ROUNDS)
            return afsi_fail(
                rc, "the damage is beyond repair; nothing was changed");
        rc = repair_round(fs, job);
        if (rc < 0)
            return rc;
        rc = afsi_require_sound(fs, job);
    }
    return rc;
}

/* A rescue's result may be no valid disc, so it must be one that is not kept.
 */
static int check_flags(const afs_t *fs, uint32_t flags)
{
    bool will_be_undone = flags & AFS_JOB_DRY_RUN || !fs->store.writable;

    for (size_t i = 0; i < fs->depth; i++)
        will_be_undone |= fs->frames[i].dry_run;
    if (flags & AFS_JOB_DELETED && !(flags & AFS_JOB_RESCUE))
        return afsi_fail(AFS_ERR_INVALID,
                         "only a rescue looks for deleted files");
    if (flags & AFS_JOB_RESCUE && !will_be_undone)
        return afsi_fail(AFS_ERR_INVALID, "a rescue must be part of a dry run");
    return AFS_OK;
}

static int repair(afs_t *fs, struct afsi_job *job, uint32_t flags)
{
    int rc;

    job->repairing = true;
    job->rescuing = flags & AFS_JOB_RESCUE;
    job->undeleting = flags & AFS_JOB_DELETED;
    fs->store.pending.pretends_to_grow |= job->rescuing;
    afsi_report_stale_journal(fs, job);
    if (fs->store.stale_journal)
        fs->store.pending.drop_journal = true;
    rc = repair_until_sound(fs, job);
    if (rc == AFS_OK && job->undeleting)
        rc = take_step(fs, job, undelete);
    return rc == AFS_OK && job->undeleting
               ? take_step(fs, job, zero_bad_sectors)
               : rc;
}

int afs_repair(afs_t *fs, const struct afs_job *job)
{
    struct afsi_held_reports held;
    struct afsi_job work;
    struct afs_job ours;
    uint32_t flags;
    int rc =
        fs ? afsi_struct_in(&ours, sizeof ours, job) : afsi_null_argument();

    if (rc != AFS_OK)
        return rc;
    flags = ours.flags;
    ours.struct_size = sizeof ours;
    ours.flags &= ~(uint32_t)RESCUE_FLAGS;
    rc = check_flags(fs, flags);
    if (rc == AFS_OK)
        rc = afsi_job_begin(fs, &work, &ours);
    if (rc != AFS_OK)
        return rc;
    afsi_hold_reports(&held, &work);
    rc = afsi_release_reports(&held, repair(fs, &work, flags));
    return afsi_job_end(fs, rc);
}

int afs_take_back(const char *image, const struct afs_open_options *options)
{
    afs_t *fs = image ? afsi_volume_new() : NULL;
    int rc = fs      ? afsi_open_to_take_back(fs, image, options)
             : image ? AFS_ERR_NOMEM
                     : afsi_null_argument();

    if (rc == AFS_OK)
        rc = afsi_store_take_back(&fs->store);
    afs_discard(fs);
    return rc;
}
