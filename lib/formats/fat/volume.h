/* The state of an open FAT volume, and where its clusters lie. */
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
    bool boot_guessed; /* `boot` is made up, as the real one is damaged */
    bool check_only;   /* changes stay out of the store, as during a check */
    bool scanning;     /* it belongs to a check or a repair */
    bool rescuing;     /* it has an annex (see annex.h) */

    uint16_t *links;       /* the FAT; NULL until it is needed */
    uint16_t *other_links; /* a copy that differs from it, or NULL */
    uint8_t *seen;         /* a bit for each cluster, clear between calls */
    uint32_t copy;         /* which FAT `links` came from */
    uint32_t free;         /* clusters */
    uint32_t lowest;       /* none below this is free */
    uint32_t limit;        /* none from this up may be allocated */
    bool trusted;          /* the FAT is fit to be changed */

    /* What afsi_fat_census() found. */
    uint8_t *shared; /* a bit for each cluster in two chains; NULL before it */
    bool has_shared; /* any of those bits is set */
    bool has_lost;   /* a cluster is in use, and no entry leads to it */
    bool has_free;   /* an entry leads to a cluster that is marked free */
    bool has_cut;    /* the image lacks part of a file or directory */

    /* The cache of chains, which file.c keeps. */
    struct fat_chain chains[FAT_CHAINS]; /* of the files last used */
    size_t chain_wanted[FAT_CHAINS];     /* clusters that their lengths need */
    size_t next_chain;                   /* the one to give up next */

    /* The cache of directories, which cache.c keeps. */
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
static inline uint32_t fat_bytes_held(const struct fat *fat, uint32_t cluster)
{
    const uint64_t size = afsi_store_size(fat->store);
    const uint64_t offset = MIN(fat_offset(fat, cluster), size);

    return (uint32_t)MIN(size - offset, fat->shape.cluster_size);
}

#endif
