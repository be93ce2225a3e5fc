/* The allocation table, which gives each cluster the next in its chain. */
#ifndef AFSI_FAT_TABLE_H
#define AFSI_FAT_TABLE_H

#include "formats/fat/volume.h"

/*
 * Read the FAT into fat->links, unless it is there already. Every call that
 * looks at or changes a link needs this first.
 */
int afsi_fat_load_table(struct fat *fat);

/* Read one copy of the FAT. The caller frees *links. */
int afsi_fat_read_table(const struct fat *fat, uint32_t copy, uint16_t **links);

/* The first cluster on which a copy differs from fat->links, or 0. */
uint32_t afsi_fat_first_difference(const struct fat *fat,
                                   const uint16_t *links);

/* Change an entry, in every copy. */
int afsi_fat_set_link(struct fat *fat, uint32_t cluster, uint32_t link);

/* Lengthen a short image to the end of a cluster. */
int afsi_fat_extend_image(struct fat *fat, uint32_t cluster);

#endif
