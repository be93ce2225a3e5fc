/* The rules for names. */
#ifndef AFSI_AUGMENTED_NAMES_H
#define AFSI_AUGMENTED_NAMES_H

#include "formats/augmented/layout.h"
#include "formats/names.h"

/* The format's table holds the rules by value, so it needs an initialiser. */
#define AUG_NAME_RULES                                                         \
    {                                                                          \
        .root = ">", .prefix = "", .separators = ">/", .max_length = MAX_NAME, \
        .ascii = true, .forbidden = ":"                                        \
    }

extern const struct afsi_names afsi_aug_names;

#endif
