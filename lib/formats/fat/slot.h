/* What the 32 bytes of a directory slot mean. Nothing here reads the disc. */
#ifndef AFSI_FAT_SLOT_H
#define AFSI_FAT_SLOT_H

#include "formats/fat/name.h"

enum fat_kind {
    SLOT_FREE,
    SLOT_LONG_NAME,
    SLOT_LABEL,
    SLOT_DOT, /* "." or ".." */
    SLOT_ENTRY,
    SLOT_RUBBISH /* too much is wrong with it for an entry */
};

static inline uint32_t fat_cluster_of(const uint8_t *slot)
{
    return get_le16(slot + ENT_CLUSTER);
}

static inline bool fat_is_directory(const uint8_t *slot)
{
    return slot[ENT_ATTRIBUTES] & ATTR_DIRECTORY;
}

enum fat_kind afsi_fat_kind(const struct fat *fat, const uint8_t *slot);

/*
 * Count how many of an entry's name, attributes, cluster and length are
 * impossible on this volume.
 */
unsigned afsi_fat_count_flaws(const struct fat *fat, const uint8_t *slot);

/* 1 for ".", 2 for "..", else 0. */
size_t afsi_fat_dots(const uint8_t *slot);

struct afsi_meta afsi_fat_get_meta(const uint8_t *slot);
void afsi_fat_put_meta(uint8_t *slot, const struct afsi_meta *meta);

/* An entry with no name and no clusters. */
void afsi_fat_new_entry(uint8_t *slot, const struct afsi_meta *meta);

/* The two slots that start the directory whose entry this is. */
void afsi_fat_new_dots(uint8_t *slots, const uint8_t *entry, uint32_t parent);

/* Make a label slot, or fail with AFS_ERR_DISC_NAME. `date` may be 0. */
int afsi_fat_new_label(uint8_t *slot, const char *title, uint32_t date);

#endif
