/* The mount command. Its work is in mount/, which needs libfuse. */
#include "session.h"

#ifdef HAVE_FUSE

#include "mount/mount.h"

/* As mount(8) does, make do with reading if writing is not to be had. */
static int open_volume(struct session *session)
{
    const char *format = option_text(session->args, OPT_FORMAT);
    const char *user = option_text(session->args, OPT_USER);
    int rc;

    session->writes = !has_option(session->args, OPT_READ_ONLY);
    rc = session_open(session, format, user);
    if (rc == AFS_ERR_READ_ONLY) {
        warn("%s; mounting it read-only", afs_last_error());
        session->writes = false;
        rc = session_open(session, format, user);
    }
    if (rc == AFS_OK)
        rc = session_inspect(session);
    if (rc == AFS_OK && session->writes &&
        (!(session->info.features & AFS_HAS_WRITE) ||
         session->info.state &
             (AFS_STATE_NEEDS_REPAIR | AFS_STATE_UNCERTAIN))) {
        warn("%s: this volume cannot be written; mounting it read-only",
             session->image);
        session->writes = false;
    }
    return rc;
}

static int run_mount(struct session *session)
{
    const struct args *args = session->args;
    const int rc = open_volume(session);
    struct mount mount = {.fs = session->fs,
                          .info = session->info,
                          .read_only = !session->writes,
                          .fit_names = has_option(args, OPT_FIT_NAMES)};

    /* A mount commits for itself, even when a signal ends it. */
    session->writes = false;
    if (rc < 0)
        return rc;
    return mount_serve(&mount, session->image, session->operands[0],
                       option_text(args, OPT_OPTIONS),
                       has_option(args, OPT_FOREGROUND));
}

#else

static int run_mount(struct session *session)
{
    (void)session;
    return fail("mount needs libfuse 3, and this afstool was built without it");
}

#endif

const struct command mount_command = {
    .name = "mount",
    .operands = "FOLDER",
    .summary = "Make a disc appear in a folder",
    .details = "It goes into the background once mounted. Changes reach the "
               "image soon after they are made, on fsync and on unmounting, "
               "which is done with 'fusermount3 -u FOLDER'.",
    .traits = WRITES | OPENS_ITSELF | STAYS_OPEN,
    .options = {(const struct option_use[]){
        {OPT_READ_ONLY, "refuse all changes, and take no lock"},
        {OPT_FIT_NAMES, "take any name, and store the nearest that fits"},
        {OPT_FOREGROUND, "stay in the foreground, and print what goes wrong"},
        {OPT_OPTIONS, "options for FUSE, with commas between"},
        {OPT_DRY_RUN, "keep changes in memory, and drop them on unmounting"},
        {0}}},
    .run = run_mount};
