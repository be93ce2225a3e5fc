/*
 * Reading partition tables. An extended partition starts a chain of tables,
 * each of which lists a logical partition and the next table.
 */
#include "formats/fat/mbr.h"

/* This type spans a GPT disc, whatever else its MBR lists. */
enum { GPT_COVER = 0xEE };

/* Returns 1 with the four entries of a table, 0 if it is none, or an error. */
static int read_table(struct afsi_store *store, uint64_t sector, uint64_t unit,
                      struct fat_partition *parts)
{
    uint8_t bytes[BOOT_SIZE];
    int rc = afsi_store_read(store, sector * unit, bytes, sizeof bytes);

    if (rc < 0 || get_le16(bytes + BOOT_MARK) != BOOT_MAGIC)
        return rc;
    for (size_t i = 0; i < PRIMARY_PARTITIONS; i++) {
        const uint8_t *raw = bytes + BOOT_PARTITIONS + i * PART_SIZE;

        parts[i] = (struct fat_partition){sector, get_le32(raw + PART_START),
                                          get_le32(raw + PART_SECTORS),
                                          raw[PART_TYPE]};
        if (raw[PART_STATUS] & 0x7F || !parts[i].start || !parts[i].sectors)
            parts[i].type = 0;
    }
    return 1;
}

static bool was_read(const struct fat_mbr *mbr, uint64_t table)
{
    for (size_t i = 0; i < mbr->count; i++)
        if (mbr->parts[i].table == table)
            return true;
    return false;
}

/*
 * A logical partition's start counts from its own table, and the next table's
 * from the first.
 */
static int read_chain(struct afsi_store *store, uint64_t first, uint64_t unit,
                      struct fat_mbr *mbr)
{
    uint64_t next = first;

    for (size_t step = 0; step < MAX_PARTITIONS && !was_read(mbr, next);
         step++) {
        struct fat_partition parts[PRIMARY_PARTITIONS] = {{0}};
        int rc = read_table(store, next, unit, parts);

        if (rc <= 0)
            return rc;
        for (size_t i = 0; i < PRIMARY_PARTITIONS; i++) {
            if (fat_is_extended(parts[i].type)) {
                next = first + parts[i].start;
            } else if (parts[i].type && mbr->count < MAX_PARTITIONS) {
                parts[i].start += parts[i].table;
                mbr->parts[mbr->count++] = parts[i];
            }
        }
    }
    return AFS_OK;
}

int afsi_fat_read_mbr(struct afsi_store *store, struct fat_mbr *mbr)
{
    int rc = read_table(store, 0, BOOT_SIZE, mbr->parts);

    mbr->count = rc > 0 ? PRIMARY_PARTITIONS : 0;
    for (size_t i = 0; i < MIN(mbr->count, PRIMARY_PARTITIONS); i++) {
        const size_t known = mbr->count;

        for (uint64_t unit = BOOT_SIZE;
             fat_is_extended(mbr->parts[i].type) && rc >= 0 &&
             unit <= MAX_DRIVE_SECTOR && mbr->count == known;
             unit *= 2)
            rc = read_chain(store, mbr->parts[i].start, unit, mbr);
    }
    return MIN(rc, AFS_OK);
}

bool afsi_fat_overlaps(const struct fat_mbr *mbr,
                       const struct fat_partition *part, uint64_t sectors)
{
    const uint64_t end = part->start + sectors;

    for (size_t i = 0; i < mbr->count; i++) {
        const struct fat_partition *other = &mbr->parts[i];

        if (other == part || !other->type || other->type == GPT_COVER ||
            fat_is_extended(other->type))
            continue;
        if ((other->start < end &&
             other->start + other->sectors > part->start) ||
            (other->table >= part->start && other->table < end))
            return true;
    }
    return false;
}
