/* Loading and saving the tables of free extents. */
#ifndef AFSI_AUGMENTED_TABLES_H
#define AFSI_AUGMENTED_TABLES_H

#include "formats/augmented/state.h"

int afsi_aug_space_load(struct aug *fs);

/* Load them, and refuse them if the volume information disagrees. */
int afsi_aug_space_load_checked(struct aug *fs);

/* Start again with nothing free. */
int afsi_aug_space_reset(struct aug *fs);

int afsi_aug_space_save(struct aug *fs);

void afsi_aug_space_close(struct aug_space *space);

#endif
