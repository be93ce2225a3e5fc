/* What the POSIX files of io/ share. */
#ifndef AFSI_HOST_POSIX_H
#define AFSI_HOST_POSIX_H

#include "base/fail.h"
#include "io/device.h"

#include <errno.h>
#include <string.h>

struct afsi_posix_file {
    struct afsi_device device;
    int fd;
    char *name;
    size_t waiting; /* bytes written since the disc was last set going */
};

/* Describe errno as "cannot VERB NAME: reason", and return `code`. */
static inline int afsi_posix_fail(int code, const char *verb, const char *name)
{
    return afsi_fail(code, "cannot %s %s: %s", verb, name, strerror(errno));
}

/* Sleep for a millisecond. */
void afsi_posix_pause(void);

/* As fsync(), but through to the medium, and in spite of signals. */
int afsi_posix_sync(int fd);

#endif
