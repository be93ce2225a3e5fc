/* Names, errors and transfers as Windows wants them. */
#include "base/win32.h"

#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"

#include <wchar.h>

/* The most that one call is asked to move. */
#define CHUNK ((size_t)1 << 24)

static void *allocate(size_t count, size_t size)
{
    void *memory = afsi_alloc(count, size);

    if (!memory)
        SetLastError(ERROR_OUTOFMEMORY);
    return memory;
}

wchar_t *afsi_win32_wide(const char *utf8)
{
    const int count =
        MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, utf8, -1, NULL, 0);
    wchar_t *wide = count > 0 ? allocate((size_t)count, sizeof *wide) : NULL;

    if (wide)
        MultiByteToWideChar(CP_UTF8, 0, utf8, -1, wide, count);
    return wide;
}

char *afsi_win32_utf8(const wchar_t *wide)
{
    const int size =
        WideCharToMultiByte(CP_UTF8, 0, wide, -1, NULL, 0, NULL, NULL);
    char *utf8 = size > 0 ? allocate((size_t)size, 1) : NULL;

    if (utf8)
        WideCharToMultiByte(CP_UTF8, 0, wide, -1, utf8, size, NULL, NULL);
    return utf8;
}

/* `full` lies far enough into `path` to leave room for either prefix. */
static void add_prefix(wchar_t *path, const wchar_t *full)
{
    const wchar_t *prefix = L"\\\\?\\";
    size_t length;

    if (full[0] == '\\' && full[1] == '\\') {
        const bool has_one =
            (full[2] == '?' || full[2] == '.') && full[3] == '\\';

        prefix = has_one ? L"\\" : L"\\\\?\\UNC";
        full++;
    }
    length = wcslen(prefix);
    wmemmove(path + length, full, wcslen(full) + 1);
    wmemcpy(path, prefix, length);
}

wchar_t *afsi_win32_path(const char *name)
{
    enum { PREFIX_ROOM = 8 };
    wchar_t *wide = afsi_win32_wide(name);
    const DWORD room = wide ? GetFullPathNameW(wide, 0, NULL, NULL) : 0;
    wchar_t *path = room ? allocate(PREFIX_ROOM + room, sizeof *path) : NULL;

    if (path) {
        GetFullPathNameW(wide, room, path + PREFIX_ROOM, NULL);
        add_prefix(path, path + PREFIX_ROOM);
    }
    free(wide);
    return path;
}

int afsi_win32_fail(int code, const char *verb, const char *what)
{
    const DWORD error = GetLastError();
    wchar_t wide[256] = L"";
    DWORD length = FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM |
                                      FORMAT_MESSAGE_IGNORE_INSERTS |
                                      FORMAT_MESSAGE_MAX_WIDTH_MASK,
                                  NULL, error, 0, wide, COUNT_OF(wide), NULL);
    char *reason;

    while (length && wcschr(L". \r\n", wide[length - 1]))
        wide[--length] = '\0';
    reason = afsi_win32_utf8(wide);
    afsi_explain("cannot %s %s: %s (Windows error %lu)", verb, what,
                 reason ? reason : "", error);
    free(reason);
    return error == ERROR_OUTOFMEMORY ? AFS_ERR_NOMEM : code;
}

bool afsi_win32_is_missing(void)
{
    const DWORD error = GetLastError();

    return error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND ||
           error == ERROR_INVALID_NAME || error == ERROR_FILENAME_EXCED_RANGE;
}

bool afsi_win32_is_link(HANDLE handle)
{
    FILE_ATTRIBUTE_TAG_INFO info;

    /* File systems that have no links refuse the question. */
    return GetFileInformationByHandleEx(handle, FileAttributeTagInfo, &info,
                                        sizeof info) &&
           info.FileAttributes & FILE_ATTRIBUTE_REPARSE_POINT &&
           IsReparseTagNameSurrogate(info.ReparseTag);
}

static OVERLAPPED position(uint64_t offset)
{
    return (OVERLAPPED){.Offset = (DWORD)offset,
                        .OffsetHigh = (DWORD)(offset >> 32)};
}

bool afsi_win32_read(HANDLE file, uint64_t offset, void *data, size_t size,
                     size_t *done)
{
    DWORD n = 1;

    for (*done = 0; *done < size && n; *done += n) {
        OVERLAPPED at = position(offset + *done);

        if (!ReadFile(file, (char *)data + *done,
                      (DWORD)MIN(size - *done, CHUNK), &n, &at))
            return GetLastError() == ERROR_HANDLE_EOF;
    }
    return true;
}

bool afsi_win32_write(HANDLE file, uint64_t offset, const void *data,
                      size_t size)
{
    DWORD n;

    for (size_t done = 0; done < size; done += n) {
        OVERLAPPED at = position(offset + done);

        if (!WriteFile(file, (const char *)data + done,
                       (DWORD)MIN(size - done, CHUNK), &n, &at))
            return false;
        if (!n) {
            SetLastError(ERROR_DISK_FULL);
            return false;
        }
    }
    return true;
}
