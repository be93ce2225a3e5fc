/* Opening a command's volume, waiting for other programs, and committing. */
#include "session.h"

#include "platform.h"
#include "progress.h"
#include "record.h"

/* Long enough for a mount to commit, or for another command to end. */
enum { WRITER_WAIT_MS = 2000, COMMIT_WAIT_MS = 10000, POLL_MS = 10 };

/* A large commit to a slow card takes minutes. */
enum { LONG_COMMIT_WAIT_MS = 600000 };

/* Room for any listing, and for the longest file of an Acorn disc. */
enum { OUTPUT_ROOM = 16 << 20 };

/* Sleep a moment, unless the wait that began at `start` has gone on enough. */
static bool wait_more(uint64_t start, unsigned limit)
{
    if (platform_interrupted() || platform_milliseconds() - start >= limit)
        return false;
    platform_sleep(POLL_MS);
    return true;
}

static void await_commit(const char *image)
{
    const uint64_t start = platform_milliseconds();

    while (platform_is_pending(image) && wait_more(start, COMMIT_WAIT_MS))
        continue;
}

/* The library gives up on a commit after ten seconds, so ask again. */
static int open_between_commits(const char *image,
                                const struct afs_open_options *options,
                                afs_t **fs)
{
    const uint64_t start = platform_milliseconds();
    int rc = afs_open(image, options, fs);

    if (rc == AFS_ERR_BUSY)
        warn("%s; waiting", afs_last_error());
    while (rc == AFS_ERR_BUSY && wait_more(start, LONG_COMMIT_WAIT_MS))
        rc = afs_open(image, options, fs);
    return rc;
}

static int open_after_writer(const char *image,
                             const struct afs_open_options *options, afs_t **fs)
{
    const uint64_t start = platform_milliseconds();
    int rc;

    do
        rc = afs_open(image, options, fs);
    while (rc == AFS_ERR_BUSY && wait_more(start, WRITER_WAIT_MS));
    return rc;
}

/* Whether a commit was under way. Opening to read waits until it is over. */
static bool waited_for_commit(const char *image)
{
    const uint64_t start = platform_milliseconds();
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    afs_t *fs;

    options.flags = AFS_OPEN_READ_ONLY;
    if (open_between_commits(image, &options, &fs) == AFS_OK)
        afs_discard(fs);
    return platform_milliseconds() - start > POLL_MS;
}

static int open_with_retries(const char *image,
                             const struct afs_open_options *options, afs_t **fs)
{
    int rc;

    await_commit(image);
    if (!(options->flags & AFS_OPEN_MUST_WRITE))
        return open_between_commits(image, options, fs);
    rc = open_after_writer(image, options, fs);
    if (rc != AFS_ERR_BUSY)
        return rc;
    return waited_for_commit(image) ? open_after_writer(image, options, fs)
                                    : afs_open(image, options, fs);
}

static int describe(afs_t *fs, const char *image, struct afs_info *info)
{
    int rc = afs_get_info(fs, info);

    if (rc < 0)
        return rc;
    if (info->warning)
        warn("%s: warning: %s", image, info->warning);
    if (info->state & AFS_STATE_RECOVERED)
        warn("%s: the last write was cut short; using the state before it",
             image);
    return AFS_OK;
}

int session_inspect(struct session *session)
{
    return describe(session->fs, session->image, &session->info);
}

bool session_is_plain_adfs(const struct session *session)
{
    struct afs_partition_plan plan = AFS_PARTITION_PLAN_INIT;
    const int rc = afs_plan_partition(session->fs, NULL, &plan);

    return rc != AFS_ERR_UNSUPPORTED && rc != AFS_ERR_PARTITIONED;
}

int session_open(struct session *session, const char *format, const char *user)
{
    const struct args *args = session->args;
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;

    options.format = format;
    options.user = user;
    options.journal_file = option_text(args, OPT_JOURNAL);
    options.flags = option_flag(args, OPT_NO_QUOTA, AFS_OPEN_NO_QUOTA) |
                    option_flag(args, OPT_NO_JOURNAL, AFS_OPEN_NO_JOURNAL) |
                    option_flag(args, OPT_NO_LOCK, AFS_OPEN_NO_LOCK) |
                    option_u32(args, OPT_TRACK_ORDER);
    if (!(session->command->traits & STAYS_OPEN))
        options.flags |= AFS_OPEN_DELAY_WRITERS;
    if (session->command->traits & SALVAGES)
        options.flags |= AFS_OPEN_SALVAGE;
    if (!session->writes)
        options.flags |= AFS_OPEN_READ_ONLY;
    else
        options.flags |=
            session->dry_run ? AFS_OPEN_DRY_RUN : AFS_OPEN_MUST_WRITE;
    return open_with_retries(session->image, &options, &session->fs);
}

