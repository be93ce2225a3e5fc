/* Noticing that damage has hidden some entries of a directory. */
#ifndef AFSI_FAT_GAPS_H
#define AFSI_FAT_GAPS_H

#include "formats/fat/dir.h"

/* Whether the end mark starts a sector, as it does if that sector was lost. */
static inline bool fat_ends_between_sectors(const struct fat_dir *dir)
{
    return dir->end < dir->slots && dir->end % SECTOR_SLOTS == 0;
}

/* The error for a directory whose chain has a fault, or is missing. */
int afsi_fat_broken_dir(const struct fat_dir *dir);

/* Note the signs of damage in a directory that has just been read. */
void afsi_fat_find_gaps(const struct fat *fat, struct fat_dir *dir);

/* An error if damage may hide some of a directory's entries. */
int afsi_fat_require_complete(struct fat *fat, const struct fat_dir *dir);

#endif
