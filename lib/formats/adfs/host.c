/* What an AFS partition asks of the ADFS disc in front of it. See host.h. */
#include "formats/adfs/host.h"
#include "formats/adfs/dir.h"

int afsi_adfs_read_host(struct afsi_store *store, struct afsi_adfs_host *host)
{
    struct adfs_map map;
    int rc = afsi_adfs_map_read(store, &map);

    if (rc < 0)
        return rc;
    host->valid = map.valid;
    host->sectors = map.sectors;
    host->used = map.sectors - afsi_adfs_map_count_free(&map);
    host->fragmented = map.run_count && map.runs[0].start != host->used;
    host->pointer[0] = get_le24(map.raw + MAP_POINTER);
    host->pointer[1] = get_le24(map.raw + SECTOR + MAP_POINTER);
    return AFS_OK;
}

int afsi_adfs_blank(struct afsi_store *store, uint32_t sectors, bool full)
{
    struct adfs_map map = {.sectors = sectors, .limit = sectors};
    uint8_t root[DIR_SIZE];
    int rc;

    afsi_adfs_map_set_used(&map, full ? sectors : ADFS_FIXED_SECTORS);
    afsi_adfs_dir_blank_root(root);
    rc = afsi_adfs_map_write(store, &map);
    if (rc == AFS_OK)
        rc = afsi_store_write(store, ROOT_SECTOR * SECTOR, root, sizeof root);
    return rc;
}

int afsi_adfs_mimic_filestore(struct afsi_store *store)
{
    uint8_t raw[MAP_SIZE + DIR_SIZE];
    int rc = afsi_store_read(store, 0, raw, MAP_SIZE);

    if (rc < 0)
        return rc;
    /* It leaves a run in the tables, uncounted. The second sum is wrong. */
    raw[MAP_STARTS] = 0x20;
    raw[MAP_CHECKSUM] = 0x5E;
    raw[MAP_LENGTHS] = 0x09;
    raw[SECTOR + MAP_CHECKSUM] = 0x38;
    afsi_adfs_dir_filestore_root(raw + MAP_SIZE);
    return afsi_store_write(store, 0, raw, sizeof raw);
}

int afsi_adfs_set_boot(struct afsi_store *store, uint32_t flags)
{
    for (uint8_t option = 0; option < 4; option++) {
        struct adfs_map map;
        int rc;

        if (!(flags & (uint32_t)AFS_CREATE_BOOT_OFF << option))
            continue;
        rc = afsi_adfs_map_read(store, &map);
        map.raw[MAP_BOOT] = option;
        return rc < 0 ? rc : afsi_adfs_map_write(store, &map);
    }
    return AFS_OK;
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
