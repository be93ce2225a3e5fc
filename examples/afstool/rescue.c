/* The rescue command, and its summary for people or as JSON. */
#include "progress.h"
#include "transfer.h"

static const struct choice outcomes[] = {
    {"intact", AFS_OUTCOME_INTACT},
    {"moved", AFS_OUTCOME_MOVED},
    {"rebuilt", AFS_OUTCOME_REBUILT},
    {"partly-lost", AFS_OUTCOME_PARTLY_LOST},
    {"gone", AFS_OUTCOME_GONE},
    {"deleted", AFS_OUTCOME_DELETED},
    {NULL, 0}};

struct listing {
    const struct session *session;
    uint64_t count; /* objects printed so far */
};

/* Findings are routine here. What became of each file is told at the end. */
static void print_report(void *context, const struct afs_report *report)
{
    const struct session *session = ((struct listing *)context)->session;
    const bool is_general =
        !report->path && report->code == AFS_REPORT_SKIPPED && !session->quiet;

    if (report->code == AFS_REPORT_FAILED || is_general ||
        (session->verbose && report->severity != AFS_SEVERITY_DETAIL))
        warn("%s: %s", report->path ? report->path : session->image,
             report->message);
}

static void print_ranges(const struct afs_rescued *object)
{
    for (uint32_t i = 0; i < object->range_count; i++) {
        const struct afs_byte_range *range = &object->ranges[i];

        printf("%s%" PRIu64, i ? ", " : "    lost or in doubt: bytes ",
               range->offset);
        if (range->length == AFS_LENGTH_UNKNOWN)
            fputs(" onwards", stdout);
        else
            printf(" to %" PRIu64, range->offset + range->length - 1);
    }
    if (object->range_count)
        putchar('\n');
}

static void print_detail(const char *label, const char *raw)
{
    char text[4 * AFS_NAME_BUFFER];

    if (!raw)
        return;
    afs_escape(raw, text, sizeof text);
    printf("    %s: %s\n", label, text);
}

static void print_object(void *context, const struct afs_rescued *object)
{
    struct listing *listing = context;

    if (object->outcome == AFS_OUTCOME_INTACT && !object->error &&
        !object->is_guess && !listing->session->verbose)
        return;
    progress_clear();
    listing->count++;
    printf("%s%s: %s%s", choice_word(outcomes, object->outcome),
           object->is_guess ? " (a guess)" : "",
           object->is_directory ? "directory " : "", object->path);
    if (object->message)
        printf(": %s", object->message);
    putchar('\n');
    print_ranges(object);
    if (object->former_path)
        printf("    it was: %s\n", object->former_path);
    print_detail(listing->session->dry_run ? "would be saved as" : "saved as",
                 object->saved_as);
    print_detail("as it was before the repair", object->original_saved_as);
    if (object->error)
        print_detail("not saved", afs_strerror(object->error));
}

/* The library's texts are UTF-8, and so are the host names that it makes. */
static void print_json_text(const char *key, const char *text)
{
    printf(", \"%s\": %s", key, text ? "\"" : "null");
    for (const char *p = text; p && *p; p++) {
        if ((unsigned char)*p < ' ' || *p == 0x7F)
            printf("\\u%04x", (unsigned)*p);
        else
            printf("%s%c", *p == '"' || *p == '\\' ? "\\" : "", *p);
    }
    if (text)
        putchar('"');
}

static const char *json_truth(bool truth)
{
    return truth ? "true" : "false";
}

static void print_json_ranges(const struct afs_rescued *object)
{
    fputs(", \"ranges\": [", stdout);
    for (uint32_t i = 0; i < object->range_count; i++) {
        const struct afs_byte_range *range = &object->ranges[i];

        printf("%s{\"offset\": %" PRIu64 ", \"length\": ", i ? ", " : "",
               range->offset);
        if (range->length == AFS_LENGTH_UNKNOWN)
            fputs("null}", stdout);
        else
            printf("%" PRIu64 "}", range->length);
    }
    putchar(']');
}

static void print_json_object(void *context, const struct afs_rescued *object)
{
    struct listing *listing = context;

    progress_clear();
    printf("%s\n  {\"outcome\": \"%s\"",
           listing->count++ ? "," : "{\"objects\": [",
           choice_word(outcomes, object->outcome));
    print_json_text("path", object->path);
    printf(", \"directory\": %s, \"guess\": %s, \"length\": %" PRIu64,
           json_truth(object->is_directory), json_truth(object->is_guess),
           object->length);
    print_json_ranges(object);
    print_json_text("former_path", object->former_path);
    print_json_text("saved_as", object->saved_as);
    print_json_text("original_saved_as", object->original_saved_as);
    print_json_text("message", object->message);
    print_json_text("error",
                    object->error ? afs_strerror(object->error) : NULL);
    putchar('}');
}

