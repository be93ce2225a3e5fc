/*
 * All that import and export need from an operating system. host_posix.c and
 * its siblings each provide it. A failure is AFS_ERR_HOST unless a call says
 * otherwise, and its message leaves the file's name to the caller.
 */
#ifndef AFSI_BULK_HOST_H
#define AFSI_BULK_HOST_H

#include <afs/transfer.h>

#include <stdbool.h>

/* An open file or folder. */
typedef intptr_t afsi_handle;

enum {
    AFSI_NO_HANDLE = -1,
    /* In place of a folder: the name is a whole path, as the user gave it. */
    AFSI_ANYWHERE = -2
};

struct afsi_host_info {
    uint64_t length;
    int64_t modified; /* seconds since 1970 UTC */
    uint32_t nanoseconds;
    uint64_t identity[2]; /* the same for every name of one folder */
};

/* What parts the folders of a search path. */
extern const char afsi_hostfs_list_separator;

/* Where the last name in a path starts. */
const char *afsi_hostfs_leaf(const char *path);

/* An environment variable, to free(); NULL if it is not set. */
int afsi_hostfs_variable(const char *name, char **value);

/*
 * One of enum afs_source_kind, or AFS_ERR_NOT_FOUND. A symlink that is not
 * followed is AFS_SOURCE_OTHER.
 */
int afsi_hostfs_kind(afsi_handle folder, const char *name, bool follow);

/* It fails only if something written may be lost. */
int afsi_hostfs_close(afsi_handle handle);

/* For import. These follow symlinks. */

/* Open a file or a folder, and refuse what is not of that kind. */
int afsi_hostfs_open(afsi_handle folder, const char *name, uint32_t kind,
                     afsi_handle *handle, struct afsi_host_info *info);

/* List a folder, once. Each entry's key is its kind. */
int afsi_hostfs_list(afsi_handle folder, afs_source_add_fn add, void *list);

/* What is true of an open file at this moment. */
int afsi_hostfs_describe(afsi_handle file, struct afsi_host_info *info);

/* *done is less than `size` only where the file ends. */
int afsi_hostfs_read(afsi_handle file, uint64_t offset, void *data, size_t size,
                     size_t *done);

/* A quick test, which may err towards true. */
bool afsi_hostfs_has_attributes(afsi_handle handle);

/* As afs_source::attribute. */
int afsi_hostfs_get_attribute(afsi_handle handle, const char *name, char *value,
                              size_t size);

/* For export. These never follow a symlink that lies in an open folder. */

/* Open a folder. If it is missing, make it or give AFS_ERR_NOT_FOUND. */
int afsi_hostfs_enter(afsi_handle parent, const char *name, bool make,
                      afsi_handle *folder);

/* Make a file, or give AFS_ERR_EXISTS if anything has the name. */
int afsi_hostfs_create(afsi_handle folder, const char *name, afsi_handle *file);

int afsi_hostfs_delete(afsi_handle folder, const char *name);

/* A gap reads as zeros. */
int afsi_hostfs_write(afsi_handle file, uint64_t offset, const void *data,
                      size_t size);

int afsi_hostfs_set_attribute(afsi_handle handle, const char *name,
                              const char *value);

int afsi_hostfs_set_time(afsi_handle handle, int64_t seconds,
                         uint32_t nanoseconds);

#endif
