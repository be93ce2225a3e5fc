/* An entry's short and long names, as bytes and as text. */
#ifndef AFSI_FAT_NAME_H
#define AFSI_FAT_NAME_H

#include "formats/fat/volume.h"

enum {
    /* A character of either code set takes at most 3 bytes of UTF-8. */
    SHORT_NAME_BUFFER = 3 * SHORT_NAME_SIZE + 2,
    LONG_NAME_BUFFER = 3 * LONG_UNITS * MAX_LONG_SLOTS + 1
};

_Static_assert(LONG_NAME_BUFFER <= AFS_NAME_BUFFER, "a long name must fit");

/* An entry's names, in UTF-8. */
struct fat_names {
    char short_name[SHORT_NAME_BUFFER];
    char long_name[LONG_NAME_BUFFER]; /* empty if it has none */
    size_t long_slots;
};

static inline const char *fat_name(const struct fat_names *names)
{
    return names->long_slots ? names->long_name : names->short_name;
}

/* What no name may hold, and what a short name or label may not. */
#define FAT_LONG_FORBIDDEN "\"*:<>?|"
#define FAT_FORBIDDEN "\"*+,:;<=>?[]|"

/*
 * The names that may be written. This is a macro because the format's table
 * needs a constant copy of it.
 */
#define FAT_NAME_RULES                                                         \
    {                                                                          \
        .root = "/", .prefix = "/", .separators = "/\\", .utf8 = true,         \
        .max_length = MAX_LONG_NAME, .forbidden = FAT_LONG_FORBIDDEN,          \
        .short_length = SHORT_NAME_SIZE + 1, .not_last = ". ",                 \
        .is_reserved = afsi_fat_is_device                                      \
    }

extern const struct afsi_names afsi_fat_name_rules;

/*
 * The names of the entry at `index`. Any long name is in the slots before it.
 */
void afsi_fat_get_names(const uint8_t *slots, size_t index,
                        struct fat_names *names);

/*
 * Store the short name that is nearest to `name`. True if it is that name, in
 * all but case.
 */
bool afsi_fat_put_name(uint8_t *slot, const char *name);

/*
 * Store a name of at most MAX_LONG_NAME bytes in the slots before an entry,
 * whose short name is final. Returns how many it took.
 */
size_t afsi_fat_put_long_name(uint8_t *entry, const char *name);

/* Change a short name to end in "~number", and to be one that DOS can open. */
void afsi_fat_number_name(uint8_t *slot, uint32_t number);

/* Whether a short name has a byte that FAT forbids there. */
bool afsi_fat_is_bad_name(const uint8_t *slot);

/* Whether DOS and Windows would open a device for this name. */
bool afsi_fat_is_device(const char *name);

/* The checksum of a short name, which each part of its long name repeats. */
uint8_t afsi_fat_checksum(const uint8_t *slot);

/* Between text and the 11 bytes of a label or name, padded with spaces. */
void afsi_fat_pad(uint8_t *raw, const char *text);
void afsi_fat_label_text(const uint8_t *raw, char text[FAT_TITLE_BUFFER]);

#endif
