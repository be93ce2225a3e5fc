/*
 * Comparing the copies of the FAT. A repair makes them all alike at once, but
 * the scan remembers one that differed, and takes from it any chain that is
 * sound only there.
 */
#include "formats/fat/upkeep/copies.h"

#include "formats/fat/table.h"

/* A FAT's first entry is the media descriptor, with all higher bits set. */
enum { HEAD_BITS = 0xFF0 };

/* Report on one copy, and keep it if it is the first to differ. */
static int compare_copy(struct fat_scan *scan, uint32_t copy)
{
    uint16_t *links;
    uint32_t cluster;
    int rc = afsi_fat_read_table(&scan->fat, copy, &links);

    if (rc < 0)
        return rc;
    if ((links[0] & HEAD_BITS) != HEAD_BITS)
        afsi_damage(
            scan->job, AFS_REPORT_BITMAP, NULL, AFS_NO_SECTOR, "restored it",
            "FAT %" PRIu32 " does not start with a media descriptor", copy + 1);
    cluster = afsi_fat_first_difference(&scan->fat, links);
    if (cluster)
        afsi_damage(scan->job, AFS_REPORT_BITMAP, NULL, cluster,
                    "took each chain from a copy in which it is sound",
                    "FAT %" PRIu32 " differs from FAT %" PRIu32, copy + 1,
                    scan->fat.copy + 1);
    if (cluster && !scan->other)
        scan->other = links;
    else
        free(links);
    return AFS_OK;
}

static int mend_tables(struct fat *fat)
{
    const struct fat_shape *shape = &fat->shape;
    const uint64_t size = shape->table_size;
    int rc = AFS_OK;

    for (uint32_t copy = 0; copy < shape->copies && rc == AFS_OK; copy++)
        if (copy != fat->copy)
            rc = afsi_store_move(fat->store, shape->table + copy * size,
                                 shape->table + fat->copy * size, size);
    if (rc < 0 || (fat->links[0] & HEAD_BITS) == HEAD_BITS)
        return rc;
    rc = afsi_fat_set_link(fat, 0, 0xFF00U | shape->media);
    return rc < 0 ? rc : afsi_fat_set_link(fat, 1, LINK_END);
}

/*
 * The flag does no harm, but other systems ask for a check until it is cleared.
 */
static int clear_dirty_flag(struct fat_scan *scan)
{
    struct fat *fat = &scan->fat;
    uint8_t *state = fat->boot + BPB_STATE;
    const bool in_boot =
        fat_has_extended_bpb(fat->boot) && *state & STATE_DIRTY;
    int rc;

    if (!in_boot && (fat->links[1] & LINK_CLEAN_BITS) == LINK_CLEAN_BITS)
        return AFS_OK;
    scan->job->improvable = true;
    afsi_report(scan->job, AFS_REPORT_HEADER, AFS_SEVERITY_NOTICE, NULL,
                "the volume was not unmounted cleanly%s",
                fat->check_only ? "" : "; it is now marked clean");
    rc = afsi_fat_set_link(fat, 1, LINK_END);
    if (rc < 0 || !in_boot || fat->check_only)
        return rc;
    *state &= (uint8_t)~STATE_DIRTY;
    return afsi_store_write(fat->store, fat->shape.boot + BPB_STATE, state, 1);
}

int afsi_fat_scan_tables(struct fat_scan *scan)
{
    struct fat *fat = &scan->fat;
    int rc = afsi_fat_load_table(fat);

    if (rc == AFS_OK)
        rc = afsi_fat_read_table(fat, fat->copy, &scan->found);
    for (uint32_t copy = 0; copy < fat->shape.copies && rc == AFS_OK; copy++)
        rc = compare_copy(scan, copy);
    if (rc == AFS_OK && !fat->check_only)
        rc = mend_tables(fat);
    return rc < 0 ? rc : clear_dirty_flag(scan);
}
