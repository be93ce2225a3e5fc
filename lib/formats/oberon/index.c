/*
 * From a file's blocks to its sectors. After the direct ones comes a spine of
 * index pages, linked by their last addresses. Each of the other addresses
 * covers one block in the first page, 512 in the second, and so on.
 */
#include "formats/oberon/index.h"

#include "formats/oberon/cache.h"
#include "formats/oberon/space.h"

enum { SPINE_LINK = FAN_OUT - 1 };

/* Where an address is kept. A page of 0 means a hole in the index itself. */
struct place {
    uint64_t page;
    size_t offset;
};

static int load(struct oberon *o, struct place place, uint64_t *sector)
{
    const uint8_t *page;
    int rc = place.page ? afsi_oberon_page_get(o, place.page, &page) : AFS_OK;

    *sector = 0;
    if (rc == AFS_OK && place.page)
        *sector = sector_of(&o->shape, get_le64(page + place.offset));
    if (*sector == BAD_SECTOR)
        return afsi_fail(AFS_ERR_BROKEN_MAP,
                         "sector %" PRIu64 " holds a bad address", place.page);
    return rc;
}

static int add_index(struct oberon *o, struct place place, uint64_t *sector)
{
    const uint8_t blank[SECTOR] = {0};
    int rc = afsi_oberon_allocate_one(o, sector);

    if (rc == AFS_OK)
        rc = afsi_oberon_page_put_new(o, *sector, blank);
    return rc < 0 ? rc
                  : afsi_oberon_page_put64(o, place.page, place.offset,
                                           address_of(&o->shape, *sector));
}

/* Step into the index that is addressed at a place. */
static int descend(struct oberon *o, struct place *place, uint64_t slot,
                   bool create)
{
    uint64_t sector;
    int rc = load(o, *place, &sector);

    if (rc == AFS_OK && !sector && create)
        rc = add_index(o, *place, &sector);
    *place = (struct place){sector, (size_t)slot * ADDRESS};
    return rc;
}

static int locate(struct oberon *o, uint64_t id, uint64_t block, bool create,
                  struct place *place)
{
    uint64_t span = 1;
    int rc = AFS_OK;

    place->page = id / IDS_PER_PAGE;
    place->offset =
        place_of(id) + HEADER_TABLE + (size_t)MIN(block, DIRECT) * ADDRESS;
    if (block < DIRECT)
        return AFS_OK;
    for (block -= DIRECT; block >= SPINE_LINK * span && rc == AFS_OK;
         span *= FAN_OUT) {
        block -= SPINE_LINK * span;
        rc = descend(o, place, SPINE_LINK, create);
    }
    for (; span && rc == AFS_OK; span /= FAN_OUT)
        rc = descend(o, place, block / span % FAN_OUT, create);
    return rc;
}

static int map_one(struct oberon *o, uint64_t id, uint64_t block,
                   uint64_t *sector)
{
    struct place place;
    int rc = locate(o, id, block, false, &place);

    return rc < 0 ? rc : load(o, place, sector);
}

int afsi_oberon_map_blocks(struct oberon *o, uint64_t id, uint64_t block,
                           uint64_t *sector, uint64_t *count)
{
    int rc = map_one(o, id, block, sector);

    for (uint64_t i = 1; i < *count && rc == AFS_OK; i++) {
        uint64_t next;

        rc = map_one(o, id, block + i, &next);
        if (rc == AFS_OK && next != (*sector ? *sector + i : 0))
            *count = i;
    }
    return rc;
}

int afsi_oberon_attach(struct oberon *o, uint64_t id, uint64_t block,
                       uint64_t sector, uint64_t count)
{
    int rc = AFS_OK;

    for (uint64_t i = 0; i < count && rc == AFS_OK; i++) {
        struct place place;

        rc = locate(o, id, block + i, true, &place);
        if (rc == AFS_OK)
            rc = afsi_oberon_page_put64(o, place.page, place.offset,
                                        address_of(&o->shape, sector + i));
    }
    return rc;
}

/* Show the visitor one pointer. If it leads to an index, read that. */
static int visit_pointer(struct index_walk *walk, struct pointer *pointer,
                         const uint8_t *holder, uint8_t *index)
{
    uint64_t address = get_le64(holder + pointer->offset);
    uint64_t sector;
    int rc = AFS_OK;

    pointer->skip = !address || pointer->block >= walk->end;
    if (pointer->skip)
        return AFS_OK;
    sector = sector_of(walk->shape, address);
    if (index && afsi_table_get(&walk->seen, sector))
        sector = BAD_SECTOR;
    pointer->sector = sector;
    pointer->is_index = index != NULL;
    pointer->skip = sector == BAD_SECTOR;
    if (index && !pointer->skip)
        rc = afsi_table_put(&walk->seen, sector, 1);
    if (rc == AFS_OK)
        rc = walk->visit(walk->context, pointer);
    if (rc != AFS_OK || !index || pointer->skip)
        return rc;
    return (walk->before ? afsi_store_read_before : afsi_store_read)(
        walk->store, offset_of(walk->shape, sector), index, SECTOR);
}

/* The addresses in a header or an index. */
struct table {
    const uint8_t *bytes;
    uint64_t sector;
    uint64_t block; /* the first that it covers */
    uint64_t span;  /* how many each address covers */
};

static struct pointer pointer_in(const struct table *table, uint64_t slot)
{
    return (struct pointer){.block = table->block + slot * table->span,
                            .holder = table->sector,
                            .holder_block = table->block,
                            .offset = (table->sector ? 0 : HEADER_TABLE) +
                                      (size_t)slot * ADDRESS};
}

/* It calls itself once for each degree of indirection: at most five times. */
static int walk_table(struct index_walk *walk, const struct table *table,
                      unsigned slots)
{
    uint8_t index[SECTOR];
    uint64_t slot = walk->from > table->block
                        ? (walk->from - table->block) / table->span
                        : 0;
    int rc = AFS_OK;

    for (; slot < slots && rc == AFS_OK; slot++) {
        struct pointer pointer = pointer_in(table, slot);

        if (pointer.block >= walk->end)
            break;
        rc = visit_pointer(walk, &pointer, table->bytes,
                           table->span > 1 ? index : NULL);
        if (rc == AFS_OK && table->span >= FAN_OUT && !pointer.skip)
            rc =
                walk_table(walk,
                           &(struct table){index, pointer.sector, pointer.block,
                                           table->span / FAN_OUT},
                           FAN_OUT);
    }
    return rc;
}

int afsi_oberon_index_walk(struct index_walk *walk, const uint8_t *header)
{
    struct table table = {header, 0, 0, 1};
    uint8_t spine[SECTOR];
    int rc = AFS_OK;

    walk->end = MIN(walk->end, MAX_BLOCKS);
    for (uint64_t span = 1; rc == AFS_OK; span *= FAN_OUT) {
        unsigned slots = table.sector ? SPINE_LINK : DIRECT;
        struct pointer link = pointer_in(&table, slots);

        rc = walk_table(walk, &table, slots);
        if (rc == AFS_OK)
            rc = visit_pointer(walk, &link, table.bytes, spine);
        if (link.skip)
            break;
        table = (struct table){spine, link.sector, link.block, span};
    }
    afsi_table_clear(&walk->seen);
    return rc;
}
