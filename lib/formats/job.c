/* Passing progress and reports to the caller of a long operation. */
#include "formats/job.h"

#include "base/bytes.h"
#include "base/memory.h"
#include "base/text.h"

#include <stdarg.h>

const char *afs_report_name(uint32_t code)
{
    static const char names[][14] = {
        [0] = "unknown",
        [AFS_REPORT_HEADER] = "info-sector",
        [AFS_REPORT_POINTER] = "pointer",
        [AFS_REPORT_TORN_MAP] = "torn-map",
        [AFS_REPORT_BAD_MAP] = "bad-map",
        [AFS_REPORT_TORN_DIR] = "torn-dir",
        [AFS_REPORT_BAD_DIR] = "bad-dir",
        [AFS_REPORT_LOOP] = "loop",
        [AFS_REPORT_BAD_LINK] = "bad-link",
        [AFS_REPORT_ORDER] = "order",
        [AFS_REPORT_COUNT] = "count",
        [AFS_REPORT_DUPLICATE] = "duplicate",
        [AFS_REPORT_BAD_NAME] = "bad-name",
        [AFS_REPORT_PARENT] = "parent",
        [AFS_REPORT_CROSS_LINK] = "cross-link",
        [AFS_REPORT_LEAKED] = "leaked",
        [AFS_REPORT_WRONGLY_FREE] = "wrongly-free",
        [AFS_REPORT_OUT_OF_RANGE] = "out-of-range",
        [AFS_REPORT_CYLINDER] = "cylinder",
        [AFS_REPORT_BITMAP] = "bitmap",
        [AFS_REPORT_PASSWORDS] = "passwords",
        [AFS_REPORT_ORPHAN] = "orphan",
        [AFS_REPORT_SHORT_IMAGE] = "short-image",
        [AFS_REPORT_JOURNAL] = "journal",
        [AFS_REPORT_COPIED] = "copied",
        [AFS_REPORT_REPLACED] = "replaced",
        [AFS_REPORT_RENAMED] = "renamed",
        [AFS_REPORT_SKIPPED] = "skipped",
        [AFS_REPORT_METADATA] = "metadata",
        [AFS_REPORT_FAILED] = "failed",
        [AFS_REPORT_GEOMETRY] = "geometry",
        [AFS_REPORT_BAD_SECTOR] = "bad-sector",
        [AFS_REPORT_OUTCOME] = "outcome",
    };

    return names[code < COUNT_OF(names) ? code : 0];
}

int afsi_job_init(struct afsi_job *job, const struct afs_job *caller)
{
    int rc;

    *job = (struct afsi_job){0};
    rc = afsi_struct_in(&job->caller, sizeof job->caller, caller);
    return rc < 0 ? rc : afsi_known_flags(job->caller.flags, AFS_JOB_DRY_RUN);
}

int afsi_progress(struct afsi_job *job, uint64_t done, uint64_t total)
{
    if (job->caller.progress &&
        job->caller.progress(job->caller.context, done, total))
        return afsi_fail(AFS_ERR_CANCELLED, "cancelled");
    return AFS_OK;
}

static const char *printable(const char *raw, char text[AFSI_MESSAGE_SIZE])
{
    const struct afsi_escaping how = {.utf8 = true};

    if (!raw)
        return NULL;
    afsi_escape(raw, &how, text, AFSI_MESSAGE_SIZE);
    return text;
}

static void deliver(struct afsi_job *job, struct afs_report *report)
{
    char text[3][AFSI_MESSAGE_SIZE];

    job->damage += report->severity == AFS_SEVERITY_DAMAGE;
    if (!job->caller.report)
        return;
    report->struct_size = sizeof *report;
    report->message = printable(report->message, text[0]);
    report->path = printable(report->path, text[1]);
    report->action = printable(report->action, text[2]);
    job->caller.report(job->caller.context, report);
}

void afsi_damage(struct afsi_job *job, enum afs_report_code code,
                 const char *path, uint64_t sector, const char *action,
                 const char *format, ...)
{
    char message[AFSI_MESSAGE_SIZE];
    struct afs_report report = {.code = code,
                                .message = message,
                                .severity = AFS_SEVERITY_DAMAGE,
                                .sector = sector,
                                .path = path,
                                .action = job->repairing ? action : NULL};
    va_list args;

    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);
    deliver(job, &report);
}

void afsi_lost_bytes(struct afsi_job *job, enum afs_report_code code,
                     const char *path, uint64_t offset, uint64_t length,
                     const char *why)
{
    char message[AFSI_MESSAGE_SIZE];
    struct afs_report report = {.code = code,
                                .message = message,
                                .severity = AFS_SEVERITY_DAMAGE,
                                .sector = AFS_NO_SECTOR,
                                .path = path,
                                .action = job->repairing ? "zeroed them" : NULL,
                                .offset = offset,
                                .length = length,
                                .outcome = AFS_OUTCOME_PARTLY_LOST};

    snprintf(message, sizeof message, "bytes %" PRIu64 " to %" PRIu64 " %s",
             offset, offset + length - 1, why);
    deliver(job, &report);
}

void afsi_outcome(struct afsi_job *job, const struct afsi_fate *fate,
                  const char *format, ...)
{
    char message[AFSI_MESSAGE_SIZE];
    struct afs_report report = {.code = AFS_REPORT_OUTCOME,
                                .message = message,
                                .severity = AFS_SEVERITY_NOTICE,
                                .sector = AFS_NO_SECTOR,
                                .path = fate->path,
                                .offset = fate->offset,
                                .length = fate->length,
                                .outcome = fate->outcome,
                                .is_guess = fate->is_guess};
    va_list args;

    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);
    if (job->repairing)
        deliver(job, &report);
}

void afsi_report(struct afsi_job *job, enum afs_report_code code,
                 enum afs_severity severity, const char *path,
                 const char *format, ...)
{
    char message[AFSI_MESSAGE_SIZE];
    struct afs_report report = {.code = code,
                                .message = message,
                                .severity = severity,
                                .sector = AFS_NO_SECTOR,
                                .path = path};
    va_list args;

    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);
    deliver(job, &report);
}

void afsi_report_failure(struct afsi_job *job, const char *path, int rc)
{
    struct afs_report report = {.error = rc,
                                .code = AFS_REPORT_FAILED,
                                .severity = AFS_SEVERITY_DAMAGE,
                                .sector = AFS_NO_SECTOR,
                                .path = path,
                                .message = afs_last_error()};

    deliver(job, &report);
}
