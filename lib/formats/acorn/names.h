/* Names of files and directories, which the disc pads with spaces. */
#ifndef AFSI_ACORN_NAMES_H
#define AFSI_ACORN_NAMES_H

#include "formats/names.h"

enum { NAME_SIZE = 10 };

/* A macro, because the table in format.c needs a constant copy. */
#define ACORN_NAME_RULES                                                       \
    {                                                                          \
        .root = "$", .prefix = "$.", .separators = ".",                        \
        .max_length = NAME_SIZE, .ascii = true,                                \
        .forbidden = " \"#$*:", .is_reserved = afsi_acorn_name_is_reserved     \
    }

extern const struct afsi_names afsi_acorn_names;

bool afsi_acorn_name_is_reserved(const char *name);

void afsi_name_pad(uint8_t padded[NAME_SIZE], const char *name);
/* Never empty, and equal to the padded name under afsi_name_order(). */
void afsi_name_unpad(const uint8_t padded[NAME_SIZE], char name[NAME_SIZE + 1]);
/* Compare padded names as the server does, ignoring case and top bits. */
int afsi_name_order(const uint8_t *a, const uint8_t *b);
/* Whether some name that a user can type compares equal to this one. */
bool afsi_name_can_be_opened(const uint8_t padded[NAME_SIZE]);

#endif
