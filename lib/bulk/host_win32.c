/*
 * The host's files and folders, as host.h describes them, on Windows.
 *
 * Windows has no openat(), so a handle keeps its path. Nobody can rename an
 * open folder, so the path cannot come to lead elsewhere.
 */
#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"
#include "base/win32.h"
#include "bulk/host.h"

#include <wchar.h>

/* A FILETIME counts tenths of a microsecond from 1601. */
#define TICKS INT64_C(10000000)
#define EPOCH INT64_C(11644473600)

struct opened {
    HANDLE handle;
    wchar_t *path;
};

const char afsi_hostfs_list_separator = ';';

static struct opened *opened_of(afsi_handle handle)
{
    return (struct opened *)handle;
}

static int failure(const char *verb)
{
    return afsi_win32_fail(AFS_ERR_HOST, verb, "it");
}

const char *afsi_hostfs_leaf(const char *path)
{
    const char *leaf = path[0] && path[1] == ':' ? path + 2 : path;

    for (const char *p = leaf; *p; p++)
        if (*p == '/' || *p == '\\')
            leaf = p + 1;
    return leaf;
}

int afsi_hostfs_variable(const char *name, char **value)
{
    wchar_t *wide = afsi_win32_wide(name);
    const wchar_t *text = wide ? _wgetenv(wide) : NULL;
    const bool failed = !wide;

    free(wide);
    *value = text ? afsi_win32_utf8(text) : NULL;
    return failed || (text && !*value) ? AFS_ERR_NOMEM : AFS_OK;
}

static wchar_t *path_below(const struct opened *folder, const wchar_t *name)
{
    size_t length = wcslen(folder->path);
    wchar_t *path = afsi_alloc(length + wcslen(name) + 2, sizeof *path);

    if (!path) {
        SetLastError(ERROR_OUTOFMEMORY);
        return NULL;
    }
    wmemcpy(path, folder->path, length);
    if (path[length - 1] != '\\')
        path[length++] = '\\';
    wmemcpy(path + length, name, wcslen(name));
    return path;
}

/* A backslash would lead out of the folder, and a colon into a stream. */
static wchar_t *path_of(afsi_handle folder, const char *name)
{
    wchar_t *wide;
    wchar_t *path;

    if (folder == AFSI_ANYWHERE)
        return afsi_win32_path(name);
    if (strpbrk(name, "\\/:")) {
        SetLastError(ERROR_INVALID_NAME);
        return NULL;
    }
    wide = afsi_win32_wide(name);
    path = wide ? path_below(opened_of(folder), wide) : NULL;
    free(wide);
    return path;
}

/* It takes over the path, which may be NULL. False leaves GetLastError(). */
static bool open_path(wchar_t *path, DWORD access, DWORD how, bool follow,
                      afsi_handle *handle)
{
    const DWORD flags = (how == CREATE_NEW ? 0 : FILE_FLAG_BACKUP_SEMANTICS) |
                        (follow ? 0 : FILE_FLAG_OPEN_REPARSE_POINT);
    struct opened *opened = path ? afsi_alloc(1, sizeof *opened) : NULL;
    DWORD error = path ? ERROR_OUTOFMEMORY : GetLastError();

    if (opened) {
        opened->path = path;
        opened->handle =
            CreateFileW(path, access, FILE_SHARE_READ | FILE_SHARE_WRITE, NULL,
                        how, flags, NULL);
        if (opened->handle != INVALID_HANDLE_VALUE) {
            *handle = (afsi_handle)opened;
            return true;
        }
        error = GetLastError();
    }
    free(opened);
    free(path);
    SetLastError(error);
    return false;
}

int afsi_hostfs_close(afsi_handle handle)
{
    struct opened *opened = opened_of(handle);
    const int rc = CloseHandle(opened->handle) ? AFS_OK : failure("finish");

    free(opened->path);
    free(opened);
    return rc;
}

