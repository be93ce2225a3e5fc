/*
 * A repair's reports, held back until its result is known. If it fails, nothing
 * was done, so the caller hears what is wrong but not what would have been
 * done.
 */
#ifndef AFSI_HELD_REPORTS_H
#define AFSI_HELD_REPORTS_H

#include "base/memory.h"
#include "formats/job.h"

struct afsi_held_reports {
    struct afs_job caller;
    AFSI_ARRAY(struct afs_report) reports;
    int error; /* AFS_ERR_NOMEM once one could not be held */
};

/* From now on, the job's reports go to `held`. */
void afsi_hold_reports(struct afsi_held_reports *held, struct afsi_job *job);

/* Pass them on, as suits the result, and free them. Returns the result. */
int afsi_release_reports(struct afsi_held_reports *held, int rc);

#endif
