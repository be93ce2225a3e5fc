/*
 * A write-through cache of pages.
 *
 * A sector can be cached in only one place, its number modulo CACHED_PAGES, so
 * any call may replace the page that the last one returned. File data bypasses
 * the cache; a sector is therefore dropped from it when it is allocated.
 */
#include "formats/oberon/cache.h"

/* The store buffers and journals blocks of this size. */
enum { PIECE = 256 };

int afsi_oberon_page_get(struct oberon *o, uint64_t sector,
                         const uint8_t **page)
{
    size_t place = (size_t)(sector % CACHED_PAGES);
    int rc = AFS_OK;

    *page = o->cache[place];
    if (o->cached[place] != sector) {
        rc = afsi_store_read(o->store, offset_of(&o->shape, sector),
                             o->cache[place], SECTOR);
        o->cached[place] = rc == AFS_OK ? sector : 0;
    }
    return rc;
}

int afsi_oberon_page_put(struct oberon *o, uint64_t sector, size_t offset,
                         const uint8_t *bytes, size_t size)
{
    uint8_t *cached = o->cache[sector % CACHED_PAGES];
    const uint8_t *page;
    int rc = afsi_oberon_page_get(o, sector, &page);

    for (size_t done = 0, step; done < size && rc == AFS_OK; done += step) {
        size_t at = offset + done;
        size_t piece = at - at % PIECE;

        step = MIN(size - done, piece + PIECE - at);
        if (memcmp(page + at, bytes + done, step) == 0)
            continue;
        memcpy(cached + at, bytes + done, step);
        rc = afsi_store_write(o->store, offset_of(&o->shape, sector) + piece,
                              page + piece, PIECE);
    }
    return rc;
}

int afsi_oberon_page_put64(struct oberon *o, uint64_t sector, size_t offset,
                           uint64_t value)
{
    uint8_t raw[sizeof value];

    put_le64(raw, value);
    return afsi_oberon_page_put(o, sector, offset, raw, sizeof raw);
}

int afsi_oberon_page_put_new(struct oberon *o, uint64_t sector,
                             const uint8_t *page)
{
    /* If the flush is rolled back, no mark may stay for a repair to find. */
    afsi_store_protect(o->store, offset_of(&o->shape, sector), PIECE);
    o->cached[sector % CACHED_PAGES] = sector;
    memcpy(o->cache[sector % CACHED_PAGES], page, SECTOR);
    return afsi_store_write(o->store, offset_of(&o->shape, sector), page,
                            SECTOR);
}

int afsi_oberon_page_erase(struct oberon *o, uint64_t sector)
{
    const uint8_t zeros[DPAGE_SLOTS] = {0};

    return afsi_oberon_page_put(o, sector, 0, zeros, sizeof zeros);
}

void afsi_oberon_page_forget(struct oberon *o, uint64_t sector)
{
    if (o->cached[sector % CACHED_PAGES] == sector)
        o->cached[sector % CACHED_PAGES] = 0;
}
