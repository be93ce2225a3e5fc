/* Recognising a FAT volume, bare or in an MBR partition. */
#include "formats/fat/boot.h"

#include "formats/fat/plan.h"

/* With more bad fields than this, a sector is not taken for a damaged BPB. */
enum { MAX_PLAIN_FAULTS = 2 };

/*
 * The first byte of boot code may be an 8086's far jump or CLI, or a 68000's
 * branch.
 */
enum { X86_FAR_JUMP = 0xEA, X86_CLI = 0xFA, ATARI_BRANCH = 0x60 };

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
        {"bytes per sector", "512, 1024, 2048 or 4096", size,
         is_sector_size(size)},
        {"sectors per cluster", "a power of two", boot[BPB_CLUSTER],
         is_power_of_two(boot[BPB_CLUSTER])},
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

static int refuse_fat32(void)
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
    return clusters > FAT16_MAX_CLUSTERS ? refuse_fat32() : AFS_OK;
}

static bool has_jump(const uint8_t *boot)
{
    return boot[BPB_JUMP] == 0xEB || boot[BPB_JUMP] == 0xE9;
}

static int parse_boot(const uint8_t *boot, uint64_t start,
                      struct fat_shape *shape)
{
    struct field bad = {0};
    unsigned faults = count_faults(boot, &bad);

    if (!faults)
        return derive_shape(boot, start, shape);
    if (is_fat32(boot))
        return refuse_fat32();
    if (faults == 1 && boot[BPB_JUMP] == ATARI_BRANCH &&
        bad.value > MAX_SECTOR_SIZE && is_power_of_two(bad.value))
        return afsi_fail(AFS_ERR_UNSUPPORTED,
                         "this is an Atari FAT volume with sectors of %" PRIu32
                         " bytes, which is not supported",
                         bad.value);
    if (memcmp(boot + BPB_TYPE, "FAT", 3) == 0 ||
        (has_jump(boot) && faults <= MAX_PLAIN_FAULTS))
        return bad_field(bad.name, bad.value, bad.rule);
    return AFS_ERR_UNKNOWN_FORMAT;
}

/* The type is only a hint, so FAT32's and EFI's are worth a look too. */
static bool is_fat_partition(const uint8_t *part)
{
    static const uint8_t types[] = {0x01, 0x04, 0x06, 0x0B, 0x0C, 0x0E, 0x11,
                                    0x14, 0x16, 0x1B, 0x1C, 0x1E, 0xEF};

    return (part[PART_STATUS] & 0x7F) == 0 && get_le32(part + PART_START) &&
           memchr(types, part[PART_TYPE], sizeof types);
}

/* The MBR does not say how long the sectors are that it counts. */
static int open_partition(struct afsi_store *store, const uint8_t *part,
                          uint8_t *boot, struct fat_shape *shape)
{
    for (uint64_t unit = BOOT_SIZE; unit <= MAX_SECTOR_SIZE; unit *= 2) {
        const uint64_t start = get_le32(part + PART_START) * unit;
        int rc = afsi_store_read(store, start, boot, BOOT_SIZE);
        uint64_t size;

        if (rc < 0)
            return rc;
        size = get_le16(boot + BPB_SECTOR_SIZE);
        if (unit > BOOT_SIZE && size != unit)
            continue;
        rc = parse_boot(boot, start, shape);
        if (rc == AFS_OK &&
            total_sectors(boot) * size > get_le32(part + PART_SECTORS) * unit)
            return bad_field("total sectors", total_sectors(boot),
                             "no more than the partition has");
        if (rc != AFS_ERR_UNKNOWN_FORMAT)
            return rc;
    }
    if (part[PART_TYPE] == 0x0B || part[PART_TYPE] == 0x0C)
        return refuse_fat32();
    return afsi_fail(AFS_ERR_INFO_SECTOR,
                     "the FAT partition at sector %" PRIu32
                     " has no boot sector",
                     get_le32(part + PART_START));
}

/* Whether this volume was turned down, so that the next may be tried. */
static bool is_refusal(int rc)
{
    return rc == AFS_ERR_UNKNOWN_FORMAT || rc == AFS_ERR_INFO_SECTOR ||
           rc == AFS_ERR_UNSUPPORTED;
}

int afsi_fat_find(struct afsi_store *store, uint8_t boot[BOOT_SIZE],
                  struct fat_shape *shape)
{
    uint8_t mbr[BOOT_SIZE];
    int rc = afsi_store_read(store, 0, mbr, sizeof mbr);

    if (rc < 0)
        return rc;
    memcpy(boot, mbr, sizeof mbr);
    rc = parse_boot(boot, 0, shape);
    if (get_le16(mbr + BOOT_MARK) != BOOT_MAGIC)
        return rc;
    for (size_t at = BOOT_PARTITIONS; at < BOOT_MARK && is_refusal(rc);
         at += PART_SIZE)
        if (is_fat_partition(mbr + at))
            rc = open_partition(store, mbr + at, boot, shape);
    return rc;
}

/*
 * Decide whether a floppy's first sector is really damaged. A repair would
 * overwrite it, so set *doubt if it may belong to another system.
 */
static int check_own_boot_sector(struct afsi_store *store, uint8_t media,
                                 const char **doubt)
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
    if (!has_bpb && has_code && media >= FIRST_DOS_1_MEDIA)
        return afsi_fail(AFS_ERR_UNSUPPORTED, "this is a DOS 1 floppy, with no "
                                              "BPB, which is not supported");
    if (memcmp(boot + BPB_TYPE, "FAT", 3) == 0 || (has_bpb && has_code))
        return AFS_OK;
    if (has_bpb || has_code || *boot == ATARI_BRANCH ||
        media >= (is_blank ? FIRST_8_SECTOR_MEDIA : FIRST_DOS_1_MEDIA))
        *doubt = "this floppy's boot sector may be damaged, or may be that "
                 "of DOS 1 or another system";
    return AFS_OK;
}

int afsi_fat_guess_floppy(struct afsi_store *store, uint8_t boot[BOOT_SIZE],
                          struct fat_shape *shape, const char **doubt)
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
    return rc < 0 ? rc : check_own_boot_sector(store, shape->media, doubt);
}
