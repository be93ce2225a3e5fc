/* Checking the slots of one directory during a scan. */
#ifndef AFSI_FAT_AUDIT_H
#define AFSI_FAT_AUDIT_H

#include "formats/fat/upkeep/scan.h"

/* Mend a directory's slots, and add an object for each of its entries. */
int afsi_fat_audit(struct fat_scan *scan, uint32_t object);

#endif
