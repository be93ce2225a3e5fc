/* Chains of clusters, held as lists so that any offset is found at once. */
#include "formats/fat/volume.h"

int afsi_fat_append(struct fat_chain *chain, uint32_t cluster)
{
    int rc = afsi_reserve(&chain->clusters, &chain->capacity, chain->count + 1,
                          sizeof *chain->clusters);

    if (rc == AFS_OK)
        chain->clusters[chain->count++] = (uint16_t)cluster;
    return rc;
}

static const char *obstacle(const struct fat *fat, uint32_t cluster)
{
    if (cluster == LINK_FREE)
        return "reaches a cluster that is marked free";
    if (cluster == LINK_BAD)
        return "reaches a cluster that is marked bad";
    if (!fat_is_cluster(fat, cluster))
        return "leads outside the volume";
    if (get_bit(fat->seen, cluster))
        return "loops";
    return fat_held(fat, cluster) ? NULL : "leads past the end of the image";
}

static int follow(struct fat *fat, const uint16_t *links, uint32_t first,
                  size_t most, struct fat_chain *chain)
{
    int rc = AFS_OK;
    uint32_t cluster = first;

    chain->count = 0;
    chain->fault = NULL;
    if (!first)
        return rc;
    do {
        chain->fault =
            chain->count == most ? "is too long" : obstacle(fat, cluster);
        if (chain->fault)
            break;
        rc = afsi_fat_append(chain, cluster);
        put_bit(fat->seen, cluster, rc == AFS_OK);
        cluster = links[cluster];
    } while (rc == AFS_OK && cluster < LINK_FIRST_END);
    for (size_t i = 0; i < chain->count; i++)
        put_bit(fat->seen, chain->clusters[i], false);
    if (rc < 0)
        chain->count = 0;
    return rc;
}

int afsi_fat_follow(struct fat *fat, uint32_t first, size_t most,
                    struct fat_chain *chain)
{
    int rc = afsi_fat_load_table(fat);

    return rc < 0 ? rc : follow(fat, fat->links, first, most, chain);
}

static bool fits(const struct fat_chain *chain, size_t least, size_t most)
{
    return !chain->fault && chain->count >= least && chain->count <= most;
}

static void keep_first(struct fat_chain *chain, size_t count, const char *why)
{
    chain->count = count;
    chain->fault = why;
}

static void choose(struct fat_chain *chain, struct fat_chain *other,
                   size_t least, size_t most)
{
    const bool is_fit = fits(chain, least, most);
    size_t same = 0;

    if (is_fit != fits(other, least, most)) {
        const struct fat_chain first = *chain;

        if (!is_fit) {
            *chain = *other;
            *other = first;
        }
        return;
    }
    while (same < MIN(chain->count, other->count) &&
           chain->clusters[same] == other->clusters[same])
        same++;
    if (same < MAX(chain->count, other->count))
        keep_first(chain, same, "differs between the copies of the FAT");
}

int afsi_fat_trace(struct fat *fat, uint32_t first, size_t least, size_t most,
                   struct fat_chain *chain)
{
    struct fat_chain other = {0};
    int rc = afsi_fat_follow(fat, first, most, chain);

    if (rc == AFS_OK && fat->rival)
        rc = follow(fat, fat->rival, first, most, &other);
    if (rc == AFS_OK && fat->rival)
        choose(chain, &other, least, most);
    free(other.clusters);
    if (rc < 0)
        chain->count = 0;
    /* With no copy to bear it out, any jump in a bad chain may be the fault. */
    if (fat->shape.copies == 1 && !fat->scanning && chain->count &&
        !fits(chain, least, most))
        keep_first(chain, afsi_fat_run(chain, 0, SIZE_MAX),
                   chain->fault ? chain->fault : "ends before the file does");
    return rc;
}

int afsi_fat_link(struct fat *fat, const uint16_t *clusters, size_t count)
{
    int rc = AFS_OK;

    for (size_t i = 1; i < count && rc == AFS_OK; i++)
        rc = afsi_fat_set(fat, clusters[i - 1], clusters[i]);
    if (rc == AFS_OK && count &&
        fat->links[clusters[count - 1]] < LINK_FIRST_END)
        rc = afsi_fat_set(fat, clusters[count - 1], LINK_END);
    return rc;
}

