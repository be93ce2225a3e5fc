/*
 * The seal, by which a floppy that we wrote proves its track order. It names
 * one sector, the witness, and gives a hash of it. It lies in the last place of
 * the map's two tables, which ADFS ignores until it has 82 free runs.
 */
#ifndef AFSI_ADFS_SEAL_H
#define AFSI_ADFS_SEAL_H

#include "formats/adfs/map.h"

/* Make the seal in map->raw true, if the order matters and that can be done. */
int afsi_adfs_seal(struct afsi_store *store, struct adfs_map *map);
/* If it is true in just one order, give the store that order and return 1. */
int afsi_adfs_follow_seal(struct afsi_store *store, const struct adfs_map *map);

#endif
