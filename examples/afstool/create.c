/* The commands that make a volume: init and partition. */
#include "accounts.h"
#include "progress.h"
#include "record.h"
#include "transfer.h"

#include <string.h>

typedef int disc_maker(struct session *session,
                       struct afs_create_options *contents);

static const struct option_use content_options[] = {
    {OPT_NAME, "the disc's title"},
    {OPT_DATE, "its date; by default today"},
    {OPT_USER, "add an account; NAME may go on with ,password=WORD "
               ",quota=SIZE ,boot=OPTION ,system and ,locked"},
    {OPT_QUOTA, "the quota of accounts that name none"},
    {OPT_OMIT, "leave out a built-in account"},
    {OPT_LIBRARY, "copy in a library, as emplace does; may be repeated"},
    {OPT_LIBRARY_PATH, "folders to look for libraries in first"},
    {OPT_BOOT, "what ADFS does with its !Boot: off, load, run or exec"},
    {OPT_DRIVE_STEP, "the drive increment in the info sector"},
    {0}};

static void describe_contents(const struct args *args,
                              struct afs_create_options *contents)
{
    const struct given *omit = NULL;

    contents->title = option_text(args, OPT_NAME);
    contents->date = option_u32(args, OPT_DATE);
    contents->drive_step = option_u32(args, OPT_DRIVE_STEP);
    contents->default_quota = option_number(args, OPT_QUOTA);
    if (has_option(args, OPT_QUOTA) && !contents->default_quota)
        contents->flags |= AFS_CREATE_ZERO_QUOTA;
    if (has_option(args, OPT_BOOT))
        contents->flags |= (uint32_t)AFS_CREATE_BOOT_OFF
                           << option_u32(args, OPT_BOOT);
    while ((omit = option_next(args, OPT_OMIT, omit)))
        contents->flags |= (uint32_t)omit->number;
}

static int print_summary(const struct session *session)
{
    struct afs_info info = AFS_INFO_INIT;
    uint64_t unused;
    int rc = afs_get_free_sectors(session->fs, &unused);

    if (rc == AFS_OK)
        rc = afs_get_info(session->fs, &info);
    if (rc == AFS_OK)
        printf("made %s, with %" PRIu64 " bytes free\n", info.description,
               unused * info.sector_size);
    return rc;
}

static void warn_of_shape(void *context, const struct afs_report *report)
{
    (void)context;
    if (report->code != AFS_REPORT_GEOMETRY)
        return;
    progress_clear();
    warn("%s", report->message);
}

/* A check knows which shapes would trouble a real server. */
static int check_shape(const struct session *session)
{
    const struct afs_job job = session_job(warn_of_shape, NULL);
    struct afs_acorn_info info = AFS_ACORN_INFO_INIT;

    if (session->quiet || afs_get_acorn_info(session->fs, &info) < 0)
        return AFS_OK;
    return afs_check(session->fs, &job);
}

static int make_disc(struct session *session, disc_maker *make)
{
    struct afs_create_options contents = AFS_CREATE_OPTIONS_INIT;
    const struct given *library = NULL;
    struct accounts accounts;
    int rc = accounts_parse(&accounts, session->args);

    describe_contents(session->args, &contents);
    contents.users = accounts.users;
    contents.user_count = accounts.count;
    if (rc == AFS_OK)
        rc = explain(make(session, &contents));
    accounts_free(&accounts);
    if (rc == AFS_OK)
        rc = check_shape(session);
    while (rc == AFS_OK &&
           (library = option_next(session->args, OPT_LIBRARY, library)))
        rc = emplace_library(session, library->text);
    progress_clear();
    if (rc < 0 || !session_is_verbose(session) ||
        has_option(session->args, OPT_JSON))
        return rc;
    return print_summary(session);
}

/* In init, --size and --cylinders are those of the whole disc. */
static void describe_division(const struct args *args, bool is_init,
                              struct afs_partition_options *options)
{
    static const struct {
        enum option_id id;
        uint32_t kind;
        bool in_init;
    } kinds[] = {{OPT_MAX, AFS_SIZE_MAX, false},
                 {OPT_CYLINDERS, AFS_SIZE_CYLINDERS, false},
                 {OPT_SECTORS, AFS_SIZE_SECTORS, true},
                 {OPT_SIZE, AFS_SIZE_BYTES, false},
                 {OPT_RATIO, AFS_SIZE_RATIO, true}};

