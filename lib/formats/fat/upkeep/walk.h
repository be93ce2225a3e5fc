/* Visiting a tree of directories during a scan. */
#ifndef AFSI_FAT_WALK_H
#define AFSI_FAT_WALK_H

#include "formats/fat/upkeep/scan.h"

/*
 * Claim clusters for the objects from index `from` on, and for all that they
 * lead to.
 */
int afsi_fat_walk(struct fat_scan *scan, uint32_t from);

#endif
