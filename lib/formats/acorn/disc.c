/* Reading an image's sectors, and taking its shape from an info sector. */
#include "formats/acorn/disc.h"

enum { SCAN_SECTORS = 64 };

bool afsi_disc_holds(const struct disc *disc, uint64_t offset, uint64_t size)
{
    return !disc->is_short || afsi_store_holds(disc->store, offset, size);
}

uint32_t afsi_disc_scan_limit(const struct afsi_store *store)
{
    if (afsi_store_order(store) != AFS_TRACKS_LINEAR)
        return FLOPPY_SECTORS;
    return (uint32_t)MIN(afsi_store_size(store) / SECTOR, MAX_SECTORS);
}

int afsi_disc_scan(struct disc *disc, uint32_t at, uint32_t end,
                   afsi_sector_fn visit, void *context)
{
    uint64_t there = afsi_store_size(disc->store) / SECTOR;
    uint8_t raw[SCAN_SECTORS * SECTOR];
    int rc = AFS_OK;

    if (afsi_store_order(disc->store) == AFS_TRACKS_LINEAR)
        end = (uint32_t)MIN(end, there);
    for (; at < end && rc == AFS_OK; at += SCAN_SECTORS) {
        uint32_t count = MIN(end - at, SCAN_SECTORS);

        rc = afsi_store_read(disc->store, sector_offset(at), raw,
                             (size_t)count * SECTOR);
        for (uint32_t i = 0; i < count && rc == AFS_OK; i++)
            rc = visit(context, at + i, raw + (size_t)i * SECTOR);
    }
    return rc;
}

bool afsi_sector_is_blank(const uint8_t *raw)
{
    static const uint8_t filestore[] = {0xFE, 0xFF, 0xFF, 0xFF};
    static const uint8_t fillers[] = {0x00, 0x5A, 0x6C, 0xE5};

    if (memcmp(raw, filestore, sizeof filestore) == 0)
        return all_zero(raw + sizeof filestore, SECTOR - sizeof filestore);
    return memchr(fillers, raw[0], sizeof fillers) &&
           memcmp(raw, raw + 1, SECTOR - 1) == 0;
}

int afsi_disc_is_blank(struct disc *disc, uint32_t sector)
{
    uint8_t raw[SECTOR];
    int rc = afsi_store_read(disc->store, sector_offset(sector), raw, SECTOR);

    return rc < 0 ? rc : afsi_sector_is_blank(raw);
}

bool afsi_disc_may_hold_info(const struct geometry *geo, uint32_t sector)
{
    return afsi_may_hold_info(geo, sector) ||
           (geo->packed && (sector == EARLY_INFO || sector == EARLY_INFO + 1));
}

bool afsi_disc_use_info(struct disc *disc, const uint8_t *info, uint32_t where)
{
    struct geometry *geo = &disc->geo;

    if (!afsi_info_parse(info, geo) || !afsi_disc_may_hold_info(geo, where) ||
        (afsi_store_order(disc->store) != AFS_TRACKS_LINEAR &&
         !afsi_store_order_is_stated(disc->store) && geo->end > FLOPPY_SECTORS))
        return false;
    memcpy(disc->info, info, SECTOR);
    /* Where a formatter would have put both, given where this one is. */
    geo->info[0] = where < geo->first ? where & ~1U : geo->first + 1;
    geo->info[1] = geo->info[0] + (where < geo->first ? 1 : geo->per_cylinder);
    if (!afsi_disc_may_hold_info(geo, geo->info[0]) ||
        !afsi_disc_may_hold_info(geo, geo->info[1]))
        geo->info[0] = geo->info[1] = where;
    return true;
}
