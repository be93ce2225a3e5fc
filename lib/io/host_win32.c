#include "base/fail.h"
#include "base/memory.h"
#include "base/win32.h"
#include "io/host.h"

#include <string.h>
#include <winioctl.h>

struct file {
    struct afsi_device device;
    HANDLE handle;
    char *name;
};

static int io_result(bool good, const char *verb, const struct file *file)
{
    return good ? AFS_OK : afsi_win32_fail(AFS_ERR_IO, verb, file->name);
}

static int file_read(struct afsi_device *device, uint64_t offset, void *data,
                     size_t size)
{
    const struct file *file = (struct file *)device;
    size_t done;
    const bool good = afsi_win32_read(file->handle, offset, data, size, &done);

    memset((char *)data + done, 0, size - done);
    return io_result(good, "read", file);
}

static int file_write(struct afsi_device *device, uint64_t offset,
                      const void *data, size_t size)
{
    const struct file *file = (struct file *)device;

    return io_result(afsi_win32_write(file->handle, offset, data, size),
                     "write", file);
}

static int file_sync(struct afsi_device *device)
{
    const struct file *file = (struct file *)device;

    return io_result(FlushFileBuffers(file->handle), "sync", file);
}

static int file_resize(struct afsi_device *device, uint64_t size)
{
    const struct file *file = (struct file *)device;
    const LARGE_INTEGER end = {.QuadPart = (LONGLONG)size};

    return io_result(SetFilePointerEx(file->handle, end, NULL, FILE_BEGIN) &&
                         SetEndOfFile(file->handle),
                     "resize", file);
}

static void let_go(struct file *file)
{
    if (file->handle != INVALID_HANDLE_VALUE)
        CloseHandle(file->handle);
    file->handle = INVALID_HANDLE_VALUE;
}

static void file_close(struct afsi_device *device)
{
    struct file *file = (struct file *)device;

    let_go(file);
    free(file->name);
}

/* It opens folders too. */
static HANDLE open_name(const char *name, DWORD access, DWORD how, DWORD flags)
{
    wchar_t *path = afsi_win32_path(name);
    HANDLE handle = INVALID_HANDLE_VALUE;

    if (path)
        handle = CreateFileW(path, access, AFSI_SHARE_ALL, NULL, how,
                             flags | FILE_FLAG_BACKUP_SEMANTICS, NULL);
    free(path);
    return handle;
}

int afsi_host_measure(struct afsi_device *device)
{
    const struct file *file = (struct file *)device;
    BY_HANDLE_FILE_INFORMATION info;

    if (GetFileType(file->handle) != FILE_TYPE_DISK)
        return afsi_fail(AFS_ERR_UNKNOWN_FORMAT,
                         "%s is a special file, not a disc image", file->name);
    if (!GetFileInformationByHandle(file->handle, &info))
        return io_result(false, "examine", file);
    if (info.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY)
        return afsi_fail(AFS_ERR_UNKNOWN_FORMAT,
                         "%s is a folder, not a disc image", file->name);
    device->size = afsi_win32_join(info.nFileSizeHigh, info.nFileSizeLow);
    device->resizable = device->self_extending = true;
    return AFS_OK;
}

static int create_handle(struct file *file)
{
    DWORD unused;

    file->handle = open_name(file->name, GENERIC_READ | GENERIC_WRITE,
                             OPEN_ALWAYS, FILE_FLAG_OPEN_REPARSE_POINT);
    if (file->handle == INVALID_HANDLE_VALUE)
        return io_result(false, "create", file);
    if (afsi_win32_is_link(file->handle))
        return afsi_fail(AFS_ERR_IO, "cannot create %s: a link has the name",
                         file->name);
    /* Holes must be asked for. Where there are none, the file is just big. */
    DeviceIoControl(file->handle, FSCTL_SET_SPARSE, NULL, 0, NULL, 0, &unused,
                    NULL);
    return AFS_OK;
}

static int open_handle(struct file *file, enum afsi_host_mode mode)
{
    const bool write = mode == AFSI_HOST_WRITE;
    DWORD error;

    if (mode == AFSI_HOST_CREATE)
        return create_handle(file);
    file->handle = open_name(
        file->name, write ? GENERIC_READ | GENERIC_WRITE : GENERIC_READ,
        OPEN_EXISTING, 0);
    if (file->handle != INVALID_HANDLE_VALUE)
        return AFS_OK;
    error = GetLastError();
    if (afsi_win32_is_missing())
        return afsi_win32_fail(AFS_ERR_NOT_FOUND, "open", file->name);
    if (error == ERROR_SHARING_VIOLATION)
        return afsi_win32_fail(AFS_ERR_BUSY, "open", file->name);
    if (write && (error == ERROR_ACCESS_DENIED || error == ERROR_WRITE_PROTECT))
        return afsi_win32_fail(AFS_ERR_READ_ONLY, "write to", file->name);
    return io_result(false, "open", file);
}

