/*
 * All that the library needs from an operating system. host_posix.c and its
 * siblings each provide it. Errors name the file and the system's reason.
 */
#ifndef AFSI_HOST_H
#define AFSI_HOST_H

#include "io/device.h"

enum afsi_host_mode {
    AFSI_HOST_READ,
    AFSI_HOST_WRITE,  /* AFS_ERR_READ_ONLY if the host forbids it */
    AFSI_HOST_CREATE, /* or open for writing; never through a symlink */
};

/*
 * Open a file as a device; AFS_ERR_NOT_FOUND if there is none. A new file
 * gets the permissions of the file `like`, if that is given and exists.
 */
int afsi_host_open(const char *name, enum afsi_host_mode mode, const char *like,
                   struct afsi_device **device);

/* Take the writer's lock until the device closes, or give AFS_ERR_BUSY. */
int afsi_host_lock(struct afsi_device *device);

/* Bring device->size up to date. */
int afsi_host_measure(struct afsi_device *device);

/*
 * Give an open file another name, in place of any file that has it. If we hold
 * that one open, it is `replaced`; afterwards it is good only for closing.
 */
int afsi_host_rename(struct afsi_device *device, const char *name,
                     struct afsi_device *replaced);

/* It is no error if the file is not there. */
int afsi_host_remove(const char *name);

/* Make the creation, renaming or removal of a file survive a power cut. */
int afsi_host_sync_name(const char *name);

/* The absolute name with symlinks followed, to free(). It need not exist. */
int afsi_host_resolve(const char *name, char **resolved);

/* A hint, which may do nothing: all this memory will soon be written. */
void afsi_host_expect_use(void *memory, size_t size);

#endif
