/* Following chains of clusters, and reading and writing their bytes. */
#ifndef AFSI_FAT_CHAIN_H
#define AFSI_FAT_CHAIN_H

#include "formats/fat/table.h"

static inline uint32_t fat_first(const struct fat_chain *chain)
{
    return chain->count ? chain->clusters[0] : 0;
}

/* Follow a chain as far as it is sound, and for at most `most` clusters. */
int afsi_fat_follow(struct fat *fat, uint32_t first, size_t most,
                    struct fat_chain *chain);

/*
 * Follow the chain of an object that should have from `least` to `most`
 * clusters. Where the FATs differ, the chain comes from the only copy in which
 * it fits, or else stops where they part.
 */
int afsi_fat_follow_checked(struct fat *fat, uint32_t first, size_t least,
                            size_t most, struct fat_chain *chain);

/* Add a cluster to the list in memory. The FAT is not changed. */
int afsi_fat_append(struct fat_chain *chain, uint32_t cluster);

/* Link these clusters in the FAT, in order, as one whole chain. */
int afsi_fat_link(struct fat *fat, const uint16_t *clusters, size_t count);

/* How many clusters from the one at `index` lie together, up to `most`. */
size_t afsi_fat_run_length(const struct fat_chain *chain, size_t index,
                           size_t most);

/* The bytes must lie within the chain. Writing NULL data writes zeros. */
int afsi_fat_read_chain(struct fat *fat, const struct fat_chain *chain,
                        uint64_t offset, void *data, size_t size);

int afsi_fat_write_chain(struct fat *fat, const struct fat_chain *chain,
                         uint64_t offset, const void *data, uint64_t size);

#endif
