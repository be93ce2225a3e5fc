/* Comparing the copies of the FAT, at the start of a scan. */
#ifndef AFSI_FAT_COPIES_H
#define AFSI_FAT_COPIES_H

#include "formats/fat/upkeep/scan.h"

/* Load the FAT, and set scan->found and scan->other. */
int afsi_fat_scan_tables(struct fat_scan *scan);

#endif
