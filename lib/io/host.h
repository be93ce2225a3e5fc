/*
 * All that the library needs from an operating system. host_posix.c and its
 * siblings each provide it. Errors name the file and the system's reason.
 */
#ifndef AFSI_HOST_H
#define AFSI_HOST_H

#include "io/device.h"

#include <string.h>

enum afsi_host_mode {
    AFSI_HOST_READ,
    AFSI_HOST_WRITE,  /* AFS_ERR_READ_ONLY if the host forbids it */
    AFSI_HOST_CREATE, /* or open for writing; never through a symlink */
};

/*
 * Open a file as a device; AFS_ERR_NOT_FOUND if there is none. A new file
 * gets the mode and owner of the file `like`, if that is given and exists.
 */
int afsi_host_open(const char *name, enum afsi_host_mode mode, const char *like,
                   struct afsi_device **device);

/* Take the writer's lock until the device closes, or give AFS_ERR_BUSY. */
int afsi_host_lock(struct afsi_device *device);

/* AFS_ERR_CHANGED if the resolved name no longer leads to the file that is
 * open. */
int afsi_host_require_named(struct afsi_device *device, const char *name);

/*
 * Readers and commits take turns. A reader waits for a commit to end, and gives
 * AFS_ERR_BUSY if that takes too long. A commit waits as long for readers, and
 * then goes ahead: a reader that is stuck must not stop every writer.
 */
enum afsi_turn { AFSI_TURN_READ, AFSI_TURN_COMMIT };
enum { AFSI_TURN_WAIT_MS = 10000 };

int afsi_host_take_turn(struct afsi_device *device, enum afsi_turn turn);
/* It is no error if there is no turn to end. */
void afsi_host_end_turn(struct afsi_device *device);

/* Bring device->size up to date. */
int afsi_host_measure(struct afsi_device *device);

/*
 * Give an open file another name, in place of any file that has it. If we hold
 * that one open, it is `replaced`; afterwards it is good only for closing.
 */
int afsi_host_rename(struct afsi_device *device, const char *name,
                     struct afsi_device *replaced);

/* What a name in a folder stands for. All zeros if nothing has it. */
struct afsi_host_entry {
    bool exists;
    bool is_link; /* a symlink, or a file with other names too */
    uint64_t size;
};

int afsi_host_probe(const char *name, struct afsi_host_entry *entry);

/* Anything shorter is a descriptor, a sidecar or the like. */
enum { AFSI_SMALLEST_IMAGE = 8192 };

/* Whether two leaf names differ, and only in the ending that follows `stem`. */
static inline bool afsi_is_namesake(const char *other, const char *leaf,
                                    size_t stem)
{
    return strncmp(other, leaf, stem) == 0 && strcmp(other, leaf) != 0 &&
           (!other[stem] ||
            (other[stem] == '.' && !strpbrk(other + stem + 1, ".-")));
}

/*
 * 1 if a file that may be an image is such a namesake of this resolved name, or
 * if the folder cannot be listed; 0 if none is; or an error.
 */
int afsi_host_has_namesake(const char *image, size_t stem);

/* It is no error if the file is not there. */
int afsi_host_remove(const char *name);

/* Make the creation, renaming or removal of a file survive a power cut. */
int afsi_host_sync_name(const char *name);

/* The absolute name with symlinks followed, to free(). It need not exist. */
int afsi_host_resolve(const char *name, char **resolved);

/* A hint, which may do nothing: all this memory will soon be written. */
void afsi_host_expect_use(void *memory, size_t size);

#endif
