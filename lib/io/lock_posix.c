/*
 * Locks on POSIX systems. The writer's lock is a flock() on the whole file. The
 * turns of readers and commits are record locks on two bytes that no image has.
 */
#include "base/fail.h"
#include "io/host.h"
#include "io/host_posix.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>

/* Plain record locks belong to a process, so they ignore its other handles. */
#ifdef F_OFD_SETLK
enum { SET_LOCK = F_OFD_SETLK, GET_LOCK = F_OFD_GETLK };
#else
enum { SET_LOCK = F_SETLK, GET_LOCK = F_GETLK };
#endif

/*
 * A commit holds GATE throughout, which keeps new readers out. Readers share
 * READERS, and the commit waits for that to be free.
 */
#define GATE ((off_t)1 << (sizeof(off_t) * CHAR_BIT - 2))
#define READERS (GATE + 2)

static bool is_named(const struct afsi_posix_file *file, const char *name)
{
    struct stat held;
    struct stat named;

    return fstat(file->fd, &held) == 0 && stat(name, &named) == 0 &&
           held.st_ino == named.st_ino && held.st_dev == named.st_dev;
}

int afsi_host_require_named(struct afsi_device *device, const char *name)
{
    const struct afsi_posix_file *file = (struct afsi_posix_file *)device;

    if (is_named(file, name))
        return AFS_OK;
    return afsi_fail(AFS_ERR_CHANGED,
                     "%s has been moved or replaced since it was opened", name);
}

/* flock(), as plain record locks would not keep out a second handle of ours. */
int afsi_host_lock(struct afsi_device *device)
{
    const struct afsi_posix_file *file = (struct afsi_posix_file *)device;
    const int result = flock(file->fd, LOCK_EX | LOCK_NB);

    if (result < 0 && errno != EWOULDBLOCK)
        return afsi_fail(AFS_ERR_NO_LOCKS,
                         "cannot lock %s: %s; its file system may have no "
                         "locks, so copy it to a local disc, or make sure that "
                         "nothing else writes to it and do without the lock",
                         file->name, strerror(errno));
    /* The last holder may have put another file in its place. */
    if (result < 0 || !is_named(file, file->name))
        return afsi_fail(AFS_ERR_BUSY, "%s is in use by another writer",
                         file->name);
    return afsi_host_measure(device);
}

static struct flock one_byte(short type, off_t at)
{
    return (struct flock){
        .l_type = type, .l_whence = SEEK_SET, .l_start = at, .l_len = 1};
}

/*
 * False only if another handle's turn is in the way. Where there are no record
 * locks, or the whole file is locked, as NFS does for flock(), there are no
 * turns to take, and the stamp alone protects a reader.
 */
static bool try_lock(int fd, short type, off_t at)
{
    struct flock lock = one_byte(type, at);

    if (fcntl(fd, SET_LOCK, &lock) == 0 || (errno != EAGAIN && errno != EACCES))
        return true;
    return fcntl(fd, GET_LOCK, &lock) < 0 ||
           (lock.l_type != F_UNLCK && lock.l_start != at);
}

static bool await_lock(int fd, short type, off_t at)
{
    for (unsigned waited = 0; !try_lock(fd, type, at); waited++) {
        if (waited == AFSI_TURN_WAIT_MS)
            return false;
        afsi_posix_pause();
    }
    return true;
}

static void unlock(int fd, off_t at)
{
    struct flock lock = one_byte(F_UNLCK, at);

    fcntl(fd, SET_LOCK, &lock);
}

int afsi_host_take_turn(struct afsi_device *device, enum afsi_turn turn)
{
    const struct afsi_posix_file *file = (struct afsi_posix_file *)device;
    const short type = turn == AFSI_TURN_COMMIT ? F_WRLCK : F_RDLCK;

    /* A commit may be waiting for the turn that we have already. */
    unlock(file->fd, READERS);
    if (!await_lock(file->fd, type, GATE) && turn == AFSI_TURN_READ)
        return afsi_fail(AFS_ERR_BUSY, "%s is in the middle of a long commit",
                         file->name);
    await_lock(file->fd, type, READERS);
    if (turn == AFSI_TURN_READ)
        unlock(file->fd, GATE);
    return AFS_OK;
}

void afsi_host_end_turn(struct afsi_device *device)
{
    const struct afsi_posix_file *file = (struct afsi_posix_file *)device;

    unlock(file->fd, READERS);
    unlock(file->fd, GATE);
}
