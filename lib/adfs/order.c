/* Telling whether a 640K floppy's tracks are interleaved. */
#include "adfs/adfs.h"

/* A structure found is worth more than any number of blank sectors. */
enum { STRUCTURE = 2 * FLOPPY_SECTORS };

static bool is_free(const struct adfs_map *map, uint32_t sector)
{
    for (size_t i = 0; i < map->run_count; i++)
        if (sector - map->runs[i].start < map->runs[i].count)
            return true;
    return false;
}

/* In the right order, free sectors tend to be blank and used ones not. */
static int score_sectors(struct afsi_store *store, const struct adfs_map *map)
{
    int score = 0;

    for (uint32_t n = 0; n < FLOPPY_SECTORS; n++) {
        uint8_t raw[SECTOR];
        int rc = afsi_store_read(store, (uint64_t)n * SECTOR, raw, SECTOR);

        if (rc < 0)
            return rc;
        if (n < map->sectors)
            score += is_free(map, n) == (memcmp(raw, raw + 1, SECTOR - 1) == 0);
        else if (memcmp(raw, "AFS0", 4) == 0 &&
                 (n == get_le24(map->raw + MAP_POINTER) ||
                  n == get_le24(map->raw + SECTOR + MAP_POINTER)))
            score += STRUCTURE;
    }
    return score;
}

static int score_order(struct afsi_store *store, const struct adfs_map *map,
                       enum afs_track_order order, int64_t *score)
{
    struct afsi_job quiet = {0};
    struct adfs_tree tree = {0};
    int rc;

    afsi_store_set_order(store, order);
    rc = afsi_adfs_survey(store, &quiet, &tree);
    free(tree.objects);
    if (rc == AFS_OK)
        rc = score_sectors(store, map);
    *score = rc + ((int64_t)tree.count - (int64_t)quiet.damage) * STRUCTURE;
    return MIN(rc, AFS_OK);
}

int afsi_adfs_choose_order(struct afsi_store *store, const struct adfs_map *map)
{
    const uint64_t full = (uint64_t)FLOPPY_SECTORS * SECTOR;
    int64_t linear;
    int64_t interleaved;
    int rc;

    if (afsi_store_size(store) > full || map->sectors > FLOPPY_SECTORS ||
        (afsi_store_size(store) < full && map->sectors < FLOPPY_SECTORS))
        return AFS_OK;
    rc = score_order(store, map, AFS_TRACKS_LINEAR, &linear);
    if (rc == AFS_OK)
        rc = score_order(store, map, AFS_TRACKS_INTERLEAVED, &interleaved);
    if (rc < 0)
        return rc;
    /* The name decides only when the contents say nothing. */
    if (linear == interleaved ? !afsi_store_is_named(store, ".adl")
                              : linear > interleaved)
        afsi_store_set_order(store, AFS_TRACKS_LINEAR);
    return AFS_OK;
}
