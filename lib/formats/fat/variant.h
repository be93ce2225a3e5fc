/* Checking that a volume with a good boot sector is one that we can read. */
#ifndef AFSI_FAT_VARIANT_H
#define AFSI_FAT_VARIANT_H

#include "formats/fat/volume.h"

/* Refuse a look-alike, or set vol->format_doubt if it may be one. */
int afsi_fat_check_variant(struct afsi_volume *vol);

#endif
