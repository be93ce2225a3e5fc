/* Reading and writing the free space map. */
#include "formats/adfs/map.h"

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
    /* The checksums are not tested: a FileStore writes one of them wrongly. */
    map->valid = map->valid && end <= map->sectors;
    if (!map->valid)
        map->run_count = 0;
    return AFS_OK;
}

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

int afsi_adfs_map_write(struct afsi_store *store, struct adfs_map *map)
{
    for (size_t i = 0; i < MAP_MAX_RUNS; i++) {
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
    map->run_count = used < map->sectors;
    map->runs[0] = (struct adfs_run){used, map->sectors - used};
}
