/* A file or block device as a device, on POSIX systems. */
#include "io/host_posix.h"

#include "base/memory.h"
#include "io/host.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#ifdef __APPLE__
#define st_mtim st_mtimespec
#endif

#ifdef CLOCK_REALTIME_COARSE
#define FILE_CLOCK CLOCK_REALTIME_COARSE
#else
#define FILE_CLOCK CLOCK_REALTIME
#endif

enum { HUGE_PAGE = 2 << 20, WRITE_BEHIND = 4 << 20, LONGEST_TICK_MS = 20 };

static int file_read(struct afsi_device *device, uint64_t offset, void *data,
                     size_t size)
{
    struct afsi_posix_file *file = (struct afsi_posix_file *)device;

    for (size_t done = 0; done < size;) {
        ssize_t n = pread(file->fd, (char *)data + done, size - done,
                          (off_t)(offset + done));

        if (n < 0 && errno != EINTR)
            return afsi_posix_fail(AFS_ERR_IO, "read", file->name);
        if (n == 0) {
            memset((char *)data + done, 0, size - done);
            break;
        }
        done += n > 0 ? (size_t)n : 0;
    }
    return AFS_OK;
}

/* A sync always follows, so let the disc work while we copy the rest. */
static void write_behind(struct afsi_posix_file *file, size_t size)
{
    file->waiting += size;
    if (file->waiting < WRITE_BEHIND)
        return;
    file->waiting = 0;
#ifdef SYNC_FILE_RANGE_WRITE
    sync_file_range(file->fd, 0, 0, SYNC_FILE_RANGE_WRITE);
#endif
}

static int file_write(struct afsi_device *device, uint64_t offset,
                      const void *data, size_t size)
{
    struct afsi_posix_file *file = (struct afsi_posix_file *)device;

    for (size_t done = 0; done < size;) {
        ssize_t n = pwrite(file->fd, (const char *)data + done, size - done,
                           (off_t)(offset + done));

        if (n == 0)
            errno = ENOSPC;
        if (n <= 0 && errno != EINTR)
            return afsi_posix_fail(AFS_ERR_IO, "write", file->name);
        done += n > 0 ? (size_t)n : 0;
    }
    write_behind(file, size);
    return AFS_OK;
}

int afsi_posix_sync(int fd)
{
    int result;

#ifdef F_FULLFSYNC
    /* On macOS, fsync() leaves the data in the drive's cache. */
    if (fcntl(fd, F_FULLFSYNC) == 0)
        return 0;
#endif
    do
        result = fsync(fd);
    while (result < 0 && errno == EINTR);
    return result;
}

static int file_sync(struct afsi_device *device)
{
    struct afsi_posix_file *file = (struct afsi_posix_file *)device;

    if (afsi_posix_sync(file->fd) < 0)
        return afsi_posix_fail(AFS_ERR_IO, "sync", file->name);
    return AFS_OK;
}

static int file_resize(struct afsi_device *device, uint64_t size)
{
    struct afsi_posix_file *file = (struct afsi_posix_file *)device;

    if (ftruncate(file->fd, (off_t)size) < 0)
        return afsi_posix_fail(AFS_ERR_IO, "resize", file->name);
    return AFS_OK;
}

void afsi_posix_pause(void)
{
    nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
}

static uint64_t nanoseconds(struct timespec time)
{
    return (uint64_t)time.tv_sec * 1000000000U + (uint64_t)time.tv_nsec;
}

/*
 * Files get their times from a clock that ticks every few milliseconds. Until
 * it has ticked, a further write would leave the same time.
 */
static bool is_this_tick(uint64_t time)
{
    struct timespec now;

    return clock_gettime(FILE_CLOCK, &now) == 0 &&
           time - nanoseconds(now) < LONGEST_TICK_MS * 1000000U;
}

static int file_stamp(struct afsi_device *device, bool fresh_start,
                      struct afsi_stamp *stamp)
{
    const struct afsi_posix_file *file = (struct afsi_posix_file *)device;
    struct stat status;

    for (unsigned waited = 0;; waited++) {
        if (fstat(file->fd, &status) < 0)
            return afsi_posix_fail(AFS_ERR_IO, "examine", file->name);
        stamp->time = nanoseconds(status.st_mtim);
        stamp->size = (uint64_t)status.st_size;
        if (!fresh_start || waited == LONGEST_TICK_MS ||
            !is_this_tick(stamp->time))
            return AFS_OK;
        afsi_posix_pause();
    }
}

static void file_close(struct afsi_device *device)
{
    struct afsi_posix_file *file = (struct afsi_posix_file *)device;

    if (file->fd >= 0)
        close(file->fd);
    free(file->name);
}

