/* Making a Level 2 disc. */
#ifndef AFSI_LEVEL2_CREATE_H
#define AFSI_LEVEL2_CREATE_H

#include "formats/format.h"

int afsi_l2_create(struct afsi_store *store,
                   const struct afs_create_options *options);

#endif
