/* Files and directories, by number and by name. layout.h numbers them. */
#ifndef AFSI_ANC_OBJECT_H
#define AFSI_ANC_OBJECT_H

#include "formats/anc/volume.h"

/*
 * The names that may be written. This is a macro because the format's table
 * needs a constant copy of it.
 */
#define ANC_NAME_RULES(stem, refused)                                          \
    {                                                                          \
        .root = "/", .prefix = "/", .separators = "/", .utf8 = true,           \
        .cased = true, .max_length = (stem) + 1 + MAX_EXT, .max_stem = (stem), \
        .forbidden = (refused), .max_extension = MAX_EXT,                      \
        .max_directory = MAX_DIR_NAME, .is_reserved = afsi_anc_is_only_dots    \
    }

/* The author's tool refuses a whole disc if a name has one of these. */
#define ANC_AUTHORS_NAMES ANC_NAME_RULES(AUTHORS_STEM, "\\:")
#define ANC_V1_NAMES ANC_NAME_RULES(V1_STEM, NULL)

/* For each enum anc_variant. */
extern const struct afsi_names afsi_anc_name_rules[ANC_EITHER];

/* Whether a name is "." or "..", which no host could show as a directory. */
bool afsi_anc_is_only_dots(const char *name);

bool afsi_anc_exists(struct anc *anc, unsigned object);

/* False if the object has no name, and one was made up. */
bool afsi_anc_get_name(struct anc *anc, unsigned object,
                       char name[NAME_BUFFER]);

void afsi_anc_set_name(struct anc *anc, unsigned object, const char *name);

/* The first object with this name in a directory, or 0. */
unsigned afsi_anc_find(struct anc *anc, unsigned dir, const char *name);

/* A directory slot that nothing has or points to, as an object; or 0. */
unsigned afsi_anc_unused_dir(struct anc *anc);

/* Whether a cluster's bytes, whatever its block info, begin a file. */
bool afsi_anc_looks_like_file(struct anc *anc, unsigned cluster);

/* Likewise, whether they are a continuation that holds some data. */
bool afsi_anc_looks_like_continuation(struct anc *anc, unsigned cluster);

#endif