int afsi_host_measure(struct afsi_device *device)
{
    struct afsi_posix_file *file = (struct afsi_posix_file *)device;
    struct stat status;
    off_t end;

    if (fstat(file->fd, &status) < 0)
        return afsi_posix_fail(AFS_ERR_IO, "examine", file->name);
    if (!S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode))
        return afsi_fail(AFS_ERR_UNKNOWN_FORMAT, "%s is a %s, not a disc image",
                         file->name,
                         S_ISDIR(status.st_mode) ? "folder" : "special file");
    /* Only this gives the size of a block device. */
    end = lseek(file->fd, 0, SEEK_END);
    if (end < 0)
        return afsi_posix_fail(AFS_ERR_IO, "measure", file->name);
    device->size = (uint64_t)end;
    device->is_drive = S_ISBLK(status.st_mode);
    device->resizable = device->self_extending = S_ISREG(status.st_mode);
    return AFS_OK;
}

/*
 * Give a new file another's owner and mode, whatever the umask, so that all who
 * can use an image can use its companions. Only root can give a file away, and
 * some file systems have neither owners nor modes, so failure is no error.
 */
static void imitate(int fd, const struct stat *model)
{
    mode_t mode = model->st_mode & 0777;
    struct stat status;

    if (fstat(fd, &status) < 0 || status.st_nlink != 1)
        return;
    /* A different group must get no more than everyone has. */
    if (fchown(fd, model->st_uid, model->st_gid) < 0 &&
        fchown(fd, (uid_t)-1, model->st_gid) < 0)
        mode = (mode & 0707) | (mode & 07) << 3;
    fchmod(fd, mode);
}

static int create_descriptor(struct afsi_posix_file *file, int flags,
                             const char *like)
{
    struct stat model;
    const bool has_model = like && stat(like, &model) == 0;

    file->fd = open(file->name, flags | O_CREAT | O_NOFOLLOW,
                    has_model ? model.st_mode & 0600 : 0666);
    if (file->fd < 0)
        return afsi_posix_fail(AFS_ERR_IO, "create", file->name);
    if (has_model)
        imitate(file->fd, &model);
    return AFS_OK;
}

static int open_descriptor(struct afsi_posix_file *file,
                           enum afsi_host_mode mode, const char *like)
{
    /* O_NONBLOCK, or a FIFO would hang us before we could refuse it. */
    int flags = O_CLOEXEC | O_NOCTTY | O_NONBLOCK;
    struct stat status;

    flags |= mode == AFSI_HOST_READ ? O_RDONLY : O_RDWR;
    if (mode == AFSI_HOST_CREATE)
        return create_descriptor(file, flags, like);
    /* Linux then refuses a drive that is mounted, or that another holds so. */
    if (mode == AFSI_HOST_WRITE && stat(file->name, &status) == 0 &&
        S_ISBLK(status.st_mode))
        flags |= O_EXCL;
    file->fd = open(file->name, flags);
    if (file->fd >= 0)
        return AFS_OK;
    if (errno == ENOENT || errno == ENAMETOOLONG)
        return afsi_posix_fail(AFS_ERR_NOT_FOUND, "open", file->name);
    if (errno == EBUSY)
        return afsi_posix_fail(AFS_ERR_BUSY, "open", file->name);
    if (mode == AFSI_HOST_WRITE && (errno == EACCES || errno == EPERM ||
                                    errno == EROFS || errno == EISDIR))
        return afsi_posix_fail(AFS_ERR_READ_ONLY, "write to", file->name);
    return afsi_posix_fail(AFS_ERR_IO, "open", file->name);
}

int afsi_host_open(const char *name, enum afsi_host_mode mode, const char *like,
                   struct afsi_device **device)
{
    static const struct afsi_device_ops ops = {
        file_read, file_write, file_sync, file_resize, file_close, file_stamp};
    struct afsi_posix_file *file = afsi_alloc(1, sizeof *file);
    int rc;

    if (!file)
        return AFS_ERR_NOMEM;
    file->device = (struct afsi_device){
        .ops = &ops, .unit = 1, .writable = mode != AFSI_HOST_READ};
    file->fd = -1;
    file->name = afsi_strdup(name);
    rc = file->name ? open_descriptor(file, mode, like) : AFS_ERR_NOMEM;
    if (rc == AFS_OK)
        rc = afsi_host_measure(&file->device);
    if (rc < 0)
        afsi_device_close(&file->device);
    else
        *device = &file->device;
    return rc;
}

int afsi_host_rename(struct afsi_device *device, const char *name,
                     struct afsi_device *replaced)
{
    struct afsi_posix_file *file = (struct afsi_posix_file *)device;
    char *copy = afsi_strdup(name);

    (void)replaced;
    if (!copy)
        return AFS_ERR_NOMEM;
    if (rename(file->name, name) < 0) {
        int rc = afsi_posix_fail(AFS_ERR_IO, "create", name);

        free(copy);
        return rc;
    }
    free(file->name);
    file->name = copy;
    return AFS_OK;
}

void afsi_host_expect_use(void *memory, size_t size)
{
#ifdef MADV_HUGEPAGE
    const size_t skip = (0 - (uintptr_t)memory) % HUGE_PAGE;

    if (size >= skip + HUGE_PAGE)
        madvise((char *)memory + skip, (size - skip) / HUGE_PAGE * HUGE_PAGE,
                MADV_HUGEPAGE);
#else
    (void)memory;
    (void)size;
#endif
}
