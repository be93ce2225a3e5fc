/* A format's rules for names and paths, as data. */
#ifndef AFSI_NAMES_H
#define AFSI_NAMES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct afsi_names {
    const char *root;       /* the root's text: "$", "/" */
    const char *prefix;     /* what comes before the first name: "$.", "/" */
    const char *separators; /* the first is printed; any is accepted */
    bool utf8;              /* names that are read are UTF-8 */
    bool cased;             /* otherwise a to z match A to Z */

    /* What may be written. Control characters and separators never may. */
    uint32_t max_length;    /* bytes, with any dot and extension */
    uint32_t short_length;  /* if not 0, a name can be fitted to this too */
    uint32_t max_stem;      /* if not 0, the name is stem[.extension], */
    uint32_t max_extension; /*   neither of them empty or with a dot */
    uint32_t max_directory; /* if not 0, directories have just this limit */
    bool ascii;             /* otherwise any valid UTF-8 */
    const char *forbidden;  /* ASCII characters; may be NULL */
    const char *not_last;   /* those that cannot end a name; may be NULL */
    /* Optional. Adding "_" to the stem must make a name unreserved. */
    bool (*is_reserved)(const char *name);
};

/* The rules as they stand for one type of object. */
struct afsi_names afsi_names_for(const struct afsi_names *rules,
                                 bool directory);

/* AFS_OK, or AFS_ERR_BAD_NAME with the rule that is broken. */
int afsi_name_check(const struct afsi_names *rules, const char *name);

/* As afs_name_fit(). `name` has room for max_length + 1 bytes. */
void afsi_name_fit(const struct afsi_names *rules, const char *wanted,
                   uint32_t attempt, char *name);

/* One name as it stands in a path's text. The result is as from snprintf(). */
size_t afsi_name_text(const struct afsi_names *rules, const char *name,
                      char *text, size_t size);

bool afsi_name_equal(const struct afsi_names *rules, const char *a,
                     const char *b);

/* Match against a pattern with * and #. */
bool afsi_name_match(const struct afsi_names *rules, const char *pattern,
                     const char *name);

#endif
