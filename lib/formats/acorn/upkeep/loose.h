/*
 * The pool of loose sectors: those that may hold something, but that no map
 * lists. Lost maps are rebuilt from it. A sector is loose if nothing has
 * claimed it, and its bitmap either marks it used or is not believed.
 */
#ifndef AFSI_ACORN_LOOSE_H
#define AFSI_ACORN_LOOSE_H

#include "formats/acorn/upkeep/survey.h"

struct pool {
    struct survey *survey;
    uint8_t *loose;
    uint8_t *worthless;  /* cylinders whose bitmaps say nothing at all */
    bool is_guarded;     /* the disc has guards, which are no data */
    size_t next_dir;     /* the first of survey->lost_dirs that is not done */
    uint64_t reads_left; /* for searches, which a hostile disc could prolong */
};

/* The survey must have walked the tree. Clear the pool even after a failure. */
int afsi_pool_fill(struct pool *pool, struct survey *survey);
void afsi_pool_clear(struct pool *pool);
/* Take out what an orphan, which is yet to be claimed, lists. */
void afsi_pool_set_aside(struct pool *pool, const struct object *object);
/* Once the orphans are claimed, tell wiped bitmaps from full cylinders. */
int afsi_pool_find_wiped_bitmaps(struct pool *pool);

/* Any number may be asked about. */
bool afsi_pool_has(const struct pool *pool, uint32_t sector);
/* The first loose sector from `at` up to `end`, or `end`. */
uint32_t afsi_pool_next(const struct pool *pool, uint32_t at, uint32_t end);
/* The next sector that could hold data, stepping over bitmaps and guards. */
uint32_t afsi_pool_step(const struct pool *pool, uint32_t sector);
bool afsi_pool_is_guard_place(const struct pool *pool, uint32_t sector);
/* Whether a bitmap that is worth something marks the sector used. */
bool afsi_pool_is_vouched_for(const struct pool *pool, uint32_t sector);
/* Claim a loose sector, as the next of an object that is being put together. */
int afsi_pool_take(struct pool *pool, struct fix *fix, uint32_t sector);
/* Give up the blank sectors at the end of such an object, down to `least`. */
int afsi_pool_trim(struct pool *pool, struct fix *fix, uint32_t least);
int afsi_pool_read(const struct pool *pool, uint32_t sector, uint8_t *raw);

#endif
