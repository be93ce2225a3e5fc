/* The commands that act on a whole image: convert and undo. */
#include "opening.h"
#include "progress.h"
#include "session.h"

#include <string.h>
#include <strings.h>

static bool has_ending(const char *name, const char *ending)
{
    const char *dot = strrchr(name, '.');

    return dot && strcasecmp(dot, ending) == 0;
}

/* Unless it is stated, a floppy gets the order that its new name implies. */
static void choose_order(const struct session *session,
                         struct afs_save_options *options)
{
    const uint32_t stated = option_u32(session->args, OPT_TO_TRACK_ORDER);
    const char *name = session->operands[0];

    if (!stated && (has_ending(name, ".dsd") || has_ending(name, ".ssd")))
        return;
    options->flags |= AFS_SAVE_REORDER;
    if (stated == AFS_OPEN_TRACKS_BY_SIDE)
        options->track_order = AFS_TRACKS_BY_SIDE;
    if (stated ? stated == AFS_OPEN_TRACKS_INTERLEAVED
               : has_ending(name, ".adl"))
        options->track_order = AFS_TRACKS_INTERLEAVED;
}

static int run_convert(struct session *session)
{
    const struct args *args = session->args;
    struct afs_save_options options = AFS_SAVE_OPTIONS_INIT;
    struct afs_job job = session_job(session_warn_of_notice, session);
    int rc;

    job.flags = option_flag(args, OPT_DRY_RUN, AFS_JOB_DRY_RUN);
    options.flags = option_flag(args, OPT_FORCE, AFS_SAVE_REPLACE) |
                    option_flag(args, OPT_NO_LOCK, AFS_SAVE_NO_LOCK);
    options.offset = option_number(args, OPT_TO_OFFSET);
    options.layout = has_option(args, OPT_TO_LAYOUT)
                         ? option_u32(args, OPT_TO_LAYOUT)
                         : AFS_LAYOUT_PLAIN;
    choose_order(session, &options);
    rc = afs_save_as(session->fs, session->operands[0], &options, &job);
    if (rc == AFS_ERR_EXISTS && !has_option(args, OPT_FORCE))
        return fail("%s; --force replaces it", afs_last_error());
    return rc;
}

const struct command convert_command = {
    .name = "convert",
    .operands = "NEW_IMAGE",
    .summary = "Copy a disc to an image of another layout or track order",
    .details = "By default the new image is plain, with no header, and its "
               "tracks are linear unless it is named .adl. An Acorn hard disc "
               "gets a .dsc.",
    .traits = SHOWS_PROGRESS,
    .options = {(const struct option_use[]){
        {OPT_TO_LAYOUT, "space the bytes out in this way"},
        {OPT_TO_OFFSET, "start with so many bytes of header"},
        {OPT_TO_TRACK_ORDER, "store a floppy's tracks in this order"},
        {OPT_FORCE, "replace a file that exists"},
        {OPT_NO_LOCK, "take no lock, where the host has none"},
        {OPT_DRY_RUN, "make no file"},
        {0}}},
    .run = run_convert};

static int run_undo(struct session *session)
{
    struct afs_open_options options = stated_options(session->args);
    int rc;

    options.flags |= option_flag(session->args, OPT_DRY_RUN, AFS_OPEN_DRY_RUN);
    /* The library commits, so the session has nothing to. */
    session->writes = false;
    rc = afs_take_back(session->image, &options);
    if (rc == AFS_ERR_CHANGED)
        return fail("%s", afs_last_error());
    if (rc == AFS_OK && !session->quiet)
        puts(session->dry_run
                 ? "the last repair can be taken back"
                 : "the image is as it was before the last repair");
    return rc;
}

const struct command undo_command = {
    .name = "undo",
    .operands = "",
    .summary = "Take back the last repair",
    .details = "Repair keeps what it overwrites in IMAGE-undo. This puts that "
               "back, byte for byte, unless the image has changed since.",
    .traits = WRITES | OPENS_ITSELF,
    .run = run_undo};
