/*
 * Free space. The bitmaps are read on first need into one copy in memory, the
 * shadow. Each change to it is written at once, except in work on the whole
 * disc, which defers the writing to its end.
 */
#ifndef AFSI_ACORN_SPACE_H
#define AFSI_ACORN_SPACE_H

#include "formats/acorn/disc.h"

/* Why a survey gives up, and so why a short image may not be changed. */
#define TOO_MUCH_SHARING                                                       \
    "the objects on this disc claim many times more sectors than it has"

/* bitmap.c */
/* Whether the image has the whole bitmap of a sector's cylinder. */
bool afsi_space_has_bitmap(const struct disc *disc, uint32_t sector);
/*
 * Read the bitmaps, unless that is done. A missing one counts as all free, but
 * for its guards if the others have them.
 */
int afsi_space_load(struct disc *disc);
/*
 * Ignore the disc's bitmaps: all is free but what is reserved or in `used`.
 * NULL stands for an empty disc, with every guard. Changes are deferred.
 */
int afsi_space_reset(struct disc *disc, const uint8_t *used);
/* Write every bitmap that differs from the shadow. */
int afsi_space_write(struct disc *disc);
/* Mark an extent, which lies within one cylinder and has the other state. */
int afsi_space_mark(struct disc *disc, struct extent extent, bool free);
void afsi_space_clear(struct space *space);

/* allocate.c */
/* Load the bitmaps, and refuse if a change could do harm. */
int afsi_space_prepare(struct disc *disc);
/* AFS_ERR_NO_SPACE unless that many sectors are free. */
int afsi_space_require(struct disc *disc, uint32_t sectors);
/* The start of the cylinder with most room; the lowest on a tie. */
uint32_t afsi_space_emptiest(const struct disc *disc);
/* The first free run at or after `from`, cut at its cylinder's end. */
struct extent afsi_space_next_run(const struct disc *disc, uint32_t from);
/* Take up to `wanted` sectors in one run, searching on from *cursor. */
int afsi_space_take(struct disc *disc, uint32_t *cursor, uint32_t wanted,
                    struct extent *taken);
int afsi_space_give(struct disc *disc, struct extent extent);
int afsi_acorn_free_runs(struct afsi_volume *vol, afs_run_fn visit,
                         void *context);

#endif
