/* A struct afs_source as the origin of a copy. */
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

/* Take in the caller's options, with this default for a conflict. */
int afsi_import_init(struct afsi_import *import,
                     const struct afs_import_options *options,
                     uint32_t conflict);

static inline bool afsi_import_uses(const struct afsi_import *import,
                                    uint32_t scheme)
{
    return import->scheme_set >> scheme & 1;
}

/* If a callback's result is an error, explain it and name the entry. */
int afsi_import_result(struct afsi_import *import,
                       const struct afsi_entry *entry, int rc);

/* Open an entry of the current folder; NULL is the top. */
int afsi_import_open(struct afsi_import *import, const struct afsi_entry *entry,
                     struct afs_source_item *item, struct afs_attrs *attrs);

void afsi_import_close(const struct afsi_import *import, void *handle);

/* The origin's `list`. */
int afsi_import_list(struct afsi_copy *copy);

/* False for a name that may itself prove to be part of another file. */
bool afsi_may_have_fork(const char *name);

/* An entry's suffix, if it is to be taken for one. */
void afsi_import_suffix(const struct afsi_import *import,
                        const struct afsi_entry *entry,
                        struct afsi_suffix *suffix);

#endif
