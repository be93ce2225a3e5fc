#include "base/fail.h"
#include "base/memory.h"
#include "io/host.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { HUGE_PAGE = 2 << 20, WRITE_BEHIND = 4 << 20 };

struct file {
    struct afsi_device device;
    int fd;
    char *name;
    size_t waiting; /* bytes written since the disc was last set going */
};

static int host_error(int code, const char *verb, const char *name)
{
    return afsi_fail(code, "cannot %s %s: %s", verb, name, strerror(errno));
}

static int file_read(struct afsi_device *device, uint64_t offset, void *data,
                     size_t size)
{
    struct file *file = (struct file *)device;

    for (size_t done = 0; done < size;) {
        ssize_t n = pread(file->fd, (char *)data + done, size - done,
                          (off_t)(offset + done));

        if (n < 0 && errno != EINTR)
            return host_error(AFS_ERR_IO, "read", file->name);
        if (n == 0) {
            memset((char *)data + done, 0, size - done);
            break;
        }
        done += n > 0 ? (size_t)n : 0;
    }
    return AFS_OK;
}

/* A sync always follows, so let the disc work while we copy the rest. */
static void write_behind(struct file *file, size_t size)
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
    struct file *file = (struct file *)device;

    for (size_t done = 0; done < size;) {
        ssize_t n = pwrite(file->fd, (const char *)data + done, size - done,
                           (off_t)(offset + done));

        if (n == 0)
            errno = ENOSPC;
        if (n <= 0 && errno != EINTR)
            return host_error(AFS_ERR_IO, "write", file->name);
        done += n > 0 ? (size_t)n : 0;
    }
    write_behind(file, size);
    return AFS_OK;
}

static int sync_descriptor(int fd)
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
    struct file *file = (struct file *)device;

    if (sync_descriptor(file->fd) < 0)
        return host_error(AFS_ERR_IO, "sync", file->name);
    return AFS_OK;
}

static int file_resize(struct afsi_device *device, uint64_t size)
{
    struct file *file = (struct file *)device;

    if (ftruncate(file->fd, (off_t)size) < 0)
        return host_error(AFS_ERR_IO, "resize", file->name);
    return AFS_OK;
}

static void file_close(struct afsi_device *device)
{
    struct file *file = (struct file *)device;

    if (file->fd >= 0)
        close(file->fd);
    free(file->name);
}

int afsi_host_measure(struct afsi_device *device)
{
    struct file *file = (struct file *)device;
    struct stat status;
    off_t end;

    if (fstat(file->fd, &status) < 0)
        return host_error(AFS_ERR_IO, "examine", file->name);
    if (!S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode))
        return afsi_fail(AFS_ERR_UNKNOWN_FORMAT, "%s is a %s, not a disc image",
                         file->name,
                         S_ISDIR(status.st_mode) ? "folder" : "special file");
    /* Only this gives the size of a block device. */
    end = lseek(file->fd, 0, SEEK_END);
    if (end < 0)
        return host_error(AFS_ERR_IO, "measure", file->name);
    device->size = (uint64_t)end;
    device->resizable = device->self_extending = S_ISREG(status.st_mode);
    return AFS_OK;
}

static int open_descriptor(struct file *file, enum afsi_host_mode mode,
                           const char *like)
{
    /* O_NONBLOCK, or a FIFO would hang us before we could refuse it. */
    int flags = O_CLOEXEC | O_NOCTTY | O_NONBLOCK;
    mode_t permissions = 0666;
    struct stat status;

    flags |= mode == AFSI_HOST_READ ? O_RDONLY : O_RDWR;
    if (mode == AFSI_HOST_CREATE)
        flags |= O_CREAT | O_NOFOLLOW;
    if (like && stat(like, &status) == 0)
        permissions &= status.st_mode;
    file->fd = open(file->name, flags, permissions);
    if (file->fd >= 0)
        return AFS_OK;
    if (mode == AFSI_HOST_CREATE)
        return host_error(AFS_ERR_IO, "create", file->name);
    if (errno == ENOENT || errno == ENAMETOOLONG)
        return host_error(AFS_ERR_NOT_FOUND, "open", file->name);
    if (mode == AFSI_HOST_WRITE && (errno == EACCES || errno == EPERM ||
                                    errno == EROFS || errno == EISDIR))
        return host_error(AFS_ERR_READ_ONLY, "write to", file->name);
    return host_error(AFS_ERR_IO, "open", file->name);
}