    options->flags = option_flag(args, OPT_COMPACT, AFS_PARTITION_COMPACT);
    options->sectors_per_cylinder = option_u32(args, OPT_SECTORS_PER_CYLINDER);
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (has_option(args, kinds[i].id) && (kinds[i].in_init || !is_init)) {
            options->size_kind = kinds[i].kind;
            options->amount = option_number(args, kinds[i].id);
        }
    }
    if (options->size_kind == AFS_SIZE_RATIO) {
        options->adfs_share = options->amount & UINT32_MAX;
        options->amount >>= 32;
    }
}

static int print_plan(const struct afs_partition_plan *plan, bool json)
{
    struct record record;

    record_start(&record);
    record_number(&record, "sectors_per_cylinder", plan->sectors_per_cylinder);
    record_number(&record, "adfs_cylinders", plan->start_cylinder);
    record_number(&record, "afs_cylinders", plan->afs_cylinders);
    record_number(&record, "afs_sectors", plan->afs_sectors);
    record_number(&record, "info_sector", plan->info_sector);
    record_number(&record, "info_copy", plan->info_copy);
    record_boolean(&record, "compacts_adfs", plan->will_compact);
    return record_print(&record, json);
}

/* The session's volume is the ADFS disc. */
static int partition_disc(struct session *session,
                          const struct afs_partition_options *options,
                          const struct afs_create_options *contents)
{
    const bool json = has_option(session->args, OPT_JSON);
    const struct afs_job job = session_job(NULL, NULL);
    struct afs_partition_plan plan = AFS_PARTITION_PLAN_INIT;
    int rc = session_inspect(session);

    if (rc == AFS_OK)
        rc = afs_plan_partition(session->fs, options, &plan);
    if (rc == AFS_ERR_FRAGMENTED)
        return fail("%s, with 'afstool partition --compact'", afs_last_error());
    if (rc == AFS_ERR_PARTITIONED)
        return fail("%s; 'afstool partition --force' wipes it",
                    afs_last_error());
    if (rc == AFS_OK && (json || session_is_verbose(session)))
        rc = print_plan(&plan, json);
    return rc < 0 ? rc : afs_partition(session->fs, options, contents, &job);
}

static int partition(struct session *session,
                     struct afs_create_options *contents)
{
    struct afs_partition_options options = AFS_PARTITION_OPTIONS_INIT;
    int rc =
        session_open(session, option_text(session->args, OPT_FORMAT), NULL);

    describe_division(session->args, false, &options);
    options.flags |=
        option_flag(session->args, OPT_FORCE, AFS_PARTITION_REPLACE);
    return rc < 0 ? rc : partition_disc(session, &options, contents);
}

static int run_partition(struct session *session)
{
    return make_disc(session, partition);
}

const struct command partition_command = {
    .name = "partition",
    .operands = "",
    .summary = "Give an ADFS disc a file server partition, keeping its files",
    .details = "By default the partition takes the free space at the end of "
               "the disc. --dry-run prints the plan.",
    .traits = WRITES | OPENS_ITSELF | SHOWS_PROGRESS,
    .options = {(const struct option_use[]){
                    {OPT_MAX, "take as much as ADFS can give"},
                    {OPT_CYLINDERS, "take this many cylinders"},
                    {OPT_SECTORS, "take this many sectors"},
                    {OPT_SIZE, "take this much, such as 10MB"},
                    {OPT_RATIO, "share the room in this ratio"},
                    {OPT_COMPACT, "compact ADFS first, if that helps"},
                    {OPT_FORCE,
                     "wipe a partition that is there, keeping its size"},
                    {OPT_SECTORS_PER_CYLINDER,
                     "the geometry, if there is no true .dsc"},
                    {OPT_JSON, "print the plan as a JSON object"},
                    {0}},
                content_options},
    .rivals = (const enum option_id[]){OPT_MAX, OPT_CYLINDERS, OPT_SECTORS,
                                       OPT_SIZE, OPT_RATIO, OPT_NONE},
    .run = run_partition};

static bool asks_for_size(const struct afs_create_options *options)
{
    return options->capacity || options->cylinders || options->heads ||
           options->sectors_per_track;
}

static bool asks_for_shape(const struct afs_create_options *options)
{
    return asks_for_size(options) || options->medium ||
           options->flags & AFS_CREATE_MBR ||
           (options->format &&
            strcmp(options->format, afs_format_name(0)) != 0);
}

/* The file is not empty. If it is a plain ADFS disc, it gets a partition. */
static int init_existing(struct session *session,
                         const struct afs_create_options *options,
                         const struct afs_partition_options *division,
                         const struct afs_create_options *contents)
{
    struct afs_info info = AFS_INFO_INIT;
    int rc = session_open(session, NULL, NULL);
    const bool plain = rc == AFS_OK && session_is_plain_adfs(session);

    if (rc == AFS_OK)
        rc = afs_get_info(session->fs, &info);
    if (rc < 0)
        return fail("%s (it exists already; --force replaces it)",
                    afs_last_error());
    if (!plain)
        return fail("%s exists already, and is %s; --force replaces it",
                    session->image, info.description);
    if (asks_for_shape(options))
        return fail("%s exists already, and is %s; to keep its files give no "
                    "size or shape, or use 'afstool partition'; --force "
                    "replaces it",
                    session->image, info.description);
    if (!session->quiet)
        warn("%s is an ADFS disc: partitioning it, and keeping its files",
             session->image);
    return partition_disc(session, division, contents);
}

