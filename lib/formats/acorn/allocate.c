/* Choosing sectors as the server does, and giving them back. */
#include "base/bits.h"
#include "formats/acorn/space.h"

/* A bitmap that marks its own sector free may mark files free as well. */
static int refuse_damaged_bitmap(const struct disc *disc)
{
    const struct geometry *geo = &disc->geo;

    for (struct extent run = afsi_space_next_run(disc, geo->first); run.count;
         run = afsi_space_next_run(disc, run.start + run.count))
        if (afsi_covers_reserved(geo, run))
            return afsi_fail(AFS_ERR_CORRUPT,
                             "the bitmap of cylinder %" PRIu32 " is damaged; "
                             "repair the disc before writing to it",
                             run.start / geo->per_cylinder);
    return AFS_OK;
}

/* Lengthening a short image would pass off what is missing as zeros. */
static int refuse_missing_objects(const struct disc *disc)
{
    if (disc->missing == MISSING_FREE_SPACE)
        return AFS_OK;
    if (disc->missing == MISSING_UNKNOWABLE)
        return afsi_fail(AFS_ERR_LIMIT, TOO_MUCH_SHARING);
    return afsi_fail(AFS_ERR_CORRUPT,
                     "the image ends before some of its files do; check "
                     "names them, and repair allows writing again");
}

int afsi_space_prepare(struct disc *disc)
{
    struct space *space = &disc->space;
    int rc;

    if (space->changeable)
        return AFS_OK;
    rc = afsi_space_load(disc);
    if (rc == AFS_OK)
        rc = refuse_damaged_bitmap(disc);
    if (rc == AFS_OK && disc->is_short)
        rc = refuse_missing_objects(disc);
    space->changeable = rc == AFS_OK;
    return rc;
}

int afsi_space_require(struct disc *disc, uint32_t sectors)
{
    int rc = afsi_space_prepare(disc);

    if (rc == AFS_OK && disc->space.usable < sectors)
        return afsi_fail(AFS_ERR_NO_SPACE,
                         "the disc is full: %" PRIu32 " more sectors are "
                         "needed, and %" PRIu32 " are free",
                         sectors, disc->space.usable);
    return rc;
}

uint32_t afsi_space_emptiest(const struct disc *disc)
{
    const struct geometry *geo = &disc->geo;
    const uint16_t *counts = disc->space.counts;
    const uint32_t end = geo->end / geo->per_cylinder;
    uint32_t best = geo->first / geo->per_cylinder;

    for (uint32_t cylinder = best; cylinder < end; cylinder++)
        if (counts[cylinder] > counts[best])
            best = cylinder;
    return best * geo->per_cylinder;
}

static struct extent run_below(const struct disc *disc, uint32_t from,
                               uint32_t limit, uint32_t most)
{
    const uint8_t *free = disc->space.free;
    uint32_t start = afsi_bits_find(free, from, limit, true);
    uint32_t end = MIN(cylinder_end(&disc->geo, start), limit);

    end = afsi_bits_find(free, start, MIN(end, start + most), false);
    return (struct extent){start, end - start};
}

struct extent afsi_space_next_run(const struct disc *disc, uint32_t from)
{
    return run_below(disc, from, disc->space.limit, MAX_PER_CYLINDER);
}

/* A bad sector reads as zeros, but is no place for anything. */
static int is_spare(struct disc *disc, uint32_t sector)
{
    int rc = afsi_store_is_bad(disc->store, sector_offset(sector));

    return rc ? MIN(rc, 0) : afsi_disc_is_blank(disc, sector);
}

/* The next free sectors that hold nothing, not even a deleted file's data. */
static int find_blank_run(struct disc *disc, uint32_t wanted,
                          struct extent *found)
{
    struct space *space = &disc->space;

    *found = (struct extent){0};
    while (space->blank_cursor && !found->count) {
        const struct extent run =
            run_below(disc, space->blank_cursor, space->limit, wanted);
        int rc = 0;

        found->start = run.start;
        while (found->count < run.count &&
               (rc = is_spare(disc, run.start + found->count)) > 0)
            found->count++;
        if (rc < 0)
            return rc;
        space->blank_cursor = run.count ? run.start + MAX(found->count, 1) : 0;
    }
    return AFS_OK;
}

int afsi_space_take(struct disc *disc, uint32_t *cursor, uint32_t wanted,
                    struct extent *taken)
{
    int rc = afsi_space_require(disc, 1);

    if (rc == AFS_OK)
        rc = find_blank_run(disc, wanted, taken);
    if (rc != AFS_OK)
        return rc;
    if (!taken->count)
        *taken = run_below(disc, *cursor, disc->space.limit, wanted);
    if (!taken->count)
        *taken = run_below(disc, disc->geo.first, disc->space.limit, wanted);
    disc->space.bulk_cursor = *cursor = taken->start + taken->count;
    afsi_store_claim(disc->store, sector_offset(taken->start),
                     sector_offset(taken->count));
    return afsi_space_mark(disc, *taken, false);
}

int afsi_space_give(struct disc *disc, struct extent extent)
{
    const uint32_t end = extent.start + extent.count;
    int rc = afsi_space_prepare(disc);

    if (rc < 0)
        return rc;
    if (end > disc->space.limit ||
        afsi_bits_find(disc->space.free, extent.start, end, true) < end)
        return afsi_fail(AFS_ERR_CORRUPT,
                         "its sectors from %" PRIu32 " are marked free; "
                         "repair the disc first",
                         extent.start);
    afsi_store_release(disc->store, sector_offset(extent.start),
                       sector_offset(extent.count));
    return afsi_space_mark(disc, extent, true);
}

int afsi_acorn_free_runs(struct afsi_volume *vol, afs_run_fn visit,
                         void *context)
{
    struct disc *disc = vol->state;
    struct extent run = {disc->geo.first, 0};
    int rc = afsi_space_load(disc);

    while (rc == AFS_OK) {
        run = run_below(disc, run.start + run.count, disc->geo.end,
                        MAX_PER_CYLINDER);
        if (!run.count)
            break;
        rc = visit(context, run.start, run.count);
    }
    return rc;
}
