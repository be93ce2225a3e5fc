/* Allocating units to files. The caller saves the file afterwards. */
#ifndef AFSI_AUGMENTED_EXTENTS_H
#define AFSI_AUGMENTED_EXTENTS_H

#include "formats/augmented/record.h"
#include "formats/augmented/state.h"

/* Give a fork exactly this many units. New ones are not yet written. */
int afsi_aug_set_units(struct aug *fs, struct aug_file *file, uint32_t fork,
                       uint32_t units);
/* Move what is below the fence. Returns how many units that was. */
int afsi_aug_file_evict(struct aug *fs, struct aug_file *file);

#endif
