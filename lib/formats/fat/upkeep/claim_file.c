/*
 * Claiming a file's clusters. The file is cut to what its chain soundly holds,
 * and the chain to what the file's length needs.
 */
#include "formats/fat/upkeep/claim_file.h"

#include "formats/fat/chain.h"
#include "formats/fat/upkeep/claim.h"

/*
 * Note that a file needs a copy of a cluster. False once more copies are wanted
 * than the disc has clusters, which bounds the work on a hostile disc.
 */
static bool plan_copy(struct fat_scan *scan, uint32_t index, uint32_t cluster)
{
    const uint32_t owner = scan->owners[cluster];
    struct fat_object *object = &scan->objects[index];

    if (!object->needs_copy && owner)
        afsi_fat_report(scan, index, AFS_REPORT_CROSS_LINK, cluster,
                        "gave it a copy", "it shares clusters with '%s'",
                        scan->names + scan->objects[owner].name);
    else if (!object->needs_copy)
        afsi_fat_report(scan, index, AFS_REPORT_BAD_MAP, cluster,
                        "gave it a copy",
                        "its chain has a cluster that is marked bad");
    object->needs_copy = object->changed = true;
    put_bit(scan->contested, cluster, true);
    fat_doubt_from(object,
                   (uint64_t)scan->chain.count * scan->fat.shape.cluster_size);
    if (scan->copies_needed == scan->fat.shape.end)
        return false;
    scan->copies_needed++;
    return true;
}

/*
 * A chain that does not fit its file went astray somewhere. It is believed only
 * up to its first jump.
 */
static void doubt_after_jump(struct fat_scan *scan, uint32_t index)
{
    const struct fat_chain *chain = &scan->chain;

    if (chain->count)
        fat_doubt_from(&scan->objects[index],
                       (uint64_t)afsi_fat_run_length(chain, 0, chain->count) *
                           scan->fat.shape.cluster_size);
}

static void doubt_where_fats_part(struct fat_scan *scan, uint32_t index)
{
    for (size_t i = 0; i < scan->chain.count; i++) {
        const uint32_t cluster = scan->chain.clusters[i];

        if (scan->found[cluster] != scan->other[cluster])
            fat_doubt_from(&scan->objects[index],
                           (uint64_t)(i + 1) * scan->fat.shape.cluster_size);
    }
}

static void cut_file(struct fat_scan *scan, uint32_t index, uint32_t length,
                     struct fat_chain_fault fault)
{
    struct fat_object *object = &scan->objects[index];
    char action[64];

    snprintf(action, sizeof action, "kept the first %" PRIu32 " bytes", length);
    afsi_fat_report(scan, index, fault.code, afsi_fat_last_taken(scan), action,
                    "its chain %s, after %" PRIu32 " of %" PRIu32 " bytes",
                    fault.what, length, object->length);
    fat_cut_to(object, length);
    if (fault.code != AFS_REPORT_SHORT_IMAGE)
        doubt_after_jump(scan, index);
}

/* The file has all its bytes, and `link` ought to end its chain. */
static void check_ending(struct fat_scan *scan, uint32_t index, uint32_t link)
{
    struct fat_chain_fault fault = afsi_fat_link_fault(&scan->fat, link);

    if (scan->chain.count ? link >= LINK_FIRST_END || link == LINK_BAD : !link)
        return;
    doubt_after_jump(scan, index);
    scan->objects[index].trimmed = !fault.code;
    if (!fault.code)
        fault = (struct fat_chain_fault){AFS_REPORT_COUNT,
                                         "is longer than the file"};
    afsi_fat_report(scan, index, fault.code, afsi_fat_last_taken(scan),
                    "ended it with the file", "its chain %s", fault.what);
}

/* What stops a file at this link, when it has `kept` bytes and needs more. */
static struct fat_chain_fault file_link_fault(const struct fat *fat,
                                              uint32_t link, uint32_t kept)
{
    if (kept % fat->shape.cluster_size)
        return fat_past_the_image();
    if (link >= LINK_FIRST_END || (!link && !kept))
        return (struct fat_chain_fault){AFS_REPORT_COUNT, "ends"};
    return afsi_fat_link_fault(fat, link);
}

int afsi_fat_claim_file(struct fat_scan *scan, uint32_t index)
{
    const struct fat *fat = &scan->fat;
    const uint32_t length = scan->objects[index].length;
    const size_t need = fat_clusters_for(fat, length);
    uint32_t link = scan->objects[index].first;
    const uint16_t *links = afsi_fat_choose_links(scan, link, need, need);
    struct fat_chain_fault fault = {0};
    uint32_t kept = 0;
    int rc = AFS_OK;

    scan->chain.count = 0;
    while (kept < length && rc == AFS_OK) {
        fault = file_link_fault(fat, link, kept);
        if (fault.code || ((scan->owners[link] || links[link] == LINK_BAD) &&
                           !plan_copy(scan, index, link)))
            break;
        rc = afsi_fat_take_cluster(scan, link);
        kept += MIN(length - kept, fat_bytes_held(fat, link));
        link = links[link];
    }
    if (rc < 0)
        return rc;
    if (afsi_fat_has_rival(scan, scan->objects[index].first, need))
        doubt_where_fats_part(scan, index);
    if (fault.code)
        cut_file(scan, index, kept, fault);
    else if (kept == length)
        check_ending(scan, index, link);
    return afsi_fat_commit_claim(scan, index, links);
}
