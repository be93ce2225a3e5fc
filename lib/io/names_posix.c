/* The names of files and the folders that hold them, on POSIX systems. */
#include "base/memory.h"
#include "io/host.h"
#include "io/host_posix.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

int afsi_host_probe(const char *name, struct afsi_host_entry *entry)
{
    struct stat status;

    *entry = (struct afsi_host_entry){0};
    if (lstat(name, &status) < 0)
        return errno == ENOENT || errno == ENAMETOOLONG
                   ? AFS_OK
                   : afsi_posix_fail(AFS_ERR_IO, "examine", name);
    entry->exists = true;
    entry->is_link = S_ISLNK(status.st_mode) ||
                     (S_ISREG(status.st_mode) && status.st_nlink > 1);
    entry->size = (uint64_t)status.st_size;
    return AFS_OK;
}

int afsi_host_remove(const char *name)
{
    if (unlink(name) < 0 && errno != ENOENT)
        return afsi_posix_fail(AFS_ERR_IO, "remove", name);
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
    if (fd < 0 ? errno != EACCES : afsi_posix_sync(fd) < 0 && errno != EINVAL)
        rc = afsi_posix_fail(AFS_ERR_IO, "sync", folder);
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
        return afsi_posix_fail(errno == ENOENT ? AFS_ERR_NOT_FOUND : AFS_ERR_IO,
                               "open", name);
    size = strlen(real) + strlen(leaf) + 2;
    *resolved = afsi_alloc(size, 1);
    if (*resolved)
        snprintf(*resolved, size, "%s/%s", real, leaf);
    free(real);
    return *resolved ? AFS_OK : AFS_ERR_NOMEM;
}

static bool may_be_image(DIR *folder, const char *leaf)
{
    struct stat status;

    return fstatat(dirfd(folder), leaf, &status, 0) == 0 &&
           S_ISREG(status.st_mode) && status.st_size >= AFSI_SMALLEST_IMAGE;
}

int afsi_host_has_namesake(const char *image, size_t stem)
{
    const char *leaf = strrchr(image, '/') + 1;
    char *name = folder_of(image);
    const struct dirent *entry;
    bool found = false;
    DIR *folder;

    if (!name)
        return AFS_ERR_NOMEM;
    folder = opendir(name);
    free(name);
    if (!folder)
        return 1;
    while (!found && (entry = readdir(folder)))
        found = afsi_is_namesake(entry->d_name, leaf,
                                 stem - (size_t)(leaf - image)) &&
                may_be_image(folder, entry->d_name);
    closedir(folder);
    return found;
}
