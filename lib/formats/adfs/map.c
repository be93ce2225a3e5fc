/* The free space map, which also leads to an AFS partition. */
#include "formats/adfs/adfs.h"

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
    /* Not the checksums: a FileStore writes one of them wrongly. */
    map->valid = map->valid && end <= map->sectors;
    if (!map->valid)
        map->run_count = 0;
    return AFS_OK;
}

/* The last carry is lost, so the direction matters. */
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

void afsi_adfs_map_gather(struct adfs_map *map, uint32_t used)
{
    map->run_count = used < map->sectors;
    map->runs[0] = (struct adfs_run){used, map->sectors - used};
}

int afsi_adfs_read_host(struct afsi_store *store, struct afsi_adfs_host *host)
{
    struct adfs_map map;
    int rc = afsi_adfs_map_read(store, &map);

    if (rc < 0)
        return rc;
    host->valid = map.valid;
    host->used = host->sectors = map.sectors;
    for (size_t i = 0; i < map.run_count; i++)
        host->used -= map.runs[i].count;
    host->fragmented = map.run_count && map.runs[0].start != host->used;
    host->pointer[0] = get_le24(map.raw + MAP_POINTER);
    host->pointer[1] = get_le24(map.raw + SECTOR + MAP_POINTER);
    return AFS_OK;
}

int afsi_adfs_blank(struct afsi_store *store, uint32_t sectors, bool full)
{
    struct adfs_map map = {.sectors = sectors};
    uint8_t root[DIR_SIZE];
    int rc;

    afsi_adfs_map_gather(&map, full ? sectors : ADFS_FIXED_SECTORS);
    afsi_adfs_dir_blank_root(root);
    rc = afsi_adfs_map_write(store, &map);
    if (rc == AFS_OK)
        rc = afsi_store_write(store, ROOT_SECTOR * SECTOR, root, sizeof root);
    return rc;
}

int afsi_adfs_set_partition(struct afsi_store *store, uint32_t sectors,
                            const uint32_t pointer[2])
{
    struct adfs_map map;
    int rc = afsi_adfs_map_read(store, &map);

    if (rc < 0)
        return rc;
    if (!map.valid || map.sectors > sectors)
        map.sectors = sectors;
    while (map.run_count && map.runs[map.run_count - 1].start >= sectors)
        map.run_count--;
    if (map.run_count) {
        struct adfs_run *last = &map.runs[map.run_count - 1];

        last->count = MIN(last->count, sectors - last->start);
    }
    put_le32(map.raw + MAP_POINTER, pointer[0]);
    put_le32(map.raw + SECTOR + MAP_POINTER, pointer[1]);
    return afsi_adfs_map_write(store, &map);
}
