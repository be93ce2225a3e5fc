/* Taking and giving back runs of sectors, in a map that is in memory. */
#ifndef AFSI_ADFS_SPACE_H
#define AFSI_ADFS_SPACE_H

#include "formats/adfs/map.h"

/* From the smallest run that is long enough, or else AFS_ERR_NO_SPACE. */
int afsi_adfs_space_take(struct adfs_map *map, uint32_t count, uint32_t *start);
/* AFS_ERR_FRAGMENTED if that needs one run more than the map holds. */
int afsi_adfs_space_give(struct adfs_map *map, struct adfs_run run);
/*
 * Make a run that is in use `count` sectors long. It stays where it is if it
 * can; otherwise its new place may overlap the old one.
 */
int afsi_adfs_space_resize(struct adfs_map *map, struct adfs_run *run,
                           uint32_t count);

#endif
