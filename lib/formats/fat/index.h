/* Finding entries by name, and keeping short names unique. */
#ifndef AFSI_FAT_INDEX_H
#define AFSI_FAT_INDEX_H

#include "formats/fat/dir.h"

/*
 * Find the entry with this long or short name. AFS_ERR_NOT_FOUND comes with no
 * message.
 */
int afsi_fat_search(const struct fat *fat, struct fat_dir *dir,
                    const char *name, size_t *slot);

/* Tell the index of an entry's new names. */
int afsi_fat_index(const struct fat *fat, struct fat_dir *dir, size_t slot);

/* Discard the index. The next search builds it again. */
void afsi_fat_drop_index(struct fat_dir *dir);

/* Number a new entry's short name, as the alias of a long one in `dir`. */
int afsi_fat_make_alias(const struct fat *fat, struct fat_dir *dir,
                        uint8_t *entry, const char *long_name);

/*
 * Give an entry a short name, ending in "~number", that `dir` lacks. `slots`
 * has the parts of its long name and then the entry.
 */
int afsi_fat_make_unique(const struct fat *fat, struct fat_dir *dir,
                         uint8_t *slots, size_t long_slots);

/* The same, but only if `dir` already has the short name. */
int afsi_fat_number_if_taken(const struct fat *fat, struct fat_dir *dir,
                             uint8_t *slots, size_t long_slots);

#endif
