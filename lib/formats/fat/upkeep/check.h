/* Running a whole scan, for a check or a repair. */
#ifndef AFSI_FAT_CHECK_H
#define AFSI_FAT_CHECK_H

#include "formats/fat/upkeep/scan.h"

/*
 * Scan a volume, and write what is mended only if `mend` is set. Call
 * afsi_fat_scan_end() whatever the result.
 */
int afsi_fat_scan(struct fat_scan *scan, const struct fat *fat,
                  struct afsi_job *job, bool mend);

void afsi_fat_scan_end(struct fat_scan *scan);

#endif
