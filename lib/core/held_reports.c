/* Holding back a repair's reports. See held_reports.h. */
#include "core/held_reports.h"

#include <string.h>

static int pass_progress(void *context, uint64_t done, uint64_t total)
{
    const struct afs_job *caller =
        &((struct afsi_held_reports *)context)->caller;

    return caller->progress(caller->context, done, total);
}

static const char *copy_text(struct afsi_held_reports *held, const char *text)
{
    const char *copy = text ? afsi_strdup(text) : NULL;

    if (text && !copy)
        held->error = AFS_ERR_NOMEM;
    return copy;
}

static void free_text(const char *text)
{
    char *ours;

    memcpy(&ours, &text, sizeof ours);
    free(ours);
}

static void hold(void *context, const struct afs_report *report)
{
    struct afsi_held_reports *held = context;
    struct afs_report *copy;

    if (held->error == AFS_OK)
        held->error = AFSI_PUSH(held->reports, *report);
    if (held->error < 0)
        return;
    copy = &held->reports.at[held->reports.count - 1];
    copy->path = copy_text(held, report->path);
    copy->message = copy_text(held, report->message);
    copy->action = copy_text(held, report->action);
}

void afsi_hold_reports(struct afsi_held_reports *held, struct afsi_job *job)
{
    *held = (struct afsi_held_reports){.caller = job->caller};
    job->caller.context = held;
    job->caller.progress = held->caller.progress ? pass_progress : NULL;
    job->caller.report = held->caller.report ? hold : NULL;
}

int afsi_release_reports(struct afsi_held_reports *held, int rc)
{
    struct afsi_saved_error saved;

    if (rc == AFS_OK && held->error < 0)
        rc = afsi_fail(held->error, "out of memory");
    afsi_error_save(&saved);
    for (size_t i = 0; i < held->reports.count; i++) {
        const struct afs_report *kept = &held->reports.at[i];
        struct afs_report report = *kept;

        if (rc < 0)
            report.action = NULL;
        if (report.message &&
            (rc == AFS_OK || report.code != AFS_REPORT_OUTCOME))
            held->caller.report(held->caller.context, &report);
        free_text(kept->path);
        free_text(kept->message);
        free_text(kept->action);
    }
    free(held->reports.at);
    afsi_error_restore(&saved);
    return rc;
}
