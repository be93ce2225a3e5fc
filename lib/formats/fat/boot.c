/* Judging a boot sector, and making one up for a floppy that has none. */
#include "formats/fat/boot.h"

#include "formats/fat/plan.h"

/* With more bad fields than this, a sector is not taken for a damaged BPB. */
enum { MAX_PLAIN_FAULTS = 2 };

/* Media descriptors from this up are older than the BPB. */
enum { FIRST_DOS_1_MEDIA = 0xFC, FIRST_8_SECTOR_MEDIA = 0xFE };

struct field {
    const char *name;
    const char *rule;
    uint32_t value;
    bool good;
};

static bool is_power_of_two(uint32_t n)
{
    return n && !(n & (n - 1));
}

static bool is_sector_size(uint32_t size)
{
    return is_power_of_two(size) && size >= BOOT_SIZE &&
           size <= MAX_SECTOR_SIZE;
}

static uint32_t total_sectors(const uint8_t *boot)
{
    uint32_t few = get_le16(boot + BPB_SECTORS);

    return few ? few : get_le32(boot + BPB_MANY_SECTORS);
}

/* Count the fields that are wrong in themselves, and give the first. */
static unsigned count_faults(const uint8_t *boot, struct field *first)
{
    const uint32_t size = get_le16(boot + BPB_SECTOR_SIZE);
    const uint32_t reserved = get_le16(boot + BPB_RESERVED);
    const uint32_t slots = get_le16(boot + BPB_ROOT_SLOTS);
    const uint32_t table = get_le16(boot + BPB_TABLE);
    const uint32_t copies = boot[BPB_COPIES];
    const uint32_t media = boot[BPB_MEDIA];
    const struct field fields[] = {
        {"bytes per sector", "a power of two from 512 to 32768", size,
         is_sector_size(size)},
        {"sectors per cluster", "a power of two that gives at most 512 KiB",
         boot[BPB_CLUSTER],
         is_power_of_two(boot[BPB_CLUSTER]) &&
             (!is_sector_size(size) ||
              boot[BPB_CLUSTER] * size <= MAX_CLUSTER_SIZE)},
        {"reserved sectors", "at least 1", reserved, reserved > 0},
        {"number of FATs", "1 to 4", copies, copies && copies <= MAX_COPIES},
        {"root entries", "a positive multiple of 16", slots,
         slots && slots % (BOOT_SIZE / SLOT_SIZE) == 0},
        {"total sectors", "at least 1", 0, total_sectors(boot) > 0},
        {"media descriptor", "240, or 248 to 255", media,
         media == 0xF0 || media >= 0xF8},
        {"sectors per FAT", "at least 1", table, table > 0},
    };
    unsigned count = 0;

    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (!fields[i].good && count++ == 0)
            *first = fields[i];
    return count;
}

static int bad_field(const char *name, uint32_t value, const char *rule)
{
    return afsi_fail(AFS_ERR_INFO_SECTOR,
                     "the FAT boot sector has a bad BPB: %s is %" PRIu32
                     ", and must be %s",
                     name, value, rule);
}

int afsi_fat_refuse_fat32(void)
{
    return afsi_fail(AFS_ERR_UNSUPPORTED,
                     "this is a FAT32 volume; only FAT12 and FAT16 are "
                     "supported");
}

static bool is_fat32(const uint8_t *boot)
{
    return is_sector_size(get_le16(boot + BPB_SECTOR_SIZE)) &&
           is_power_of_two(boot[BPB_CLUSTER]) && boot[BPB_COPIES] &&
           !get_le16(boot + BPB_ROOT_SLOTS) && !get_le16(boot + BPB_TABLE) &&
           get_le32(boot + BPB_FAT32_TABLE) &&
           memcmp(boot + BPB_TYPE, "FAT1", 4) != 0;
}

/* Derive the shape from fields that are each good, if they agree. */
static int derive_shape(const uint8_t *boot, uint64_t start,
                        struct fat_shape *shape)
{
    const uint32_t size = get_le16(boot + BPB_SECTOR_SIZE);
    const uint32_t table = get_le16(boot + BPB_TABLE);
    const uint32_t slots = get_le16(boot + BPB_ROOT_SLOTS);
    const uint32_t reserved = get_le16(boot + BPB_RESERVED);
    const uint32_t root = reserved + boot[BPB_COPIES] * table;
    const uint32_t data = root + DIV_UP(slots * SLOT_SIZE, size);
    const uint32_t total = total_sectors(boot);
    uint32_t clusters;

