/*
 * Allocating and releasing units. Load or reset the tables before any of this.
 *
 * The fence is the end of the directory area. When the area is to grow, the
 * fence is raised first, so that nothing more is allocated below it while what
 * lies there is moved out.
 */
#ifndef AFSI_AUGMENTED_SPACE_H
#define AFSI_AUGMENTED_SPACE_H

#include "formats/augmented/record.h"
#include "formats/augmented/state.h"

/*
 * Take 1 to `wanted` units: those at `hint` if it starts a free extent, else
 * the first run that is long enough, else the longest.
 */
int afsi_aug_allocate(struct aug *fs, uint32_t hint, uint32_t wanted,
                      struct aug_extent *taken);
/* Take the last free unit: the one furthest from the directory area. */
int afsi_aug_allocate_last(struct aug *fs, uint32_t *unit);
int afsi_aug_release(struct aug *fs, uint32_t start, uint32_t count);
/*
 * Raise the fence, and move any tables from below it. Returns how many units
 * below it were free or held tables.
 */
int afsi_aug_raise_fence(struct aug *fs, uint32_t fence);

/* The free extent that has `rank` others before it on the disc. */
static inline struct aug_extent *aug_by_rank(const struct aug_space *space,
                                             size_t rank)
{
    return &space->slots[space->order[rank]];
}

static inline uint32_t aug_extent_end(const struct aug_extent *extent)
{
    return extent->start + extent->count;
}

/* Add a table to the end of the chain, in memory. */
int afsi_aug_add_table(struct aug_space *space, uint32_t unit, bool dirty);
/* Add a slot, at the end of the order. */
int afsi_aug_add_slot(struct aug_space *space, struct aug_extent extent);

#endif
