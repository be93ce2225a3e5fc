/* Making a rescue's annex. See annex.h. */
#include "formats/fat/annex.h"

#include "formats/fat/cache.h"
#include "formats/fat/table.h"

enum { SPARE_CLUSTERS = 64, MAX_END = FIRST_CLUSTER + FAT16_MAX_CLUSTERS };

void afsi_fat_annex_shape(const struct afsi_volume *vol,
                          struct fat_shape *shape)
{
    shape->end += vol->logon.quota;
    shape->bits = 16;
    shape->copies = 1;
    shape->table = shape->boot + fat_volume_size(shape);
    shape->table_size = DIV_UP(2 * shape->end, BOOT_SIZE) * BOOT_SIZE;
    shape->root = shape->table + shape->table_size;
    shape->root_slots = MAX_SLOTS;
}

/*
 * Clusters that a short image lacks are about to read as zeros. They are marked
 * bad, so that they are never taken for a deleted file's.
 */
static void fill_table(const struct fat *fat, uint8_t *table)
{
    for (uint32_t at = 0; at < fat->shape.end; at++) {
        const bool lacking = at >= FIRST_CLUSTER && !fat->links[at] &&
                             fat_bytes_held(fat, at) < fat->shape.cluster_size;

        put_le16(table + (size_t)2 * at,
                 lacking ? (uint16_t)LINK_BAD : fat->links[at]);
    }
}

/* Write the FAT and the root where the new shape has them. */
static int write_annex(struct fat *fat, const struct fat_shape *shape)
{
    const size_t size = shape->table_size + (size_t)MAX_SLOTS * SLOT_SIZE;
    const uint64_t end = shape->table + size;
    uint8_t *bytes = afsi_alloc(size, 1);
    int rc;

    if (!bytes)
        return AFS_ERR_NOMEM;
    fill_table(fat, bytes);
    rc = afsi_store_read(fat->store, fat->shape.root, bytes + shape->table_size,
                         (size_t)fat->shape.root_slots * SLOT_SIZE);
    if (rc == AFS_OK && afsi_store_size(fat->store) < end)
        rc = afsi_store_resize(fat->store, end);
    if (rc == AFS_OK)
        rc = afsi_store_update(fat->store, shape->table, bytes, size);
    free(bytes);
    return rc;
}

/* Its size follows the image's, so that a hostile header cannot inflate it. */
static int add_annex(struct afsi_volume *vol, struct fat *fat)
{
    const uint64_t held = (afsi_store_size(fat->store) - fat->shape.data) /
                          fat->shape.cluster_size;
    struct fat wider = {
        .store = fat->store, .shape = fat->shape, .scanning = fat->scanning};
    int rc;

    vol->logon.begun = true;
    vol->logon.quota = (uint32_t)MIN(MIN(held, fat->shape.end) + SPARE_CLUSTERS,
                                     MAX_END - fat->shape.end);
    afsi_fat_annex_shape(vol, &wider.shape);
    rc = write_annex(fat, &wider.shape);
    if (rc < 0)
        return rc;
    memcpy(wider.boot, fat->boot, BOOT_SIZE);
    afsi_fat_release(fat);
    *fat = wider;
    return afsi_fat_load_table(fat);
}

int afsi_fat_use_annex(struct afsi_volume *vol, struct fat *fat)
{
    int rc = afsi_fat_load_table(fat);

    if (rc == AFS_OK && !fat_has_annex(vol))
        rc = add_annex(vol, fat);
    fat->trusted = fat->rescuing = true;
    /* The largest volumes have few numbers left, and must use their own. */
    if (vol->logon.quota >= SPARE_CLUSTERS)
        fat->lowest = fat_annex_start(vol, fat);
    return rc;
}