    if (total < data + boot[BPB_CLUSTER])
        return bad_field("total sectors", total,
                         "more than the reserved sectors, FATs and root take");
    clusters = (total - data) / boot[BPB_CLUSTER];
    *shape = (struct fat_shape){.boot = start,
                                .table = start + (uint64_t)reserved * size,
                                .root = start + (uint64_t)root * size,
                                .data = start + (uint64_t)data * size,
                                .table_size = table * size,
                                .cluster_size = boot[BPB_CLUSTER] * size,
                                .root_slots = slots,
                                .copies = boot[BPB_COPIES],
                                .end = clusters + FIRST_CLUSTER,
                                .bits = clusters > FAT12_MAX_CLUSTERS ? 16 : 12,
                                .media = boot[BPB_MEDIA]};
    if (shape->table_size * (uint64_t)8 / shape->bits < shape->end)
        return bad_field("sectors per FAT", table,
                         "enough for the clusters that total sectors and "
                         "sectors per cluster give");
    return clusters > FAT16_MAX_CLUSTERS ? afsi_fat_refuse_fat32() : AFS_OK;
}

static bool has_jump(const uint8_t *boot)
{
    return boot[BPB_JUMP] == X86_SHORT_JUMP || boot[BPB_JUMP] == X86_NEAR_JUMP;
}

int afsi_fat_parse_boot(const uint8_t *boot, uint64_t start, uint64_t room,
                        struct fat_shape *shape)
{
    const uint64_t size = get_le16(boot + BPB_SECTOR_SIZE);
    struct field bad = {0};
    unsigned faults = count_faults(boot, &bad);

    if (!faults && total_sectors(boot) * size > room)
        return bad_field("total sectors", total_sectors(boot),
                         "no more than the partition has");
    if (!faults)
        return derive_shape(boot, start, shape);
    if (is_fat32(boot))
        return afsi_fat_refuse_fat32();
    if (memcmp(boot + BPB_TYPE, "FAT", 3) == 0 ||
        (has_jump(boot) && faults <= MAX_PLAIN_FAULTS))
        return bad_field(bad.name, bad.value, bad.rule);
    return AFS_ERR_UNKNOWN_FORMAT;
}

/*
 * Decide whether a floppy's first sector is really damaged, since a repair
 * would overwrite it. DOS 1 made the floppies of 8 sectors a track, and never
 * looks at their first sector unless it boots from it.
 */
static int judge_first_sector(struct afsi_store *store, uint8_t media)
{
    uint8_t boot[BOOT_SIZE];
    struct field bad;
    bool has_bpb;
    bool has_code;
    bool is_blank;
    int rc = afsi_store_read(store, 0, boot, sizeof boot);

    if (rc < 0)
        return rc;
    has_bpb = count_faults(boot, &bad) <= MAX_PLAIN_FAULTS;
    has_code = has_jump(boot) || *boot == X86_FAR_JUMP || *boot == X86_CLI;
    is_blank = memcmp(boot, boot + 1, sizeof boot - 1) == 0;
    if (!has_bpb &&
        media >= (has_code ? FIRST_DOS_1_MEDIA : FIRST_8_SECTOR_MEDIA))
        return FIRST_IS_DOS_1;
    if (memcmp(boot + BPB_TYPE, "FAT", 3) == 0 || (has_bpb && has_code))
        return FIRST_IS_DAMAGED;
    return has_bpb || has_code || *boot == ATARI_BRANCH ||
                   (!is_blank && media >= FIRST_DOS_1_MEDIA)
               ? FIRST_IS_IN_DOUBT
               : FIRST_IS_DAMAGED;
}

int afsi_fat_guess_floppy(struct afsi_store *store, uint8_t boot[BOOT_SIZE],
                          struct fat_shape *shape)
{
    int rc = afsi_fat_floppy_boot(afsi_store_size(store), boot)
                 ? derive_shape(boot, 0, shape)
                 : AFS_ERR_UNKNOWN_FORMAT;

    for (uint64_t copy = 0; rc == AFS_OK && copy < shape->copies; copy++) {
        uint8_t head[3];

        rc = afsi_store_read(store, shape->table + copy * shape->table_size,
                             head, sizeof head);
        if (rc == AFS_OK && get_le24(head) != (0xFFFF00U | shape->media))
            rc = AFS_ERR_UNKNOWN_FORMAT;
    }
    return rc < 0 ? rc : judge_first_sector(store, shape->media);
}
