/*
 * Scavenging the chains that are in use in the FAT, but that no entry leads to.
 *
 * 1. Chains that hold directory entries are taken first, and walked, so that
 *    the files in them keep their names and lengths.
 * 2. Lost clusters that cannot hold any data are freed.
 * 3. Each chain that is left becomes a file, named for its first cluster.
 */
#include "formats/fat/upkeep/lost.h"

#include "formats/fat/table.h"
#include "formats/fat/upkeep/walk.h"

typedef int (*adopt_fn)(struct fat_scan *scan, uint32_t first);

static bool is_lost(const struct fat_scan *scan, uint32_t cluster)
{
    return fat_is_cluster(&scan->fat, cluster) && !scan->owners[cluster] &&
           fat_is_used(scan->fat.links[cluster]);
}

/*
 * Whether a lost cluster can hold no data: the image lacks it, or its link is
 * nonsense and the other FAT calls it free.
 */
static bool holds_no_data(const struct fat_scan *scan, uint32_t cluster)
{
    const uint32_t link = scan->found[cluster];

    return !fat_bytes_held(&scan->fat, cluster) ||
           (scan->other && scan->other[cluster] == LINK_FREE &&
            link < LINK_FIRST_END && !fat_is_cluster(&scan->fat, link));
}

/* Free such clusters, and keep any bad mark that only the other FAT has. */
static int free_dataless_clusters(struct fat_scan *scan)
{
    struct fat *fat = &scan->fat;
    uint32_t count = 0;
    int rc = AFS_OK;

    for (uint32_t at = FIRST_CLUSTER; at < fat->shape.end && rc == AFS_OK;
         at++) {
        if (!scan->owners[at] && scan->other && scan->other[at] == LINK_BAD) {
            rc = afsi_fat_set_link(fat, at, LINK_BAD);
        } else if (is_lost(scan, at) && holds_no_data(scan, at)) {
            rc = afsi_fat_set_link(fat, at, LINK_FREE);
            count++;
        }
    }
    if (count)
        afsi_damage(
            scan->job, AFS_REPORT_LEAKED, NULL, AFS_NO_SECTOR, "freed them",
            "clusters that are marked used but hold nothing: %" PRIu32, count);
    return rc;
}

/* Whether scan->cluster is the start of a directory, or a later part of one. */
static bool holds_entries(const struct fat_scan *scan)
{
    const struct fat *fat = &scan->fat;
    bool leads_to_lost = false;

    if (afsi_fat_dots(scan->cluster) == 1 &&
        afsi_fat_dots(scan->cluster + SLOT_SIZE) == 2)
        return true;
    for (size_t at = 0; at < fat->shape.cluster_size; at += SLOT_SIZE) {
        const uint8_t *slot = scan->cluster + at;
        const enum fat_kind kind = afsi_fat_kind(fat, slot);

        if (kind != SLOT_ENTRY && kind != SLOT_RUBBISH)
            continue;
        if (afsi_fat_count_flaws(fat, slot))
            return false;
        leads_to_lost |= is_lost(scan, fat_cluster_of(slot));
    }
    return leads_to_lost;
}

static int add_lost(struct fat_scan *scan, uint32_t first, uint32_t length,
                    bool directory)
{
    const struct fat_object object = {.first = (uint16_t)first,
                                      .length = length,
                                      .directory = directory,
                                      .lost = true};
    char name[SHORT_NAME_BUFFER];

    snprintf(name, sizeof name, "%s%05" PRIu32 "%s", directory ? "DIR" : "FIL",
             first, directory ? "" : ".CHK");
    return afsi_fat_add_object(scan, &object, name);
}

static int adopt_directory(struct fat_scan *scan, uint32_t first)
{
    int rc = afsi_store_read(scan->fat.store, fat_offset(&scan->fat, first),
                             scan->cluster, scan->fat.shape.cluster_size);

    if (rc < 0 || get_bit(scan->other_data, first) || !holds_entries(scan))
        return rc;
    rc = add_lost(scan, first, 0, true);
    return rc < 0 ? rc : afsi_fat_walk(scan, (uint32_t)scan->count - 1);
}

/*
 * Make a file of a lost chain. Its length is unknown, so it gets all of every
 * cluster.
 */
static int adopt_file(struct fat_scan *scan, uint32_t first)
{
    struct fat *fat = &scan->fat;
    const uint32_t size = fat->shape.cluster_size;
    uint32_t length = 0;
    uint32_t next = first;
    uint32_t last;
    int rc;

    do {
        last = next;
        scan->owners[last] = (uint32_t)scan->count;
        length += fat_bytes_held(fat, last);
        next = fat->links[last];
    } while (is_lost(scan, next) && length % size == 0 &&
             length <= UINT32_MAX - size);
    rc = afsi_fat_set_link(fat, last, LINK_END);
    return rc < 0 ? rc : add_lost(scan, first, length, false);
}

/* Call `adopt` for each lost cluster that no other lost cluster leads to. */
static int adopt_chain_starts(struct fat_scan *scan, adopt_fn adopt)
{
    const struct fat *fat = &scan->fat;
    const uint32_t end = fat->shape.end;
    uint8_t *follows = afsi_alloc(DIV_UP(end, 8), 1);
    int rc = follows ? AFS_OK : AFS_ERR_NOMEM;

    for (uint32_t at = FIRST_CLUSTER; at < end && rc == AFS_OK; at++)
        if (is_lost(scan, at) && is_lost(scan, fat->links[at]))
            put_bit(follows, fat->links[at], true);
    for (uint32_t at = FIRST_CLUSTER; at < end && rc == AFS_OK; at++)
        if (is_lost(scan, at) && !get_bit(follows, at))
            rc = adopt(scan, at);
    free(follows);
    return rc;
}

int afsi_fat_find_lost(struct fat_scan *scan)
{
    int rc = adopt_chain_starts(scan, adopt_directory);

    if (rc == AFS_OK)
        rc = free_dataless_clusters(scan);
    if (rc == AFS_OK)
        rc = adopt_chain_starts(scan, adopt_file);
    /* What is left forms rings, which have no first cluster. */
    for (uint32_t at = FIRST_CLUSTER; at < scan->fat.shape.end && rc == AFS_OK;
         at++)
        if (is_lost(scan, at))
            rc = adopt_file(scan, at);
    return rc;
}

void afsi_fat_report_lost(struct fat_scan *scan,
                          const struct fat_object *object, const char *action)
{
    if (object->directory)
        afsi_damage(scan->job, AFS_REPORT_ORPHAN, NULL, object->first, action,
                    "no entry leads to the directory at cluster %u",
                    (unsigned)object->first);
    else
        afsi_damage(scan->job, AFS_REPORT_ORPHAN, NULL, object->first, action,
                    "no entry leads to the %" PRIu32 " bytes from cluster %u",
                    object->length, (unsigned)object->first);
}
