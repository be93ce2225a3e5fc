/* The bitmaps, plain or packed, as one set of free sectors. */
#include "base/bits.h"
#include "formats/acorn/guard.h"
#include "formats/acorn/space.h"

void afsi_space_clear(struct space *space)
{
    free(space->free);
    free(space->counts);
    *space = (struct space){0};
}

static int start_shadow(struct disc *disc)
{
    const struct geometry *geo = &disc->geo;
    struct space *space = &disc->space;

    afsi_space_clear(space);
    space->free = afsi_bits_new(geo->end);
    space->counts =
        afsi_alloc(geo->end / geo->per_cylinder, sizeof *space->counts);
    if (!space->free || !space->counts) {
        afsi_space_clear(space);
        return AFS_ERR_NOMEM;
    }
    space->limit = geo->end;
    if (disc->is_short && !afsi_store_can_grow(disc->store))
        for (space->limit = geo->first;
             space->limit < geo->end &&
             afsi_disc_holds(disc, sector_offset(space->limit), SECTOR);)
            space->limit++;
    return AFS_OK;
}

static void count_free(struct disc *disc)
{
    const struct geometry *geo = &disc->geo;
    struct space *space = &disc->space;

    for (uint32_t at = geo->first; at < space->limit; at += geo->per_cylinder) {
        uint32_t count = afsi_bits_count(
            space->free, at, MIN(at + geo->per_cylinder, space->limit));

        space->counts[at / geo->per_cylinder] = (uint16_t)count;
        space->usable += count;
    }
}

static size_t bitmap_size(const struct geometry *geo)
{
    return geo->packed ? geo->packed : SECTOR;
}

bool afsi_space_has_bitmap(const struct disc *disc, uint32_t sector)
{
    return afsi_disc_holds(disc, afsi_bitmap_offset(&disc->geo, sector),
                           bitmap_size(&disc->geo));
}

static int load_cylinder(struct disc *disc, uint32_t start)
{
    const struct geometry *geo = &disc->geo;
    const uint64_t offset = afsi_bitmap_offset(geo, start);
    const size_t size = bitmap_size(geo);
    uint8_t raw[SECTOR];
    int rc;

    if (afsi_space_has_bitmap(disc, start)) {
        rc = afsi_store_read(disc->store, offset, raw, size);
        if (rc < 0)
            return rc;
        afsi_bits_import(disc->space.free, start, raw, geo->per_cylinder);
        if (!geo->packed && raw[SECTOR - 1])
            disc->space.skipping_bitmap = start;
        return AFS_OK;
    }
    disc->space.lacks_bitmap = true;
    for (uint32_t at = start; at < start + geo->per_cylinder; at++)
        put_bit(disc->space.free, at,
                !afsi_covers_reserved(geo, (struct extent){at, 1}));
    return AFS_OK;
}

/*
 * Give the missing bitmaps guards if most of the others seem to have them. A
 * well filled disc may only seem so, which costs it one sector in 256.
 */
static void guard_missing_bitmaps(struct disc *disc)
{
    const struct geometry *geo = &disc->geo;
    int32_t balance = 0;

    for (uint32_t at = first_guard(geo); at < geo->end;
         at = afsi_guard_after(geo, at)) {
        if (afsi_space_has_bitmap(disc, at))
            balance += get_bit(disc->space.free, at) ? -1 : 1;
    }
    for (uint32_t at = first_guard(geo); at < geo->end;
         at = afsi_guard_after(geo, at)) {
        if (balance >= 0 && !afsi_space_has_bitmap(disc, at))
            put_bit(disc->space.free, at, false);
    }
}

int afsi_space_load(struct disc *disc)
{
    const struct geometry *geo = &disc->geo;
    int rc;

    if (disc->space.free)
        return AFS_OK;
    rc = start_shadow(disc);
    for (uint32_t at = geo->first; at < geo->end && rc == AFS_OK;
         at += geo->per_cylinder)
        rc = load_cylinder(disc, at);
    if (rc < 0) {
        afsi_space_clear(&disc->space);
        return rc;
    }
    if (disc->space.lacks_bitmap)
        guard_missing_bitmaps(disc);
    count_free(disc);
    return AFS_OK;
}

int afsi_space_reset(struct disc *disc, const uint8_t *used)
{
    const struct geometry *geo = &disc->geo;
    struct space *space = &disc->space;
    int rc = start_shadow(disc);

    if (rc < 0)
        return rc;
    afsi_bits_fill(space->free, geo->first, geo->end, true);
    afsi_mark_reserved(geo, space->free, false);
    if (used) {
        for (uint32_t i = 0; i <= geo->end / 8; i++)
            space->free[i] &= (uint8_t)~used[i];
    } else {
        for (uint32_t at = first_guard(geo); at < geo->end;
             at = afsi_guard_after(geo, at)) {
            put_bit(space->free, at, false);
        }
    }
    count_free(disc);
    space->changeable = space->deferred = true;
    return AFS_OK;
}

int afsi_space_write(struct disc *disc)
{
    const struct geometry *geo = &disc->geo;
    const size_t size = bitmap_size(geo);
    int rc = AFS_OK;

    for (uint32_t at = geo->first; at < geo->end && rc == AFS_OK;
         at += geo->per_cylinder) {
        const uint64_t offset = afsi_bitmap_offset(geo, at);
        uint8_t raw[SECTOR] = {0};

        afsi_bits_export(disc->space.free, at, raw, geo->per_cylinder);
        if (afsi_store_can_grow(disc->store) || afsi_space_has_bitmap(disc, at))
            rc = afsi_store_update(disc->store, offset, raw, size);
    }
    disc->space.deferred = disc->space.lacks_bitmap = false;
    return rc;
}

int afsi_space_mark(struct disc *disc, struct extent extent, bool free)
{
    const struct geometry *geo = &disc->geo;
    struct space *space = &disc->space;
    const uint32_t base = cylinder_start(geo, extent.start);
    const uint32_t low = (extent.start - base) / 8 * 8;
    const uint32_t high = MIN(
        DIV_UP(extent.start + extent.count - base, 8U) * 8, geo->per_cylinder);
    const uint32_t change = free ? extent.count : 0 - extent.count;
    uint16_t *count = &space->counts[base / geo->per_cylinder];
    uint8_t raw[SECTOR];

    afsi_bits_fill(space->free, extent.start, extent.start + extent.count,
                   free);
    *count = (uint16_t)(*count + change);
    space->usable += change;
    if (space->deferred)
        return AFS_OK;
    /* The server would take a missing bitmap for a full cylinder. */
    if (space->lacks_bitmap)
        return afsi_space_write(disc);
    afsi_bits_export(space->free, base + low, raw, high - low);
    return afsi_store_write(disc->store,
                            afsi_bitmap_offset(geo, base) + low / 8, raw,
                            DIV_UP(high - low, 8U));
}
