/* Finding out from a boot sector where the parts of its FAT volume lie. */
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

/* The bytes from the boot sector to the end of the last cluster. */
static inline uint64_t fat_volume_size(const struct fat_shape *shape)
{
    return shape->data - shape->boot +
           (uint64_t)(shape->end - FIRST_CLUSTER) * shape->cluster_size;
}

/* Whether the fields from BPB_STATE on exist. Otherwise code may be there. */
static inline bool fat_has_extended_bpb(const uint8_t *boot)
{
    return boot[BPB_EXTENDED] == EXTENDED_MARK && *boot != ATARI_BRANCH &&
           (*boot != X86_SHORT_JUMP || boot[1] + 2 >= BPB_TYPE);
}

/*
 * Read a boot sector that lies at `start`, in a partition of `room` bytes.
 * AFS_ERR_UNKNOWN_FORMAT, with no message, if it is nothing like one.
 */
int afsi_fat_parse_boot(const uint8_t *boot, uint64_t start, uint64_t room,
                        struct fat_shape *shape);

int afsi_fat_refuse_fat32(void);

/* What a floppy has in place of a good BPB. */
enum fat_first_sector {
    FIRST_IS_DOS_1, /* it never had one */
    FIRST_IS_DAMAGED,
    FIRST_IS_IN_DOUBT /* damage, or another system's boot sector */
};

/*
 * Make up the boot sector of a standard floppy from its size and its FATs.
 * Returns one of the above; or AFS_ERR_UNKNOWN_FORMAT, with no message, if they
 * are not a floppy's.
 */
int afsi_fat_guess_floppy(struct afsi_store *store, uint8_t boot[BOOT_SIZE],
                          struct fat_shape *shape);

#endif
