/*
 * Choosing the geometry of a new volume, and making the boot sector that
 * describes it. The standard floppies are listed here.
 */
#include "formats/fat/plan.h"

enum {
    MAX_CLUSTER = 128,
    FIXED_ROOT_SLOTS = 512,
    FIXED_HEADS = 16,
    MAX_HEADS = 255,
    MAX_TRACK = 63
};

static const struct fat_plan floppies[] = {
    {320, 1, 1, 64, 8, 1, 0xFE, 0},    {360, 1, 2, 64, 9, 1, 0xFC, 0},
    {640, 2, 1, 112, 8, 2, 0xFF, 0},   {720, 2, 2, 112, 9, 2, 0xFD, 0},
    {1440, 2, 3, 112, 9, 2, 0xF9, 0},  {2400, 1, 7, 224, 15, 2, 0xF9, 0},
    {2880, 1, 9, 224, 18, 2, 0xF0, 0}, {5760, 2, 9, 240, 36, 2, 0xF0, 0},
};

/*
 * FAT16 starts at 4087 clusters, as systems disagree on the type of 4085 and
 * 4086. The largest volumes have all their clusters, of 64 KiB.
 */
static const struct type {
    uint32_t max_clusters;
    uint32_t least;
    uint32_t usual;
    uint32_t most;
} fat12 = {FAT12_MAX_CLUSTERS, 32, 2880, 57 + FAT12_MAX_CLUSTERS *MAX_CLUSTER},
  fat16 = {FAT16_MAX_CLUSTERS, 65 + 4087, 65 * FIXED_HEADS *MAX_TRACK,
           545 + FAT16_MAX_CLUSTERS *MAX_CLUSTER};

static const struct fat_plan *floppy_of(uint64_t size)
{
    for (size_t i = 0; i < COUNT_OF(floppies); i++)
        if (size == (uint64_t)floppies[i].sectors * SECTOR)
            return &floppies[i];
    return NULL;
}

/*
 * The size that the user meant. The floppy of 1440 KiB is called 1440KB, 1.44MB
 * and 1.44M, though none of those is its exact size.
 */
static uint64_t intended_size(uint64_t size)
{
    for (size_t i = 0; i < COUNT_OF(floppies); i++) {
        const uint64_t kib = floppies[i].sectors / 2;

        if (size == kib * 1000 ||
            (kib > 1000 && size / SECTOR == kib * 2048 / 1000))
            return kib * 1024;
    }
    return size;
}

/*
 * Choose the smallest clusters that the FAT can number, and then the smallest
 * FAT that holds them.
 */
static void choose_cluster_size(struct fat_plan *plan, const struct type *type,
                                uint32_t bits)
{
    uint32_t room;

    plan->media = FIXED_MEDIA;
    plan->root_slots = plan->sectors < 2048 ? 112 : FIXED_ROOT_SLOTS;
    room = plan->sectors - 1 - plan->root_slots * SLOT_SIZE / SECTOR;
    for (plan->cluster = 1;; plan->cluster *= 2) {
        for (plan->table = 1;; plan->table++) {
            uint32_t clusters = (room - COPIES * plan->table) / plan->cluster;
            uint32_t entries =
                MIN(clusters, type->max_clusters) + FIRST_CLUSTER;

            if (fat_table_bytes(entries, bits) > plan->table * SECTOR)
                continue;
            if (clusters <= type->max_clusters)
                return;
            break;
        }
    }
}

/* The image's size in bytes, and the geometry that the BIOS is to see. */
static uint64_t choose_size(const struct afsi_store *store,
                            const struct afs_create_options *options,
                            const struct type *type, struct fat_plan *plan)
{
    uint64_t size = options->capacity;

    plan->track = options->sectors_per_track;
    if (!plan->track)
        plan->track = MAX_TRACK;
    plan->heads = options->heads ? options->heads : FIXED_HEADS;
    plan->hidden = options->flags & AFS_CREATE_MBR ? plan->track : 0;
    if (options->cylinders)
        size =
            (uint64_t)options->cylinders * plan->heads * plan->track * SECTOR;
    else if (!size && afsi_store_size(store))
        size = afsi_store_size(store);
    else if (!size)
        size = (uint64_t)type->usual * SECTOR;
    else if (type == &fat12 && !plan->hidden)
        size = intended_size(size);
    while (!options->heads && !options->cylinders && plan->heads < MAX_HEADS &&
           size / SECTOR > (uint64_t)MAX_CYLINDERS * plan->heads * plan->track)
        plan->heads = MIN(2 * plan->heads, MAX_HEADS);
    return size;
}

