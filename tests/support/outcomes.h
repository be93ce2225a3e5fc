/* What a rescue says of each file, as text that a test can compare. */
#ifndef TESTS_OUTCOMES_H
#define TESTS_OUTCOMES_H

#include "support/support.h"

static inline void note_outcome(void *context, const struct afs_report *report)
{
    static const char *const words[] = {"",     "intact", "moved",  "rebuilt",
                                        "lost", "gone",   "deleted"};
    const char **lines = context;

    if (report->outcome != AFS_OUTCOME_NONE)
        *lines =
            text("%s%s %s%s %lu+%lu\n", *lines, report->path,
                 words[report->outcome], report->is_guess ? "?" : "",
                 (unsigned long)report->offset, (unsigned long)report->length);
}

/* A line for each outcome: "path lost 10+5", with "lost?" for a guess. */
static inline const char *rescue_outcomes(struct disc *disc)
{
    struct afs_job job = AFS_JOB_INIT;
    const char *lines = "";

    job.flags = AFS_JOB_DRY_RUN | AFS_JOB_RESCUE;
    job.report = note_outcome;
    job.context = (void *)&lines;
    ck_ok(afs_repair(reopen(disc, AFS_OPEN_SALVAGE), &job));
    return lines;
}

#endif
