/* Claiming a file's clusters, by the rules in claim.h. */
#ifndef AFSI_FAT_CLAIM_FILE_H
#define AFSI_FAT_CLAIM_FILE_H

#include "formats/fat/upkeep/scan.h"

/* Give a file as much of its chain as is sound, and report the rest. */
int afsi_fat_claim_file(struct fat_scan *scan, uint32_t index);

#endif
