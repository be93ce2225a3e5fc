/* Claiming a directory's clusters, by the rules in claim.h. */
#ifndef AFSI_FAT_CLAIM_DIR_H
#define AFSI_FAT_CLAIM_DIR_H

#include "formats/fat/upkeep/scan.h"

/* The same for a directory, which is dropped if it is left with no cluster. */
int afsi_fat_claim_directory(struct fat_scan *scan, uint32_t index);

#endif