int afsi_host_open(const char *name, enum afsi_host_mode mode, const char *like,
                   struct afsi_device **device)
{
    static const struct afsi_device_ops ops = {file_read, file_write, file_sync,
                                               file_resize, file_close};
    struct file *file = afsi_alloc(1, sizeof *file);
    int rc;

    (void)like; /* a new file inherits its folder's permissions */
    if (!file)
        return AFS_ERR_NOMEM;
    *file = (struct file){
        {.ops = &ops, .unit = 1, .writable = mode != AFSI_HOST_READ},
        INVALID_HANDLE_VALUE,
        afsi_strdup(name)};
    rc = file->name ? open_handle(file, mode) : AFS_ERR_NOMEM;
    if (rc == AFS_OK)
        rc = afsi_host_measure(&file->device);
    if (rc < 0)
        afsi_device_close(&file->device);
    else
        *device = &file->device;
    return rc;
}

/* A lock stops readers too, so ours is on a byte that no image has. */
int afsi_host_lock(struct afsi_device *device)
{
    const struct file *file = (struct file *)device;
    OVERLAPPED far_out = {.OffsetHigh = 0x7FFFFFFF};

    if (LockFileEx(file->handle,
                   LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0,
                   &far_out))
        return afsi_host_measure(device);
    if (GetLastError() != ERROR_LOCK_VIOLATION)
        return io_result(false, "lock", file);
    return afsi_fail(AFS_ERR_BUSY, "%s is in use by another writer",
                     file->name);
}

/*
 * Windows replaces no file that anyone has open. So we must let ours go, and a
 * writer who slips in then makes the move fail.
 */
int afsi_host_rename(struct afsi_device *device, const char *name,
                     struct afsi_device *replaced)
{
    struct file *file = (struct file *)device;
    char *copy = afsi_strdup(name);
    wchar_t *from = afsi_win32_path(file->name);
    wchar_t *to = afsi_win32_path(name);
    int rc = copy && from && to ? AFS_OK : AFS_ERR_NOMEM;

    if (rc == AFS_OK && replaced)
        let_go((struct file *)replaced);
    if (rc == AFS_OK &&
        !MoveFileExW(from, to,
                     MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH))
        rc = afsi_win32_fail(AFS_ERR_IO, "create", name);
    free(rc < 0 ? copy : file->name);
    if (rc == AFS_OK)
        file->name = copy;
    free(from);
    free(to);
    return rc;
}

int afsi_host_remove(const char *name)
{
    wchar_t *path = afsi_win32_path(name);
    int rc = AFS_OK;

    if (!(path && DeleteFileW(path)) && !afsi_win32_is_missing())
        rc = afsi_win32_fail(AFS_ERR_IO, "remove", name);
    free(path);
    return rc;
}

/* The name is a resolved one, so it has a folder, after a backslash. */
int afsi_host_sync_name(const char *name)
{
    char *folder = afsi_strdup(name);
    HANDLE handle;
    int rc = AFS_OK;

    if (!folder)
        return AFS_ERR_NOMEM;
    strrchr(folder, '\\')[1] = '\0';
    /* Some folders cannot be opened, and some file systems cannot sync one. */
    handle = open_name(folder, GENERIC_WRITE, OPEN_EXISTING, 0);
    if (handle != INVALID_HANDLE_VALUE) {
        if (!FlushFileBuffers(handle) &&
            (GetLastError() == ERROR_IO_DEVICE || GetLastError() == ERROR_CRC ||
             GetLastError() == ERROR_DISK_FULL))
            rc = afsi_win32_fail(AFS_ERR_IO, "sync", folder);
        CloseHandle(handle);
    }
    free(folder);
    return rc;
}

/* With links followed, or NULL if there is no such file or it has no letter. */
static wchar_t *final_path(const char *name)
{
    HANDLE handle = open_name(name, 0, OPEN_EXISTING, 0);
    wchar_t *path;
    DWORD room;

    if (handle == INVALID_HANDLE_VALUE)
        return NULL;
    room = GetFinalPathNameByHandleW(handle, NULL, 0, 0) + 1;
    path = afsi_alloc(room, sizeof *path);
    if (path && (!GetFinalPathNameByHandleW(handle, path, room, 0) || !*path)) {
        free(path);
        path = NULL;
    }
    CloseHandle(handle);
    return path;
}

int afsi_host_resolve(const char *name, char **resolved)
{
    wchar_t *path = final_path(name);

    if (!path)
        path = afsi_win32_path(name);
    if (!path)
        return afsi_win32_fail(AFS_ERR_NOT_FOUND, "open", name);
    /* Messages show this name, so \\?\C:\ becomes C:\ again. */
    *resolved = afsi_win32_utf8(path[4] && path[5] == ':' ? path + 4 : path);
    free(path);
    return *resolved ? AFS_OK : AFS_ERR_NOMEM;
}

void afsi_host_expect_use(void *memory, size_t size)
{
    (void)memory;
    (void)size;
}
