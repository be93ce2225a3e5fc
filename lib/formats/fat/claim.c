/* Giving each object in a scan the clusters that are its own. */
#include "formats/fat/scan.h"

/* For each cluster on the disc. It keeps a hostile FAT from taking for ever. */
enum { MAX_TRIALS = 16 };

/* Why a chain can go no further. */
struct snag {
    enum afs_report_code code; /* 0 if it can */
    const char *what;
};

static const struct snag past_the_image = {AFS_REPORT_SHORT_IMAGE,
                                           "leads past the end of the image"};
static const struct snag crossing = {AFS_REPORT_CROSS_LINK,
                                     "runs into another"};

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

static const uint16_t *choose_links(struct fat_scan *scan, uint32_t first,
                                    size_t least, size_t most)
{
    if (scan->other && !is_sound(scan, scan->found, first, least, most) &&
        is_sound(scan, scan->other, first, least, most))
        return scan->other;
    return scan->found;
}

/* What stops any chain at this link. */
static struct snag find_snag(const struct fat *fat, uint32_t link)
{
    if (link == LINK_FREE)
        return (struct snag){AFS_REPORT_WRONGLY_FREE,
                             "has a cluster that is marked free"};
    if (link == LINK_BAD)
        return (struct snag){AFS_REPORT_BAD_MAP,
                             "has a cluster that is marked bad"};
    if (!fat_is_cluster(fat, link))
        return (struct snag){AFS_REPORT_OUT_OF_RANGE,
                             "leads outside the volume"};
    if (get_bit(fat->seen, link))
        return (struct snag){AFS_REPORT_LOOP, "loops"};
    return fat_held(fat, link) ? (struct snag){0} : past_the_image;
}

static int take(struct fat_scan *scan, uint32_t cluster)
{
    put_bit(scan->fat.seen, cluster, true);
    return afsi_fat_append(&scan->chain, cluster);
}

static uint32_t last_taken(const struct fat_scan *scan)
{
    return scan->chain.count ? scan->chain.clusters[scan->chain.count - 1] : 0;
}

/* Make the chain that was taken the object's, as far as no other has it. */
static int settle(struct fat_scan *scan, uint32_t index, const uint16_t *links)
{
    struct fat_object *object = &scan->objects[index];
    const struct fat_chain *chain = &scan->chain;
    int rc = AFS_OK;

    object->changed |= object->first != fat_first(chain);
    object->first = (uint16_t)fat_first(chain);
    object->list = scan->lists.count;
    for (size_t i = 0; i < chain->count && rc == AFS_OK; i++) {
        const uint32_t cluster = chain->clusters[i];

        put_bit(scan->fat.seen, cluster, false);
        if (object->shares)
            rc = afsi_fat_append(&scan->lists, cluster);
        if (rc < 0 || scan->owners[cluster] ||
            (links[cluster] == LINK_BAD && !object->directory))
            continue;
        scan->owners[cluster] = index;
        scan->claimed++;
        if (object->shares)
            rc = afsi_fat_set(&scan->fat, cluster, LINK_END);
    }
    if (rc < 0 || object->shares)
        return rc;
    return afsi_fat_link(&scan->fat, chain->clusters, chain->count);
}

/* Note that a file needs a copy of a cluster. False if no disc has the room. */
static bool borrow(struct fat_scan *scan, uint32_t index, uint32_t cluster)
{
    const uint32_t owner = scan->owners[cluster];
    struct fat_object *object = &scan->objects[index];

    if (!object->shares && owner)
        afsi_fat_fault(scan, index, AFS_REPORT_CROSS_LINK, cluster,
                       "gave it a copy", "it shares clusters with '%s'",
                       scan->names + scan->objects[owner].name);
    else if (!object->shares)
        afsi_fat_fault(scan, index, AFS_REPORT_BAD_MAP, cluster,
                       "gave it a copy",
                       "its chain has a cluster that is marked bad");
    object->shares = object->changed = true;
    if (scan->borrowed == scan->fat.shape.end)
        return false;
    scan->borrowed++;
    return true;
}

static void cut_file(struct fat_scan *scan, uint32_t index, uint32_t length,
                     struct snag snag)
{
    struct fat_object *object = &scan->objects[index];
    char action[64];

    snprintf(action, sizeof action, "kept the first %" PRIu32 " bytes", length);
    afsi_fat_fault(scan, index, snag.code, last_taken(scan), action,
                   "its chain %s, after %" PRIu32 " of %" PRIu32 " bytes",
                   snag.what, length, object->length);
    object->length = length;
    object->changed = true;
}

/* The file has all its bytes, and `link` ought to end its chain. */
static void check_ending(struct fat_scan *scan, uint32_t index, uint32_t link)
{
    struct snag snag = find_snag(&scan->fat, link);

    if (scan->chain.count ? link >= LINK_FIRST_END || link == LINK_BAD : !link)
        return;
    if (!snag.code)
        snag = (struct snag){AFS_REPORT_COUNT, "is longer than the file"};
    afsi_fat_fault(scan, index, snag.code, last_taken(scan),
                   "ended it with the file", "its chain %s", snag.what);
}

/* The file has `kept` bytes so far, and needs more. */
static struct snag find_file_snag(const struct fat *fat, uint32_t link,
                                  uint32_t kept)
{
    if (kept % fat->shape.cluster_size)
        return past_the_image;
    if (link >= LINK_FIRST_END || (!link && !kept))
        return (struct snag){AFS_REPORT_COUNT, "ends"};
    return find_snag(fat, link);
}

