/*
 * The old-map ADFS host, as the AFS partition behind it needs to know it.
 * All numbers are 256-byte sectors.
 */
#ifndef AFSI_ADFS_HOST_H
#define AFSI_ADFS_HOST_H

#include "format/job.h"
#include "io/store.h"

struct afsi_adfs_host {
    bool valid;          /* a sound free space map and root: really ADFS */
    uint32_t sectors;    /* the size of the ADFS partition */
    uint32_t pointer[2]; /* to the info sectors; set even if not valid */
};

/* Read the first sectors. It fails only if the store does. */
int afsi_adfs_read_host(struct afsi_store *store, struct afsi_adfs_host *host);

/* Write sectors 0 to 6 of an empty disc, as Acorn's formatter does. */
int afsi_adfs_blank(struct afsi_store *store, uint32_t sectors);

/* Set both pointers and both checksums, whatever else the map holds. */
int afsi_adfs_set_pointers(struct afsi_store *store, const uint32_t pointer[2]);

/* Give up everything from `sectors` on, which must be free. */
int afsi_adfs_shrink(struct afsi_store *store, uint32_t sectors);

#endif
