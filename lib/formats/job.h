/* Reports and progress, as a long operation gives them. */
#ifndef AFSI_JOB_H
#define AFSI_JOB_H

#include "base/fail.h"

#include <afs/job.h>

#include <stdbool.h>

struct afsi_job {
    struct afs_job caller; /* all zeros for a silent job */
    uint64_t damage;       /* reports of AFS_SEVERITY_DAMAGE so far */
    bool improvable;       /* no damage, perhaps, but a repair has work to do */
    bool repairing;        /* pass actions on to the caller */
    /*
     * The result of this repair will only be read, and then dropped. It must
     * not fail for lack of room: the store can grow, whatever its device.
     */
    bool rescuing;
    /* The check is only to show that the free space can be given away. */
    bool only_free_space;
    bool undeleting; /* the format's undelete will follow */
    uint32_t today;  /* YYYYMMDD, for what a repair creates */
};

/* Take in the caller's job, which may be NULL. */
int afsi_job_init(struct afsi_job *job, const struct afs_job *caller);

/* AFS_OK, or AFS_ERR_CANCELLED. */
int afsi_progress(struct afsi_job *job, uint64_t done, uint64_t total);

/*
 * Report damage. `path` and `action` may be NULL. The action is what a repair
 * does about it, in the past tense, and is dropped during a check; so check
 * and repair can share their code. Unprintable bytes are escaped.
 */
void afsi_damage(struct afsi_job *job, enum afs_report_code code,
                 const char *path, uint64_t sector, const char *action,
                 const char *format, ...) AFSI_PRINTF(6, 7);

/*
 * Report as damage that some bytes of a file are lost. A repair leaves zeros
 * there. `why` completes "bytes 0 to 255 ...".
 */
void afsi_lost_bytes(struct afsi_job *job, enum afs_report_code code,
                     const char *path, uint64_t offset, uint64_t length,
                     const char *why);

/* What a repair has made of one object. */
struct afsi_fate {
    const char *path; /* where it is now, or where it was if it is gone */
    enum afs_outcome outcome;
    bool is_guess;
    uint64_t offset; /* the bytes that are lost or in doubt, if any */
    uint64_t length;
};

/* Report that, beside the finding that caused it. A check reports nothing. */
void afsi_outcome(struct afsi_job *job, const struct afsi_fate *fate,
                  const char *format, ...) AFSI_PRINTF(3, 4);

/* Report anything else. */
void afsi_report(struct afsi_job *job, enum afs_report_code code,
                 enum afs_severity severity, const char *path,
                 const char *format, ...) AFSI_PRINTF(5, 6);

/* Report that one object failed with `rc`, in the words of the last error. */
void afsi_report_failure(struct afsi_job *job, const char *path, int rc);

#endif
