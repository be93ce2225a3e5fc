/* Finding damage that only a look at the whole volume can show. */
#ifndef AFSI_FAT_CENSUS_H
#define AFSI_FAT_CENSUS_H

#include "formats/fat/volume.h"

/*
 * Set fat->shared and the has_ flags beside it. The first call reads the
 * directories from the store, so no change may be half made at that time.
 */
int afsi_fat_census(struct fat *fat);

#endif
