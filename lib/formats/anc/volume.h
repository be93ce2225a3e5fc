/*
 * An open ANC volume, and access to its fields. A volume is under 64K, so it is
 * all held in memory. An operation changes anc->image and then commits it,
 * which writes the parts that differ from anc->stored.
 */
#ifndef AFSI_ANC_VOLUME_H
#define AFSI_ANC_VOLUME_H

#include "formats/anc/layout.h"
#include "formats/format.h"

struct anc {
    struct afsi_store *store;
    bool from_zero; /* the stored links count clusters from 0 */
    uint8_t image[VOL_SIZE];
    uint8_t stored[VOL_SIZE]; /* what the store has */
};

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
           (use_of(anc, cluster) == USED_FILE ? FILE_LINK : 0);
}

/* How many bytes of data a cluster says that it holds. */
static inline unsigned fill_of(struct anc *anc, unsigned cluster)
{
    return get_be16(link_of(anc, cluster) + LINK_FILL);
}

/* The bytes from a cluster's data to its end. */
static inline unsigned room_of(struct anc *anc, unsigned cluster)
{
    return (use_of(anc, cluster) == USED_FILE ? FIRST_DATA : LATER_DATA) + 1U;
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

int afsi_anc_create(struct afsi_store *store,
                    const struct afs_create_options *options);

/* If rc is AFS_OK, write what has changed to the store. */
int afsi_anc_commit(struct anc *anc, int rc);

bool afsi_anc_has_header(const struct anc *anc);

/* Whether the image is long enough for a cluster's link and data. */
bool afsi_anc_is_in_image(struct anc *anc, unsigned cluster);

/* Whether the image ends before the data of some cluster that is in use. */
bool afsi_anc_is_cut_short(struct anc *anc);

#endif
