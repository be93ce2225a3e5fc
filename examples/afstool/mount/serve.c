/* Mounting, the loop that serves requests and commits, and unmounting. */
#include "mount.h"

#include "../platform.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/select.h>
#include <sys/stat.h>
#include <syslog.h>

/* Wait for a request, a signal or the next commit. True for a request. */
static bool await_request(const struct mount *mount, int fd,
                          const sigset_t *usual)
{
    const uint64_t delay = mount->dirty ? commit_delay(mount) : 0;
    const struct timespec span = {.tv_sec = (time_t)(delay / 1000),
                                  .tv_nsec = (long)(delay % 1000) * 1000000};
    fd_set ready;

    FD_ZERO(&ready);
    FD_SET(fd, &ready);
    return pselect(fd + 1, &ready, NULL, NULL, mount->dirty ? &span : NULL,
                   usual) > 0;
}

static int serve_requests(struct mount *mount)
{
    struct fuse_session *fuse = mount->fuse;
    struct fuse_buf buffer = {0};
    sigset_t stops;
    sigset_t usual;
    int result = 0;

    /*
     * These signals are delivered only during the wait, so that one cannot
     * arrive just before it and be missed.
     */
    sigemptyset(&stops);
    sigaddset(&stops, SIGINT);
    sigaddset(&stops, SIGTERM);
    sigaddset(&stops, SIGHUP);
    sigprocmask(SIG_BLOCK, &stops, &usual);
    while (result >= 0 && !fuse_session_exited(fuse) &&
           !platform_interrupted()) {
        if (mount->dirty && commit_delay(mount) == 0)
            commit(mount);
        if (!await_request(mount, fuse_session_fd(fuse), &usual))
            continue;
        result = fuse_session_receive_buf(fuse, &buffer);
        if (result > 0) {
            follow_other_writers(mount);
            fuse_session_process_buf(fuse, &buffer);
        } else if (result == -EINTR || result == -EAGAIN) {
            result = 0;
        }
    }
    sigprocmask(SIG_SETMASK, &usual, NULL);
    free(buffer.mem);
    return result < 0 ? -result : 0;
}

static int run_mounted(struct mount *mount, bool foreground)
{
    const int fd = fuse_session_fd(mount->fuse);
    int error;

    /* A request can be withdrawn between the wait and the read. */
    if (fd >= FD_SETSIZE ||
        fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | O_NONBLOCK) < 0)
        return fail("cannot wait for the kernel's requests");
    if (fuse_daemonize(foreground) != 0)
        return fail("cannot go into the background");
    mount->detached = !foreground;
    openlog("afstool", LOG_PID, LOG_USER);
    error = serve_requests(mount);
    if (error)
        mount_log(mount, "cannot hear from the kernel", strerror(error));
    if (commit(mount) != 0) {
        mount_log(mount, "the last changes are lost", afs_last_error());
        return FAILED;
    }
    log_fitted_names(mount);
    return error || mount->ever_lost ? FAILED : AFS_OK;
}

static struct fuse_session *new_session(struct mount *mount, const char *image,
                                        const char *extra)
{
    const size_t size = sizeof "fsname=" + strlen(image);
    struct fuse_lowlevel_ops operations = {0};
    struct fuse_args args = FUSE_ARGS_INIT(0, NULL);
    struct fuse_session *fuse = NULL;
    char *source = malloc(size);
    char *options = NULL;

    add_status_operations(&operations);
    add_xattr_operations(&operations);
    add_file_operations(&operations);
    add_listing_operations(&operations);
    add_entry_operations(&operations);
    if (source && snprintf(source, size, "fsname=%s", image) > 0 &&
        fuse_opt_add_opt_escaped(&options, source) == 0 &&
        fuse_opt_add_opt(&options, "subtype=afstool") == 0 &&
        (!extra || fuse_opt_add_opt(&options, extra) == 0) &&
        (!mount->read_only || fuse_opt_add_opt(&options, "ro") == 0) &&
        fuse_opt_add_arg(&args, "afstool") == 0 &&
        fuse_opt_add_arg(&args, "-o") == 0 &&
        fuse_opt_add_arg(&args, options) == 0)
        fuse = fuse_session_new(&args, &operations, sizeof operations, mount);
    fuse_opt_free_args(&args);
    free(options);
    free(source);
    return fuse;
}

static int mount_at(struct mount *mount, const char *image, const char *folder,
                    const char *fuse_options, bool foreground)
{
    struct fuse_session *fuse = new_session(mount, image, fuse_options);
    int rc;

    if (!fuse)
        return fail("cannot start FUSE with those options");
    mount->fuse = fuse;
    if (fuse_session_mount(fuse, folder) == 0) {
        rc = run_mounted(mount, foreground);
        fuse_session_unmount(fuse);
    } else {
        rc = fail("cannot mount on %s", folder);
    }
    fuse_session_destroy(fuse);
    return rc;
}

/* The journal goes beside the image; through our own mount, that would hang. */
static int check_folder(const char *image, const char *folder)
{
    const size_t length = strlen(folder);
    struct stat status;

    if (stat(folder, &status) < 0 || !S_ISDIR(status.st_mode))
        return fail("cannot mount on %s: it is not a folder", folder);
    if (strncmp(image, folder, length) == 0 &&
        (image[length] == '/' || length == 1))
        return fail("cannot mount on %s: the image lies inside it", folder);
    return AFS_OK;
}

static int resolve(const char *name, char **resolved)
{
    *resolved = realpath(name, NULL);
    return *resolved ? AFS_OK : fail("%s: %s", name, strerror(errno));
}

int mount_serve(struct mount *mount, const char *image, const char *folder,
                const char *fuse_options, bool foreground)
{
    char *real_image = NULL;
    char *real_folder = NULL;
    int rc = resolve(image, &real_image);

    if (rc == AFS_OK)
        rc = resolve(folder, &real_folder);
    if (rc == AFS_OK)
        rc = check_folder(real_image, real_folder);
    if (rc == AFS_OK && !(mount->image = platform_open(image)))
        rc = fail("cannot open %s: %s", image, strerror(errno));
    if (rc == AFS_OK && tree_start(mount) != 0)
        rc = out_of_memory();
    if (rc == AFS_OK) {
        mount->started = time(NULL);
        mount->folds_case = volume_folds_case(mount->fs);
        rc = mount_at(mount, real_image, real_folder, fuse_options, foreground);
    }
    tree_free(mount);
    if (mount->image)
        fclose(mount->image);
    free(real_folder);
    free(real_image);
    return rc;
}
