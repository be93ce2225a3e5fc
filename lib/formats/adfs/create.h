/* Making a new ADFS disc. */
#ifndef AFSI_ADFS_CREATE_H
#define AFSI_ADFS_CREATE_H

#include "formats/format.h"

int afsi_adfs_create(struct afsi_store *store,
                     const struct afs_create_options *options);
/* Write the root's title. AFS_ERR_DISC_NAME if ADFS cannot hold it. */
int afsi_adfs_write_title(struct afsi_store *store, const char *title);

#endif
