/* check and repair, and how their findings are printed. */
#include "progress.h"
#include "record.h"
#include "session.h"

#include <stdlib.h>
#include <string.h>

static const struct choice severities[] = {{"detail", AFS_SEVERITY_DETAIL},
                                           {"notice", AFS_SEVERITY_NOTICE},
                                           {"damage", AFS_SEVERITY_DAMAGE},
                                           {NULL, 0}};

struct findings {
    const struct session *session;
    bool json;
    uint64_t faults;
    struct json_array array;
    int printed; /* AFS_OK, or FAILED once some output is lost */
};

static int add_json(struct findings *findings, const struct afs_report *report)
{
    struct record record;

    record_start(&record);
    record_text(&record, "code", afs_report_name(report->code));
    record_text(&record, "severity", choice_word(severities, report->severity));
    record_text(&record, "path", report->path);
    if (report->sector == AFS_NO_SECTOR)
        record_text(&record, "sector", NULL);
    else
        record_number(&record, "sector", report->sector);
    record_text(&record, "message", report->message);
    record_text(&record, "action", report->action);
    if (report->length) {
        record_number(&record, "offset", report->offset);
        record_number(&record, "length", report->length);
    }
    return json_array_add(&findings->array, &record);
}

static int print_line(const struct afs_report *report)
{
    printf("%s%s: ", report->severity == AFS_SEVERITY_DAMAGE ? "" : "note: ",
           afs_report_name(report->code));
    if (report->path)
        printf("%s: ", report->path);
    if (report->sector != AFS_NO_SECTOR)
        printf("sector %" PRIu64 ": ", report->sector);
    fputs(report->message, stdout);
    if (report->action)
        printf(" -> %s", report->action);
    putchar('\n');
    return check_output();
}

static void take_finding(void *context, const struct afs_report *report)
{
    struct findings *findings = context;
    const struct session *session = findings->session;
    const uint32_t least = session->verbose ? AFS_SEVERITY_DETAIL
                           : session->quiet ? AFS_SEVERITY_DAMAGE
                                            : AFS_SEVERITY_NOTICE;

    findings->faults += report->severity == AFS_SEVERITY_DAMAGE;
    if (report->severity < least || findings->printed < 0)
        return;
    progress_clear();
    findings->printed =
        findings->json ? add_json(findings, report) : print_line(report);
}

static struct findings start_findings(const struct session *session)
{
    const struct findings findings = {
        session, .json = has_option(session->args, OPT_JSON)};

    if (findings.json)
        fputs("{\"findings\": ", stdout);
    return findings;
}

static int end_findings(const struct findings *findings, int rc)
{
    const bool quiet = findings->session->quiet;

    progress_clear();
    if (findings->json) {
        json_array_end(&findings->array);
        printf(", \"faults\": %" PRIu64 ", \"clean\": %s}\n", findings->faults,
               rc == AFS_OK ? "true" : "false");
    } else if (rc == AFS_OK && !quiet && findings->faults) {
        printf("mended %" PRIu64 " fault%s\n", findings->faults,
               plural(findings->faults));
    } else if (rc == AFS_OK && !quiet) {
        puts("the disc is clean");
    }
    return rc < 0 ? rc : findings->printed;
}

static int run_check(struct session *session)
{
    struct findings findings = start_findings(session);
    const struct afs_job job = session_job(take_finding, &findings);

    return end_findings(&findings, afs_check(session->fs, &job));
}

/* A report and its strings, kept until the commit shows whether it came true.
 */
struct kept_report {
    struct kept_report *next;
    struct afs_report report;
    char text[];
};

struct kept_reports {
    struct kept_report *first;
    struct kept_report **end;
    bool incomplete;
};

static size_t room_for(const char *text)
{
    return text ? strlen(text) + 1 : 0;
}

static const char *copy_text(char **room, const char *text)
{
    char *copy = *room;

    *room += room_for(text);
    return text ? memcpy(copy, text, room_for(text)) : NULL;
}

static void keep_report(void *context, const struct afs_report *report)
{
    struct kept_reports *list = context;
    struct kept_report *kept =
        malloc(sizeof *kept + room_for(report->path) +
               room_for(report->message) + room_for(report->action));
    char *room;

    list->incomplete |= !kept;
    if (!kept)
        return;
    room = kept->text;
    kept->next = NULL;
    kept->report = *report;
    kept->report.path = copy_text(&room, report->path);
    kept->report.message = copy_text(&room, report->message);
    kept->report.action = copy_text(&room, report->action);
    *list->end = kept;
    list->end = &kept->next;
}

/* After a failure nothing was done, so only what is wrong is printed. */
static int print_kept(const struct session *session, struct kept_report *kept,
                      int rc)
{
    struct findings findings = start_findings(session);

    for (struct kept_report *next; kept; kept = next) {
        next = kept->next;
        if (rc < 0)
            kept->report.action = NULL;
        if (rc == AFS_OK || kept->report.code != AFS_REPORT_OUTCOME)
            take_finding(&findings, &kept->report);
        free(kept);
    }
    return end_findings(&findings, rc);
}

static int store_repair(struct session *session)
{
    const char *output = option_text(session->args, OPT_OUTPUT);
    struct afs_job job = session_job(session_warn_of_notice, session);
    struct afs_save_options options = AFS_SAVE_OPTIONS_INIT;
    int rc = AFS_OK;

    job.flags = session->dry_run ? AFS_JOB_DRY_RUN : 0;
    options.flags = option_flag(session->args, OPT_NO_LOCK, AFS_SAVE_NO_LOCK);
    if (output)
        rc = afs_save_as(session->fs, output, &options, &job);
    return rc < 0 || output ? rc : session_commit(session);
}

static int run_repair(struct session *session)
{
    struct kept_reports list = {.end = &list.first};
    const struct afs_job job = session_job(keep_report, &list);
    int rc = afs_repair(session->fs, &job);

    if (rc == AFS_OK)
        rc = list.incomplete ? out_of_memory() : store_repair(session);
    if (rc < 0 && rc != FAILED && rc != AFS_ERR_CANCELLED && list.first)
        rc = fail("%s; the image is as it was, and 'afstool rescue' saves what "
                  "it can",
                  afs_last_error());
    return print_kept(session, list.first, explain(rc));
}

static const struct option_use finding_options[] = {
    {OPT_JSON, "print a JSON object"}, {0}};

const struct command check_command = {
    .name = "check",
    .operands = "",
    .summary = "Look for damage, and change nothing",
    .details = "Each finding is a code, a path or sector, and what is wrong. "
               "The exit status is 1 if there is damage.",
    .traits = SALVAGES | SHOWS_PROGRESS,
    .options = {finding_options},
    .run = run_check};

const struct command repair_command = {
    .name = "repair",
    .operands = "",
    .summary = "Mend all damage, and say what was done",
    .details =
        "Objects that no directory reaches are linked under Lost. What is "
        "overwritten is kept in IMAGE-undo, for 'afstool undo'. The exit "
        "status is 0 if the disc ends up consistent.",
    .traits = WRITES | SALVAGES | SHOWS_PROGRESS | KEEPS_UNDO,
    .options = {finding_options,
                (const struct option_use[]){
                    {OPT_OUTPUT, "write a new image, and only read this one"},
                    {0}}},
    .run = run_repair};
