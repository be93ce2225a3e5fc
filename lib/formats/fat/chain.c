/* Chains of clusters, held as lists so that any offset is found at once. */
#include "formats/fat/chain.h"

int afsi_fat_append(struct fat_chain *chain, uint32_t cluster)
{
    int rc = afsi_reserve(&chain->clusters, &chain->capacity, chain->count + 1,
                          sizeof *chain->clusters);

    if (rc == AFS_OK)
        chain->clusters[chain->count++] = (uint16_t)cluster;
    return rc;
}

/* Why a chain cannot go on to this cluster, or NULL if it can. */
static const char *link_fault(const struct fat *fat, uint32_t cluster)
{
    if (cluster == LINK_FREE)
        return "reaches a cluster that is marked free";
    if (cluster == LINK_BAD)
        return "reaches a cluster that is marked bad";
    if (!fat_is_cluster(fat, cluster))
        return "leads outside the volume";
    if (get_bit(fat->seen, cluster))
        return "loops";
    return fat_bytes_held(fat, cluster) ? NULL
                                        : "leads past the end of the image";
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
            chain->count == most ? "is too long" : link_fault(fat, cluster);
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

static void cut_chain(struct fat_chain *chain, size_t count, const char *why)
{
    chain->count = count;
    chain->fault = why;
}

/*
 * Given the chain as each copy of the FAT has it, leave in `chain` the only one
 * that fits. Failing that, keep just the start on which they agree.
 */
static void choose_between_copies(struct fat_chain *chain,
                                  struct fat_chain *other, size_t least,
                                  size_t most)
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
        cut_chain(chain, same, "differs between the copies of the FAT");
}

int afsi_fat_follow_checked(struct fat *fat, uint32_t first, size_t least,
                            size_t most, struct fat_chain *chain)
{
    struct fat_chain other = {0};
    int rc = afsi_fat_follow(fat, first, most, chain);

    if (rc == AFS_OK && fat->other_links)
        rc = follow(fat, fat->other_links, first, most, &other);
    if (rc == AFS_OK && fat->other_links)
        choose_between_copies(chain, &other, least, most);
    free(other.clusters);
    if (rc < 0)
        chain->count = 0;
    /*
     * A chain that does not fit has a wrong link somewhere. With only one FAT
     * we cannot tell which, so it is believed only up to its first jump.
     */
    if (fat->shape.copies == 1 && !fat->scanning && chain->count &&
        !fits(chain, least, most))
        cut_chain(chain, afsi_fat_run_length(chain, 0, SIZE_MAX),
                  chain->fault ? chain->fault : "ends before the file does");
    return rc;
}

int afsi_fat_link(struct fat *fat, const uint16_t *clusters, size_t count)
{
    int rc = AFS_OK;

    for (size_t i = 1; i < count && rc == AFS_OK; i++)
        rc = afsi_fat_set_link(fat, clusters[i - 1], clusters[i]);
    if (rc == AFS_OK && count &&
        fat->links[clusters[count - 1]] < LINK_FIRST_END)
        rc = afsi_fat_set_link(fat, clusters[count - 1], LINK_END);
    return rc;
}

size_t afsi_fat_run_length(const struct fat_chain *chain, size_t index,
                           size_t most)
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
        afsi_fat_run_length(chain, index, fat_clusters_for(fat, skip + *size));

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
            rc = afsi_fat_extend_image(
                fat, chain->clusters[(offset + done + step - 1) /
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
