/* The commands that copy trees: import, export, merge and emplace. */
#include "transfer.h"

#include "archive.h"
#include "progress.h"

#include <stdlib.h>

static void print_report(void *context, const struct afs_report *report)
{
    const struct session *session = context;
    const char *path = report->path ? report->path : session->image;

    if (report->severity == AFS_SEVERITY_DAMAGE ||
        (report->severity == AFS_SEVERITY_NOTICE && !session->quiet)) {
        warn("%s: %s", path, report->message);
    } else if (session_is_verbose(session)) {
        progress_clear();
        printf("%s %s\n", afs_report_name(report->code), path);
    }
}

/* The options of one transfer, as the library takes them. */
struct transfer {
    struct session session; /* a copy, for the callbacks to hold */
    struct afs_job job;
    uint32_t flags;
    uint32_t conflict;
    const char **exclude;
    uint32_t *schemes; /* NULL if none was named */
};

static int gather_lists(struct transfer *transfer, const struct args *args)
{
    const struct given *given = NULL;

    transfer->exclude = calloc(args->option_count + 1, sizeof(const char *));
    if (!transfer->exclude)
        return out_of_memory();
    for (size_t i = 0; (given = option_next(args, OPT_EXCLUDE, given)); i++)
        transfer->exclude[i] = given->text;
    if (!has_option(args, OPT_META))
        return AFS_OK;
    transfer->schemes = calloc(args->option_count + 1, sizeof(uint32_t));
    if (!transfer->schemes)
        return out_of_memory();
    for (size_t i = 0; (given = option_next(args, OPT_META, given)); i++)
        transfer->schemes[i] = (uint32_t)given->number;
    return AFS_OK;
}

/* Always call transfer_end() afterwards. */
static int transfer_begin(struct transfer *transfer,
                          const struct session *session)
{
    const struct args *args = session->args;

    *transfer = (struct transfer){
        .session = *session,
        .job = session_job(print_report, &transfer->session),
        .flags = option_flag(args, OPT_PASSWORDS, AFS_COPY_PASSWORDS) |
                 option_flag(args, OPT_FORCE, AFS_COPY_FORCE) |
                 option_flag(args, OPT_ALL, AFS_COPY_EVERYTHING),
        .conflict = has_option(args, OPT_CONFLICT)
                        ? option_u32(args, OPT_CONFLICT)
                        : option_flag(args, OPT_FORCE, AFS_CONFLICT_OVERWRITE)};
    /*
     * Asking for progress costs a pass to count the objects, so do without if
     * no bar is shown. Ctrl-C still stops the commit.
     */
    if (session->writes && !progress_is_shown())
        transfer->job.progress = NULL;
    return gather_lists(transfer, args);
}

static int transfer_end(struct transfer *transfer, int rc)
{
    if (rc == AFS_ERR_CONFLICT)
        rc = fail("%s; see --conflict", afs_last_error());
    free(transfer->exclude);
    free(transfer->schemes);
    return explain(rc);
}

static struct afs_import_options import_options(const struct transfer *transfer)
{
    struct afs_import_options options = AFS_IMPORT_OPTIONS_INIT;

    options.flags = transfer->flags;
    options.conflict = transfer->conflict;
    options.naming = option_u32(transfer->session.args, OPT_NAMING);
    options.exclude = transfer->exclude;
    options.schemes = transfer->schemes;
    return options;
}

static struct afs_merge_options merge_options(const struct transfer *transfer)
{
    struct afs_merge_options options = AFS_MERGE_OPTIONS_INIT;

    options.flags = transfer->flags;
    options.conflict = transfer->conflict;
    options.exclude = transfer->exclude;
    options.library_path =
        option_text(transfer->session.args, OPT_LIBRARY_PATH);
    return options;
}

int import_one_file(const struct session *session, const afs_path_t *path,
                    const char *name)
{
    struct transfer transfer;
    int rc = transfer_begin(&transfer, session);
    const struct afs_import_options options = import_options(&transfer);

    /* The caller says what was done. */
    transfer.session.verbose = transfer.session.dry_run = false;
    if (rc == AFS_OK)
        rc = explain(afs_import_file(path, name, &options, &transfer.job));
    return transfer_end(&transfer, rc);
}

static int import(const struct session *session, const afs_path_t *target)
{
    const char *source = session->operands[0];
    struct transfer transfer;
    int rc = transfer_begin(&transfer, session);
    const struct afs_import_options options = import_options(&transfer);

    if (rc < 0)
        return transfer_end(&transfer, rc);
    if (!has_option(session->args, OPT_NO_UNZIP) && is_zip_file(source))
        rc = import_zip(target, source, &options, &transfer.job);
    else
        rc = afs_import(target, source, &options, &transfer.job);
    return transfer_end(&transfer, rc);
}

static int run_import(struct session *session)
{
    return with_path(session, session->operands[1], import);
}

static const struct option_use copying_options[] = {
    {OPT_CONFLICT, "what to do if a name is taken"},
    {OPT_FORCE, "overwrite, even what is locked"},
    {OPT_EXCLUDE, "leave out names that match; may be repeated"},
    {OPT_PASSWORDS, "copy $.Passwords too, replacing the disc's accounts"},
    {0}};

