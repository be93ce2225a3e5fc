/*
 * The old-map ADFS host, as the AFS partition behind it needs to know it.
 * All numbers are 256-byte sectors.
 */
#ifndef AFSI_ADFS_HOST_H
#define AFSI_ADFS_HOST_H

#include "formats/job.h"
#include "io/store.h"

/* The map and the root directory. */
enum { ADFS_FIXED_SECTORS = 7 };

struct afsi_adfs_host {
    bool valid;          /* the free space map makes sense */
    uint32_t sectors;    /* the size of the ADFS partition */
    uint32_t used;       /* how many of them are not free */
    bool fragmented;     /* some free space lies below used space */
    uint32_t pointer[2]; /* to the info sectors; set even if not valid */
};

/* It fails only if the store does. */
int afsi_adfs_read_host(struct afsi_store *store, struct afsi_adfs_host *host);

/* Write an empty disc. With `full`, its map offers no space at all. */
int afsi_adfs_blank(struct afsi_store *store, uint32_t sectors, bool full);

/* Give a FileStore floppy's token ADFS the oddities that its firmware does. */
int afsi_adfs_mimic_filestore(struct afsi_store *store);

/* Set the boot option, if the flags of afs_create_options ask for one. */
int afsi_adfs_set_boot(struct afsi_store *store, uint32_t flags);

/*
 * Point at the info sectors, and end ADFS at `sectors` or before. What is cut
 * off must be free. A map that makes no sense becomes one with no free space.
 */
int afsi_adfs_set_partition(struct afsi_store *store, uint32_t sectors,
                            const uint32_t pointer[2]);

/* Slide everything down, so that one free run remains. */
int afsi_adfs_compact(struct afsi_store *store, struct afsi_job *job);

#endif
