/*
 * The allocation table. One copy is held in memory, with 16 bits to an entry
 * whatever the disc has, and each change is written to every copy.
 */
#include "formats/fat/table.h"

#include "formats/fat/plan.h"

enum { FAT12_MASK = 0xFFF, FAT12_WIDENING = 0xF000 };

static uint64_t copy_offset(const struct fat *fat, uint32_t copy)
{
    return fat->shape.table + (uint64_t)copy * fat->shape.table_size;
}

static uint16_t unpack(const uint8_t *raw, uint32_t bits, uint32_t cluster)
{
    uint32_t link = get_le16(raw + cluster * bits / 8);

    if (bits == 16)
        return (uint16_t)link;
    link = (cluster % 2 ? link >> 4 : link) & FAT12_MASK;
    return (uint16_t)(link >= (LINK_BAD & FAT12_MASK) ? link | FAT12_WIDENING
                                                      : link);
}

int afsi_fat_read_table(const struct fat *fat, uint32_t copy, uint16_t **links)
{
    const struct fat_shape *shape = &fat->shape;
    const uint32_t size = fat_table_bytes(shape->end, shape->bits);
    /* The spare entry is the other half of FAT12's last byte. */
    uint16_t *table = afsi_alloc(shape->end + 1, sizeof *table);
    int rc = table ? AFS_OK : AFS_ERR_NOMEM;

    *links = NULL;
    if (rc == AFS_OK)
        rc = afsi_store_read(fat->store, copy_offset(fat, copy), table, size);
    if (rc < 0) {
        free(table);
        return rc;
    }
    /*
     * The table is unpacked in place. Going from the top down, each entry is
     * read before its bytes are overwritten.
     */
    for (uint32_t cluster = shape->end + 1; cluster-- > 0;)
        table[cluster] = unpack((const uint8_t *)table, shape->bits, cluster);
    *links = table;
    return AFS_OK;
}

/* Prefer a copy that starts as it should, in case the first was wiped. */
static int choose_copy(struct fat *fat)
{
    fat->copy = 0;
    for (uint32_t copy = 0; copy < fat->shape.copies; copy++) {
        uint8_t head[2];
        int rc = afsi_store_read(fat->store, copy_offset(fat, copy), head,
                                 sizeof head);

        if (rc < 0)
            return rc;
        if (head[0] == fat->shape.media && head[1] == 0xFF) {
            fat->copy = copy;
            break;
        }
    }
    return AFS_OK;
}

/* Keep the first copy that differs from the chosen one, if any does. */
static int find_differing_copy(struct fat *fat)
{
    int rc = AFS_OK;

    for (uint32_t copy = 0;
         copy < fat->shape.copies && rc == AFS_OK && !fat->other_links;
         copy++) {
        uint16_t *links = NULL;

        if (copy != fat->copy)
            rc = afsi_fat_read_table(fat, copy, &links);
        if (links && afsi_fat_first_difference(fat, links))
            fat->other_links = links;
        else
            free(links);
    }
    return rc;
}

int afsi_fat_load_table(struct fat *fat)
{
    uint16_t *links;
    int rc;

    if (fat->links)
        return AFS_OK;
    if (!fat->seen)
        fat->seen = afsi_alloc(DIV_UP(fat->shape.end, 8), 1);
    rc = fat->seen ? choose_copy(fat) : AFS_ERR_NOMEM;
    if (rc == AFS_OK)
        rc = afsi_fat_read_table(fat, fat->copy, &links);
    if (rc != AFS_OK)
        return rc;
    fat->links = links;
    rc = fat->scanning ? AFS_OK : find_differing_copy(fat);
    if (rc < 0) {
        free(links);
        fat->links = NULL;
        return rc;
    }
    fat->lowest = FIRST_CLUSTER;
    fat->limit = fat->shape.end;
    for (uint32_t cluster = FIRST_CLUSTER; cluster < fat->shape.end; cluster++)
        fat->free += fat->links[cluster] == LINK_FREE;
    return AFS_OK;
}

uint32_t afsi_fat_first_difference(const struct fat *fat, const uint16_t *links)
{
    for (uint32_t cluster = FIRST_CLUSTER; cluster < fat->shape.end; cluster++)
        if (links[cluster] != fat->links[cluster])
            return cluster;
    return 0;
}

/* The two bytes that hold an entry. On FAT12 a neighbour has four bits. */
static uint32_t pack(const struct fat *fat, uint32_t cluster)
{
    const uint16_t *link = &fat->links[cluster];

    if (fat->shape.bits == 16)
        return *link;
    if (cluster % 2)
        return (uint32_t)*link << 4 | (link[-1] >> 8 & 0xFU);
    return (uint32_t)link[1] << 12 | (*link & (uint32_t)FAT12_MASK);
}

int afsi_fat_set_link(struct fat *fat, uint32_t cluster, uint32_t link)
{
    const uint32_t old = fat->links[cluster];
    uint8_t raw[2];
    int rc = AFS_OK;

    if (link == old)
        return AFS_OK;
    fat->links[cluster] = (uint16_t)link;
    if (link == LINK_FREE) {
        fat->free++;
        fat->lowest = MIN(fat->lowest, cluster);
    } else if (old == LINK_FREE && cluster >= FIRST_CLUSTER) {
        fat->free--;
    }
    if (fat->check_only)
        return AFS_OK;
    put_le16(raw, pack(fat, cluster));
    for (uint32_t copy = 0; copy < fat->shape.copies && rc == AFS_OK; copy++)
        rc = afsi_store_write(
            fat->store, copy_offset(fat, copy) + cluster * fat->shape.bits / 8,
            raw, sizeof raw);
    return rc;
}

int afsi_fat_extend_image(struct fat *fat, uint32_t cluster)
{
    if (fat_bytes_held(fat, cluster) == fat->shape.cluster_size)
        return AFS_OK;
    return afsi_store_resize(fat->store, fat_offset(fat, cluster + 1));
}
