/*
 * The steps of a repair. Directories are mended and orphans linked first, with
 * no sector allocated, since only then is it known what is free.
 */
#include "base/bits.h"
#include "formats/adfs/order.h"
#include "formats/adfs/space.h"
#include "formats/adfs/upkeep/upkeep.h"

/* Mending an orphan's entries can uncover more orphans. */
enum { ADOPTION_ROUNDS = 4 };

/*
 * If nothing says where ADFS ends, what seems to be its free space may be an
 * AFS partition, whose own repair will find the boundary.
 */
static int refuse_hidden_partition(const struct adfs_repair *repair)
{
    const struct adfs_tree *tree = &repair->tree;

    if (tree->map.has_afs || (tree->map.summed[0] && tree->map.valid))
        return AFS_OK;
    for (uint32_t n = 0; n < tree->map.limit; n++) {
        char magic[6];
        int rc;

        if (get_bit(tree->owned, n))
            continue;
        rc = afsi_store_read(repair->store, bytes_in(n), magic, sizeof magic);
        if (rc < 0)
            return rc;
        if (memcmp(magic, "AFS0", 4) == 0 || memcmp(magic, "JesMap", 6) == 0)
            return afsi_fail(AFS_ERR_CORRUPT,
                             "the disc seems to have an AFS partition; repair "
                             "that first, with the format acorn");
    }
    return AFS_OK;
}

static int mend_directories(struct adfs_repair *repair)
{
    int rc = 1;

    for (int round = 1; rc > 0; round++) {
        afsi_adfs_tree_free(&repair->tree);
        repair->tree.mend = afsi_adfs_mend_dir;
        repair->tree.context = repair;
        rc = afsi_adfs_survey(repair->store, repair->job, &repair->tree);
        if (rc == AFS_OK && round < ADOPTION_ROUNDS)
            rc = afsi_adfs_adopt_directories(repair);
    }
    return rc;
}

/* A file that shares some sectors must not lose the rest to its own copy. */
static void withhold_used_sectors(struct adfs_tree *tree)
{
    for (size_t i = 0; i < tree->count; i++) {
        const struct adfs_object *object = &tree->objects[i];

        if (object->place.count &&
            (!object->fault || object->fault == AFS_REPORT_CROSS_LINK))
            afsi_bits_fill(tree->free, object->place.start,
                           object->place.start + object->place.count, false);
    }
}

/* Make the map's runs from tree->free. False if it cannot hold them all. */
static bool list_free_runs(struct adfs_tree *tree)
{
    struct adfs_map *map = &tree->map;
    uint32_t end = 0;

    map->run_count = 0;
    if (map->raw[MAP_BOOT] > 3 && !map->summed[1])
        map->raw[MAP_BOOT] = 0;
    for (;;) {
        const uint32_t start =
            afsi_bits_find(tree->free, end, map->limit, true);

        if (start == map->limit)
            return true;
        end = afsi_bits_find(tree->free, start, map->limit, false);
        if (afsi_adfs_space_give(map, (struct adfs_run){start, end - start}) <
            0)
            return false;
    }
}

/* Whether the directories account for everything, whatever the map says. */
static bool is_whole(const struct adfs_tree *tree)
{
    for (size_t i = 0; i < tree->count; i++)
        if (tree->objects[i].looks_cut && tree->has_leaks)
            return false;
    return !tree->faults;
}

/*
 * Compaction copies from the disc as it was before this round. So it cannot
 * follow other changes, and has a round to itself.
 */
static int compact_instead(struct adfs_repair *repair)
{
    afsi_report(repair->job, AFS_REPORT_BITMAP, AFS_SEVERITY_NOTICE, NULL,
                "the free space is in more pieces than the map holds, so the "
                "disc was compacted");
    return afsi_adfs_compact(repair->store, repair->job);
}

/* Whether the map is full, and all that is wrong is blank space left out. */
static int needs_compaction(const struct adfs_repair *repair)
{
    const struct adfs_tree *tree = &repair->tree;
    struct adfs_run leak = {0};

    if (!is_whole(tree) || !tree->has_leaks ||
        tree->map.run_count < MAP_MAX_RUNS)
        return 0;
    while (afsi_adfs_next_leak(tree, &leak)) {
        struct adfs_run contents;
        int rc = afsi_adfs_find_contents(repair->store, leak, &contents);

        if (rc < 0 || contents.count)
            return rc;
    }
    return 1;
}

/* Nothing is missing from the tree, so every other sector is free. */
static int rebuild_map_alone(struct adfs_repair *repair)
{
    struct adfs_tree *tree = &repair->tree;
    struct adfs_run leak = {0};

    while (afsi_adfs_next_leak(tree, &leak))
        afsi_bits_fill(tree->free, leak.start, leak.start + leak.count, true);
    withhold_used_sectors(tree);
    return list_free_runs(tree) ? afsi_adfs_save_map(repair->store, &tree->map)
                                : compact_instead(repair);
}

static int mend_everything(struct adfs_repair *repair)
{
    int rc = mend_directories(repair);

    if (rc == AFS_OK)
        rc = afsi_adfs_mend_places(repair);
    if (rc < 0)
        return rc;
    withhold_used_sectors(&repair->tree);
    list_free_runs(&repair->tree);
    rc = afsi_adfs_keep_leaks(repair);
    if (rc == AFS_OK)
        rc = afsi_adfs_separate_files(repair);
    return rc < 0 ? rc : afsi_adfs_save_map(repair->store, &repair->tree.map);
}

static int mend(struct adfs_repair *repair)
{
    const struct adfs_tree *tree = &repair->tree;
    const struct adfs_map *map = &tree->map;
    int rc;

    repair->had_leaks = tree->has_leaks;
    repair->map_is_lost = !map->valid || !map->summed[0] || !map->summed[1];
    if (repair->map_is_lost && is_whole(tree)) {
        rc = afsi_adfs_mend_places(repair);
        return rc < 0 ? rc : rebuild_map_alone(repair);
    }
    rc = needs_compaction(repair);
    if (rc != 0)
        return rc < 0 ? rc : compact_instead(repair);
    return mend_everything(repair);
}

int afsi_adfs_repair(struct afsi_volume *vol, struct afsi_job *job)
{
    struct adfs_repair repair = {.store = vol->store, .job = job};
    int rc = afsi_adfs_survey(vol->store, job, &repair.tree);

    if (rc == AFS_OK && repair.tree.map.limit < ADFS_FIXED_SECTORS)
        rc = afsi_fail(AFS_ERR_CORRUPT,
                       "the AFS partition leaves no room for ADFS");
    if (rc == AFS_OK)
        rc = refuse_hidden_partition(&repair);
    if (rc == AFS_OK)
        rc = afsi_adfs_report(vol->store, &repair.tree, job);
    if (rc == AFS_OK)
        rc = mend(&repair);
    afsi_adfs_tree_free(&repair.tree);
    return rc;
}
