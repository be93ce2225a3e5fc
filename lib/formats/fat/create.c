/* Writing a new volume: its boot sector, FATs, root and any MBR. */
#include "formats/fat/create.h"

#include "formats/fat/plan.h"
#include "formats/fat/slot.h"

static void put_chs(uint8_t *chs, const struct fat_plan *plan, uint32_t sector)
{
    uint32_t cylinder;

    sector = MIN(sector, MAX_CYLINDERS * plan->heads * plan->track - 1);
    cylinder = sector / plan->track / plan->heads;
    chs[0] = (uint8_t)(sector / plan->track % plan->heads);
    chs[1] = (uint8_t)((sector % plan->track + 1) | (cylinder >> 8 << 6));
    chs[2] = (uint8_t)cylinder;
}

static int write_mbr(struct afsi_store *store, const struct fat_plan *plan,
                     uint32_t bits)
{
    const uint32_t end = plan->hidden + plan->sectors;
    uint8_t mbr[BOOT_SIZE];
    uint8_t *part = mbr + BOOT_PARTITIONS;

    afsi_fat_start_boot_sector(mbr, 0);
    put_chs(part + PART_FIRST_CHS, plan, plan->hidden);
    put_chs(part + PART_LAST_CHS, plan, end - 1);
    /* The two older types must end within 32 MiB. */
    part[PART_TYPE] = end > UINT16_MAX ? 0x06 : bits == 12 ? 0x01 : 0x04;
    put_le32(part + PART_START, plan->hidden);
    put_le32(part + PART_SECTORS, plan->sectors);
    return afsi_store_write(store, 0, mbr, sizeof mbr);
}

/* From the options alone, so that an image can be made again bit for bit. */
static uint32_t serial_number(const struct afs_create_options *options,
                              const struct fat_plan *plan)
{
    uint32_t serial = options->date * 2654435761U + plan->sectors;

    for (const char *p = options->title; p && *p; p++)
        serial = serial * 31 + (uint8_t)*p;
    return serial;
}

static int write_volume(struct afsi_store *store,
                        const struct afs_create_options *options,
                        const struct fat_plan *plan, uint32_t bits)
{
    const uint64_t start = (uint64_t)plan->hidden * SECTOR;
    const uint64_t table = (uint64_t)plan->table * SECTOR;
    const uint64_t root = start + SECTOR + COPIES * table;
    const uint8_t head[] = {plan->media, 0xFF, 0xFF, 0xFF};
    uint8_t boot[BOOT_SIZE];
    int rc = afsi_store_zero(store, 0, root + plan->root_slots * SLOT_SIZE);

    afsi_fat_fill_boot(boot, plan, bits);
    put_le32(boot + BPB_SERIAL, serial_number(options, plan));
    if (rc == AFS_OK && options->title && *options->title) {
        uint8_t label[SLOT_SIZE];

        rc = afsi_fat_new_label(label, options->title, options->date);
        memcpy(boot + BPB_LABEL, label, SHORT_NAME_SIZE);
        if (rc == AFS_OK)
            rc = afsi_store_write(store, root, label, sizeof label);
    }
    for (uint64_t at = start + SECTOR; at < root && rc == AFS_OK; at += table)
        rc = afsi_store_write(store, at, head,
                              fat_table_bytes(FIRST_CLUSTER, bits));
    return rc < 0 ? rc : afsi_store_write(store, start, boot, sizeof boot);
}

int afsi_fat_create(struct afsi_store *store,
                    const struct afs_create_options *options, uint32_t bits)
{
    struct fat_plan plan;
    int rc = afsi_fat_make_plan(store, options, bits, &plan);

    if (rc == AFS_OK)
        rc = afsi_store_resize(store,
                               (uint64_t)(plan.hidden + plan.sectors) * SECTOR);
    if (rc == AFS_OK)
        rc = write_volume(store, options, &plan, bits);
    return rc == AFS_OK && plan.hidden ? write_mbr(store, &plan, bits) : rc;
}
