/*
 * Testing whether sector numbers agree with where things lie.
 *
 * Most map blocks are followed at once by their data, so the first extent in
 * each says what its own number should be. If the disc lies behind a header,
 * inside another file or in a wrong track order, the two disagree.
 */
#include "formats/acorn/census.h"
#include "base/bits.h"
#include "formats/acorn/map.h"

/* Odd, to meet both halves of a FileStore's cylinders. */
enum { SPOT_STEP = 9 * FLOPPY_TRACK };

struct count {
    struct map_census *census;
    uint32_t sectors;
    uint8_t *owned; /* by objects in place, which may hold images themselves */
};

static bool is_off_track(uint32_t sector, uint32_t start)
{
    return start && start != sector + 1 &&
           (start - sector - 1) % FLOPPY_TRACK == 0;
}

static int count_map(void *context, uint32_t sector, const uint8_t *raw)
{
    struct count *count = context;
    const uint32_t start = get_le24(raw + MAP_EXTENTS);

    if (!afsi_map_is_live(raw) || !start || get_bit(count->owned, sector))
        return 0;
    if (start == sector + 1) {
        count->census->in_place++;
        afsi_map_mark(raw, count->owned, count->sectors);
    } else {
        count->census->elsewhere++;
        count->census->off_track += is_off_track(sector, start);
    }
    return 0;
}

int afsi_census_take(struct disc *disc, struct map_census *census)
{
    struct count count = {.census = census,
                          .sectors = afsi_disc_scan_limit(disc->store)};
    int rc;

    *census = (struct map_census){0};
    count.sectors = MIN(count.sectors, disc->geo.end);
    count.owned = afsi_bits_new(count.sectors);
    if (!count.owned)
        return AFS_ERR_NOMEM;
    rc =
        afsi_disc_scan(disc, disc->geo.first, count.sectors, count_map, &count);
    free(count.owned);
    return rc;
}

static int stop_off_track(void *context, uint32_t sector, const uint8_t *raw)
{
    (void)context;
    return afsi_map_is_live(raw) &&
           is_off_track(sector, get_le24(raw + MAP_EXTENTS));
}

int afsi_census_spot_check(struct disc *disc)
{
    int rc = 0;

    for (uint32_t at = FLOPPY_SECTORS / 2; at < disc->geo.end && rc == 0;
         at += SPOT_STEP)
        rc = afsi_disc_scan(disc, at, at + FLOPPY_TRACK, stop_off_track, NULL);
    return rc < 0 ? rc : !rc;
}

bool afsi_census_is_displaced(const struct map_census *census)
{
    return census->elsewhere > 4 * census->in_place;
}

/*
 * On a fragmented disc, one in sixteen of the map blocks whose data is
 * elsewhere is a whole number of tracks from it by chance. So most must be.
 */
const char *afsi_census_order_doubt(const struct disc *disc,
                                    const struct map_census *census)
{
    if (disc->geo.end > FLOPPY_SECTORS || census->off_track < 2 ||
        2 * census->off_track <= census->elsewhere)
        return NULL;
    return "some of this floppy's tracks are not where their sector numbers "
           "say, in any order that is known";
}