int session_create(struct session *session,
                   const struct afs_create_options *options)
{
    const struct args *args = session->args;
    const uint64_t start = platform_milliseconds();
    struct afs_create_options all = *options;
    int rc;

    all.flags |= option_flag(args, OPT_NO_LOCK, AFS_CREATE_NO_LOCK);
    do
        rc = afs_create(session->image, &all, &session->fs);
    while (rc == AFS_ERR_BUSY && wait_more(start, WRITER_WAIT_MS));
    if (rc == AFS_OK &&
        (has_option(args, OPT_TRACK_ORDER) || has_option(args, OPT_JOURNAL)))
        return bad_usage("--track-order and --journal are for an image that "
                         "exists; a new floppy named .adl is interleaved");
    return rc;
}

int open_source(const struct args *args, const char *image, afs_t **fs)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    struct afs_info info = AFS_INFO_INIT;
    int rc;

    options.flags = AFS_OPEN_READ_ONLY | AFS_OPEN_DELAY_WRITERS |
                    option_u32(args, OPT_SOURCE_TRACK_ORDER);
    options.format = option_text(args, OPT_SOURCE_FORMAT);
    rc = open_with_retries(image, &options, fs);
    return explain(rc < 0 ? rc : describe(*fs, image, &info));
}

/* Output goes first, so that status 1 always means that nothing changed. */
static int commit(const struct session *session)
{
    int rc;

    if (platform_interrupted())
        return cancelled();
    if (finish_output() < 0)
        return fail("the output was lost, so nothing was changed");
    if (session->dry_run && !session->quiet)
        warn("this was a dry run; nothing was changed");
    rc = explain(afs_flush(session->fs));
    if (rc == AFS_OK && afs_flush_notice(session->fs))
        warn("%s: %s", session->image, afs_flush_notice(session->fs));
    return rc;
}

/*
 * A reader delays writers while it has the image open. In `afstool ls | while
 * read`, the loop may be such a writer, so the output waits until we have
 * closed the image.
 */
static void hold_output(void)
{
    static char room[OUTPUT_ROOM];

    if (!platform_columns(stdout))
        setvbuf(stdout, room, _IOFBF, sizeof room);
}

static int open_and_run(struct session *session)
{
    const struct command *command = session->command;
    int rc = has_option(session->args, OPT_JSON) ? json_available() : AFS_OK;

    if (rc == AFS_OK && !(command->traits & OPENS_ITSELF)) {
        rc = session_open(session, option_text(session->args, OPT_FORMAT),
                          option_text(session->args, OPT_USER));
        if (rc == AFS_OK)
            rc = session_inspect(session);
    }
    if (rc < 0)
        return rc;
    if (command->traits & SHOWS_PROGRESS && !session->quiet)
        progress_start(command->name);
    rc = command->run(session);
    if (rc == AFS_OK && command->traits & PRINTS_CONTENTS &&
        session->info.state & AFS_STATE_UNRELIABLE)
        return fail("%s: those bytes may be wrong (--format, --track-order)",
                    session->image);
    return rc;
}

int session_run(const struct command *command, const struct args *args,
                const char *const *operands, size_t count)
{
    struct session session = {.command = command,
                              .args = args,
                              .image = operands[0],
                              .operands = operands + 1,
                              .operand_count = count - 1,
                              .info = AFS_INFO_INIT,
                              .dry_run = has_option(args, OPT_DRY_RUN),
                              .verbose = has_option(args, OPT_VERBOSE),
                              .quiet = has_option(args, OPT_QUIET)};
    size_t least;
    size_t most;
    int rc;

    command_arity(command, &least, &most);
    session.writes =
        command->traits & WRITES ||
        (command->traits & WRITES_GIVEN_ALL && session.operand_count == most);
    if (session.writes || command->traits & SHOWS_PROGRESS)
        platform_catch_interrupts();
    if (!session.writes)
        hold_output();
    rc = explain(open_and_run(&session));
    progress_clear();
    if (rc == AFS_OK && session.writes)
        rc = commit(&session);
    afs_discard(session.fs);
    return rc;
}

struct afs_job session_job(void (*report)(void *, const struct afs_report *),
                           void *context)
{
    struct afs_job job = AFS_JOB_INIT;

    job.context = context;
    job.progress = progress_update;
    job.report = report;
    return job;
}

bool session_is_verbose(const struct session *session)
{
    return session->verbose || (session->dry_run && !session->quiet);
}

void session_print_action(const struct session *session, const char *verb,
                          const afs_path_t *path)
{
    if (session_is_verbose(session))
        printf("%s %s\n", verb, afs_path_text(path));
}

int with_path(const struct session *session, const char *text, path_action *act)
{
    afs_path_t *path;
    int rc = afs_path_new(session->fs, text ? text : "", &path);

    rc = explain(rc < 0 ? rc : act(session, path));
    afs_path_free(path);
    return rc;
}

int each_match(afs_t *fs, const char *pattern, afs_glob_fn visit, void *context)
{
    afs_path_t *path;
    int rc = afs_path_new(fs, pattern, &path);

    if (rc == AFS_OK)
        rc = afs_glob(path, visit, context);
    rc = explain(rc);
    afs_path_free(path);
    return rc;
}

int each_operand(const struct session *session, size_t count, afs_glob_fn visit,
                 void *context)
{
    int rc = AFS_OK;

    for (size_t i = 0; i < count && rc == AFS_OK; i++)
        rc = each_match(session->fs, session->operands[i], visit, context);
    return rc;
}
