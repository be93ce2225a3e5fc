/* Writing an object's chain of map blocks, and erasing old ones. */
#include "formats/acorn/guard.h"
#include "formats/acorn/map.h"
#include "formats/acorn/space.h"

int afsi_map_erase(struct disc *disc, uint32_t sector)
{
    uint8_t raw[SECTOR];
    int rc = afsi_store_read(disc->store, sector_offset(sector), raw, SECTOR);

    if (rc < 0)
        return rc;
    memset(raw + MAP_EXTENTS, 0, SECTOR - MAP_EXTENTS);
    raw[MAP_SEQUENCE] = 0;
    raw[MAP_SEQUENCE2] = 1;
    return afsi_store_write(disc->store, sector_offset(sector), raw, SECTOR);
}

/* Give the chain just the blocks that its extents need. */
static int fit_chain(struct disc *disc, struct object *object)
{
    const size_t needed = MAX(DIV_UP(object->piece_count, MAP_MAX_EXTENTS), 1);
    int rc = AFS_OK;

    while (object->block_count > needed && rc == AFS_OK) {
        uint32_t sector = object->blocks[--object->block_count].sector;

        rc = afsi_space_give(disc, (struct extent){sector, 1});
    }
    while (object->block_count < needed && rc == AFS_OK) {
        uint32_t cursor = cylinder_start(
            &disc->geo,
            object->pieces[object->block_count * MAP_MAX_EXTENTS].start);
        struct extent block;

        rc = afsi_space_take(disc, &cursor, 1, &block);
        if (rc == AFS_OK)
            rc = afsi_map_add_block(object, block.start, UINT8_MAX);
    }
    return rc;
}

static void put_extent(uint8_t *raw, uint32_t start, uint32_t count)
{
    put_le24(raw, start);
    put_le16(raw + 3, count);
}

static int write_block(struct disc *disc, struct object *object, size_t index)
{
    struct map_block *block = &object->blocks[index];
    const size_t first = index * MAP_MAX_EXTENTS;
    uint8_t raw[SECTOR] = {0};

    if (index == 0) {
        memcpy(raw + MAP_MAGIC, afsi_map_magic, MAP_MAGIC_SIZE);
        raw[MAP_TAIL] = (uint8_t)object->length;
    }
    raw[MAP_SEQUENCE] = raw[MAP_SEQUENCE2] = ++block->sequence;
    for (size_t i = 0; i < MAP_MAX_EXTENTS && first + i < object->piece_count;
         i++)
        put_extent(raw + MAP_EXTENTS + i * MAP_EXTENT_SIZE,
                   object->pieces[first + i].start,
                   object->pieces[first + i].count);
    if (index + 1 < object->block_count)
        put_extent(raw + MAP_NEXT, block[1].sector, 1);
    /* Whole-disc work, which defers the bitmaps, may find it right already. */
    return (disc->space.deferred ? afsi_store_update : afsi_store_write)(
        disc->store, sector_offset(block->sector), raw, SECTOR);
}

int afsi_map_write(struct disc *disc, struct object *object, size_t changed)
{
    int rc = fit_chain(disc, object);

    for (size_t i = 0; i < object->block_count && rc == AFS_OK; i++)
        if (i == 0 || (i + 1) * MAP_MAX_EXTENTS >= changed)
            rc = write_block(disc, object, i);
    return rc;
}

static int erase_map(void *context, uint32_t sector, const uint8_t *raw)
{
    return afsi_map_is_live(raw) ? afsi_map_erase(context, sector) : AFS_OK;
}

int afsi_guards_erase_maps(struct disc *disc)
{
    const struct geometry *geo = &disc->geo;

    for (uint32_t at = first_guard(geo); at < geo->end;
         at = afsi_guard_after(geo, at)) {
        int rc = afsi_disc_scan(disc, at, at + 1, erase_map, disc);

        if (rc < 0)
            return rc;
    }
    return AFS_OK;
}
