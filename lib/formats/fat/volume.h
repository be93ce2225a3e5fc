/* An open FAT volume, its allocation table and its chains of clusters. */
#ifndef AFSI_FAT_VOLUME_H
#define AFSI_FAT_VOLUME_H

#include "base/table.h"
#include "formats/fat/boot.h"

/* The clusters of a file or directory. All zeros is an empty chain. */
struct fat_chain {
    uint16_t *clusters;
    size_t count;
    size_t capacity;
    const char *fault; /* why it stops where it does; NULL at a proper end */
};

enum { FAT_CHAINS = 8, FAT_TITLE_BUFFER = 3 * SHORT_NAME_SIZE + 1 };

struct fat {
    struct afsi_store *store;
    struct fat_shape shape;
    uint8_t boot[BOOT_SIZE];
    char title[FAT_TITLE_BUFFER];
    bool guessed;  /* the image lacks `boot` */
    bool pretend;  /* changes stay out of the store, as during a check */
    bool scanning; /* it belongs to a check or a repair */

    uint16_t *links; /* the FAT; NULL until it is needed */
    uint16_t *rival; /* a copy that differs from it, or NULL */
    uint8_t *seen;   /* a bit for each cluster, clear between calls */
    uint32_t copy;   /* which FAT `links` came from */
    uint32_t free;   /* clusters */
    uint32_t lowest; /* none below this is free */
    uint32_t limit;  /* none from this up may be allocated */
    bool trusted;    /* the FAT is fit to be changed */

    /* What afsi_fat_census() found. */
    uint8_t *shared; /* a bit for each cluster in two chains; NULL before it */
    bool has_shared; /* any of those bits is set */
    bool has_lost;   /* a cluster is in use, and no entry leads to it */
    bool has_free;   /* an entry leads to a cluster that is marked free */
    bool has_cut;    /* the image lacks part of a file or directory */

    struct fat_chain chains[FAT_CHAINS]; /* of the files last used */
    size_t chain_wanted[FAT_CHAINS];     /* clusters that their lengths need */
    size_t next_chain;                   /* the one to give up next */

    struct fat_dir **dirs;
    size_t dir_count;
    size_t dir_capacity;
    size_t dir_bytes;
    struct afsi_table dir_places; /* id to place in `dirs`, plus 1 */
};

static inline bool fat_is_cluster(const struct fat *fat, uint32_t number)
{
    return number >= FIRST_CLUSTER && number < fat->shape.end;
}

static inline bool fat_is_used(uint32_t link)
{
    return link != LINK_FREE && link != LINK_BAD;
}

static inline uint64_t fat_offset(const struct fat *fat, uint32_t cluster)
{
    return fat->shape.data +
           (uint64_t)(cluster - FIRST_CLUSTER) * fat->shape.cluster_size;
}

static inline size_t fat_clusters_for(const struct fat *fat, uint64_t bytes)
{
    return (size_t)DIV_UP(bytes, fat->shape.cluster_size);
}

/* How many bytes of a cluster the image has. */
static inline uint32_t fat_held(const struct fat *fat, uint32_t cluster)
{
    const uint64_t size = afsi_store_size(fat->store);
    const uint64_t offset = MIN(fat_offset(fat, cluster), size);

    return (uint32_t)MIN(size - offset, fat->shape.cluster_size);
}

/* census.c. No change may be half made at the first call. */

int afsi_fat_census(struct fat *fat);

/* table.c */

/* Make fat->links ready. The calls below it need that. */
int afsi_fat_load_table(struct fat *fat);

/* One copy of the FAT, for free(). */
int afsi_fat_read_table(const struct fat *fat, uint32_t copy, uint16_t **links);

/* The first cluster on which a copy differs from fat->links, or 0. */
uint32_t afsi_fat_difference(const struct fat *fat, const uint16_t *links);

/* Change an entry, in every copy. */
int afsi_fat_set(struct fat *fat, uint32_t cluster, uint32_t link);

/* Refuse to change a FAT that may call a file's clusters free. */
int afsi_fat_trust(struct fat *fat);

/* Take the lowest free cluster, as a chain of one. */
int afsi_fat_allocate(struct fat *fat, uint16_t *cluster);

/* Lengthen a short image to the end of a cluster. */
int afsi_fat_cover(struct fat *fat, uint32_t cluster);

/* chain.c */

/* Follow a chain as far as it is sound, and for at most `most` clusters. */
int afsi_fat_follow(struct fat *fat, uint32_t first, size_t most,
                    struct fat_chain *chain);

/*
 * The chain of an object that has between so many clusters. Where the FATs
 * differ, it comes from the only one that fits, or else stops where they part.
 */
int afsi_fat_trace(struct fat *fat, uint32_t first, size_t least, size_t most,
                   struct fat_chain *chain);

/* Add a cluster to the list alone. */
int afsi_fat_append(struct fat_chain *chain, uint32_t cluster);

/* Make the FAT say what a list of clusters does. */
int afsi_fat_link(struct fat *fat, const uint16_t *clusters, size_t count);

/* Allocate or free clusters at the end. */
int afsi_fat_resize(struct fat *fat, struct fat_chain *chain, size_t count);

/* How many clusters from the one at `index` lie together, up to `most`. */
size_t afsi_fat_run(const struct fat_chain *chain, size_t index, size_t most);

/* The bytes must lie in the chain. NULL writes zeros. */
int afsi_fat_read_chain(struct fat *fat, const struct fat_chain *chain,
                        uint64_t offset, void *data, size_t size);
int afsi_fat_write_chain(struct fat *fat, const struct fat_chain *chain,
                         uint64_t offset, const void *data, uint64_t size);

static inline uint32_t fat_first(const struct fat_chain *chain)
{
    return chain->count ? chain->clusters[0] : 0;
}

#endif
