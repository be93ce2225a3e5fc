/* The clusters of a file: following, allocating and filling them. */
#include "formats/anc/chain.h"

static int fail_broken_chain(unsigned cluster, const char *why)
{
    return afsi_fail(AFS_ERR_BROKEN_MAP, "cluster %u %s", cluster, why);
}

int afsi_anc_chain(struct anc *anc, unsigned file, struct anc_chain *chain)
{
    *chain = (struct anc_chain){0};
    for (unsigned c = file; c; c = next_of(anc, c)) {
        if (c > CLUSTERS)
            return fail_broken_chain(c, "is outside the disc");
        if (chain->count && use_of(anc, c) != USED_CONTINUATION)
            return fail_broken_chain(c, "is not a continuation");
        if (memchr(chain->clusters, (int)c, chain->count))
            return fail_broken_chain(c, "leads back to itself");
        if (fill_of(anc, c) > room_of(anc, c))
            return fail_broken_chain(c, "claims more bytes than it can hold");
        if (!afsi_anc_is_in_image(anc, c))
            return fail_broken_chain(c, "lies past the end of the image");
        if (is_blank_continuation(anc, c))
            return fail_broken_chain(c, "is blank");
        chain->clusters[chain->count++] = (uint8_t)c;
        chain->length += fill_of(anc, c);
    }
    return AFS_OK;
}

/*
 * The links that led here were read when the volume was opened. If the data has
 * changed since, other than by going bad, they may no longer hold.
 */
static int read_data(struct anc *anc, size_t offset, uint8_t *data, size_t size)
{
    int rc = afsi_store_read(anc->store, offset, data, size);

    for (size_t i = 0; i < size && rc >= 0; i++) {
        if (data[i] == anc->stored[offset + i])
            continue;
        rc = afsi_store_is_bad(anc->store, offset + i);
        if (rc == 0)
            return afsi_fail(
                AFS_ERR_CHANGED,
                "another program has written to the image since it was opened");
    }
    return MIN(rc, AFS_OK);
}

int afsi_anc_read_chain(struct anc *anc, const struct anc_chain *chain,
                        size_t offset, uint8_t *data, size_t size)
{
    int rc = AFS_OK;

    for (unsigned i = 0; i < chain->count && size && rc == AFS_OK; i++) {
        size_t fill = fill_of(anc, chain->clusters[i]);
        size_t skip = MIN(offset, fill);
        size_t step = MIN(size, fill - skip);

        if (step)
            rc = read_data(anc, data_offset(anc, chain->clusters[i]) + skip,
                           data, step);
        offset -= skip;
        data += step;
        size -= step;
    }
    return rc;
}

/*
 * Mark the clusters that the links of every file but `except` lead to. On a
 * damaged disc these include some that are marked empty.
 */
static void mark_reached(struct anc *anc, unsigned except,
                         bool reached[CLUSTERS + 1])
{
    for (unsigned file = 1; file <= CLUSTERS; file++) {
        if (file == except || use_of(anc, file) != USED_FILE)
            continue;
        for (unsigned c = next_of(anc, file);
             c && c <= CLUSTERS && !reached[c] && use_of(anc, c) != USED_FILE;
             c = next_of(anc, c))
            reached[c] = true;
    }
}

unsigned afsi_anc_allocate(struct anc *anc, enum anc_use use, unsigned dir)
{
    bool reached[CLUSTERS + 1] = {false};

    mark_reached(anc, 0, reached);
    /* Counting from 0, nothing can link to the first cluster. */
    reached[1] |= anc->from_zero && use == USED_CONTINUATION;
    for (unsigned c = 1; c <= CLUSTERS; c++) {
        if (use_of(anc, c) != USED_EMPTY || reached[c])
            continue;
        memset(cluster_of(anc, c), 0, CLUSTER_SIZE);
        info_of(anc, c)[INFO_DIR] = (uint8_t)dir;
        info_of(anc, c)[INFO_USED] = (uint8_t)use;
        return c;
    }
    return 0;
}

/* The bytes are zeroed too, so that no repair can bring a deleted file back. */
void afsi_anc_release(struct anc *anc, unsigned cluster)
{
    memset(cluster_of(anc, cluster), 0, CLUSTER_SIZE);
    memset(info_of(anc, cluster), 0, INFO_SIZE);
}

static int refuse_shared(struct anc *anc, const struct anc_chain *chain)
{
    bool reached[CLUSTERS + 1] = {false};

    mark_reached(anc, chain->clusters[0], reached);
    for (unsigned i = 0; i < chain->count; i++)
        if (reached[chain->clusters[i]])
            return fail_broken_chain(
                chain->clusters[i],
                "is shared with another file; repair the disc");
    return AFS_OK;
}

/* Fill a chain's clusters, taking more or giving some back. */
static int write_chain(struct anc *anc, const struct anc_chain *chain,
                       const uint8_t *data, size_t size)
{
    unsigned c = chain->clusters[0];
    unsigned used = 1;

    for (;; used++) {
        size_t step = MIN(size, full_of(anc, c));
        uint8_t *link = link_of(anc, c);
        unsigned next;

        memset(link, 0, LINK_DATA + room_of(anc, c));
        put_be16(link + LINK_FILL, (uint32_t)step);
        memcpy(link + LINK_DATA, data, step);
        data += step;
        size -= step;
        if (!size)
            break;
        next = used < chain->count ? chain->clusters[used]
                                   : afsi_anc_allocate(anc, USED_CONTINUATION,
                                                       *parent_of(anc, c));
        if (!next)
            return afsi_fail(AFS_ERR_NO_SPACE,
                             "the disc is full: %u more bytes are needed",
                             (unsigned)size);
        set_next(anc, c, next);
        c = next;
    }
    while (used < chain->count)
        afsi_anc_release(anc, chain->clusters[used++]);
    return AFS_OK;
}

int afsi_anc_rewrite(struct anc *anc, unsigned file, size_t length,
                     size_t offset, const void *data, size_t size)
{
    struct anc_chain chain;
    uint8_t *bytes;
    int rc = afsi_anc_chain(anc, file, &chain);

    if (rc == AFS_OK)
        rc = refuse_shared(anc, &chain);
    if (rc < 0)
        return rc;
    bytes = afsi_alloc(length, 1);
    if (!bytes)
        return AFS_ERR_NOMEM;
    rc = afsi_anc_read_chain(anc, &chain, 0, bytes, length);
    if (size)
        memcpy(bytes + offset, data, size);
    if (rc == AFS_OK)
        rc = write_chain(anc, &chain, bytes, length);
    free(bytes);
    return rc;
}
