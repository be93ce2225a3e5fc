/* The steps of a claim that files and directories share. See claim.h. */
#include "formats/fat/upkeep/claim.h"

#include "formats/fat/chain.h"

/*
 * Choosing between the copies may follow this many links for each cluster on
 * the disc. The limit keeps a hostile FAT from taking for ever.
 */
enum { MAX_TRIALS = 16 };

/* Whether a chain is unclaimed, and ends with between so many clusters. */
static bool is_sound(struct fat_scan *scan, const uint16_t *links,
                     uint32_t cluster, size_t least, size_t most)
{
    const uint64_t budget = (uint64_t)MAX_TRIALS * scan->fat.shape.end;
    size_t count = 0;

    for (; fat_is_cluster(&scan->fat, cluster); cluster = links[cluster])
        if (scan->owners[cluster] || ++count > most || ++scan->trials > budget)
            return false;
    return cluster >= LINK_FIRST_END && count >= least;
}

const uint16_t *afsi_fat_choose_links(struct fat_scan *scan, uint32_t first,
                                      size_t least, size_t most)
{
    if (scan->other && !is_sound(scan, scan->found, first, least, most) &&
        is_sound(scan, scan->other, first, least, most))
        return scan->other;
    return scan->found;
}

bool afsi_fat_has_rival(struct fat_scan *scan, uint32_t first, size_t count)
{
    return scan->other && is_sound(scan, scan->found, first, count, count) &&
           is_sound(scan, scan->other, first, count, count);
}

struct fat_chain_fault afsi_fat_link_fault(const struct fat *fat, uint32_t link)
{
    if (link == LINK_FREE)
        return (struct fat_chain_fault){AFS_REPORT_WRONGLY_FREE,
                                        "has a cluster that is marked free"};
    if (link == LINK_BAD)
        return (struct fat_chain_fault){AFS_REPORT_BAD_MAP,
                                        "has a cluster that is marked bad"};
    if (!fat_is_cluster(fat, link))
        return (struct fat_chain_fault){AFS_REPORT_OUT_OF_RANGE,
                                        "leads outside the volume"};
    if (get_bit(fat->seen, link))
        return (struct fat_chain_fault){AFS_REPORT_LOOP, "loops"};
    return fat_bytes_held(fat, link) ? (struct fat_chain_fault){0}
                                     : fat_past_the_image();
}

int afsi_fat_take_cluster(struct fat_scan *scan, uint32_t cluster)
{
    put_bit(scan->fat.seen, cluster, true);
    return afsi_fat_append(&scan->chain, cluster);
}

uint32_t afsi_fat_last_taken(const struct fat_scan *scan)
{
    return scan->chain.count ? scan->chain.clusters[scan->chain.count - 1] : 0;
}

int afsi_fat_commit_claim(struct fat_scan *scan, uint32_t index,
                          const uint16_t *links)
{
    struct fat_object *object = &scan->objects[index];
    const struct fat_chain *chain = &scan->chain;
    int rc = AFS_OK;

    object->changed |= object->first != fat_first(chain);
    object->first = (uint16_t)fat_first(chain);
    object->list = scan->lists.count;
    object->listed = chain->count;
    for (size_t i = 0; i < chain->count && rc == AFS_OK; i++) {
        const uint32_t cluster = chain->clusters[i];

        put_bit(scan->fat.seen, cluster, false);
        if (object->needs_copy)
            rc = afsi_fat_append(&scan->lists, cluster);
        if (rc < 0 || scan->owners[cluster] ||
            (links[cluster] == LINK_BAD && !object->directory))
            continue;
        scan->owners[cluster] = index;
        scan->claimed++;
        if (object->needs_copy)
            rc = afsi_fat_set_link(&scan->fat, cluster, LINK_END);
    }
    if (rc < 0 || object->needs_copy)
        return rc;
    return afsi_fat_link(&scan->fat, chain->clusters, chain->count);
}
