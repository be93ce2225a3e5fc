/* Finding the partition by scanning the image. */
#ifndef AFSI_ACORN_SALVAGE_H
#define AFSI_ACORN_SALVAGE_H

#include "formats/acorn/disc.h"
#include "formats/adfs/host.h"

/* AFS_ERR_UNKNOWN_FORMAT unless a partition lies where its numbers say. */
int afsi_disc_salvage(struct disc *disc, const struct afsi_adfs_host *host);

#endif
