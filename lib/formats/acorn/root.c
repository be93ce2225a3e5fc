/* Recognising the root directory without the help of an info sector. */
#include "formats/acorn/root.h"
#include "formats/acorn/dir.h"

int afsi_disc_is_root(struct disc *disc, uint32_t sin)
{
    uint8_t raw[SECTOR];
    uint32_t start;
    int rc = afsi_store_read(disc->store, sector_offset(sin), raw, SECTOR);

    if (rc < 0 || !is_managed(&disc->geo, sin) || !afsi_map_has_magic(raw))
        return rc;
    start = get_le24(raw + MAP_EXTENTS);
    rc = afsi_store_read(disc->store, sector_offset(start), raw, DIR_SLOTS);
    return rc < 0 ? rc : memcmp(raw + DIR_NAME, "$         ", NAME_SIZE) == 0;
}

static int stop_at_root(void *context, uint32_t sector, const uint8_t *raw)
{
    int rc = afsi_map_is_live(raw) ? afsi_disc_is_root(context, sector) : 0;

    return rc > 0 ? (int)sector : rc;
}

int afsi_disc_find_root(struct disc *disc, uint32_t *sin)
{
    int rc = afsi_disc_scan(disc, disc->geo.first, disc->geo.end, stop_at_root,
                            disc);

    *sin = (uint32_t)MAX(rc, 0);
    return MIN(rc, AFS_OK);
}