static int kind_of(afsi_handle handle, BY_HANDLE_FILE_INFORMATION *status)
{
    HANDLE file = opened_of(handle)->handle;

    if (GetFileType(file) != FILE_TYPE_DISK || afsi_win32_is_link(file) ||
        !GetFileInformationByHandle(file, status))
        return AFS_SOURCE_OTHER;
    return status->dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY
               ? AFS_SOURCE_FOLDER
               : AFS_SOURCE_FILE;
}

int afsi_hostfs_kind(afsi_handle folder, const char *name, bool follow)
{
    BY_HANDLE_FILE_INFORMATION status;
    afsi_handle handle;
    int kind;

    if (!open_path(path_of(folder, name), FILE_READ_ATTRIBUTES, OPEN_EXISTING,
                   follow, &handle))
        return afsi_win32_is_missing()
                   ? afsi_fail(AFS_ERR_NOT_FOUND,
                               "there is no such file or folder")
                   : failure("find");
    kind = kind_of(handle, &status);
    afsi_hostfs_close(handle);
    return kind;
}

static struct afsi_host_info info_of(const BY_HANDLE_FILE_INFORMATION *status)
{
    const uint64_t ticks =
        afsi_win32_join(status->ftLastWriteTime.dwHighDateTime,
                        status->ftLastWriteTime.dwLowDateTime);

    return (struct afsi_host_info){
        afsi_win32_join(status->nFileSizeHigh, status->nFileSizeLow),
        (int64_t)(ticks / TICKS) - EPOCH,
        (uint32_t)(ticks % TICKS) * 100,
        {status->dwVolumeSerialNumber,
         afsi_win32_join(status->nFileIndexHigh, status->nFileIndexLow)}};
}

int afsi_hostfs_open(afsi_handle folder, const char *name, uint32_t kind,
                     afsi_handle *handle, struct afsi_host_info *info)
{
    BY_HANDLE_FILE_INFORMATION status = {0};

    if (!open_path(path_of(folder, name), GENERIC_READ, OPEN_EXISTING, true,
                   handle))
        return failure("open");
    if (kind_of(*handle, &status) != (int)kind) {
        afsi_hostfs_close(*handle);
        return afsi_fail(AFS_ERR_HOST, "it is not a %s",
                         kind == AFS_SOURCE_FILE ? "file" : "folder");
    }
    *info = info_of(&status);
    return AFS_OK;
}

/* A link's entry says itself whether it leads to a folder. */
static int add_entry(const WIN32_FIND_DATAW *entry, afs_source_add_fn add,
                     void *list)
{
    const uint32_t kind = entry->dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY
                              ? AFS_SOURCE_FOLDER
                              : AFS_SOURCE_FILE;
    char *name;
    int rc;

    if (!wcscmp(entry->cFileName, L".") || !wcscmp(entry->cFileName, L".."))
        return AFS_OK;
    name = afsi_win32_utf8(entry->cFileName);
    rc = name ? add(list, name, kind, kind) : failure("list");
    free(name);
    return rc;
}

int afsi_hostfs_list(afsi_handle folder, afs_source_add_fn add, void *list)
{
    wchar_t *pattern = path_below(opened_of(folder), L"*");
    WIN32_FIND_DATAW entry;
    HANDLE search =
        pattern ? FindFirstFileW(pattern, &entry) : INVALID_HANDLE_VALUE;
    int rc = AFS_OK;

    if (search == INVALID_HANDLE_VALUE) {
        /* The root of an empty drive has not even a dot. */
        if (GetLastError() != ERROR_FILE_NOT_FOUND)
            rc = failure("list");
        free(pattern);
        return rc;
    }
    do
        rc = add_entry(&entry, add, list);
    while (rc >= 0 && FindNextFileW(search, &entry));
    if (rc >= 0 && GetLastError() != ERROR_NO_MORE_FILES)
        rc = failure("list");
    FindClose(search);
    free(pattern);
    return rc;
}

