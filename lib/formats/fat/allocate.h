/* Giving clusters to chains, and taking them back. */
#ifndef AFSI_FAT_ALLOCATE_H
#define AFSI_FAT_ALLOCATE_H

#include "formats/fat/chain.h"

/* Take the lowest free cluster, as a chain of one. */
int afsi_fat_allocate(struct fat *fat, uint16_t *cluster);

/*
 * Allocate or free clusters at the end of a chain, until it has `count`. This
 * is refused if the chain is broken or the FAT cannot be trusted.
 */
int afsi_fat_resize_chain(struct fat *fat, struct fat_chain *chain,
                          size_t count);

#endif
