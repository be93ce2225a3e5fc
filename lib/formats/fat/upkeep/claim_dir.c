/*
 * Claiming a directory's clusters. A directory has no length to check its chain
 * against, so each cluster is read to see whether it belongs.
 */
#include "formats/fat/upkeep/claim_dir.h"

#include "formats/fat/chain.h"
#include "formats/fat/upkeep/claim.h"

static const struct fat_chain_fault crossing = {AFS_REPORT_CROSS_LINK,
                                                "runs into another"};

/* Whether an entry is sound, or leads somewhere in spite of its flaw. */
static bool is_plausible_entry(const struct fat *fat, const uint8_t *slot)
{
    return !afsi_fat_count_flaws(fat, slot) ||
           (fat_is_cluster(fat, fat_cluster_of(slot)) &&
            fat_clusters_for(fat, get_le32(slot + ENT_LENGTH)) <
                fat->shape.end);
}

/* Whether scan->cluster holds something other than a directory's slots. */
static bool holds_other_data(const struct fat_scan *scan)
{
    const struct fat *fat = &scan->fat;
    bool rubbish = false;

    for (size_t at = 0; at < fat->shape.cluster_size; at += SLOT_SIZE) {
        const uint8_t *slot = scan->cluster + at;
        const enum fat_kind kind = afsi_fat_kind(fat, slot);

        if (kind == SLOT_DOT ||
            (kind == SLOT_ENTRY && is_plausible_entry(fat, slot)))
            return false;
        rubbish |= kind == SLOT_RUBBISH;
    }
    return rubbish;
}

/* Whether the directory `upper` contains an object, at any depth. */
static bool is_ancestor(const struct fat_scan *scan, uint32_t upper,
                        uint32_t object)
{
    for (size_t i = 0; object && i < AFS_PATH_MAX_DEPTH; i++) {
        object = scan->objects[object].parent;
        if (object == upper)
            return true;
    }
    return false;
}

static struct fat_chain_fault
directory_link_fault(const struct fat_scan *scan, uint32_t index, uint32_t link)
{
    const struct fat_chain_fault fault = afsi_fat_link_fault(&scan->fat, link);

    if (!link && !scan->objects[index].first)
        return (struct fat_chain_fault){AFS_REPORT_BAD_LINK, "is missing"};
    if (fault.code)
        return fault;
    if (scan->owners[link] && is_ancestor(scan, scan->owners[link], index))
        return (struct fat_chain_fault){AFS_REPORT_LOOP,
                                        "leads to a directory above it"};
    if (scan->owners[link] || get_bit(scan->other_data, link))
        return crossing;
    if (scan->chain.count == fat_max_dir_clusters(&scan->fat))
        return (struct fat_chain_fault){AFS_REPORT_BAD_DIR, "is too long"};
    return fault;
}

/*
 * If the image ends inside this cluster, before any end mark, lengthen it with
 * zeros. The bytes are in scan->cluster.
 */
static int mend_cut_directory(struct fat_scan *scan, uint32_t index,
                              uint32_t cluster)
{
    struct fat *fat = &scan->fat;
    const uint32_t held = fat_bytes_held(fat, cluster);

    if (held == fat->shape.cluster_size)
        return AFS_OK;
    for (size_t at = 0; at + SLOT_SIZE <= held; at += SLOT_SIZE)
        if (scan->cluster[at] == MARK_END)
            return AFS_OK;
    afsi_fat_report(scan, index, AFS_REPORT_SHORT_IMAGE, cluster,
                    "ended the directory there",
                    "the image ends inside the directory");
    return fat->check_only ? AFS_OK : afsi_fat_extend_image(fat, cluster);
}

/*
 * Read a cluster of a directory's chain. If it starts another directory, set
 * *fault. If it holds other data, leave it out. Otherwise take it.
 */
static int examine_cluster(struct fat_scan *scan, uint32_t index,
                           uint32_t cluster, struct fat_chain_fault *fault)
{
    int rc = afsi_store_read(scan->fat.store, fat_offset(&scan->fat, cluster),
                             scan->cluster, scan->fat.shape.cluster_size);

    if (rc < 0)
        return rc;
    if (scan->chain.count && afsi_fat_dots(scan->cluster) == 1 &&
        fat_cluster_of(scan->cluster) == cluster) {
        *fault = crossing;
    } else if (holds_other_data(scan)) {
        put_bit(scan->other_data, cluster, true);
        afsi_fat_report(scan, index, AFS_REPORT_BAD_DIR, cluster,
                        "left it out of the directory",
                        "one of its clusters holds no entries, but other data");
    } else {
        rc = afsi_fat_take_cluster(scan, cluster);
        if (rc == AFS_OK)
            rc = mend_cut_directory(scan, index, cluster);
    }
    return rc;
}

int afsi_fat_claim_directory(struct fat_scan *scan, uint32_t index)
{
    struct fat_object *object = &scan->objects[index];
    uint32_t link = object->first;
    const uint16_t *links =
        afsi_fat_choose_links(scan, link, 1, fat_max_dir_clusters(&scan->fat));
    struct fat_chain_fault fault;

    scan->chain.count = 0;
    do {
        int rc = AFS_OK;

        fault = directory_link_fault(scan, index, link);
        if (!fault.code)
            rc = examine_cluster(scan, index, link, &fault);
        if (rc < 0)
            return rc;
        if (!fault.code)
            link = links[link];
    } while (!fault.code && link < LINK_FIRST_END);
    if (fault.code)
        afsi_fat_report(scan, index, fault.code,
                        scan->chain.count ? afsi_fat_last_taken(scan) : link,
                        scan->chain.count ? "ended the chain there"
                                          : "removed the entry",
                        "the directory's chain %s", fault.what);
    object->dropped = !scan->chain.count;
    object->changed |= object->dropped;
    return afsi_fat_commit_claim(scan, index, links);
}
