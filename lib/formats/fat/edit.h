/* Changing a directory's slots, in the cache and in the store together. */
#ifndef AFSI_FAT_EDIT_H
#define AFSI_FAT_EDIT_H

#include "formats/fat/cache.h"

/* Write slots that were changed in memory. */
int afsi_fat_save_slots(struct fat *fat, const struct fat_dir *dir, size_t slot,
                        size_t count);

/* Add a cluster of free slots. */
int afsi_fat_extend_dir(struct fat *fat, struct fat_dir *dir);

/*
 * Put an entry, with any long name before it, wherever there is room. Other
 * entries may move, but only if `count` is more than 1.
 */
int afsi_fat_insert(struct fat *fat, struct fat_dir *dir, const uint8_t *slots,
                    size_t count);

/* Delete a slot and the `before` that precede it. */
int afsi_fat_erase(struct fat *fat, struct fat_dir *dir, size_t slot,
                   size_t before);

/* Delete an entry and its long name. */
int afsi_fat_erase_entry(struct fat *fat, struct fat_dir *dir, size_t slot);

/* Close up the deleted slots, in memory alone. */
void afsi_fat_pack(struct fat_dir *dir);

#endif
