/* Finding the volume in an image: bare, or in one of its partitions. */
#ifndef AFSI_FAT_LOCATE_H
#define AFSI_FAT_LOCATE_H

#include "formats/fat/boot.h"

/* Heeds vol->partition. May set vol->warning and vol->format_doubt. */
int afsi_fat_locate(struct afsi_volume *vol, uint8_t boot[BOOT_SIZE],
                    struct fat_shape *shape);

#endif
