/* The rules for names. */
#ifndef AFSI_OBERON_NAMES_H
#define AFSI_OBERON_NAMES_H

#include "formats/names.h"
#include "formats/oberon/geometry.h"

/* Whether a name is "." or "..", which no host could show as a file. */
bool afsi_oberon_is_dot_name(const char *name);

/* The format's table holds the rules by value, so it needs an initialiser. */
#define OBERON_NAME_RULES                                                      \
    {                                                                          \
        .root = "/", .prefix = "/", .separators = "/", .utf8 = true,           \
        .cased = true, .max_length = LONGEST_NAME,                             \
        .is_reserved = afsi_oberon_is_dot_name                                 \
    }

extern const struct afsi_names afsi_oberon_names;

/* A hash that tells apart two entries for one file in one directory. */
uint64_t afsi_oberon_name_key(const char *name);

#endif
