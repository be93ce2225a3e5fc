/* What the 32 bytes of a directory slot mean. Nothing here reads the disc. */
#ifndef AFSI_FAT_SLOT_H
#define AFSI_FAT_SLOT_H

#include "formats/fat/volume.h"

enum fat_kind {
    SLOT_FREE,
    SLOT_LONG_NAME,
    SLOT_LABEL,
    SLOT_DOT, /* "." or ".." */
    SLOT_ENTRY,
    SLOT_RUBBISH /* too much is wrong with it for an entry */
};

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

static inline uint32_t fat_cluster_of(const uint8_t *slot)
{
    return get_le16(slot + ENT_CLUSTER);
}

static inline bool fat_is_directory(const uint8_t *slot)
{
    return slot[ENT_ATTRIBUTES] & ATTR_DIRECTORY;
}

/* slot.c */

enum fat_kind afsi_fat_kind(const struct fat *fat, const uint8_t *slot);

/* How many of an entry's name, attributes, cluster and length cannot be. */
unsigned afsi_fat_flaws(const struct fat *fat, const uint8_t *slot);

/* 1 for ".", 2 for "..", else 0. */
size_t afsi_fat_dots(const uint8_t *slot);

struct afsi_meta afsi_fat_get_meta(const uint8_t *slot);
void afsi_fat_put_meta(uint8_t *slot, const struct afsi_meta *meta);

/* An entry with no name and no clusters. */
void afsi_fat_new_entry(uint8_t *slot, const struct afsi_meta *meta);

/* The two slots that start the directory whose entry this is. */
void afsi_fat_new_dots(uint8_t *slots, const uint8_t *entry, uint32_t parent);

/* AFS_OK or AFS_ERR_DISC_NAME. `date` may be 0. */
int afsi_fat_new_label(uint8_t *slot, const char *title, uint32_t date);

/* name.c */

#define FAT_FORBIDDEN "\"*+,:;<=>?[]|"

/* The names of the entry at `index`, which look back through `slots`. */
void afsi_fat_get_names(const uint8_t *slots, size_t index,
                        struct fat_names *names);

/* Store a name that the format's rules accept. */
void afsi_fat_put_name(uint8_t *slot, const char *name);

/* Change a short name to end in "~number", and to be one that DOS can open. */
void afsi_fat_number_name(uint8_t *slot, uint32_t number);

bool afsi_fat_is_bad_name(const uint8_t *slot);
bool afsi_fat_is_device(const char *name);
uint8_t afsi_fat_checksum(const uint8_t *slot);

/* Between text and the 11 bytes of a label or name, padded with spaces. */
void afsi_fat_pad(uint8_t *raw, const char *text);
void afsi_fat_label_text(const uint8_t *raw, char text[FAT_TITLE_BUFFER]);

#endif
