/* Finding out from an image where the parts of its FAT volume lie. */
#ifndef AFSI_FAT_BOOT_H
#define AFSI_FAT_BOOT_H

#include "formats/fat/layout.h"
#include "formats/format.h"

/* Offsets are in bytes from the start of the image. */
struct fat_shape {
    uint64_t boot;
    uint64_t table; /* the first FAT */
    uint64_t root;
    uint64_t data; /* cluster 2 */
    uint32_t table_size;
    uint32_t cluster_size;
    uint32_t root_slots;
    uint32_t copies;
    uint32_t end;  /* one past the last cluster's number */
    uint32_t bits; /* 12 or 16 */
    uint8_t media;
};

/* Read the boot sector of the volume in an image, bare or in a partition. */
int afsi_fat_find(struct afsi_store *store, uint8_t boot[BOOT_SIZE],
                  struct fat_shape *shape);

/*
 * Make up the boot sector of a standard floppy from its size and its FATs.
 * AFS_ERR_UNKNOWN_FORMAT, with no message, if they are not a floppy's. *doubt
 * is set if the image's own boot sector may be as it was meant to be.
 */
int afsi_fat_guess_floppy(struct afsi_store *store, uint8_t boot[BOOT_SIZE],
                          struct fat_shape *shape, const char **doubt);

#endif
