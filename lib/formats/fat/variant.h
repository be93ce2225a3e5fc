/* Checking that a volume with a good boot sector is one that we can read. */
#ifndef AFSI_FAT_VARIANT_H
#define AFSI_FAT_VARIANT_H

#include "formats/fat/volume.h"

/*
 * Set fat->shape.bits to the FAT's true width. AFS_ERR_UNKNOWN_FORMAT if that
 * is not `wanted`. Where both widths could be right, this sets
 * vol->format_doubt, and a format that the caller has stated decides.
 */
int afsi_fat_settle_width(struct afsi_volume *vol, struct fat *fat,
                          uint32_t wanted);

/* Set vol->format_doubt if the volume is not where its boot sector says. */
int afsi_fat_check_variant(struct afsi_volume *vol);

#endif