int afsi_fat_claim_file(struct fat_scan *scan, uint32_t index)
{
    const struct fat *fat = &scan->fat;
    const uint32_t length = scan->objects[index].length;
    const size_t need = fat_clusters_for(fat, length);
    uint32_t link = scan->objects[index].first;
    const uint16_t *links = choose_links(scan, link, need, need);
    struct snag snag = {0};
    uint32_t kept = 0;
    int rc = AFS_OK;

    scan->chain.count = 0;
    while (kept < length && rc == AFS_OK) {
        snag = find_file_snag(fat, link, kept);
        if (snag.code || ((scan->owners[link] || links[link] == LINK_BAD) &&
                          !borrow(scan, index, link)))
            break;
        rc = take(scan, link);
        kept += MIN(length - kept, fat_held(fat, link));
        link = links[link];
    }
    if (rc < 0)
        return rc;
    if (snag.code)
        cut_file(scan, index, kept, snag);
    else if (kept == length)
        check_ending(scan, index, link);
    return settle(scan, index, links);
}

/* Whether an entry is sound, or leads somewhere in spite of its flaw. */
static bool may_open(const struct fat *fat, const uint8_t *slot)
{
    return !afsi_fat_flaws(fat, slot) ||
           (fat_is_cluster(fat, fat_cluster_of(slot)) &&
            fat_clusters_for(fat, get_le32(slot + ENT_LENGTH)) <
                fat->shape.end);
}

/* Whether scan->cluster holds something other than a directory's slots. */
static bool is_foreign(const struct fat_scan *scan)
{
    const struct fat *fat = &scan->fat;
    bool rubbish = false;

    for (size_t at = 0; at < fat->shape.cluster_size; at += SLOT_SIZE) {
        const uint8_t *slot = scan->cluster + at;
        const enum fat_kind kind = afsi_fat_kind(fat, slot);

        if (kind == SLOT_DOT || (kind == SLOT_ENTRY && may_open(fat, slot)))
            return false;
        rubbish |= kind == SLOT_RUBBISH;
    }
    return rubbish;
}

static bool is_above(const struct fat_scan *scan, uint32_t upper,
                     uint32_t object)
{
    for (size_t i = 0; object && i < AFS_PATH_MAX_DEPTH; i++) {
        object = scan->objects[object].parent;
        if (object == upper)
            return true;
    }
    return false;
}

static struct snag find_directory_snag(const struct fat_scan *scan,
                                       uint32_t index, uint32_t link)
{
    const struct snag snag = find_snag(&scan->fat, link);

    if (!link && !scan->objects[index].first)
        return (struct snag){AFS_REPORT_BAD_LINK, "is missing"};
    if (snag.code)
        return snag;
    if (scan->owners[link] && is_above(scan, scan->owners[link], index))
        return (struct snag){AFS_REPORT_LOOP, "leads to a directory above it"};
    if (scan->owners[link] || get_bit(scan->foreign, link))
        return crossing;
    if (scan->chain.count == fat_max_dir_clusters(&scan->fat))
        return (struct snag){AFS_REPORT_BAD_DIR, "is too long"};
    return snag;
}

/* The image may end inside scan->cluster, before the directory's end mark. */
static int mend_cut(struct fat_scan *scan, uint32_t index, uint32_t cluster)
{
    struct fat *fat = &scan->fat;
    const uint32_t held = fat_held(fat, cluster);

    if (held == fat->shape.cluster_size)
        return AFS_OK;
    for (size_t at = 0; at + SLOT_SIZE <= held; at += SLOT_SIZE)
        if (scan->cluster[at] == MARK_END)
            return AFS_OK;
    afsi_fat_fault(scan, index, AFS_REPORT_SHORT_IMAGE, cluster,
                   "ended the directory there",
                   "the image ends inside the directory");
    return fat->pretend ? AFS_OK : afsi_fat_cover(fat, cluster);
}

/* Take a cluster for a directory, pass over it, or find a snag in it. */
static int examine(struct fat_scan *scan, uint32_t index, uint32_t cluster,
                   struct snag *snag)
{
    int rc = afsi_store_read(scan->fat.store, fat_offset(&scan->fat, cluster),
                             scan->cluster, scan->fat.shape.cluster_size);

    if (rc < 0)
        return rc;
    if (scan->chain.count && afsi_fat_dots(scan->cluster) == 1 &&
        fat_cluster_of(scan->cluster) == cluster) {
        *snag = crossing;
    } else if (is_foreign(scan)) {
        put_bit(scan->foreign, cluster, true);
        afsi_fat_fault(scan, index, AFS_REPORT_BAD_DIR, cluster,
                       "left it out of the directory",
                       "one of its clusters holds no entries, but other data");
    } else {
        rc = take(scan, cluster);
        if (rc == AFS_OK)
            rc = mend_cut(scan, index, cluster);
    }
    return rc;
}

int afsi_fat_claim_directory(struct fat_scan *scan, uint32_t index)
{
    struct fat_object *object = &scan->objects[index];
    uint32_t link = object->first;
    const uint16_t *links =
        choose_links(scan, link, 1, fat_max_dir_clusters(&scan->fat));
    struct snag snag;

    scan->chain.count = 0;
    do {
        int rc = AFS_OK;

        snag = find_directory_snag(scan, index, link);
        if (!snag.code)
            rc = examine(scan, index, link, &snag);
        if (rc < 0)
            return rc;
        if (!snag.code)
            link = links[link];
    } while (!snag.code && link < LINK_FIRST_END);
    if (snag.code)
        afsi_fat_fault(
            scan, index, snag.code, scan->chain.count ? last_taken(scan) : link,
            scan->chain.count ? "ended the chain there" : "removed the entry",
            "the directory's chain %s", snag.what);
    object->dropped = !scan->chain.count;
    object->changed |= object->dropped;
    return settle(scan, index, links);
}
