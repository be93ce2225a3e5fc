/* The commands that rearrange a disc: compact and resize. */
#include "progress.h"
#include "session.h"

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

static int run_compact(struct session *session)
{
    const struct afs_job job = session_job(session_warn_of_notice, session);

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
    const struct afs_job job = session_job(session_warn_of_notice, session);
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
