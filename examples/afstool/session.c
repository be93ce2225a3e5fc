/* One run of a command: opening its volume, running it, and committing. */
#include "session.h"

#include "opening.h"
#include "platform.h"
#include "progress.h"
#include "record.h"
#include "unpack.h"

/* Room for any listing, and for the longest file of an Acorn disc. */
enum { OUTPUT_ROOM = 16 << 20 };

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

/* With --output, changes are made in memory, and the image is only read. */
static uint32_t access_flags(const struct session *session)
{
    if (!session->writes)
        return AFS_OPEN_READ_ONLY;
    if (session->dry_run || has_option(session->args, OPT_OUTPUT))
        return AFS_OPEN_DRY_RUN;
    if (session->command->traits & KEEPS_UNDO &&
        !has_option(session->args, OPT_NO_JOURNAL))
        return AFS_OPEN_MUST_WRITE | AFS_OPEN_KEEP_UNDO;
    return AFS_OPEN_MUST_WRITE;
}

int session_open(struct session *session, const char *format, const char *user)
{
    struct afs_open_options options = stated_options(session->args);

    options.format = format;
    options.user = user;
    options.flags |= access_flags(session);
    if (!(session->command->traits & STAYS_OPEN))
        options.flags |= AFS_OPEN_DELAY_WRITERS;
    if (session->command->traits & SALVAGES)
        options.flags |= AFS_OPEN_SALVAGE;
    return open_image(session->image, &options,
                      option_text(session->args, OPT_BAD_SECTORS),
                      &session->fs);
}

int session_create(struct session *session,
                   const struct afs_create_options *options)
{
    static const enum option_id for_old_images[] = {
        OPT_TRACK_ORDER, OPT_JOURNAL,   OPT_OFFSET,
        OPT_LAYOUT,      OPT_PARTITION, OPT_BAD_SECTORS};
    struct afs_create_options all = *options;
    int rc;

    all.flags |= option_flag(session->args, OPT_NO_LOCK, AFS_CREATE_NO_LOCK);
    rc = create_image(session->image, &all, &session->fs);
    for (size_t i = 0; i < COUNT_OF(for_old_images) && rc == AFS_OK; i++)
        if (has_option(session->args, for_old_images[i]))
            rc =
                bad_usage("--%s is for an image that exists; 'afstool convert' "
                          "changes a new one's layout",
                          option_specs[for_old_images[i]].name);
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
    options.partition = option_u32(args, OPT_SOURCE_PARTITION);
    rc = open_image(image, &options, NULL, fs);
    return explain(rc < 0 ? rc : describe(*fs, image, &info));
}

/* Output goes first, so that status 1 always means that nothing changed. */
int session_commit(struct session *session)
{
    int rc;

    session->writes = false;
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
        rc = session_commit(&session);
    afs_discard(session.fs);
    unpack_release();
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

void session_warn_of_notice(void *context, const struct afs_report *report)
{
    const struct session *session = context;

    if (report->severity == AFS_SEVERITY_NOTICE && !session->quiet)
        warn("%s: %s", session->image, report->message);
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
