/* The host's files and folders, as host.h describes them, on POSIX systems. */
#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"
#include "bulk/host.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#if defined(__linux__)
#include <sys/xattr.h>
#elif defined(__APPLE__)
#include <sys/xattr.h>
#define flistxattr(fd, names, size) flistxattr(fd, names, size, 0)
#define fgetxattr(fd, name, to, size) fgetxattr(fd, name, to, size, 0, 0)
#define fsetxattr(fd, name, from, size, flags)                                 \
    fsetxattr(fd, name, from, size, 0, flags)
#define st_mtim st_mtimespec
#else
#define NO_XATTRS(fd, a, b) ((void)(fd), (void)(a), (void)(b), errno = ENOTSUP)
#define flistxattr(fd, names, size) (NO_XATTRS(fd, names, size), -1)
#define fgetxattr(fd, name, to, size) ((void)(name), flistxattr(fd, to, size))
#define fsetxattr(fd, name, from, size, flags) fgetxattr(fd, name, from, size)
#endif

const char afsi_hostfs_list_separator = ':';

static int failure(const char *verb)
{
    return afsi_fail(errno == ENOMEM ? AFS_ERR_NOMEM : AFS_ERR_HOST,
                     "cannot %s it: %s", verb, strerror(errno));
}

static int at(afsi_handle folder)
{
    return folder == AFSI_ANYWHERE ? AT_FDCWD : (int)folder;
}

const char *afsi_hostfs_leaf(const char *path)
{
    const char *slash = strrchr(path, '/');

    return slash ? slash + 1 : path;
}

int afsi_hostfs_variable(const char *name, char **value)
{
    const char *text = getenv(name);

    *value = text ? afsi_strdup(text) : NULL;
    return text && !*value ? AFS_ERR_NOMEM : AFS_OK;
}

static int kind_of(const struct stat *status)
{
    if (S_ISREG(status->st_mode))
        return AFS_SOURCE_FILE;
    return S_ISDIR(status->st_mode) ? AFS_SOURCE_FOLDER : AFS_SOURCE_OTHER;
}

int afsi_hostfs_kind(afsi_handle folder, const char *name, bool follow)
{
    struct stat status;

    if (!fstatat(at(folder), name, &status, follow ? 0 : AT_SYMLINK_NOFOLLOW))
        return kind_of(&status);
    if (errno == ENOENT || errno == ENOTDIR || errno == ENAMETOOLONG)
        return afsi_fail(AFS_ERR_NOT_FOUND, "there is no such file or folder");
    return failure("find");
}

int afsi_hostfs_close(afsi_handle handle)
{
    return close((int)handle) && errno != EINTR ? failure("finish") : AFS_OK;
}

static struct afsi_host_info info_of(const struct stat *status)
{
    return (struct afsi_host_info){(uint64_t)status->st_size,
                                   status->st_mtim.tv_sec,
                                   (uint32_t)status->st_mtim.tv_nsec,
                                   {(uint64_t)status->st_dev, status->st_ino}};
}