int afsi_host_open(const char *name, enum afsi_host_mode mode, const char *like,
                   struct afsi_device **device)
{
    static const struct afsi_device_ops ops = {file_read, file_write, file_sync,
                                               file_resize, file_close};
    struct file *file = afsi_alloc(1, sizeof *file);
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

/* flock(), as fcntl() locks would not keep out a second handle of ours. */
int afsi_host_lock(struct afsi_device *device)
{
    struct file *file = (struct file *)device;
    struct stat held;
    struct stat named;
    int result = flock(file->fd, LOCK_EX | LOCK_NB);

    if (result < 0 && errno != EWOULDBLOCK)
        return host_error(AFS_ERR_IO, "lock", file->name);
    /* The last holder may have put another file in its place. */
    if (result < 0 || fstat(file->fd, &held) < 0 ||
        stat(file->name, &named) < 0 || held.st_ino != named.st_ino)
        return afsi_fail(AFS_ERR_BUSY, "%s is in use by another writer",
                         file->name);
    return afsi_host_measure(device);
}

int afsi_host_rename(struct afsi_device *device, const char *name,
                     struct afsi_device *replaced)
{
    struct file *file = (struct file *)device;
    char *copy = afsi_strdup(name);

    (void)replaced;
    if (!copy)
        return AFS_ERR_NOMEM;
    if (rename(file->name, name) < 0) {
        int rc = host_error(AFS_ERR_IO, "create", name);

        free(copy);
        return rc;
    }
    free(file->name);
    file->name = copy;
    return AFS_OK;
}

int afsi_host_remove(const char *name)
{
    if (unlink(name) < 0 && errno != ENOENT)
        return host_error(AFS_ERR_IO, "remove", name);
    return AFS_OK;
}

/* The folder that holds a file, to free(). */
static char *folder_of(const char *name)
{
    const char *slash = strrchr(name, '/');
    char *folder = afsi_strdup(slash ? name : ".");

    if (folder && slash)
        folder[slash == name ? 1 : slash - name] = '\0';
    return folder;
}

int afsi_host_sync_name(const char *name)
{
    char *folder = folder_of(name);
    int rc = AFS_OK;
    int fd;

    if (!folder)
        return AFS_ERR_NOMEM;
    /* Some folders cannot be read, and some file systems cannot sync one. */
    fd = open(folder, O_RDONLY | O_CLOEXEC);
    if (fd < 0 ? errno != EACCES : sync_descriptor(fd) < 0 && errno != EINVAL)
        rc = host_error(AFS_ERR_IO, "sync", folder);
    if (fd >= 0)
        close(fd);
    free(folder);
    return rc;
}

int afsi_host_resolve(const char *name, char **resolved)
{
    const char *slash = strrchr(name, '/');
    const char *leaf = slash ? slash + 1 : name;
    char *folder;
    char *real;
    size_t size;

    *resolved = realpath(name, NULL);
    if (*resolved)
        return AFS_OK;
    folder = folder_of(name);
    if (!folder)
        return AFS_ERR_NOMEM;
    real = realpath(folder, NULL);
    free(folder);
    if (!real)
        return host_error(errno == ENOENT ? AFS_ERR_NOT_FOUND : AFS_ERR_IO,
                          "open", name);
    size = strlen(real) + strlen(leaf) + 2;
    *resolved = afsi_alloc(size, 1);
    if (*resolved)
        snprintf(*resolved, size, "%s/%s", real, leaf);
    free(real);
    return *resolved ? AFS_OK : AFS_ERR_NOMEM;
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
