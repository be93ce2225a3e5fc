/*
 * Allocating and freeing clusters. A damaged FAT could give out clusters that
 * hold a file, so a chain changes length only once the FAT has been found fit
 * for it. A repair, which has rebuilt the FAT, starts with it trusted.
 */
#include "formats/fat/allocate.h"

#include "formats/fat/census.h"

/* Returns 1 if the image lacks bytes that are in use, 0 if not, or an error. */
static int is_cut_short(struct fat *fat)
{
    for (uint32_t cluster = fat->shape.end - 1;
         cluster >= FIRST_CLUSTER &&
         fat_bytes_held(fat, cluster) < fat->shape.cluster_size;
         cluster--) {
        int rc;

        if (!fat_is_used(fat->links[cluster]))
            continue;
        if (!fat_bytes_held(fat, cluster))
            return 1;
        /* Only its owner knows how much of this cluster matters. */
        rc = afsi_fat_census(fat);
        return rc < 0 ? rc : fat->has_cut;
    }
    return 0;
}

/* Refuse to change a FAT that may call a file's clusters free. */
static int require_trusted_table(struct fat *fat)
{
    int rc;

    if (fat->trusted)
        return AFS_OK;
    /*
     * Allocating may lengthen the image, and a file's missing bytes would then
     * read as zeros.
     */
    rc = is_cut_short(fat);
    if (rc > 0)
        return afsi_fail(AFS_ERR_CORRUPT,
                         "the image ends before its data does; repair the "
                         "disc before writing to it");
    if (rc == AFS_OK && fat->other_links)
        return afsi_fail(AFS_ERR_CORRUPT,
                         "the copies of the FAT differ; repair "
                         "the disc before writing to it");
    fat->trusted = rc == AFS_OK;
    return rc;
}

int afsi_fat_allocate(struct fat *fat, uint16_t *cluster)
{
    const uint32_t size = fat->shape.cluster_size;
    uint64_t offset;
    int rc;

    while (fat->lowest < fat->limit && fat->links[fat->lowest] != LINK_FREE)
        fat->lowest++;
    if (fat->lowest >= fat->limit)
        return afsi_fail(AFS_ERR_NO_SPACE, "the disc has no free cluster");
    *cluster = (uint16_t)fat->lowest;
    offset = fat_offset(fat, *cluster);
    rc = afsi_fat_extend_image(fat, *cluster);
    if (rc < 0)
        return rc;
    afsi_store_claim(fat->store, offset, size);
    return afsi_fat_set_link(fat, *cluster, LINK_END);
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
        rc = afsi_fat_set_link(fat, cluster, LINK_FREE);
    }
    if (rc == AFS_OK && count)
        rc = afsi_fat_set_link(fat, chain->clusters[count - 1], LINK_END);
    return rc;
}

int afsi_fat_resize_chain(struct fat *fat, struct fat_chain *chain,
                          size_t count)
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
        rc = require_trusted_table(fat);
    if (rc < 0)
        return rc;
    return count > chain->count ? grow(fat, chain, count)
                                : shrink(fat, chain, count);
}
