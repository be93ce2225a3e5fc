/* The pool of loose sectors, and which bitmaps to believe. See loose.h. */
#include "formats/acorn/upkeep/loose.h"
#include "base/bits.h"
#include "formats/acorn/guard.h"
#include "formats/acorn/space.h"

static const struct geometry *geometry_of(const struct pool *pool)
{
    return &pool->survey->disc->geo;
}

static bool is_worthless(const struct pool *pool, uint32_t sector)
{
    return get_bit(pool->worthless, sector / geometry_of(pool)->per_cylinder);
}

int afsi_pool_read(const struct pool *pool, uint32_t sector, uint8_t *raw)
{
    return afsi_store_read(pool->survey->disc->store, sector_offset(sector),
                           raw, SECTOR);
}

/* The end of the cylinders whose bitmaps share a sector with this one's. */
static uint32_t end_of_group(const struct geometry *geo, uint32_t at)
{
    const uint64_t sector = afsi_bitmap_offset(geo, at) / SECTOR;

    while (at < geo->end && afsi_bitmap_offset(geo, at) / SECTOR == sector)
        at += geo->per_cylinder;
    return at;
}

/* Files lie in runs, but noise changes from free to used at every other bit. */
static bool is_speckled(const struct disc *disc, uint32_t at, uint32_t end)
{
    uint32_t changes = 0;

    for (uint32_t n = at + 1; n < end; n++)
        changes +=
            get_bit(disc->space.free, n) != get_bit(disc->space.free, n - 1);
    return 3 * changes > end - at;
}

/*
 * Whether a sector of bitmaps holds noise: 1, 0 or an error. A plain one then
 * frees itself or skips others, and packed ones are wrong in several places.
 * If the tree is lost too, only their look can show it.
 */
static int is_noise(const struct pool *pool, uint32_t at, uint32_t end)
{
    const struct disc *disc = pool->survey->disc;
    uint8_t raw[SECTOR];
    uint32_t wrong = 0;
    int rc;

    if (disc->geo.packed) {
        if (pool->survey->has_gaps && is_speckled(disc, at, end))
            return 1;
        for (; at < end; at += disc->geo.per_cylinder)
            wrong += afsi_survey_bitmap_is_wrong(pool->survey, at);
        return wrong > 1 ||
               get_bit(disc->space.free,
                       afsi_bitmap_offset(&disc->geo, end - 1) / SECTOR);
    }
    if (!disc->space.skipping_bitmap)
        return get_bit(disc->space.free, at);
    rc = afsi_pool_read(pool, at, raw);
    return rc < 0 ? rc : raw[0] & 1 || raw[SECTOR - 1];
}

static void fill_cylinder(struct pool *pool, uint32_t at)
{
    const struct survey *survey = pool->survey;
    const uint8_t *free = survey->disc->space.free;
    const uint32_t end = cylinder_end(geometry_of(pool), at);
    const bool all =
        is_worthless(pool, at) || afsi_survey_bitmap_is_wrong(survey, at);

    while ((at = afsi_bits_find(survey->used, at, end, false)) < end) {
        const bool is_free = get_bit(free, at);
        uint32_t stop = afsi_bits_find(survey->used, at, end, true);

        stop = afsi_bits_find(free, at, stop, !is_free);
        if (all || !is_free)
            afsi_bits_fill(pool->loose, at, stop, true);
        at = stop;
    }
}

/* On a disc with guards, most of their places are marked used and unclaimed. */
static bool has_guards(const struct survey *survey)
{
    const struct geometry *geo = &survey->disc->geo;
    int32_t balance = 0;

    for (uint32_t at = first_guard(geo); at < geo->end;
         at = afsi_guard_after(geo, at))
        balance +=
            get_bit(survey->used, at) || get_bit(survey->disc->space.free, at)
                ? -1
                : 1;
    return balance > 0;
}

int afsi_pool_fill(struct pool *pool, struct survey *survey)
{
    const struct geometry *geo = &survey->disc->geo;

    *pool = (struct pool){.survey = survey,
                          .loose = afsi_bits_new(geo->end),
                          .worthless = afsi_bits_new(MAX_CYLINDERS + 1),
                          .is_guarded = has_guards(survey),
                          .reads_left = survey->work_left};
    if (!pool->loose || !pool->worthless)
        return AFS_ERR_NOMEM;
    for (uint32_t at = geo->first; at < geo->end;) {
        const uint32_t end = end_of_group(geo, at);
        const int noise = is_noise(pool, at, end);

        if (noise < 0)
            return noise;
        for (; at < end; at += geo->per_cylinder) {
            put_bit(pool->worthless, at / geo->per_cylinder, noise);
            fill_cylinder(pool, at);
        }
    }
    return AFS_OK;
}

