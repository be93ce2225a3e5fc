/*
 * Room for a rescue, whose result is only read and then dropped.
 *
 * The volume gains clusters after its last one, and after those a new FAT of 16
 * bits and a root of the greatest size. So a full disc has room, and its free
 * clusters, which may hold something, are spared. No boot sector can describe
 * that shape, so it is remembered in afsi_volume::logon, which outlasts a close
 * and is undone with the rescue.
 */
#ifndef AFSI_FAT_ANNEX_H
#define AFSI_FAT_ANNEX_H

#include "formats/fat/volume.h"

static inline bool fat_has_annex(const struct afsi_volume *vol)
{
    return vol->logon.begun;
}

/* The annex's first cluster. logon.quota holds the number that it has. */
static inline uint32_t fat_annex_start(const struct afsi_volume *vol,
                                       const struct fat *fat)
{
    return fat->shape.end - vol->logon.quota;
}

/*
 * Give the volume an annex, unless it has one, and have `fat` allocate from it.
 * No chain may lead past the end of the image. This empties the caches.
 */
int afsi_fat_use_annex(struct afsi_volume *vol, struct fat *fat);

/* Turn the shape that the boot sector gives into the one with the annex. */
void afsi_fat_annex_shape(const struct afsi_volume *vol,
                          struct fat_shape *shape);

#endif
