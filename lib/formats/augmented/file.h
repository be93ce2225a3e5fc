/* A file's record, leader page and list of extents. */
#ifndef AFSI_AUGMENTED_FILE_H
#define AFSI_AUGMENTED_FILE_H

#include "formats/augmented/record.h"
#include "formats/augmented/state.h"

/* How many units a fork of this length needs, and how many it has. */
uint32_t afsi_aug_units_for(uint32_t fork, uint32_t length);
uint32_t afsi_aug_fork_units(const struct aug_file *file, uint32_t fork);
/* Which unit holds this one of a fork, and how many run on. 0 if none does. */
uint32_t afsi_aug_locate(const struct aug_file *file, uint32_t fork,
                         uint32_t index, uint32_t *run);
/* Add units to the end of a fork; false if there is no extent left. */
bool afsi_aug_append(struct aug_file *file, struct aug_extent extent);
/* Unless `whole`, the leader page is read only if the extents overflow. */
int afsi_aug_file_load(struct aug *fs, const uint8_t *record, bool whole,
                       struct aug_file *file);
/* Write the leader page and the record. */
int afsi_aug_file_save(struct aug *fs, const struct aug_file *file);

#endif