void afsi_pool_clear(struct pool *pool)
{
    free(pool->loose);
    free(pool->worthless);
}

void afsi_pool_set_aside(struct pool *pool, const struct object *object)
{
    for (size_t i = 0; i < object->piece_count && !object->faults; i++)
        afsi_bits_fill(pool->loose, object->pieces[i].start,
                       object->pieces[i].start + object->pieces[i].count,
                       false);
    put_bit(pool->loose, object->sin, false);
}

/*
 * Whether these cylinders, which are marked full, hold what only free space
 * does. Blank sectors count only if no file is missing that could own them.
 */
static int holds_free_space(const struct pool *pool, uint32_t at, uint32_t end)
{
    uint8_t raw[SECTOR];

    for (; (at = afsi_pool_next(pool, at, end)) < end; at++) {
        int rc = afsi_pool_read(pool, at, raw);

        if (rc < 0)
            return rc;
        if (afsi_map_is_dead(raw) ||
            (!pool->survey->has_gaps && afsi_sector_is_blank(raw)))
            return 1;
    }
    return 0;
}

int afsi_pool_find_wiped_bitmaps(struct pool *pool)
{
    const struct disc *disc = pool->survey->disc;
    const struct geometry *geo = &disc->geo;

    for (uint32_t at = geo->first, end; at < geo->end; at = end) {
        int rc = 0;

        end = end_of_group(geo, at);
        if (afsi_bits_find(disc->space.free, at, end, true) == end)
            rc = holds_free_space(pool, at, end);
        if (rc < 0)
            return rc;
        if (rc)
            afsi_bits_fill(pool->worthless, at / geo->per_cylinder,
                           end / geo->per_cylinder, true);
    }
    return AFS_OK;
}

bool afsi_pool_is_guard_place(const struct pool *pool, uint32_t sector)
{
    const uint32_t offset = sector % geometry_of(pool)->per_cylinder;

    return offset >= FIRST_GUARD && (offset - FIRST_GUARD) % GUARD_SPACING == 0;
}

static bool is_guard(const struct pool *pool, uint32_t sector)
{
    return pool->is_guarded && afsi_pool_is_guard_place(pool, sector);
}

bool afsi_pool_has(const struct pool *pool, uint32_t sector)
{
    const struct disc *disc = pool->survey->disc;

    return sector < disc->space.limit && get_bit(pool->loose, sector) &&
           !get_bit(pool->survey->used, sector) && !is_guard(pool, sector) &&
           afsi_disc_holds(disc, sector_offset(sector), SECTOR);
}

uint32_t afsi_pool_next(const struct pool *pool, uint32_t at, uint32_t end)
{
    while (at < end &&
           (at = afsi_bits_find(pool->loose, at, end, true)) < end &&
           !afsi_pool_has(pool, at))
        at = afsi_bits_find(pool->survey->used, at + 1, end, false);
    return MIN(at, end);
}

uint32_t afsi_pool_step(const struct pool *pool, uint32_t sector)
{
    const struct geometry *geo = geometry_of(pool);

    do
        sector++;
    while (sector < geo->end &&
           (is_guard(pool, sector) ||
            afsi_covers_reserved(geo, (struct extent){sector, 1})));
    return sector;
}

bool afsi_pool_is_vouched_for(const struct pool *pool, uint32_t sector)
{
    return !is_worthless(pool, sector) &&
           !get_bit(pool->survey->disc->space.free, sector);
}

int afsi_pool_take(struct pool *pool, struct fix *fix, uint32_t sector)
{
    put_bit(pool->survey->used, sector, true);
    fix->length += SECTOR;
    return afsi_survey_add_segment(pool->survey, fix,
                                   (struct extent){sector, 1}, SEGMENT_KEEP);
}

int afsi_pool_trim(struct pool *pool, struct fix *fix, uint32_t least)
{
    struct survey *survey = pool->survey;

    while (fix->length > least) {
        struct extent *last =
            &survey->segments.at[survey->segments.count - 1].extent;
        int rc =
            afsi_disc_is_blank(survey->disc, last->start + last->count - 1);

        if (rc <= 0)
            return rc;
        put_bit(survey->used, last->start + --last->count, false);
        fix->length -= SECTOR;
        fix->segment_count -= !last->count;
        survey->segments.count -= !last->count;
    }
    return AFS_OK;
}
