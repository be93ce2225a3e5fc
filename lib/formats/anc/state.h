/*
 * An open ANC volume, and access to its fields. A volume is under 64K, so it is
 * all held in memory. An operation changes anc->image and then commits it,
 * which writes the parts that differ from anc->stored.
 */
#ifndef AFSI_ANC_STATE_H
#define AFSI_ANC_STATE_H

#include "formats/anc/layout.h"
#include "formats/format.h"

/* The two layouts of a first cluster, and an image that shows neither. */
enum anc_variant { ANC_AUTHORS, ANC_V1, ANC_EITHER };

struct anc {
    enum anc_variant variant; /* never ANC_EITHER */
    struct afsi_store *store;
    bool from_zero; /* the stored links count clusters from 0 */
    uint8_t image[VOL_SIZE];
    uint8_t stored[VOL_SIZE]; /* what the store has */
};

/* The size of a name's stem, which is also where its extension lies. */
static inline unsigned stem_size(enum anc_variant variant)
{
    return variant == ANC_V1 ? V1_STEM : AUTHORS_STEM;
}

/* Where a first cluster has its link. */
static inline unsigned first_link(enum anc_variant variant)
{
    return stem_size(variant) + MAX_EXT;
}

/* The bytes from a first cluster's data to its end. */
static inline unsigned first_room(enum anc_variant variant)
{
    return LATER_ROOM - first_link(variant);
}

/* How many bytes we put in a cluster that has this much room. */
static inline unsigned usable(enum anc_variant variant, unsigned room)
{
    return variant == ANC_V1 ? room - V1_SPARE : room;
}

static inline uint8_t *info_of(struct anc *anc, unsigned cluster)
{
    return anc->image + VOL_INFO + (cluster - 1) * INFO_SIZE;
}

static inline unsigned use_of(struct anc *anc, unsigned cluster)
{
    return info_of(anc, cluster)[INFO_USED];
}

static inline uint8_t *dir_of(struct anc *anc, unsigned dir)
{
    return anc->image + VOL_DIRS + (dir - 1) * DIR_SIZE;
}

static inline uint8_t *cluster_of(struct anc *anc, unsigned cluster)
{
    return anc->image + VOL_DATA + (cluster - 1) * CLUSTER_SIZE;
}

/* The LINK_ fields, which in a first cluster come after the name. */
static inline uint8_t *link_of(struct anc *anc, unsigned cluster)
{
    return cluster_of(anc, cluster) +
           (use_of(anc, cluster) == USED_FILE ? first_link(anc->variant) : 0U);
}

/* Where a cluster's data lies in the image. */
static inline size_t data_offset(struct anc *anc, unsigned cluster)
{
    return (size_t)(link_of(anc, cluster) - anc->image) + LINK_DATA;
}

/* How many bytes of data a cluster says that it holds. */
static inline unsigned fill_of(struct anc *anc, unsigned cluster)
{
    return get_be16(link_of(anc, cluster) + LINK_FILL);
}

/* The bytes from a cluster's data to its end. */
static inline unsigned room_of(struct anc *anc, unsigned cluster)
{
    return use_of(anc, cluster) == USED_FILE ? first_room(anc->variant)
                                             : LATER_ROOM;
}

/* How many bytes a full cluster holds. */
static inline unsigned full_of(struct anc *anc, unsigned cluster)
{
    return usable(anc->variant, room_of(anc, cluster));
}

/* The next cluster, which may be out of range, or 0. */
static inline unsigned next_of(struct anc *anc, unsigned cluster)
{
    unsigned next = link_of(anc, cluster)[LINK_NEXT];

    return next ? next + anc->from_zero : 0;
}

/*
 * Whether a continuation has no link and no data. No writer has a reason to
 * make one, but a sector that was wiped to zeros leaves it.
 */
static inline bool is_blank_continuation(struct anc *anc, unsigned cluster)
{
    return use_of(anc, cluster) == USED_CONTINUATION &&
           all_zero(cluster_of(anc, cluster), LINK_DATA);
}

static inline void set_next(struct anc *anc, unsigned cluster, unsigned next)
{
    link_of(anc, cluster)[LINK_NEXT] =
        (uint8_t)(next ? next - anc->from_zero : 0);
}

/* The byte that says which directory holds an object. */
static inline uint8_t *parent_of(struct anc *anc, unsigned object)
{
    return object > CLUSTERS ? dir_of(anc, object - CLUSTERS) + DIR_UPPER
                             : info_of(anc, object) + INFO_DIR;
}

#endif
