/* What the reader and the writer of sidecars agree on. */
#ifndef AFSI_SIDECAR_H
#define AFSI_SIDECAR_H

#include <afs/sidecar.h>

/* Holds all of enum afs_access, where OSFILE's byte cannot. */
#define AFSI_ACCESS_KEY "AFS_ACCESS"

/* Refuse a scheme that is no dialect of sidecar. */
int afsi_check_sidecar_scheme(uint32_t scheme);

enum { AFSI_SIDECAR_FIELDS = 32 };

/* The line of a sidecar that counts, cut into fields. */
struct afsi_sidecar_line {
    char text[AFS_SIDECAR_BUFFER];
    const char *fields[AFSI_SIDECAR_FIELDS + 1]; /* the spare ones are empty */
    size_t count;
};

/* Decode and split the first line that is not blank. */
int afsi_sidecar_split(const void *data, size_t size,
                       struct afsi_sidecar_line *line);

#endif
