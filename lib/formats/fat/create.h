/* Making an empty FAT volume. */
#ifndef AFSI_FAT_CREATE_H
#define AFSI_FAT_CREATE_H

#include "formats/format.h"

/* As the format's create operation. `bits` is 12 or 16. */
int afsi_fat_create(struct afsi_store *store,
                    const struct afs_create_options *options, uint32_t bits);

#endif
