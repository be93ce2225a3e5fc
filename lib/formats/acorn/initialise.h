/* Filling a new partition. */
#ifndef AFSI_ACORN_INITIALISE_H
#define AFSI_ACORN_INITIALISE_H

#include "formats/acorn/geometry.h"

/* Write the bitmaps, root and accounts, and point the ADFS map at them. */
int afsi_acorn_initialise(struct afsi_store *store, const struct geometry *geo,
                          const struct afs_create_options *options);

#endif
