/* The info sector, and reading and writing sectors in either image order. */
#include "formats/level2/disc.h"

const struct afsi_names afsi_l2_names = LEVEL2_NAME_RULES;

/* The server takes such a name for a path from the root. */
bool afsi_l2_name_is_reserved(const char *name)
{
    return name[0] == '$';
}

static uint32_t map_size_for(uint32_t per_side)
{
    return DIV_UP(4 * per_side + 6, (uint32_t)SECTOR) * SECTOR;
}

static bool has_possible_maps(const struct level2 *disc)
{
    const uint32_t count = disc->map_size / SECTOR;
    const uint32_t *start = disc->map_start;

    if (disc->map_size % SECTOR || disc->map_size > L2_MAX_MAP ||
        disc->map_size < map_size_for(disc->per_side))
        return false;
    for (size_t i = 0; i < 2; i++)
        if (!start[i] || start[i] + count > disc->sectors)
            return false;
    return start[0] + count <= start[1] || start[1] + count <= start[0];
}

bool afsi_l2_use_info(struct level2 *disc, const uint8_t info[SECTOR])
{
    size_t length = TITLE_SIZE;

    memmove(disc->info, info, SECTOR);
    memcpy(disc->title, info + INFO_TITLE, TITLE_SIZE);
    while (length && disc->title[length - 1] == ' ')
        length--;
    disc->title[length] = '\0';
    disc->per_side = get_le16(info + L2_PER_SIDE);
    disc->sectors = 2 * disc->per_side;
    disc->map_start[0] = get_le24(info + L2_MAP_START);
    disc->map_start[1] = get_le24(info + L2_MAP_START + 3);
    disc->map_size = get_le24(info + L2_MAP_SIZE);
    return memcmp(info, "AFS0", 4) == 0 && disc->per_side > L2_INFO_COPY &&
           disc->sectors <= L2_MAX_SECTORS && has_possible_maps(disc);
}

void afsi_l2_set_shape(struct level2 *disc, uint32_t per_side)
{
    const uint32_t size = map_size_for(per_side);

    put_le16(disc->info + L2_PER_SIDE, per_side);
    put_le24(disc->info + L2_MAP_START, per_side / 2 - size / SECTOR);
    put_le24(disc->info + L2_MAP_START + 3, per_side / 2);
    put_le24(disc->info + L2_MAP_SIZE, size);
    afsi_l2_use_info(disc, disc->info);
    disc->found.usable = disc->sectors;
}

int afsi_l2_write_info(struct level2 *disc)
{
    const int rc = afsi_l2_write_sectors(disc, 0, disc->info, 1);

    return rc < 0 ? rc
                  : afsi_l2_write_sectors(disc, L2_INFO_COPY, disc->info, 1);
}

bool afsi_l2_is_reserved(const struct level2 *disc, uint32_t sector)
{
    const uint32_t count = disc->map_size / SECTOR;

    return sector == 0 || sector == L2_INFO_COPY || sector >= disc->sectors ||
           sector - disc->map_start[0] < count ||
           sector - disc->map_start[1] < count;
}

bool afsi_l2_is_decoy(const struct level2 *disc, uint32_t sector)
{
    return sector == 1 || sector == disc->per_side + 1;
}

uint64_t afsi_l2_offset(const struct level2 *disc, uint32_t sector)
{
    const uint32_t side = sector / disc->per_side;
    const uint32_t within = sector % disc->per_side;

    if (disc->alternating)
        sector = (within / L2_TRACK * 2 + side) * L2_TRACK + within % L2_TRACK;
    return (uint64_t)sector * SECTOR;
}

bool afsi_l2_holds(const struct level2 *disc, uint32_t sector)
{
    return afsi_store_holds(disc->store, afsi_l2_offset(disc, sector), SECTOR);
}

int afsi_l2_read_sectors(const struct level2 *disc, uint32_t first,
                         uint8_t *data, uint32_t count)
{
    int rc = AFS_OK;

    for (uint32_t i = 0; i < count && rc == AFS_OK; i++, data += SECTOR)
        rc = afsi_store_read(disc->store, afsi_l2_offset(disc, first + i), data,
                             SECTOR);
    return rc;
}

int afsi_l2_write_sectors(const struct level2 *disc, uint32_t first,
                          const uint8_t *data, uint32_t count)
{
    int rc = AFS_OK;

    for (uint32_t i = 0; i < count && rc == AFS_OK; i++, data += SECTOR)
        rc = afsi_store_update(disc->store, afsi_l2_offset(disc, first + i),
                               data, SECTOR);
    return rc;
}
