/* Files as devices, and their names and locks, on Windows. */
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

/* A writer shuts out all other writers, so only a reader needs the time. */
static int file_stamp(struct afsi_device *device, bool fresh_start,
                      struct afsi_stamp *stamp)
{
    const struct file *file = (struct file *)device;
    BY_HANDLE_FILE_INFORMATION info;

    *stamp = (struct afsi_stamp){.size = device->size};
    (void)fresh_start;
    if (device->writable)
        return AFS_OK;
    if (!GetFileInformationByHandle(file->handle, &info))
        return io_result(false, "examine", file);
    stamp->time = afsi_win32_join(info.ftLastWriteTime.dwHighDateTime,
                                  info.ftLastWriteTime.dwLowDateTime);
    stamp->size = afsi_win32_join(info.nFileSizeHigh, info.nFileSizeLow);
    return AFS_OK;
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

/*
 * It opens folders too. A file that is opened to read and write is shared with
 * no other writer, such as an emulator, whichever of us comes first.
 */
static HANDLE open_name(const char *name, DWORD access, DWORD how, DWORD flags)
{
    const DWORD share = access == (GENERIC_READ | GENERIC_WRITE)
                            ? FILE_SHARE_READ | FILE_SHARE_DELETE
                            : AFSI_SHARE_ALL;
    wchar_t *path = afsi_win32_path(name);
    HANDLE handle = INVALID_HANDLE_VALUE;

    if (path)
        handle = CreateFileW(path, access, share, NULL, how,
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
        return afsi_win32_fail(GetLastError() == ERROR_SHARING_VIOLATION
                                   ? AFS_ERR_BUSY
                                   : AFS_ERR_IO,
                               "create", file->name);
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
        return afsi_fail(AFS_ERR_BUSY, "%s is in use by another program",
                         file->name);
    if (write && (error == ERROR_ACCESS_DENIED || error == ERROR_WRITE_PROTECT))
        return afsi_win32_fail(AFS_ERR_READ_ONLY, "write to", file->name);
    return io_result(false, "open", file);
}

int afsi_host_open(const char *name, enum afsi_host_mode mode, const char *like,
                   struct afsi_device **device)
{
    static const struct afsi_device_ops ops = {
        file_read, file_write, file_sync, file_resize, file_close, file_stamp};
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

/*
 * A lock stops reads too, so ours are on bytes that no image has. A commit
 * holds GATE throughout, which keeps new readers out. Readers share READERS,
 * and the commit waits for that to be free.
 */
enum lock_byte { WRITER, GATE, READERS };

static bool try_lock(const struct file *file, enum lock_byte byte, DWORD flags)
{
    OVERLAPPED far_out = {.Offset = byte, .OffsetHigh = 0x7FFFFFFF};

    return LockFileEx(file->handle, flags | LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0,
                      &far_out);
}

static void unlock(const struct file *file, enum lock_byte byte)
{
    OVERLAPPED far_out = {.Offset = byte, .OffsetHigh = 0x7FFFFFFF};

    UnlockFileEx(file->handle, 0, 1, 0, &far_out);
}

int afsi_host_lock(struct afsi_device *device)
{
    const struct file *file = (struct file *)device;

    if (try_lock(file, WRITER, LOCKFILE_EXCLUSIVE_LOCK))
        return afsi_host_measure(device);
    if (GetLastError() != ERROR_LOCK_VIOLATION)
        return afsi_win32_fail(AFS_ERR_NO_LOCKS, "lock", file->name);
    return afsi_fail(AFS_ERR_BUSY, "%s is in use by another writer",
                     file->name);
}

/* Where there are no locks, there are no turns to take. */
static bool await_lock(const struct file *file, enum lock_byte byte,
                       DWORD flags)
{
    const DWORD start = GetTickCount();

    while (!try_lock(file, byte, flags) &&
           GetLastError() == ERROR_LOCK_VIOLATION) {
        if (GetTickCount() - start >= AFSI_TURN_WAIT_MS)
            return false;
        Sleep(1);
    }
    return true;
}

int afsi_host_take_turn(struct afsi_device *device, enum afsi_turn turn)
{
    const struct file *file = (struct file *)device;
    const DWORD flags = turn == AFSI_TURN_COMMIT ? LOCKFILE_EXCLUSIVE_LOCK : 0;

    unlock(file, READERS);
    if (!await_lock(file, GATE, flags) && turn == AFSI_TURN_READ)
        return afsi_fail(AFS_ERR_BUSY, "%s is in the middle of a long commit",
                         file->name);
    await_lock(file, READERS, flags);
    if (turn == AFSI_TURN_READ)
        unlock(file, GATE);
    return AFS_OK;
}

void afsi_host_end_turn(struct afsi_device *device)
{
    unlock((struct file *)device, READERS);
    unlock((struct file *)device, GATE);
}

/* False if there is no such file. */
static bool examine(const char *name, DWORD flags,
                    BY_HANDLE_FILE_INFORMATION *info, bool *is_link)
{
    HANDLE handle = open_name(name, 0, OPEN_EXISTING, flags);
    bool good;

    if (handle == INVALID_HANDLE_VALUE)
        return false;
    good = GetFileInformationByHandle(handle, info);
    *is_link = afsi_win32_is_link(handle);
    CloseHandle(handle);
    return good;
}

int afsi_host_require_named(struct afsi_device *device, const char *name)
{
    const struct file *file = (struct file *)device;
    BY_HANDLE_FILE_INFORMATION held;
    BY_HANDLE_FILE_INFORMATION named;
    bool is_link;

    if (GetFileInformationByHandle(file->handle, &held) &&
        examine(name, 0, &named, &is_link) &&
        held.nFileIndexHigh == named.nFileIndexHigh &&
        held.nFileIndexLow == named.nFileIndexLow)
        return AFS_OK;
    return afsi_fail(AFS_ERR_CHANGED,
                     "%s has been moved or replaced since it was opened", name);
}

int afsi_host_probe(const char *name, struct afsi_host_entry *entry)
{
    BY_HANDLE_FILE_INFORMATION info;

    *entry = (struct afsi_host_entry){0};
    if (!examine(name, FILE_FLAG_OPEN_REPARSE_POINT, &info, &entry->is_link))
        return afsi_win32_is_missing()
                   ? AFS_OK
                   : afsi_win32_fail(AFS_ERR_IO, "examine", name);
    entry->exists = true;
    entry->is_link |= info.nNumberOfLinks > 1;
    entry->size = afsi_win32_join(info.nFileSizeHigh, info.nFileSizeLow);
    return AFS_OK;
}

static int is_rival(const WIN32_FIND_DATAW *found, const char *leaf,
                    size_t stem)
{
    char *name = afsi_win32_utf8(found->cFileName);
    int rc = AFS_ERR_NOMEM;

    if (name)
        rc = afsi_is_namesake(name, leaf, stem) &&
             afsi_win32_join(found->nFileSizeHigh, found->nFileSizeLow) >=
                 AFSI_SMALLEST_IMAGE;
    free(name);
    return rc;
}

int afsi_host_has_namesake(const char *image, size_t stem)
{
    const char *leaf = strrchr(image, '\\') + 1;
    char *pattern = afsi_join(image, stem, "*");
    wchar_t *path = pattern ? afsi_win32_path(pattern) : NULL;
    WIN32_FIND_DATAW found;
    HANDLE search = path ? FindFirstFileW(path, &found) : INVALID_HANDLE_VALUE;
    int rc;

    free(pattern);
    free(path);
    if (search == INVALID_HANDLE_VALUE)
        return 1;
    do
        rc = is_rival(&found, leaf, stem - (size_t)(leaf - image));
    while (rc == 0 && FindNextFileW(search, &found));
    FindClose(search);
    return rc;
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
