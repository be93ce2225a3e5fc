/*
 * The free extents, in memory.
 *
 * An extent's slot is its place in the tables, and its rank is its place in
 * order of position on the disc. The slots are kept without gaps but unsorted,
 * so that a change rewrites few tables; `order` leads from a rank to a slot.
 */
#include "formats/augmented/space.h"

#include "formats/augmented/record.h"

/* The rank of the first extent that starts at or after a unit. */
static size_t rank_of(const struct aug_space *space, uint32_t unit)
{
    size_t low = 0;
    size_t high = space->count;

    while (low < high) {
        size_t middle = low + (high - low) / 2;

        if (aug_by_rank(space, middle)->start < unit)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void mark_dirty(struct aug_space *space, size_t slot)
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
    mark_dirty(space, slot);
    mark_dirty(space, last);
}

/* Take units from the front of an extent, and return the first. */
static uint32_t take_front(struct aug_space *space, size_t rank, uint32_t count)
{
    struct aug_extent *extent = aug_by_rank(space, rank);
    uint32_t start = extent->start;

    space->total -= count;
    if (count == extent->count) {
        remove_rank(space, rank);
    } else {
        extent->start += count;
        extent->count = (uint16_t)(extent->count - count);
        mark_dirty(space, space->order[rank]);
    }
    return start;
}

int afsi_aug_add_table(struct aug_space *space, uint32_t unit, bool dirty)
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

int afsi_aug_add_slot(struct aug_space *space, struct aug_extent extent)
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
        rc = afsi_aug_add_table(space, take_front(space, 0, 1), true);
    rank = rank_of(space, extent.start);
    if (rc == AFS_OK)
        rc = afsi_aug_add_slot(space, extent);
    if (rc < 0)
        return rc;
    memmove(space->order + rank + 1, space->order + rank,
            (space->count - 1 - rank) * sizeof *space->order);
    space->order[rank] = (uint32_t)space->count - 1;
    mark_dirty(space, space->count - 1);
    return AFS_OK;
}

/* Merge a free neighbour into `extent`, if they touch and it can hold both. */
static void merge_neighbour(struct aug_space *space, size_t rank,
                            struct aug_extent *extent)
{
    struct aug_extent other = *aug_by_rank(space, rank);

    if ((aug_extent_end(&other) != extent->start &&
         aug_extent_end(extent) != other.start) ||
        other.count + extent->count > MAX_EXTENT)
        return;
    take_front(space, rank, other.count);
    extent->start = MIN(extent->start, other.start);
    extent->count = (uint16_t)(extent->count + other.count);
}

static int release_extent(struct aug_space *space, struct aug_extent extent)
{
    size_t rank = rank_of(space, extent.start);

    if ((rank && aug_extent_end(aug_by_rank(space, rank - 1)) > extent.start) ||
        (rank < space->count &&
         aug_extent_end(&extent) > aug_by_rank(space, rank)->start))
        return afsi_fail(AFS_ERR_CORRUPT,
                         "allocation block %" PRIu32 " is in use but marked "
                         "free; the disc needs repair",
                         extent.start);
    if (rank < space->count)
        merge_neighbour(space, rank, &extent);
    if (rank)
        merge_neighbour(space, rank - 1, &extent);
    return insert(space, extent);
}

int afsi_aug_release(struct aug *fs, uint32_t start, uint32_t count)
{
    uint32_t end = start + count;
    int rc = AFS_OK;

    afsi_store_release(fs->store, aug_bytes(start), aug_bytes(count));
    for (start = MAX(start, fs->space.fence); start < end && rc == AFS_OK;
         start += MAX_EXTENT)
        rc = release_extent(
            &fs->space, (struct aug_extent){
                            .start = start,
                            .count = (uint16_t)MIN(end - start, MAX_EXTENT)});
    return rc;
}

static size_t choose(const struct aug_space *space, uint32_t hint,
                     uint32_t wanted)
{
    size_t best = rank_of(space, hint);

    if (best < space->count && aug_by_rank(space, best)->start == hint)
        return best;
    best = 0;
    for (size_t rank = 1;
         rank < space->count && aug_by_rank(space, best)->count < wanted;
         rank++)
        if (aug_by_rank(space, rank)->count > aug_by_rank(space, best)->count)
            best = rank;
    return best;
}

static int disc_is_full(void)
{
    return afsi_fail(AFS_ERR_NO_SPACE, "the disc is full");
}

int afsi_aug_allocate(struct aug *fs, uint32_t hint, uint32_t wanted,
                      struct aug_extent *taken)
{
    struct aug_space *space = &fs->space;
    size_t rank;

    if (!space->count)
        return disc_is_full();
    rank = choose(space, hint, MIN(wanted, MAX_EXTENT));
    *taken = *aug_by_rank(space, rank);
    taken->count = (uint16_t)MIN(wanted, taken->count);
    take_front(space, rank, taken->count);
    afsi_store_claim(fs->store, aug_bytes(taken->start),
                     aug_bytes(taken->count));
    return AFS_OK;
}

int afsi_aug_allocate_last(struct aug *fs, uint32_t *unit)
{
    struct aug_space *space = &fs->space;
    struct aug_extent *last;

    if (!space->count)
        return disc_is_full();
    last = aug_by_rank(space, space->count - 1);
    *unit = aug_extent_end(last) - 1;
    space->total--;
    mark_dirty(space, space->order[space->count - 1]);
    if (--last->count == 0)
        remove_rank(space, space->count - 1);
    return AFS_OK;
}

int afsi_aug_raise_fence(struct aug *fs, uint32_t fence)
{
    struct aug_space *space = &fs->space;
    uint32_t cleared = 0;

    space->fence = fence;
    while (space->count && aug_by_rank(space, 0)->start < fence) {
        const struct aug_extent *first = aug_by_rank(space, 0);
        uint32_t count = MIN(aug_extent_end(first), fence) - first->start;

        take_front(space, 0, count);
        cleared += count;
    }
    for (size_t i = 1; i < space->table_count; i++) {
        int rc;

        if (space->tables[i].unit >= fence)
            continue;
        rc = afsi_aug_allocate_last(fs, &space->tables[i].unit);
        if (rc < 0)
            return rc;
        space->tables[i].dirty = space->tables[i - 1].dirty = true;
        cleared++;
    }
    return (int)cleared;
}
