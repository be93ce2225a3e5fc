/* Telling the caller what a repair has made of each object. */
#ifndef AFSI_FAT_OUTCOME_H
#define AFSI_FAT_OUTCOME_H

#include "formats/fat/upkeep/scan.h"

/* Call this last, when every object has its final path and chain. */
void afsi_fat_report_outcomes(struct fat_scan *scan);

#endif