int afsi_fat_make_plan(const struct afsi_store *store,
                       const struct afs_create_options *options, uint32_t bits,
                       struct fat_plan *plan)
{
    const struct type *type = bits == 12 ? &fat12 : &fat16;
    const uint64_t sectors = choose_size(store, options, type, plan) / SECTOR;
    const uint64_t least = (uint64_t)type->least + plan->hidden;
    const uint64_t most = (uint64_t)type->most + plan->hidden;
    const struct fat_plan *floppy = floppy_of(sectors * SECTOR);

    if (plan->heads > MAX_HEADS || plan->track > MAX_TRACK)
        return afsi_fail(AFS_ERR_GEOMETRY,
                         "a FAT disc has at most %d heads, and %d sectors in "
                         "a track",
                         MAX_HEADS, MAX_TRACK);
    if (sectors < least || sectors > most)
        return afsi_fail(AFS_ERR_GEOMETRY,
                         "a FAT%" PRIu32 " image must have from %" PRIu64
                         " to %" PRIu64 " bytes, not %" PRIu64,
                         bits, least * SECTOR, most * SECTOR, sectors * SECTOR);
    if (floppy && bits == 12 && !plan->hidden &&
        (!options->heads || plan->heads == floppy->heads) &&
        (!options->sectors_per_track || plan->track == floppy->track)) {
        *plan = *floppy;
        return AFS_OK;
    }
    plan->sectors = (uint32_t)sectors - plan->hidden;
    choose_cluster_size(plan, type, bits);
    return AFS_OK;
}

void afsi_fat_start_boot_sector(uint8_t *sector, size_t code)
{
    static const uint8_t give_up[] = {0xCD, 0x18, 0xEB, 0xFE};

    memset(sector, 0, BOOT_SIZE);
    memcpy(sector + code, give_up, sizeof give_up);
    put_le16(sector + BOOT_MARK, BOOT_MAGIC);
}

void afsi_fat_fill_boot(uint8_t *boot, const struct fat_plan *plan,
                        uint32_t bits)
{
    static const uint8_t jump[] = {0xEB, BPB_CODE - 2, 0x90};
    static const uint8_t maker[] = {'M', 'S', 'W', 'I', 'N', '4', '.', '1'};
    static const char no_label[] = NO_LABEL;
    static const uint8_t type[] = {'F', 'A', 'T', '1', '2', ' ', ' ', ' '};

    afsi_fat_start_boot_sector(boot, BPB_CODE);
    memcpy(boot + BPB_JUMP, jump, sizeof jump);
    /* Some systems trust the BPB only if they know its maker. */
    memcpy(boot + BPB_MAKER, maker, sizeof maker);
    put_le16(boot + BPB_SECTOR_SIZE, SECTOR);
    boot[BPB_CLUSTER] = (uint8_t)plan->cluster;
    put_le16(boot + BPB_RESERVED, 1);
    boot[BPB_COPIES] = COPIES;
    put_le16(boot + BPB_ROOT_SLOTS, plan->root_slots);
    put_le32(boot + BPB_MANY_SECTORS,
             plan->sectors > UINT16_MAX ? plan->sectors : 0);
    put_le16(boot + BPB_SECTORS,
             plan->sectors > UINT16_MAX ? 0 : plan->sectors);
    boot[BPB_MEDIA] = plan->media;
    put_le16(boot + BPB_TABLE, plan->table);
    put_le16(boot + BPB_TRACK, plan->track);
    put_le16(boot + BPB_HEADS, plan->heads);
    put_le32(boot + BPB_HIDDEN, plan->hidden);
    boot[BPB_DRIVE] = plan->media == FIXED_MEDIA ? 0x80 : 0;
    boot[BPB_EXTENDED] = EXTENDED_MARK;
    memcpy(boot + BPB_LABEL, no_label, SHORT_NAME_SIZE);
    memcpy(boot + BPB_TYPE, type, sizeof type);
    boot[BPB_TYPE + 4] = (uint8_t)('0' + bits % 10);
}

bool afsi_fat_floppy_boot(uint64_t size, uint8_t boot[BOOT_SIZE])
{
    const struct fat_plan *floppy = floppy_of(size);

    if (floppy)
        afsi_fat_fill_boot(boot, floppy, 12);
    return floppy != NULL;
}
