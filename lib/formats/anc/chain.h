/* The chain of clusters that holds a file. */
#ifndef AFSI_ANC_CHAIN_H
#define AFSI_ANC_CHAIN_H

#include "formats/anc/volume.h"

/* The clusters of one file. */
struct anc_chain {
    unsigned count;
    size_t length;
    uint8_t clusters[CLUSTERS];
};

/*
 * Follow a file's chain. If it is broken this fails, but *chain still has the
 * sound part. File 0 has an empty chain.
 */
int afsi_anc_chain(struct anc *anc, unsigned file, struct anc_chain *chain);

/* Read a chain's bytes from the store, stopping early if it ends. */
int afsi_anc_read_chain(struct anc *anc, const struct anc_chain *chain,
                        size_t offset, uint8_t *data, size_t size);

/* Take an empty cluster that no file leads to, and clear it. 0 if none. */
unsigned afsi_anc_allocate(struct anc *anc, enum anc_use use, unsigned dir);

/* Mark a cluster as empty. */
void afsi_anc_release(struct anc *anc, unsigned cluster);

/* Give a file a new length, and put `size` bytes at an offset within that. */
int afsi_anc_rewrite(struct anc *anc, unsigned file, size_t length,
                     size_t offset, const void *data, size_t size);

#endif
