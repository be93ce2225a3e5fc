/*
 * Importing: a struct afs_source serves as the origin of a copy. The `copy`
 * comes first in struct afsi_import, so that the origin's calls can cast back
 * to it.
 */
#ifndef AFSI_IMPORT_H
#define AFSI_IMPORT_H

#include "bulk/copy.h"
#include "bulk/scheme.h"

struct afsi_import {
    struct afsi_copy copy;
    struct afs_source source;
    const uint32_t *schemes;
    uint32_t scheme_set; /* the same, a bit for each */
    uint32_t naming;
    const char *lone; /* the one host file to take, or NULL for them all */
};

/*
 * A bit for each scheme that an export in this scheme may write. The type
 * scheme falls back on the MOS suffix.
 */
static inline uint32_t afsi_scheme_forms(uint32_t scheme)
{
    return 1U << scheme |
           (scheme == AFS_SCHEME_SUFFIX_TYPE ? 1U << AFS_SCHEME_SUFFIX_MOS : 0);
}

static inline bool afsi_import_uses(const struct afsi_import *import,
                                    uint32_t scheme)
{
    return import->scheme_set >> scheme & 1;
}

/* import_source.c */

/* If a callback's result is an error, explain it and name the entry. */
int afsi_import_result(struct afsi_import *import,
                       const struct afsi_entry *entry, int rc);

/* Open an entry of the current folder; NULL is the top. */
int afsi_import_open(struct afsi_import *import, const struct afsi_entry *entry,
                     struct afs_source_item *item, struct afs_attrs *attrs);

void afsi_import_close(const struct afsi_import *import, void *handle);

/* An entry's suffix, if it is to be taken for one. */
void afsi_import_suffix(const struct afsi_import *import,
                        const struct afsi_entry *entry,
                        struct afsi_suffix *suffix);

/* import_list.c */

/* The `list` of struct afsi_origin. */
int afsi_import_list(struct afsi_copy *copy);

/* False for the name of a sidecar or fork, which cannot own a fork itself. */
bool afsi_may_have_fork(const char *name);

/* import_item.c: the other calls of struct afsi_origin. */

int afsi_import_open_item(struct afsi_copy *copy, struct afsi_item *item);
int afsi_import_open_fork(struct afsi_copy *copy, const struct afsi_item *file,
                          struct afsi_item *fork);
int afsi_import_read_item(struct afsi_copy *copy, struct afsi_item *item,
                          uint64_t offset, size_t size);
void afsi_import_close_item(struct afsi_copy *copy, struct afsi_item *item);

/* import.c */

/* Take in the caller's options, with this default for a conflict. */
int afsi_import_init(struct afsi_import *import,
                     const struct afs_import_options *options,
                     uint32_t conflict);

#endif
