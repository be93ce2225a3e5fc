/* The schemes that keep attributes in a file's name or extended attributes. */
#ifndef AFSI_SCHEME_H
#define AFSI_SCHEME_H

#include "bulk/host.h"

#include <afs/transfer.h>

enum {
    AFSI_SUFFIX_BUFFER = 20,
    AFSI_LXA_SIZE = 8 /* the two addresses that follow the data */
};

/* A host's modification time. */
struct afsi_moment {
    int64_t seconds;
    uint32_t nanoseconds;
};

struct afsi_suffix {
    uint32_t scheme; /* 0 if the name has none */
    uint32_t load;   /* for AFS_SCHEME_SUFFIX_TYPE, the type */
    uint32_t exec;
    size_t stem; /* the length of the name without it */
};

void afsi_suffix_parse(const char *name, struct afsi_suffix *suffix);

/* The addresses that a suffix stands for, on a file of this age. */
void afsi_suffix_addresses(const struct afsi_suffix *suffix,
                           struct afsi_moment modified,
                           struct afs_attrs *attrs);

/*
 * Write a scheme's suffix, which may be empty. Returns true if it relies on
 * the file's time being `stamp`.
 */
bool afsi_suffix_format(uint32_t scheme, const struct afs_attrs *attrs,
                        char text[AFSI_SUFFIX_BUFFER],
                        struct afsi_moment *stamp);

/* Add what one scheme's extended attributes say. */
int afsi_xattrs_read(const struct afs_source *source, void *handle,
                     uint32_t scheme, struct afs_attrs *attrs);

/* It does nothing for a scheme that has none. */
int afsi_xattrs_write(afsi_handle file, uint32_t scheme,
                      const struct afs_attrs *attrs, uint32_t owner);

#endif
