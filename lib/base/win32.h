/* What the image files and the host transfer share on Windows. */
#ifndef AFSI_WIN32_H
#define AFSI_WIN32_H

#include <stdbool.h>
#include <stdint.h>

#define WIN32_LEAN_AND_MEAN
#include <windows.h>

/* The default would keep everyone else out, even readers. */
#define AFSI_SHARE_ALL (FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE)

/* These give text to free(), or NULL with a reason in GetLastError(). */
wchar_t *afsi_win32_wide(const char *utf8);
char *afsi_win32_utf8(const wchar_t *wide);
/* Absolute, and after the \\?\ that lifts the limit of 260 characters. */
wchar_t *afsi_win32_path(const char *name);

/* Describe GetLastError() as "cannot VERB WHAT: reason", and return `code`. */
int afsi_win32_fail(int code, const char *verb, const char *what);

/* Whether GetLastError() says that nothing has the name. */
bool afsi_win32_is_missing(void);

/* A symlink or junction; not a cloud file, which is a reparse point too. */
bool afsi_win32_is_link(HANDLE handle);

/* `done` falls short of `size` only at the end of the file. */
bool afsi_win32_read(HANDLE file, uint64_t offset, void *data, size_t size,
                     size_t *done);
bool afsi_win32_write(HANDLE file, uint64_t offset, const void *data,
                      size_t size);

static inline uint64_t afsi_win32_join(DWORD high, DWORD low)
{
    return (uint64_t)high << 32 | low;
}

#endif
