/* Names on their way between a disc and a host, or between two discs. */
#ifndef AFSI_NAMING_H
#define AFSI_NAMING_H

#include "base/table.h"

#include <afs/sidecar.h>

#include <stdbool.h>

/* What ends the names of the files that go with another. */
#define AFSI_INF ".inf"
#define AFSI_COLON_INF ":inf"
#define AFSI_FORK ".rsrc"

/* Whether a volume's names have `/` where a host's have `.`, as Acorn's do. */
bool afsi_is_dotted(afs_t *fs);

/* Refuse a number that a later release may give a meaning. */
int afsi_check_naming(uint32_t naming);
int afsi_check_scheme(uint32_t scheme);

/* The naming that goes with a scheme, unless one was asked for. */
uint32_t afsi_naming_for(uint32_t naming, uint32_t scheme);

/* As the public calls, with the checks done and afsi_is_dotted() known. */
int afsi_name_to_host(const char *name, bool dotted, uint32_t naming,
                      char *host, size_t size);
int afsi_name_from_host(const char *host, bool dotted, uint32_t naming,
                        char *name, size_t size);

/* The length of a name before this ending, in either case; else 0. */
size_t afsi_stem_before(const char *name, const char *ending);

/* Whether a name is housekeeping of a desktop or of version control. */
bool afsi_is_junk(const char *name);

/* A name's key in a table of the names that one directory has so far. */
uint64_t afsi_name_key(const char *name, bool cased);

/* Add a name to such a table. Returns 1, 0 if it was taken, or an error. */
int afsi_claim(struct afsi_table *claims, const char *name, bool cased);

#endif