static int grow(struct fat *fat, struct fat_chain *chain, size_t count)
{
    const size_t from = chain->count ? chain->count - 1 : 0;
    int rc;

    if (count - chain->count > fat->free)
        return afsi_fail(AFS_ERR_NO_SPACE,
                         "the disc is full: %" PRIu64 " more bytes are "
                         "needed, and %" PRIu64 " are free",
                         (uint64_t)(count - chain->count) *
                             fat->shape.cluster_size,
                         (uint64_t)fat->free * fat->shape.cluster_size);
    rc = afsi_reserve(&chain->clusters, &chain->capacity, count,
                      sizeof *chain->clusters);
    while (rc == AFS_OK && chain->count < count) {
        rc = afsi_fat_allocate(fat, &chain->clusters[chain->count]);
        chain->count += rc == AFS_OK;
    }
    return rc < 0 ? rc
                  : afsi_fat_link(fat, chain->clusters + from, count - from);
}

static int shrink(struct fat *fat, struct fat_chain *chain, size_t count)
{
    int rc = AFS_OK;

    while (rc == AFS_OK && chain->count > count) {
        const uint32_t cluster = chain->clusters[--chain->count];

        afsi_store_release(fat->store, fat_offset(fat, cluster),
                           fat->shape.cluster_size);
        rc = afsi_fat_set(fat, cluster, LINK_FREE);
    }
    if (rc == AFS_OK && count)
        rc = afsi_fat_set(fat, chain->clusters[count - 1], LINK_END);
    return rc;
}

int afsi_fat_resize(struct fat *fat, struct fat_chain *chain, size_t count)
{
    int rc;

    if (chain->fault)
        return afsi_fail(AFS_ERR_BROKEN_MAP,
                         "the chain of clusters %s; repair the disc first",
                         chain->fault);
    if (count == chain->count)
        return AFS_OK;
    rc = afsi_fat_load_table(fat);
    if (rc == AFS_OK)
        rc = afsi_fat_trust(fat);
    if (rc < 0)
        return rc;
    return count > chain->count ? grow(fat, chain, count)
                                : shrink(fat, chain, count);
}

size_t afsi_fat_run(const struct fat_chain *chain, size_t index, size_t most)
{
    const uint16_t *run = chain->clusters + index;
    size_t count = 1;

    most = MIN(most, chain->count - index);
    while (count < most && run[count] == run[0] + count)
        count++;
    return count;
}

/* Where a byte is. Cuts *size down to what lies together there. */
static uint64_t locate(const struct fat *fat, const struct fat_chain *chain,
                       uint64_t offset, uint64_t *size)
{
    const uint64_t unit = fat->shape.cluster_size;
    const size_t index = (size_t)(offset / unit);
    const uint64_t skip = offset % unit;
    const size_t run =
        afsi_fat_run(chain, index, fat_clusters_for(fat, skip + *size));

    *size = MIN(*size, run * unit - skip);
    return fat_offset(fat, chain->clusters[index]) + skip;
}

int afsi_fat_read_chain(struct fat *fat, const struct fat_chain *chain,
                        uint64_t offset, void *data, size_t size)
{
    int rc = AFS_OK;

    for (uint64_t done = 0, step; done < size && rc == AFS_OK; done += step) {
        uint64_t place;

        step = size - done;
        place = locate(fat, chain, offset + done, &step);
        rc = afsi_store_read(fat->store, place, (uint8_t *)data + done,
                             (size_t)step);
    }
    return rc;
}

int afsi_fat_write_chain(struct fat *fat, const struct fat_chain *chain,
                         uint64_t offset, const void *data, uint64_t size)
{
    int rc = AFS_OK;

    for (uint64_t done = 0, step; done < size && rc == AFS_OK; done += step) {
        uint64_t place;

        step = size - done;
        place = locate(fat, chain, offset + done, &step);
        if (!afsi_store_holds(fat->store, place, step))
            rc =
                afsi_fat_cover(fat, chain->clusters[(offset + done + step - 1) /
                                                    fat->shape.cluster_size]);
        if (rc < 0)
            break;
        if (data)
            rc = afsi_store_write(fat->store, place,
                                  (const uint8_t *)data + done, (size_t)step);
        else
            rc = afsi_store_zero(fat->store, place, step);
    }
    return rc;
}