int afsi_hostfs_open(afsi_handle folder, const char *name, uint32_t kind,
                     afsi_handle *handle, struct afsi_host_info *info)
{
    /* Without O_NONBLOCK, a FIFO that took the name would hang us. */
    const int fd =
        openat(at(folder), name, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    struct stat status;

    if (fd < 0)
        return failure("open");
    if (fstat(fd, &status) || kind_of(&status) != (int)kind) {
        close(fd);
        return afsi_fail(AFS_ERR_HOST, "it is not a %s",
                         kind == AFS_SOURCE_FILE ? "file" : "folder");
    }
    *handle = fd;
    *info = info_of(&status);
    return AFS_OK;
}

static uint32_t kind_of_entry(afsi_handle folder, const struct dirent *entry)
{
    int kind;

#ifdef DT_REG
    if (entry->d_type == DT_REG)
        return AFS_SOURCE_FILE;
#endif
    /* A broken symlink counts as a file, so that opening it reports why. */
    kind = afsi_hostfs_kind(folder, entry->d_name, true);
    return kind < 0 ? AFS_SOURCE_FILE : (uint32_t)kind;
}

int afsi_hostfs_list(afsi_handle folder, afs_source_add_fn add, void *list)
{
    const int fd = fcntl((int)folder, F_DUPFD_CLOEXEC, 0);
    DIR *dir = fd < 0 ? NULL : fdopendir(fd);
    int rc = dir ? AFS_OK : failure("list");

    while (dir && rc >= 0) {
        const struct dirent *entry;

        errno = 0;
        entry = readdir(dir);
        if (!entry) {
            rc = errno ? failure("list") : AFS_OK;
            break;
        }
        if (strcmp(entry->d_name, ".") != 0 &&
            strcmp(entry->d_name, "..") != 0) {
            uint32_t kind = kind_of_entry(folder, entry);

            rc = add(list, entry->d_name, kind, kind);
        }
    }
    if (dir)
        closedir(dir);
    else if (fd >= 0)
        close(fd);
    return rc;
}

int afsi_hostfs_describe(afsi_handle file, struct afsi_host_info *info)
{
    struct stat status;

    if (fstat((int)file, &status))
        return failure("examine");
    *info = info_of(&status);
    return AFS_OK;
}

int afsi_hostfs_read(afsi_handle file, uint64_t offset, void *data, size_t size,
                     size_t *done)
{
    for (*done = 0; *done < size;) {
        const ssize_t n = pread((int)file, (char *)data + *done, size - *done,
                                (off_t)(offset + *done));

        if (n == 0)
            break;
        if (n < 0 && errno != EINTR)
            return failure("read");
        *done += (size_t)MAX(n, 0);
    }
    return AFS_OK;
}

/* Systems with SELinux give every file an attribute that is not the user's. */
bool afsi_hostfs_has_attributes(afsi_handle handle)
{
    char names[256];
    const ssize_t size = flistxattr((int)handle, names, sizeof names);

    for (ssize_t i = 0; i < size; i += (ssize_t)strlen(names + i) + 1)
        if (!strncmp(names + i, "user.", 5))
            return true;
    return size < 0 && errno == ERANGE;
}

int afsi_hostfs_get_attribute(afsi_handle handle, const char *name, char *value,
                              size_t size)
{
    const ssize_t length = fgetxattr((int)handle, name, value, size);

    return length < 0 && errno == EIO ? failure("read") : (int)MAX(length, 0);
}

int afsi_hostfs_enter(afsi_handle parent, const char *name, bool make,
                      afsi_handle *folder)
{
    const int follow = parent == AFSI_ANYWHERE ? 0 : O_NOFOLLOW;

    if (make && mkdirat(at(parent), name, 0777) && errno != EEXIST)
        return failure("create");
    *folder =
        openat(at(parent), name, O_RDONLY | O_DIRECTORY | O_CLOEXEC | follow);
    if (*folder >= 0)
        return AFS_OK;
    if (errno == ENOTDIR || errno == ELOOP)
        return afsi_fail(AFS_ERR_HOST, "a file or a symlink is in the way");
    return errno == ENOENT && !make ? AFS_ERR_NOT_FOUND : failure("open");
}

int afsi_hostfs_create(afsi_handle folder, const char *name, afsi_handle *file)
{
    *file =
        openat(at(folder), name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (*file >= 0)
        return AFS_OK;
    if (errno == EEXIST)
        return afsi_fail(AFS_ERR_EXISTS, "it exists already");
    return failure("create");
}

int afsi_hostfs_delete(afsi_handle folder, const char *name)
{
    return unlinkat(at(folder), name, 0) ? failure("remove") : AFS_OK;
}

int afsi_hostfs_write(afsi_handle file, uint64_t offset, const void *data,
                      size_t size)
{
    size_t done = 0;

    while (done < size) {
        ssize_t n = pwrite((int)file, (const char *)data + done, size - done,
                           (off_t)(offset + done));

        if (n > 0)
            done += (size_t)n;
        else if (n == 0 || errno != EINTR)
            return failure("write");
    }
    return AFS_OK;
}

int afsi_hostfs_set_attribute(afsi_handle handle, const char *name,
                              const char *value)
{
    if (fsetxattr((int)handle, name, value, strlen(value), 0))
        return failure("put extended attributes on");
    return AFS_OK;
}

int afsi_hostfs_set_time(afsi_handle handle, int64_t seconds,
                         uint32_t nanoseconds)
{
    struct timespec times[2] = {
        {.tv_nsec = UTIME_OMIT},
        {.tv_sec = (time_t)seconds, .tv_nsec = (long)nanoseconds}};

    if (times[1].tv_sec != seconds)
        times[1].tv_sec = seconds < 0 ? INT32_MIN : INT32_MAX;
    return futimens((int)handle, times) ? failure("date") : AFS_OK;
}