int afsi_hostfs_describe(afsi_handle file, struct afsi_host_info *info)
{
    BY_HANDLE_FILE_INFORMATION status;

    if (!GetFileInformationByHandle(opened_of(file)->handle, &status))
        return failure("examine");
    *info = info_of(&status);
    return AFS_OK;
}

int afsi_hostfs_read(afsi_handle file, uint64_t offset, void *data, size_t size,
                     size_t *done)
{
    if (!afsi_win32_read(opened_of(file)->handle, offset, data, size, done))
        return failure("read");
    return AFS_OK;
}

bool afsi_hostfs_has_attributes(afsi_handle handle)
{
    (void)handle;
    return false;
}

int afsi_hostfs_get_attribute(afsi_handle handle, const char *name, char *value,
                              size_t size)
{
    (void)handle, (void)name, (void)value, (void)size;
    return 0;
}

int afsi_hostfs_set_attribute(afsi_handle handle, const char *name,
                              const char *value)
{
    (void)handle, (void)name, (void)value;
    return afsi_fail(AFS_ERR_HOST, "Windows has no extended attributes; "
                                   "use sidecars or suffixes");
}

int afsi_hostfs_enter(afsi_handle parent, const char *name, bool make,
                      afsi_handle *folder)
{
    const bool top = parent == AFSI_ANYWHERE;
    /* The folders that we make are dated afterwards. */
    const DWORD access =
        make && !top ? GENERIC_READ | FILE_WRITE_ATTRIBUTES : GENERIC_READ;
    wchar_t *path = path_of(parent, name);
    BY_HANDLE_FILE_INFORMATION status;

    if (path && make && GetFileAttributesW(path) == INVALID_FILE_ATTRIBUTES &&
        !CreateDirectoryW(path, NULL)) {
        const int rc = failure("create");

        free(path);
        return rc;
    }
    if (!open_path(path, access, OPEN_EXISTING, top, folder))
        return afsi_win32_is_missing() && !make ? AFS_ERR_NOT_FOUND
                                                : failure("open");
    if (kind_of(*folder, &status) == AFS_SOURCE_FOLDER)
        return AFS_OK;
    afsi_hostfs_close(*folder);
    return afsi_fail(AFS_ERR_HOST, "a file or a symlink is in the way");
}

int afsi_hostfs_create(afsi_handle folder, const char *name, afsi_handle *file)
{
    DWORD error;

    if (open_path(path_of(folder, name), GENERIC_WRITE, CREATE_NEW, false,
                  file))
        return AFS_OK;
    /* A folder that has the name is reported as a lack of access. */
    error = GetLastError();
    if (error == ERROR_FILE_EXISTS ||
        afsi_hostfs_kind(folder, name, false) >= 0)
        return afsi_fail(AFS_ERR_EXISTS, "it exists already");
    SetLastError(error);
    return failure("create");
}

int afsi_hostfs_delete(afsi_handle folder, const char *name)
{
    wchar_t *path = path_of(folder, name);
    const int rc = path && DeleteFileW(path) ? AFS_OK : failure("remove");

    free(path);
    return rc;
}

int afsi_hostfs_write(afsi_handle file, uint64_t offset, const void *data,
                      size_t size)
{
    return afsi_win32_write(opened_of(file)->handle, offset, data, size)
               ? AFS_OK
               : failure("write");
}

int afsi_hostfs_set_time(afsi_handle handle, int64_t seconds,
                         uint32_t nanoseconds)
{
    /* A time of 0 would mean "no change". */
    const uint64_t ticks =
        (uint64_t)MAX(seconds + EPOCH, 1) * TICKS + nanoseconds / 100;
    const FILETIME time = {(DWORD)ticks, (DWORD)(ticks >> 32)};

    return SetFileTime(opened_of(handle)->handle, NULL, NULL, &time)
               ? AFS_OK
               : failure("date");
}
