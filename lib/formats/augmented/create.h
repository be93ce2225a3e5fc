/* Making a new volume. */
#ifndef AFSI_AUGMENTED_CREATE_H
#define AFSI_AUGMENTED_CREATE_H

#include "formats/format.h"

int afsi_aug_create(struct afsi_store *store,
                    const struct afs_create_options *options);

#endif
