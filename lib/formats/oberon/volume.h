/* Making a volume, and opening one. */
#ifndef AFSI_OBERON_VOLUME_H
#define AFSI_OBERON_VOLUME_H

#include "formats/format.h"

int afsi_oberon_create(struct afsi_store *store,
                       const struct afs_create_options *options);
int afsi_oberon_open(struct afsi_volume *vol);

#endif