/* The root is always among the objects, so their array has been opened. */
static void print_json_totals(const struct afs_rescue_summary *totals,
                              bool is_complete)
{
    printf("\n], \"intact\": %" PRIu64 ", \"moved\": %" PRIu64
           ", \"rebuilt\": %" PRIu64 ", \"partly_lost\": %" PRIu64
           ", \"gone\": %" PRIu64 ", \"deleted\": %" PRIu64
           ", \"damaged_directories\": %" PRIu64 ", \"unsaved\": %" PRIu64,
           totals->intact, totals->moved, totals->rebuilt, totals->partly_lost,
           totals->gone, totals->deleted, totals->damaged_directories,
           totals->unsaved);
    print_json_text("repair_error", totals->repair_error
                                        ? afs_strerror(totals->repair_error)
                                        : NULL);
    printf(", \"complete\": %s}\n", json_truth(is_complete));
}

static void print_totals(const struct listing *listing,
                         const struct afs_rescue_summary *totals)
{
    printf("%sFiles: %" PRIu64 " intact, %" PRIu64 " moved, %" PRIu64
           " rebuilt, %" PRIu64 " partly lost, %" PRIu64 " gone.\n",
           listing->count ? "\n" : "", totals->intact, totals->moved,
           totals->rebuilt, totals->partly_lost, totals->gone);
    if (has_option(listing->session->args, OPT_DELETED))
        printf("Guesses at deleted files: %" PRIu64 ".\n", totals->deleted);
    if (totals->damaged_directories)
        printf("Damaged directories: %" PRIu64
               ". Files may be missing from them, or lie under Lost; those in "
               "them may have wrong names or attributes.\n",
               totals->damaged_directories);
    if (totals->unsaved)
        printf("Not saved: %" PRIu64
               ". Try again with an empty folder, or --force.\n",
               totals->unsaved);
    if (totals->repair_error)
        printf("The disc could not be repaired, so files may have been "
               "missed.%s\n",
               totals->repair_error == AFS_ERR_UNCERTAIN
                   ? " Try again with --format or --track-order."
                   : "");
}

static int rescue(const struct session *session, const afs_path_t *root,
                  const struct afs_export_options *saving,
                  const struct afs_job *export_job)
{
    const bool json = has_option(session->args, OPT_JSON);
    struct afs_rescue_options options = AFS_RESCUE_OPTIONS_INIT;
    struct afs_rescue_summary totals = AFS_RESCUE_SUMMARY_INIT;
    struct listing listing = {session, 0};
    struct afs_job job = session_job(print_report, &listing);
    int rc;

    job.flags = export_job->flags;
    options.flags = option_flag(session->args, OPT_DELETED, AFS_RESCUE_DELETED);
    options.saving = saving;
    options.context = &listing;
    options.result = json ? print_json_object : print_object;
    rc = afs_rescue(afs_path_volume(root), session->operands[0], &options, &job,
                    &totals);
    progress_clear();
    if (rc != AFS_OK && rc != AFS_ERR_INCOMPLETE)
        return rc;
    if (json)
        print_json_totals(&totals, rc == AFS_OK);
    else if (rc < 0 || !session->quiet)
        print_totals(&listing, &totals);
    return finish_output() < 0 || rc < 0 ? FAILED : AFS_OK;
}

static int rescue_root(const struct session *session, const afs_path_t *root)
{
    return save_on_host(session, root, rescue);
}

static int run_rescue(struct session *session)
{
    return with_path(session, NULL, rescue_root);
}

const struct command rescue_command = {
    .name = "rescue",
    .operands = "FOLDER",
    .summary = "Save all that is left on a damaged disc",
    .details = "It never writes to the image. It saves all that repair could "
               "find, and names each file that is moved, rebuilt, partly lost "
               "or gone. The exit status is 0 only if every file is saved "
               "whole and under its own name, with nothing guessed.",
    .traits = SALVAGES | SHOWS_PROGRESS,
    .options = {(const struct option_use[]){
                    {OPT_DELETED,
                     "add guesses at deleted files, under Deleted"},
                    {OPT_JSON, "print a JSON object"},
                    {0}},
                saving_options},
    .run = run_rescue};