/* A stated share: make the whole disc ADFS, and then divide it. */
static int create_divided(struct session *session,
                          const struct afs_create_options *options,
                          const struct afs_partition_options *division,
                          const struct afs_create_options *contents)
{
    const struct afs_job job = session_job(NULL, NULL);
    struct afs_create_options host = AFS_CREATE_OPTIONS_INIT;
    struct afs_partition_options share = *division;
    int rc;

    if (options->medium > AFS_MEDIUM_FLOPPY ||
        (options->format && strcmp(options->format, "acorn") != 0))
        return bad_usage("--ratio and --sectors are for a Level 3 disc");
    host.format = "adfs";
    host.flags = options->flags & ~contents->flags;
    host.capacity = options->capacity;
    host.cylinders = options->cylinders;
    host.heads = options->heads;
    host.sectors_per_track = options->sectors_per_track;
    if (options->medium == AFS_MEDIUM_FLOPPY) {
        if (asks_for_size(options))
            return bad_usage("a floppy has a size and geometry of its own");
        host.capacity = 640 << 10;
    }
    /* A .dsc cannot say how many sectors a track has. */
    if (host.sectors_per_track) {
        host.heads = host.heads ? host.heads : 4;
        share.sectors_per_cylinder = host.heads * host.sectors_per_track;
    }
    rc = session_create(session, &host);
    return rc < 0 ? rc : afs_partition(session->fs, &share, contents, &job);
}

static int init(struct session *session, struct afs_create_options *contents)
{
    const struct args *args = session->args;
    struct afs_partition_options division = AFS_PARTITION_OPTIONS_INIT;
    struct afs_create_options options = *contents;
    int rc;

    if (has_option(args, OPT_RATIO) && has_option(args, OPT_SECTORS))
        return bad_usage("give --ratio or --sectors, not both");
    describe_division(args, true, &division);
    options.format = option_text(args, OPT_FORMAT);
    options.medium = option_u32(args, OPT_MEDIUM);
    options.capacity = option_number(args, OPT_SIZE);
    options.cylinders = option_u32(args, OPT_CYLINDERS);
    options.heads = option_u32(args, OPT_HEADS);
    options.sectors_per_track = option_u32(args, OPT_SECTORS_PER_TRACK);
    options.flags |= option_flag(args, OPT_FORCE, AFS_CREATE_REPLACE) |
                     option_flag(args, OPT_MBR, AFS_CREATE_MBR) |
                     option_flag(args, OPT_DRY_RUN, AFS_CREATE_DRY_RUN);
    rc = division.size_kind
             ? create_divided(session, &options, &division, contents)
             : session_create(session, &options);
    if (rc == AFS_ERR_EXISTS && !has_option(args, OPT_FORCE))
        rc = init_existing(session, &options, &division, contents);
    return rc;
}

static int run_init(struct session *session)
{
    return make_disc(session, init);
}

const struct command init_command = {
    .name = "init",
    .operands = "",
    .summary = "Make a new disc",
    .details = "If IMAGE is a plain ADFS disc, it is partitioned and keeps its "
               "files. Any other file that is not empty needs --force.",
    .traits = WRITES | OPENS_ITSELF | SHOWS_PROGRESS,
    .options = {(const struct option_use[]){
                    {OPT_FORMAT, "what to make; by default acorn"},
                    {OPT_SIZE, "the size, such as 20MB or 512KiB"},
                    {OPT_CYLINDERS, "the size, in cylinders"},
                    {OPT_HEADS, "how many heads"},
                    {OPT_SECTORS_PER_TRACK, "by default 33 on an Acorn disc"},
                    {OPT_MEDIUM, "the kind of Acorn disc"},
                    {OPT_RATIO, "share the disc with ADFS in this ratio"},
                    {OPT_SECTORS,
                     "give AFS this many sectors, and ADFS the rest"},
                    {OPT_MBR, "put FAT inside an MBR partition"},
                    {OPT_FORCE, "replace the file, whatever is in it"},
                    {0}},
                content_options},
    .rivals = (const enum option_id[]){OPT_SIZE, OPT_CYLINDERS, OPT_NONE},
    .run = run_init};
