/* Free space: the bitmaps on the disc, or a map of them all in memory. */
#include "formats/oberon/space.h"

#include "formats/oberon/cache.h"

uint8_t *afsi_oberon_new_map(const struct shape *shape)
{
    return afsi_alloc(DIV_UP(shape->sectors, CHUNK), SECTOR);
}

bool afsi_oberon_is_bitmap(const struct shape *shape, uint64_t sector,
                           const uint8_t *bits)
{
    return get_bit(bits, sector % CHUNK) &&
           (sector >= CHUNK || get_bit(bits, root_of(shape)));
}

/* The bits of the chunk that has a sector. */
static int bits_of(struct oberon *o, uint64_t sector, const uint8_t **bits)
{
    if (!o->map)
        return afsi_oberon_page_get(o, bitmap_of(&o->shape, sector), bits);
    *bits = o->map + (size_t)(sector / CHUNK) * SECTOR;
    return AFS_OK;
}

/* The first sector from `at` that is free, or is not; or else `end`. */
static uint64_t find_sector(const struct shape *shape, const uint8_t *bits,
                            uint64_t at, uint64_t end, bool want_free)
{
    while (at < end) {
        if (want_free && bits[at % CHUNK / 8] == UINT8_MAX)
            at = (at | 7) + 1;
        else if (want_free ==
                 (!get_bit(bits, at % CHUNK) && !is_reserved(shape, at)))
            return at;
        else
            at++;
    }
    return end;
}

static int mark(struct oberon *o, uint64_t sector, bool used)
{
    uint64_t bitmap = bitmap_of(&o->shape, sector);
    size_t offset = (size_t)(sector % CHUNK / 8);
    const uint8_t *bits;
    uint8_t byte;
    int rc;

    if (o->map)
        put_bit(o->map, sector, used);
    if (!o->shape.has_bitmaps || o->map_only)
        return AFS_OK;
    rc = afsi_oberon_page_get(o, bitmap, &bits);
    if (rc < 0)
        return rc;
    byte = bits[offset];
    put_bit(&byte, sector % 8, used);
    return afsi_oberon_page_put(o, bitmap, offset, &byte, 1);
}

static int mark_allocated(struct oberon *o, uint64_t sector, uint64_t count)
{
    int rc = AFS_OK;

    o->next_free = sector + count;
    afsi_store_claim(o->store, offset_of(&o->shape, sector), count * SECTOR);
    for (uint64_t i = 0; i < count && rc == AFS_OK; i++) {
        afsi_oberon_page_forget(o, sector + i);
        rc = mark(o, sector + i, true);
    }
    return rc;
}

int afsi_oberon_allocate(struct oberon *o, uint64_t *sector, uint64_t *count)
{
    const struct shape *shape = &o->shape;

    while (o->next_free < shape->sectors) {
        uint64_t end = bitmap_of(shape, o->next_free) + 1;
        const uint8_t *bits;
        int rc = bits_of(o, o->next_free, &bits);

        if (rc < 0)
            return rc;
        /* A wiped bitmap would offer every file's sectors. */
        if (!o->map && !afsi_oberon_is_bitmap(shape, end - 1, bits))
            return afsi_fail(AFS_ERR_CORRUPT,
                             "the bitmap in sector %" PRIu64
                             " is damaged; repair the disc",
                             end - 1);
        *sector = find_sector(shape, bits, o->next_free, end, true);
        if (*sector < end) {
            end = MIN(end, *sector + *count);
            *count = find_sector(shape, bits, *sector, end, false) - *sector;
            return mark_allocated(o, *sector, *count);
        }
        o->next_free = end;
    }
    return afsi_fail(AFS_ERR_NO_SPACE, "the disc is full");
}

int afsi_oberon_allocate_one(struct oberon *o, uint64_t *sector)
{
    uint64_t count = 1;

    return afsi_oberon_allocate(o, sector, &count);
}

/*
 * A volume with no bitmaps may have had file data where the first bitmap would
 * be. Erase it once it is free, or a later survey could take it for a bitmap.
 */
static int erase_false_bitmap(struct oberon *o)
{
    uint64_t sector = bitmap_of(&o->shape, 0);

    if (get_bit(o->map, sector) || is_reserved(&o->shape, sector))
        return AFS_OK;
    afsi_oberon_page_forget(o, sector);
    return afsi_oberon_page_erase(o, sector);
}

int afsi_oberon_release(struct oberon *o, uint64_t sector)
{
    int rc = mark(o, sector, false);

    o->next_free = MIN(o->next_free, sector);
    afsi_store_release(o->store, offset_of(&o->shape, sector), SECTOR);
    if (rc == AFS_OK && !o->shape.has_bitmaps &&
        sector == bitmap_of(&o->shape, 0))
        rc = erase_false_bitmap(o);
    return rc;
}

int afsi_oberon_free_runs(struct oberon *o, afs_run_fn visit, void *context)
{
    int rc = AFS_OK;

    for (uint64_t at = 0; at < o->shape.sectors && rc == AFS_OK;) {
        uint64_t end = bitmap_of(&o->shape, at) + 1;
        const uint8_t *bits;

        rc = bits_of(o, at, &bits);
        while (at < end && rc == AFS_OK) {
            uint64_t start = find_sector(&o->shape, bits, at, end, true);

            at = find_sector(&o->shape, bits, start, end, false);
            if (at > start)
                rc = visit(context, start, at - start);
        }
    }
    return rc;
}

int afsi_oberon_store_map(struct oberon *o)
{
    const struct shape *shape = &o->shape;
    int rc = AFS_OK;

    if (!shape->has_bitmaps)
        return erase_false_bitmap(o);
    for (uint64_t at = 0; at < shape->sectors && rc == AFS_OK; at += CHUNK) {
        uint8_t bits[SECTOR] = {0};

        if (o->map)
            memcpy(bits, o->map + (size_t)(at / 8), SECTOR);
        if (at == 0) {
            put_bit(bits, 0, true);
            put_bit(bits, root_of(shape), true);
        }
        put_bit(bits, bitmap_of(shape, at) % CHUNK, true);
        rc = afsi_oberon_page_put(o, bitmap_of(shape, at), 0, bits, SECTOR);
    }
    return rc;
}
