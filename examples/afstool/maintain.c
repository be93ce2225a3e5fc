/* The commands that look after a disc: check, repair, compact and resize. */
#include "progress.h"
#include "record.h"
#include "session.h"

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

static int run_with_findings(const struct session *session,
                             int (*call)(afs_t *, const struct afs_job *))
{
    struct findings findings = {session,
                                .json = has_option(session->args, OPT_JSON)};
    const struct afs_job job = session_job(take_finding, &findings);
    int rc;

    if (findings.json)
        fputs("{\"findings\": ", stdout);
    rc = call(session->fs, &job);
    progress_clear();
    if (findings.json) {
        json_array_end(&findings.array);
        printf(", \"faults\": %" PRIu64 ", \"clean\": %s}\n", findings.faults,
               rc == AFS_OK ? "true" : "false");
    } else if (rc == AFS_OK && !session->quiet && findings.faults) {
        printf("mended %" PRIu64 " fault%s\n", findings.faults,
               plural(findings.faults));
    } else if (rc == AFS_OK && !session->quiet) {
        puts("the disc is clean");
    }
    return rc < 0 ? rc : findings.printed;
}

static int run_check(struct session *session)
{
    return run_with_findings(session, afs_check);
}

static int run_repair(struct session *session)
{
    return run_with_findings(session, afs_repair);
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
    .details = "Objects that no directory reaches are linked under Lost. The "
               "exit status is 0 if the disc ends up consistent.",
    .traits = WRITES | SALVAGES | SHOWS_PROGRESS,
    .options = {finding_options},
    .run = run_repair};

struct free_space {
    uint64_t sectors;
    uint64_t runs;
};

static int add_run(void *context, uint64_t start, uint64_t count)
{
    struct free_space *space = context;

    (void)start;
    space->sectors += count;
    space->runs++;
    return 0;
}

/* Follow a call that rearranged the disc with the state that it left. */
static int print_free_space(const struct session *session, int rc)
{
    struct free_space space = {0};

    progress_clear();
    if (rc < 0 || !session_is_verbose(session))
        return rc;
    rc = afs_list_free_runs(session->fs, add_run, &space);
    if (rc == AFS_OK)
        printf("%" PRIu64 " bytes are free, in %" PRIu64 " run%s\n",
               space.sectors * session->info.sector_size, space.runs,
               plural(space.runs));
    return rc;
}

static void warn_of_notice(void *context, const struct afs_report *report)
{
    const struct session *session = context;

    if (report->severity == AFS_SEVERITY_NOTICE && !session->quiet)
        warn("%s: %s", session->image, report->message);
}

static int run_compact(struct session *session)
{
    const struct afs_job job = session_job(warn_of_notice, session);

    return print_free_space(session, afs_compact(session->fs, &job));
}

const struct command compact_command = {
    .name = "compact",
    .operands = "",
    .summary = "Defragment the files, and gather the free space",
    .traits = WRITES | SHOWS_PROGRESS,
    .run = run_compact};

/* How many cylinders hold a size. A format without them will refuse any. */
static uint32_t cylinders_for(const struct afs_info *info, uint64_t bytes)
{
    const uint64_t unit =
        (uint64_t)info->sectors_per_cylinder * info->sector_size;
    const uint64_t count = unit ? (bytes - 1) / unit + 1 : 1;

    return count < UINT32_MAX ? (uint32_t)count : UINT32_MAX;
}

static int run_resize(struct session *session)
{
    const struct args *args = session->args;
    const struct afs_job job = session_job(warn_of_notice, session);
    uint32_t cylinders = option_u32(args, OPT_CYLINDERS);

    if (has_option(args, OPT_SIZE))
        cylinders =
            cylinders_for(&session->info, option_number(args, OPT_SIZE));
    if (!cylinders)
        return bad_usage("give --cylinders or --size");
    return print_free_space(session, afs_resize(session->fs, cylinders, &job));
}

const struct command resize_command = {
    .name = "resize",
    .operands = "",
    .summary = "Grow or shrink an Acorn disc",
    .details = "The size is that of the whole disc, with its ADFS partition.",
    .traits = WRITES | SHOWS_PROGRESS,
    .options = {(const struct option_use[]){
        {OPT_CYLINDERS, "the new size, in cylinders"},
        {OPT_SIZE, "the new size, rounded up to whole cylinders"},
        {0}}},
    .rivals = (const enum option_id[]){OPT_CYLINDERS, OPT_SIZE, OPT_NONE},
    .run = run_resize};
