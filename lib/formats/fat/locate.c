/* Choosing the volume to open: the whole image, or a partition. */
#include "formats/fat/locate.h"

#include "formats/fat/mbr.h"

/* The type is only a hint, so FAT32's and EFI's are worth a look too. */
static bool is_fat_partition(const struct fat_partition *part)
{
    static const uint8_t types[] = {0x01, 0x04, 0x06, 0x0B, 0x0C, 0x0E, 0x11,
                                    0x14, 0x16, 0x1B, 0x1C, 0x1E, 0xEF};

    return memchr(types, part->type, sizeof types) != NULL;
}

static size_t count_fat_partitions(const struct fat_mbr *mbr)
{
    size_t count = 0;

    for (size_t i = 0; i < mbr->count; i++)
        count += is_fat_partition(&mbr->parts[i]);
    return count;
}

static int refuse_partition(const struct fat_partition *part)
{
    if (part->type == 0x0B || part->type == 0x0C)
        return afsi_fat_refuse_fat32();
    if (!is_fat_partition(part))
        return afsi_fail(AFS_ERR_UNSUPPORTED,
                         "the partition holds no FAT volume: its type is %02X",
                         (unsigned)part->type);
    return afsi_fail(AFS_ERR_INFO_SECTOR,
                     "the FAT partition at sector %" PRIu64
                     " has no boot sector",
                     part->start);
}

/* The MBR does not say how long the sectors are that it counts. */
static int open_partition(struct afsi_volume *vol, const struct fat_mbr *mbr,
                          const struct fat_partition *part, uint8_t *boot,
                          struct fat_shape *shape)
{
    for (uint64_t unit = BOOT_SIZE; unit <= MAX_DRIVE_SECTOR; unit *= 2) {
        const uint64_t start = part->start * unit;
        int rc = afsi_store_read(vol->store, start, boot, BOOT_SIZE);

        if (rc < 0)
            return rc;
        if (unit > BOOT_SIZE && get_le16(boot + BPB_SECTOR_SIZE) != unit)
            continue;
        rc = afsi_fat_parse_boot(boot, start, part->sectors * unit, shape);
        if (rc == AFS_OK &&
            afsi_fat_overlaps(mbr, part, fat_volume_size(shape) / unit))
            vol->format_doubt = "the volume overlaps another partition";
        if (rc != AFS_ERR_UNKNOWN_FORMAT)
            return rc;
    }
    return refuse_partition(part);
}

static int open_chosen(struct afsi_volume *vol, const struct fat_mbr *mbr,
                       uint8_t *boot, struct fat_shape *shape)
{
    const uint32_t number = vol->partition;
    const struct fat_partition *part =
        number <= mbr->count ? &mbr->parts[number - 1] : NULL;

    if (!part || !part->type)
        return afsi_fail(AFS_ERR_NOT_FOUND,
                         "the image has no partition %" PRIu32, number);
    if (fat_is_extended(part->type))
        return afsi_fail(AFS_ERR_NOT_FOUND,
                         "partition %" PRIu32 " only holds the logical "
                         "partitions, which count from 5",
                         number);
    return open_partition(vol, mbr, part, boot, shape);
}

/* Whether this volume was turned down, so that the next may be tried. */
static bool is_refusal(int rc)
{
    return rc == AFS_ERR_UNKNOWN_FORMAT || rc == AFS_ERR_INFO_SECTOR ||
           rc == AFS_ERR_UNSUPPORTED;
}

int afsi_fat_locate(struct afsi_volume *vol, uint8_t boot[BOOT_SIZE],
                    struct fat_shape *shape)
{
    struct fat_mbr mbr = {0};
    int rc = afsi_fat_read_mbr(vol->store, &mbr);
    const size_t choices = count_fat_partitions(&mbr);

    if (rc == AFS_OK)
        rc = afsi_store_read(vol->store, 0, boot, BOOT_SIZE);
    if (rc < 0)
        return rc;
    rc = afsi_fat_parse_boot(boot, 0, UINT64_MAX, shape);
    if (vol->partition && (mbr.count || rc != AFS_ERR_UNKNOWN_FORMAT))
        return open_chosen(vol, &mbr, boot, shape);
    for (size_t i = 0; i < mbr.count && is_refusal(rc); i++)
        if (is_fat_partition(&mbr.parts[i]))
            rc = open_partition(vol, &mbr, &mbr.parts[i], boot, shape);
    if (rc == AFS_OK && shape->boot && choices > 1)
        vol->warning = "the image has several FAT partitions, and this is the "
                       "first that opens; choose another by its number";
    return rc;
}
