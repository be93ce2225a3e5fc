/* Reading and writing the free space map. */
#include "formats/adfs/map.h"

/*
 * ADFS adds from the last byte down and drops the final carry, so adding
 * upwards would give another sum.
 */
static uint8_t checksum(const uint8_t *sector)
{
    unsigned total = 255;

    for (size_t i = MAP_CHECKSUM; i-- > 0;)
        total = (total & 255) + (total >> 8) + sector[i];
    return (uint8_t)total;
}

/* The AFS partition's own word for where it starts overrules the map's. */
int afsi_adfs_map_find_limit(struct afsi_store *store, struct adfs_map *map)
{
    enum { PER_CYLINDER = 26, START_CYLINDER = 36, INFO_SIZE = 38 };

    map->limit = MIN(map->sectors, MOST_SECTORS);
    map->has_afs = false;
    for (size_t i = 0; i < 2; i++) {
        const uint32_t pointer = get_le24(map->raw + i * SECTOR + MAP_POINTER);
        uint8_t info[INFO_SIZE];
        uint32_t first;
        int rc = pointer ? afsi_store_read(store, bytes_in(pointer), info,
                                           sizeof info)
                         : AFS_OK;

        if (rc < 0)
            return rc;
        if (!pointer || memcmp(info, "AFS0", 4) != 0)
            continue;
        first = (uint32_t)get_le16(info + PER_CYLINDER) *
                get_le16(info + START_CYLINDER);
        map->has_afs = true;
        map->limit = MIN(map->limit, pointer);
        /* The first info sector lies in the partition's first cylinder. */
        if (first < pointer &&
            pointer - first <= i * get_le16(info + PER_CYLINDER) + 1)
            map->limit = MIN(map->limit, first);
    }
    return AFS_OK;
}

int afsi_adfs_map_read(struct afsi_store *store, struct adfs_map *map)
{
    uint32_t end = ADFS_FIXED_SECTORS;
    int rc = afsi_store_read(store, 0, map->raw, MAP_SIZE);

    if (rc < 0)
        return rc;
    map->sectors = get_le24(map->raw + MAP_SECTORS);
    map->run_count = map->raw[MAP_END] / 3U;
    map->valid = map->raw[MAP_END] % 3 == 0 && map->run_count <= MAP_MAX_RUNS;
    for (size_t i = 0; map->valid && i < map->run_count; i++) {
        struct adfs_run *run = &map->runs[i];

        run->start = get_le24(map->raw + MAP_STARTS + 3 * i);
        run->count = get_le24(map->raw + MAP_LENGTHS + 3 * i);
        map->valid = run->start >= end;
        end = run->start + run->count;
    }
    /* A FileStore writes one checksum wrongly, so they do not decide this. */
    map->valid = map->valid && end <= map->sectors;
    if (!map->valid)
        map->run_count = 0;
    for (size_t i = 0; i < 2; i++)
        map->summed[i] = checksum(map->raw + i * SECTOR) ==
                         map->raw[i * SECTOR + MAP_CHECKSUM];
    return afsi_adfs_map_find_limit(store, map);
}

int afsi_adfs_map_write(struct afsi_store *store, struct adfs_map *map)
{
    for (size_t i = 0; i < MAX(map->run_count, MAP_MAX_RUNS - 1U); i++) {
        bool live = i < map->run_count;

        put_le24(map->raw + MAP_STARTS + 3 * i, live ? map->runs[i].start : 0);
        put_le24(map->raw + MAP_LENGTHS + 3 * i, live ? map->runs[i].count : 0);
    }
    put_le24(map->raw + MAP_SECTORS, map->sectors);
    map->raw[MAP_END] = (uint8_t)(3 * map->run_count);
    map->raw[MAP_CHECKSUM] = checksum(map->raw);
    map->raw[SECTOR + MAP_CHECKSUM] = checksum(map->raw + SECTOR);
    return afsi_store_update(store, 0, map->raw, MAP_SIZE);
}

void afsi_adfs_map_set_used(struct adfs_map *map, uint32_t used)
{
    map->run_count = used < map->limit;
    map->runs[0] = (struct adfs_run){used, map->limit - used};
}

uint32_t afsi_adfs_map_count_free(const struct adfs_map *map)
{
    uint32_t count = 0;

    for (size_t i = 0; i < map->run_count; i++)
        count += map->runs[i].count;
    return count;
}
