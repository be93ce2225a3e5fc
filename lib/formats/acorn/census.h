/* Counting the map blocks that lie where their sector numbers say. */
#ifndef AFSI_ACORN_CENSUS_H
#define AFSI_ACORN_CENSUS_H

#include "formats/acorn/disc.h"

#define SEVERAL_ORDERS                                                         \
    "this floppy fits more than one track order, so its files may read "       \
    "wrongly"

/* The map blocks in a partition, but for those that lie inside a file. */
struct map_census {
    uint32_t in_place;  /* their data starts in the next sector */
    uint32_t elsewhere; /* it starts elsewhere */
    uint32_t off_track; /* of those, a whole number of tracks from there */
};

int afsi_census_take(struct disc *disc, struct map_census *census);
/* Whether a few tracks of a floppy's second side show nothing off track. */
int afsi_census_spot_check(struct disc *disc);
/* Whether so few are in place that the disc cannot start where we think. */
bool afsi_census_is_displaced(const struct map_census *census);
/* Why a floppy's tracks seem out of order, or NULL. */
const char *afsi_census_order_doubt(const struct disc *disc,
                                    const struct map_census *census);

#endif