const struct command import_command = {
    .name = "import",
    .operands = "SOURCE [PATH]",
    .summary = "Copy in a host folder, file or ZIP file",
    .details = "The contents go into the directory PATH, or the root. Names "
               "that the disc cannot hold are fitted, and each change is "
               "reported. By default a name that is taken is an error.",
    .traits = WRITES | SHOWS_PROGRESS,
    .options = {copying_options,
                (const struct option_use[]){
                    {OPT_META,
                     "believe only these schemes, in the order given"},
                    {OPT_NAMING, "how the host spells names"},
                    {OPT_ALL, "copy sidecars and junk as ordinary files"},
                    {OPT_NO_UNZIP, "copy a ZIP file, not what is in it"},
                    {0}}},
    .run = run_import};

int save_on_host(const struct session *session, const afs_path_t *source,
                 saver *save)
{
    const struct args *args = session->args;
    struct afs_export_options options = AFS_EXPORT_OPTIONS_INIT;
    struct transfer transfer;
    int rc = transfer_begin(&transfer, session);

    options.conflict = transfer.conflict;
    options.scheme = option_u32(args, OPT_META);
    options.naming = option_u32(args, OPT_NAMING);
    options.owner = option_u32(args, OPT_OWNER);
    options.exclude = transfer.exclude;
    transfer.job.flags = option_flag(args, OPT_DRY_RUN, AFS_JOB_DRY_RUN);
    if (rc == AFS_OK)
        rc = save(session, source, &options, &transfer.job);
    return transfer_end(&transfer, rc);
}

static int export_tree(const struct session *session, const afs_path_t *source,
                       const struct afs_export_options *options,
                       const struct afs_job *job)
{
    return afs_export(source, session->operands[0], options, job);
}

static int export_to_host(const struct session *session,
                          const afs_path_t *source)
{
    return save_on_host(session, source, export_tree);
}

static int run_export(struct session *session)
{
    return with_path(session, session->operands[1], export_to_host);
}

const struct option_use saving_options[] = {
    {OPT_META, "where attributes go, by default inf"},
    {OPT_NAMING, "how to spell names, by default to suit --meta"},
    {OPT_OWNER, "the owner's number, for PiEconetBridge"},
    {OPT_CONFLICT, "what to do if the folder has a name already"},
    {OPT_FORCE, "overwrite"},
    {OPT_EXCLUDE, "leave out names that match; may be repeated"},
    {OPT_DRY_RUN, "read everything, and write nothing"},
    {0}};

const struct command export_command = {
    .name = "export",
    .operands = "FOLDER [PATH]",
    .summary = "Save a disc, directory or file in a host folder",
    .details = "From a damaged disc it saves all that it can, names the rest, "
               "and fails. The start of a damaged file goes in NAME.partial.",
    .traits = SHOWS_PROGRESS,
    .options = {saving_options},
    .run = run_export};

static int merge(const struct session *session, const afs_path_t *target)
{
    const char *from = option_text(session->args, OPT_FROM);
    struct transfer transfer;
    int rc = transfer_begin(&transfer, session);
    const struct afs_merge_options options = merge_options(&transfer);
    afs_path_t *source = NULL;
    afs_t *other = NULL;

    if (rc == AFS_OK)
        rc = open_source(session->args, session->operands[0], &other);
    if (rc == AFS_OK)
        rc = afs_path_new(other, from ? from : "", &source);
    if (rc == AFS_OK)
        rc = afs_merge(target, source, &options, &transfer.job);
    rc = transfer_end(&transfer, rc);
    afs_path_free(source);
    afs_discard(other);
    return rc;
}

static int run_merge(struct session *session)
{
    return with_path(session, session->operands[1], merge);
}

const struct command merge_command = {
    .name = "merge",
    .operands = "SOURCE_IMAGE [PATH]",
    .summary = "Copy in the files of another disc, of any format",
    .details = "The contents go into the directory PATH, or the root. By "
               "default a name that is taken is an error. From a damaged disc "
               "it copies nothing, and names each damaged object.",
    .traits = WRITES | SHOWS_PROGRESS,
    .options = {(const struct option_use[]){
                    {OPT_FROM, "copy only what is in this directory"},
                    {OPT_SOURCE_FORMAT, "as --format, for SOURCE_IMAGE"},
                    {OPT_SOURCE_PARTITION, "as --partition, for SOURCE_IMAGE"},
                    {OPT_SOURCE_TRACK_ORDER,
                     "as --track-order, for SOURCE_IMAGE"},
                    {0}},
                copying_options},
    .run = run_merge};

int emplace_library(const struct session *session, const char *library)
{
    struct transfer transfer;
    int rc = transfer_begin(&transfer, session);
    const struct afs_merge_options options = merge_options(&transfer);

    if (rc == AFS_OK)
        rc = afs_emplace(session->fs, library, &options, &transfer.job);
    return transfer_end(&transfer, rc);
}

static int run_emplace(struct session *session)
{
    int rc = AFS_OK;

    for (size_t i = 0; i < session->operand_count && rc == AFS_OK; i++)
        rc = emplace_library(session, session->operands[i]);
    return rc;
}

const struct command emplace_command = {
    .name = "emplace",
    .operands = "LIBRARY...",
    .summary = "Copy in a library of programs, from an ADFS floppy",
    .details =
        "LIBRARY is an image such as Tools.adl, which goes into $.Tools, "
        "or one of Library, Library1, ArthurLib and Utils. Those are "
        "Acorn's and do not come with afstool: NAME.adl is sought in "
        "--library-path, then AFS_LIBRARY_PATH. By default a name that "
        "is taken is overwritten.",
    .traits = WRITES | SHOWS_PROGRESS,
    .options = {(const struct option_use[]){
                    {OPT_LIBRARY_PATH, "folders to look in first"}, {0}},
                copying_options},
    .run = run_emplace};
