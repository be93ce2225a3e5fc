/* The geometry of a volume that is yet to be made. */
#ifndef AFSI_FAT_PLAN_H
#define AFSI_FAT_PLAN_H

#include "formats/fat/layout.h"
#include "formats/format.h"

/* A new volume always has sectors of 512 bytes, and two FATs. */
enum { SECTOR = BOOT_SIZE, COPIES = 2 };

/* The most that a BIOS can address. */
enum { MAX_CYLINDERS = 1024 };

/* Sizes are in sectors. */
struct fat_plan {
    uint32_t sectors;
    uint32_t cluster;
    uint32_t table;
    uint32_t root_slots;
    uint32_t track;
    uint32_t heads;
    uint8_t media;
    uint32_t hidden; /* before the volume: the MBR's track */
};

/* The bytes of a FAT that hold so many entries. */
static inline uint32_t fat_table_bytes(uint32_t entries, uint32_t bits)
{
    return (uint32_t)(((uint64_t)entries * bits + 7) / 8);
}

/* `bits` is 12 or 16. Fails with AFS_ERR_GEOMETRY if the size does not suit. */
int afsi_fat_make_plan(const struct afsi_store *store,
                       const struct afs_create_options *options, uint32_t bits,
                       struct fat_plan *plan);

/*
 * Start a boot sector or MBR. Its code, at offset `code`, tells the BIOS that
 * there is nothing here to boot.
 */
void afsi_fat_start_boot_sector(uint8_t *sector, size_t code);

/* Make the boot sector for a plan, with no label or serial number. */
void afsi_fat_fill_boot(uint8_t *boot, const struct fat_plan *plan,
                        uint32_t bits);

/* The boot sector of the standard floppy of this size, if there is one. */
bool afsi_fat_floppy_boot(uint64_t size, uint8_t boot[BOOT_SIZE]);

#endif
