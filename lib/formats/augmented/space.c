/*
 * The tables of free extents. They are kept without gaps but in no order, so
 * that a change rewrites few of them; the order is kept in memory.
 */
#include "formats/augmented/volume.h"

static struct aug_tag table_tag(size_t index)
{
    return (struct aug_tag){FILE_TABLES, DATA_FORK,
                            (uint32_t)(index * UNIT_BLOCKS)};
}

static struct aug_extent *ranked(const struct aug_space *space, size_t rank)
{
    return &space->slots[space->order[rank]];
}

static uint32_t end_of(const struct aug_extent *extent)
{
    return extent->start + extent->count;
}

/* The rank of the first extent that starts at or after a unit. */
static size_t rank_of(const struct aug_space *space, uint32_t unit)
{
    size_t low = 0;
    size_t high = space->count;

    while (low < high) {
        size_t middle = low + (high - low) / 2;

        if (ranked(space, middle)->start < unit)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void touch(struct aug_space *space, size_t slot)
{
    space->tables[slot / TABLE_EXTENTS].dirty = true;
}

static void remove_rank(struct aug_space *space, size_t rank)
{
    uint32_t slot = space->order[rank];
    size_t last = space->count - 1;

    space->order[rank_of(space, space->slots[last].start)] = slot;
    space->slots[slot] = space->slots[last];
    memmove(space->order + rank, space->order + rank + 1,
            (last - rank) * sizeof *space->order);
    space->count = last;
    touch(space, slot);
    touch(space, last);
}

/* Take units from the front of an extent, and return the first. */
static uint32_t take_front(struct aug_space *space, size_t rank, uint32_t count)
{
    struct aug_extent *extent = ranked(space, rank);
    uint32_t start = extent->start;

    space->total -= count;
    if (count == extent->count) {
        remove_rank(space, rank);
    } else {
        extent->start += count;
        extent->count = (uint16_t)(extent->count - count);
        touch(space, space->order[rank]);
    }
    return start;
}

static int add_table(struct aug_space *space, uint32_t unit, bool dirty)
{
    if (afsi_reserve(&space->tables, &space->table_capacity,
                     space->table_count + 1, sizeof *space->tables) < 0)
        return AFS_ERR_NOMEM;
    /* The table before it has the link. */
    if (dirty && space->table_count)
        space->tables[space->table_count - 1].dirty = true;
    space->tables[space->table_count++] = (struct aug_table){unit, dirty};
    return AFS_OK;
}

/* Add a slot, at the end of the order. */
static int add_slot(struct aug_space *space, struct aug_extent extent)
{
    if (afsi_reserve(&space->slots, &space->slot_capacity, space->count + 1,
                     sizeof *space->slots) < 0 ||
        afsi_reserve(&space->order, &space->order_capacity, space->count + 1,
                     sizeof *space->order) < 0)
        return AFS_ERR_NOMEM;
    space->order[space->count] = (uint32_t)space->count;
    space->slots[space->count++] = extent;
    space->total += extent.count;
    return AFS_OK;
}

static int insert(struct aug_space *space, struct aug_extent extent)
{
    size_t rank;
    int rc = AFS_OK;

    if (space->count == space->table_count * TABLE_EXTENTS)
        rc = add_table(space, take_front(space, 0, 1), true);
    rank = rank_of(space, extent.start);
    if (rc == AFS_OK)
        rc = add_slot(space, extent);
    if (rc < 0)
        return rc;
    memmove(space->order + rank + 1, space->order + rank,
            (space->count - 1 - rank) * sizeof *space->order);
    space->order[rank] = (uint32_t)space->count - 1;
    touch(space, space->count - 1);
    return AFS_OK;
}

/* Take up a neighbour, if it touches and one extent can hold both. */
static void absorb(struct aug_space *space, size_t rank,
                   struct aug_extent *extent)
{
    struct aug_extent other = *ranked(space, rank);

    if ((end_of(&other) != extent->start && end_of(extent) != other.start) ||
        other.count + extent->count > MAX_EXTENT)
        return;
    take_front(space, rank, other.count);
    extent->start = MIN(extent->start, other.start);
    extent->count = (uint16_t)(extent->count + other.count);
}

static int give_extent(struct aug_space *space, struct aug_extent extent)
{
    size_t rank = rank_of(space, extent.start);

    if ((rank && end_of(ranked(space, rank - 1)) > extent.start) ||
        (rank < space->count && end_of(&extent) > ranked(space, rank)->start))
        return afsi_fail(AFS_ERR_CORRUPT,
                         "allocation block %" PRIu32 " is in use but marked "
                         "free; the disc needs repair",
                         extent.start);
    if (rank < space->count)
        absorb(space, rank, &extent);
    if (rank)
        absorb(space, rank - 1, &extent);
    return insert(space, extent);
}

int afsi_aug_give(struct aug *fs, uint32_t start, uint32_t count)
{
    uint32_t end = start + count;
    int rc = AFS_OK;

    afsi_store_release(fs->store, aug_bytes(start), aug_bytes(count));
    for (start = MAX(start, fs->space.fence); start < end && rc == AFS_OK;
         start += MAX_EXTENT)
        rc = give_extent(&fs->space,
                         (struct aug_extent){
                             .start = start,
                             .count = (uint16_t)MIN(end - start, MAX_EXTENT)});
    return rc;
}

static size_t choose(const struct aug_space *space, uint32_t hint,
                     uint32_t wanted)
{
    size_t best = rank_of(space, hint);

    if (best < space->count && ranked(space, best)->start == hint)
        return best;
    best = 0;
    for (size_t rank = 1;
         rank < space->count && ranked(space, best)->count < wanted; rank++)
        if (ranked(space, rank)->count > ranked(space, best)->count)
            best = rank;
    return best;
}

static int disc_is_full(void)
{
    return afsi_fail(AFS_ERR_NO_SPACE, "the disc is full");
}

int afsi_aug_take(struct aug *fs, uint32_t hint, uint32_t wanted,
                  struct aug_extent *taken)
{
    struct aug_space *space = &fs->space;
    size_t rank;

    if (!space->count)
        return disc_is_full();
    rank = choose(space, hint, MIN(wanted, MAX_EXTENT));
    *taken = *ranked(space, rank);
    taken->count = (uint16_t)MIN(wanted, taken->count);
    take_front(space, rank, taken->count);
    afsi_store_claim(fs->store, aug_bytes(taken->start),
                     aug_bytes(taken->count));
    return AFS_OK;
}

int afsi_aug_take_last(struct aug *fs, uint32_t *unit)
{
    struct aug_space *space = &fs->space;
    struct aug_extent *last;

    if (!space->count)
        return disc_is_full();
    last = ranked(space, space->count - 1);
    *unit = end_of(last) - 1;
    space->total--;
    touch(space, space->order[space->count - 1]);
    if (--last->count == 0)
        remove_rank(space, space->count - 1);
    return AFS_OK;
}

int afsi_aug_space_fence(struct aug *fs, uint32_t fence)
{
    struct aug_space *space = &fs->space;
    uint32_t cleared = 0;

    space->fence = fence;
    while (space->count && ranked(space, 0)->start < fence) {
        const struct aug_extent *first = ranked(space, 0);
        uint32_t count = MIN(end_of(first), fence) - first->start;

        take_front(space, 0, count);
        cleared += count;
    }
    for (size_t i = 1; i < space->table_count; i++) {
        int rc;

        if (space->tables[i].unit >= fence)
            continue;
        rc = afsi_aug_take_last(fs, &space->tables[i].unit);
        if (rc < 0)
            return rc;
        space->tables[i].dirty = space->tables[i - 1].dirty = true;
        cleared++;
    }
    return (int)cleared;
}

static int write_table(struct aug *fs, size_t index)
{
    struct aug_space *space = &fs->space;
    size_t first = index * TABLE_EXTENTS;
    uint8_t raw[UNIT_DATA] = {0};

    for (size_t i = 0; i < TABLE_EXTENTS && first + i < space->count; i++)
        afsi_aug_put_extent(raw + i * EXTENT_SIZE, space->slots[first + i]);
    if (index + 1 < space->table_count)
        afsi_aug_put_extent(
            raw + TABLE_LINK,
            (struct aug_extent){space->tables[index + 1].unit, 1, 0});
    space->tables[index].dirty = false;
    return afsi_aug_write_blocks(fs, space->tables[index].unit * UNIT_BLOCKS,
                                 UNIT_BLOCKS, table_tag(index), raw);
}

int afsi_aug_space_save(struct aug *fs)
{
    struct aug_space *space = &fs->space;
    int rc = AFS_OK;

    if (!space->table_count)
        return AFS_OK;
    /* A table goes once the others have room, even for its own extent. */
    while (rc == AFS_OK &&
           space->count < (space->table_count - 1) * TABLE_EXTENTS) {
        space->table_count--;
        space->tables[space->table_count - 1].dirty = true;
        rc = afsi_aug_give(fs, space->tables[space->table_count].unit, 1);
    }
    for (size_t i = 0; i < space->table_count && rc == AFS_OK; i++)
        if (space->tables[i].dirty)
            rc = write_table(fs, i);
    fs->info.free_units = space->total;
    return rc;
}

void afsi_aug_space_close(struct aug_space *space)
{
    free(space->slots);
    free(space->order);
    free(space->tables);
    *space = (struct aug_space){0};
}

int afsi_aug_space_reset(struct aug *fs)
{
    afsi_aug_space_close(&fs->space);
    fs->space.fence = aug_first_unit(fs);
    return add_table(&fs->space, TABLE_UNIT, true);
}

static int bad_table(uint32_t unit, const char *fault)
{
    return afsi_fail(AFS_ERR_CORRUPT,
                     "the free space table in allocation block %" PRIu32 " %s",
                     unit, fault);
}

static bool is_storage(const struct aug *fs, struct aug_extent extent)
{
    return extent.count && !extent.fork &&
           aug_in_storage(fs, extent.start, extent.count);
}

/* Read the table at *unit, and step to the next. The tags rule out a loop. */
static int read_table(struct aug *fs, uint32_t *unit)
{
    struct aug_space *space = &fs->space;
    struct aug_extent link;
    uint8_t raw[UNIT_DATA];
    int rc = afsi_aug_read_blocks(fs, *unit * UNIT_BLOCKS, UNIT_BLOCKS,
                                  table_tag(space->table_count), raw);

    if (rc <= 0)
        return rc < 0 ? rc : bad_table(*unit, "has the wrong tags");
    rc = add_table(space, *unit, false);
    for (size_t at = 0; at < TABLE_LINK && rc == AFS_OK; at += EXTENT_SIZE) {
        struct aug_extent extent = afsi_aug_get_extent(raw + at);

        if (is_storage(fs, extent))
            rc = add_slot(space, extent);
        else if (!all_zero(raw + at, EXTENT_SIZE))
            rc = bad_table(*unit, "has an extent outside file storage");
    }
    link = afsi_aug_get_extent(raw + TABLE_LINK);
    if (rc == AFS_OK && link.start &&
        (link.count != 1 || !is_storage(fs, link)))
        rc = bad_table(*unit, "has a bad link");
    *unit = link.start;
    return rc;
}

static int by_value(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a;
    uint64_t y = *(const uint64_t *)b;

    return (x > y) - (x < y);
}

static int sort(struct aug_space *space)
{
    uint64_t *keys = afsi_alloc(space->count, sizeof *keys);

    if (!keys)
        return AFS_ERR_NOMEM;
    for (size_t i = 0; i < space->count; i++)
        keys[i] = (uint64_t)space->slots[i].start << 32 | i;
    qsort(keys, space->count, sizeof *keys, by_value);
    for (size_t i = 0; i < space->count; i++)
        space->order[i] = (uint32_t)keys[i];
    free(keys);
    for (size_t i = 1; i < space->count; i++)
        if (end_of(ranked(space, i - 1)) > ranked(space, i)->start)
            return bad_table(TABLE_UNIT, "has extents that overlap");
    return AFS_OK;
}

int afsi_aug_space_load(struct aug *fs)
{
    struct aug_space *space = &fs->space;
    int rc = AFS_OK;

    if (space->table_count)
        return AFS_OK;
    space->fence = aug_first_unit(fs);
    for (uint32_t unit = TABLE_UNIT; unit && rc == AFS_OK;)
        rc = read_table(fs, &unit);
    if (rc == AFS_OK)
        rc = sort(space);
    if (rc < 0)
        afsi_aug_space_close(space);
    /* Another writer may have left gaps, so the first change rewrites all. */
    for (size_t i = 0; i < space->table_count; i++)
        space->tables[i].dirty = true;
    return rc;
}

int afsi_aug_space_ready(struct aug *fs)
{
    int rc = afsi_aug_space_load(fs);

    if (rc == AFS_OK && !fs->guessed && fs->space.total != fs->info.free_units)
        return afsi_fail(AFS_ERR_CORRUPT,
                         "the tables have %" PRIu32 " free allocation blocks, "
                         "but the volume information says %" PRIu32,
                         fs->space.total, fs->info.free_units);
    return rc;
}
