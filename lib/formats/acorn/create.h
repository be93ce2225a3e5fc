/* Making a new disc. */
#ifndef AFSI_ACORN_CREATE_H
#define AFSI_ACORN_CREATE_H

#include "formats/acorn/geometry.h"

int afsi_acorn_create(struct afsi_store *store,
                      const struct afs_create_options *options);
/* Write the whole floppy, as the firmware of version 1.40 does. */
int afsi_acorn_format_filestore_floppy(
    struct afsi_store *store, const struct afs_create_options *options);
/* The first cylinder that WFSINIT would take, behind so many ADFS sectors. */
uint32_t afsi_usual_start(uint32_t adfs_used, uint32_t per_cylinder);

#endif
