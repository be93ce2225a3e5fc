/* The partitions that an MBR lists, and those in its extended partition. */
#ifndef AFSI_FAT_MBR_H
#define AFSI_FAT_MBR_H

#include "formats/fat/layout.h"
#include "formats/format.h"

enum { PRIMARY_PARTITIONS = 4, MAX_PARTITIONS = 64 };

/* In the drive's sectors, whose size the MBR does not give. */
struct fat_partition {
    uint64_t table; /* the sector that lists it */
    uint64_t start;
    uint32_t sectors;
    uint8_t type; /* 0 if there is no such partition */
};

/* Partition N is at N - 1. As on Linux, the logical ones count from 5. */
struct fat_mbr {
    struct fat_partition parts[MAX_PARTITIONS];
    size_t count; /* 0 if the image has no MBR */
};

static inline bool fat_is_extended(uint8_t type)
{
    return type == 0x05 || type == 0x0F || type == 0x85;
}

int afsi_fat_read_mbr(struct afsi_store *store, struct fat_mbr *mbr);

/* Whether a partition's first sectors hold another partition, or a table. */
bool afsi_fat_overlaps(const struct fat_mbr *mbr,
                       const struct fat_partition *part, uint64_t sectors);

#endif
