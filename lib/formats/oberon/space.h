/*
 * Allocating and releasing sectors.
 *
 * A volume without a good label may have no bitmaps, so the caller must first
 * fill in oberon.map from a survey.
 */
#ifndef AFSI_OBERON_SPACE_H
#define AFSI_OBERON_SPACE_H

#include "formats/oberon/state.h"

/* Take the lowest free run, of 1 to *count sectors. */
int afsi_oberon_allocate(struct oberon *o, uint64_t *sector, uint64_t *count);
int afsi_oberon_allocate_one(struct oberon *o, uint64_t *sector);
int afsi_oberon_release(struct oberon *o, uint64_t sector);
int afsi_oberon_free_runs(struct oberon *o, afs_run_fn visit, void *context);
/* A bit for each sector, in whole chunks, all clear; or NULL. */
uint8_t *afsi_oberon_new_map(const struct shape *shape);
/* Write the bitmaps from o->map, or those of an empty volume if it is NULL. */
int afsi_oberon_store_map(struct oberon *o);
/* Whether a bitmap marks the sectors that are always in use. */
bool afsi_oberon_is_bitmap(const struct shape *shape, uint64_t sector,
                           const uint8_t *bits);

#endif
