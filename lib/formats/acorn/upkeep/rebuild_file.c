/*
 * Giving loose sectors to the files that have lost their maps.
 *
 * The server gives a file the first free sectors after its map block, and goes
 * on through the following cylinders, wrapping at the end. WFSINIT and we do
 * the same. So:
 *
 * 1. A file gets the loose sectors that follow the last one known to be its
 *    own, up to where the next such file starts.
 * 2. It steps over a gap only if all of that may once have been in use. Free
 *    sectors that are blank never were, and the server would have taken them.
 * 3. Later map blocks that have survived say exactly what comes next.
 * 4. A file that is alone in lacking a map also gets what lies earlier in its
 *    last cylinder, where the server extends a file. On a compacted disc,
 *    where maps lie apart from data, it gets all that is loose.
 */
#include "formats/acorn/upkeep/rebuild_file.h"
#include "base/bits.h"
#include "formats/acorn/guard.h"
#include "formats/acorn/upkeep/walk.h"

/* The most whole sectors that a file's length can count. */
enum { MOST_BYTES = MAX_LENGTH / SECTOR * SECTOR };

struct trail {
    struct pool *pool;
    struct fix fix; /* its length counts whole sectors, until the end */
    uint32_t last;  /* the sector that it has come to */
    bool is_plain;  /* it has met no gap, and no bitmap that is in doubt */
};

static bool is_full(const struct trail *trail)
{
    return trail->fix.length >= MOST_BYTES;
}

static int take(struct trail *trail, uint32_t sector)
{
    trail->is_plain &= sector == afsi_pool_step(trail->pool, trail->last) &&
                       afsi_pool_is_vouched_for(trail->pool, sector);
    trail->last = sector;
    return afsi_pool_take(trail->pool, &trail->fix, sector);
}

/* A later map block has no mark, but lists only sectors that were loose. */
static bool is_later_block(const struct pool *pool, const uint8_t *raw)
{
    const struct geometry *geo = &pool->survey->disc->geo;

    if (!all_zero(raw, MAP_MAGIC_SIZE) || !get_le24(raw + MAP_EXTENTS) ||
        raw[MAP_SEQUENCE] != raw[MAP_SEQUENCE2])
        return false;
    for (size_t i = 0; i < MAP_MAX_EXTENTS; i++) {
        const struct extent extent = afsi_map_extent(raw, i);
        const uint32_t end = extent.start + extent.count;

        if (end &&
            (!is_managed(geo, extent.start) || !extent.count ||
             end > cylinder_end(geo, extent.start) ||
             afsi_bits_find(pool->loose, extent.start, end, false) < end))
            return false;
    }
    return true;
}

/* The block itself is left unclaimed: a new map takes blocks of its own. */
static int take_listed(struct trail *trail, uint32_t block, const uint8_t *raw)
{
    struct pool *pool = trail->pool;
    int rc = AFS_OK;

    put_bit(pool->loose, block, false);
    trail->last = block;
    for (size_t i = 0; i < MAP_MAX_EXTENTS && pool->reads_left; i++) {
        const struct extent extent = afsi_map_extent(raw, i);
        const uint32_t end = extent.start + extent.count;

        pool->reads_left -= MIN(pool->reads_left, extent.count);
        for (uint32_t at = extent.start; at < end && rc == AFS_OK; at++)
            if (afsi_pool_has(pool, at) && !is_full(trail))
                rc = take(trail, at);
    }
    return rc;
}

/*
 * Count the sectors from `at` up to `end` that have never been used, but stop
 * once there are more than a few deleted files of zeros would explain.
 */
static int count_unused(struct pool *pool, uint32_t at, uint32_t end,
                        uint32_t *allowed)
{
    struct disc *disc = pool->survey->disc;

    for (; *allowed && at < end &&
           (at = afsi_bits_find(disc->space.free, at, end, true)) < end;
         at++) {
        int rc = afsi_disc_is_blank(disc, at);

        if (rc < 0)
            return rc;
        *allowed = pool->reads_left ? *allowed - (uint32_t)rc : 0;
        pool->reads_left -= pool->reads_left != 0;
    }
    return AFS_OK;
}

/* Whether the file can go on at `next`: 1, 0 or an error. */
static int can_reach(const struct trail *trail, uint32_t next)
{
    struct pool *pool = trail->pool;
    const struct geometry *geo = &pool->survey->disc->geo;
    const bool wraps = next < trail->last;
    uint32_t allowed = geo->per_cylinder / 4 + 1;
    int rc;

    if (next == afsi_pool_step(pool, trail->last))
        return 1;
    if (!afsi_pool_is_vouched_for(pool, next))
        return 0;
    if (!pool->reads_left)
        return 0;
    pool->reads_left -=
        MIN(pool->reads_left, (wraps ? geo->end : next - trail->last) / SECTOR);
    rc = count_unused(pool, trail->last + 1, wraps ? geo->end : next, &allowed);
    if (rc == AFS_OK && wraps)
        rc = count_unused(pool, geo->first, next, &allowed);
    return rc < 0 ? rc : allowed > 0;
}

/* Take a sector, or what it lists. 0 if it shows that the file has ended. */
static int take_next(struct trail *trail, uint32_t sector)
{
    uint8_t raw[SECTOR];
    int rc = afsi_pool_read(trail->pool, sector, raw);

    if (rc < 0 || (afsi_map_is_dead(raw) &&
                   !afsi_pool_is_vouched_for(trail->pool, sector)))
        return rc;
    /* A blank sector may be a wiped one, or the wiped map of another file. */
    if (afsi_sector_is_blank(raw))
        trail->is_plain = false;
    rc = is_later_block(trail->pool, raw) ? take_listed(trail, sector, raw)
                                          : take(trail, sector);
    return rc < 0 ? rc : 1;
}

/* Go on from `at` up to `end`. 1 if the file may go on beyond that too. */
static int follow(struct trail *trail, uint32_t at, uint32_t end, bool anyhow)
{
    int rc = 1;

    for (; rc > 0 && (at = afsi_pool_next(trail->pool, at, end)) < end; at++) {
        if (is_full(trail))
            return 0;
        if (anyhow && !afsi_pool_is_vouched_for(trail->pool, at))
            continue;
        rc = anyhow ? 1 : can_reach(trail, at);
        if (rc > 0)
            rc = take_next(trail, at);
    }
    return rc;
}

/* Go on up to `limit`, round the end of the disc if that is not ahead. */
static int follow_round(struct trail *trail, uint32_t limit)
{
    const struct geometry *geo = &trail->pool->survey->disc->geo;
    const bool wraps = limit <= trail->last;
    int rc = follow(trail, trail->last + 1, wraps ? geo->end : limit, false);

    return rc > 0 && wraps ? follow(trail, geo->first, limit, false) : rc;
}

static int is_apart_from_its_data(void *context, uint32_t sector,
                                  const uint8_t *raw)
{
    const struct geometry *geo = context;
    const uint32_t start = get_le24(raw + MAP_EXTENTS);

    return afsi_map_is_live(raw) && start &&
           (start < sector || start > cylinder_end(geo, sector) + 1);
}

/* Whether a lost map lay apart from its data, as its neighbours do. */
static int was_compacted(const struct trail *trail)
{
    struct disc *disc = trail->pool->survey->disc;
    struct geometry *geo = &disc->geo;
    const uint32_t sin = trail->last;
    const uint32_t near =
        MIN(cylinder_end(geo, sin) + geo->per_cylinder, geo->end);

    if (trail->fix.length)
        return 0;
    if (afsi_pool_next(trail->pool, sin, near) == near)
        return 1;
    return afsi_disc_scan(disc, sin - 1, sin + 2, is_apart_from_its_data, geo);
}

/* The first run from `at` that has just so many loose sectors, or the end. */
static uint32_t find_part(const struct pool *pool, uint32_t at, uint32_t size)
{
    const struct geometry *geo = &pool->survey->disc->geo;

    while ((at = afsi_pool_next(pool, at, geo->end)) < geo->end) {
        uint32_t stop = at + 1;

        while (stop < cylinder_end(geo, at) && afsi_pool_has(pool, stop))
            stop++;
        if (stop - at == size)
            break;
        at = stop;
    }
    return at;
}

/*
 * Compaction cuts a file into whole cylinders and a remainder, and cuts those
 * again at guards. Parts of one size lie in their order: see pack.c.
 */
static int follow_compacted(struct trail *trail)
{
    const struct geometry *geo = &trail->pool->survey->disc->geo;
    uint32_t found[MAX_PER_CYLINDER / GUARD_SPACING + 1] = {0};
    uint32_t at = !geo->packed;
    int rc = 1;

    for (uint32_t part = 0; rc > 0;) {
        const uint32_t stop =
            MIN(FIRST_GUARD + part * GUARD_SPACING, geo->per_cylinder);

        found[part] = find_part(trail->pool, found[part], stop - at);
        if (found[part] == geo->end)
            break;
        rc = follow(trail, found[part], found[part] + stop - at, true);
        found[part]++;
        part = stop + 1 < geo->per_cylinder ? part + 1 : 0;
        at = part ? stop + 1 : !geo->packed;
    }
    return rc > 0 ? follow(trail, geo->first, geo->end, true) : rc;
}

/* See rule 4. */
static int follow_alone(struct trail *trail)
{
    const struct geometry *geo = &trail->pool->survey->disc->geo;
    int rc = was_compacted(trail);

    if (rc)
        return rc < 0 ? rc : follow_compacted(trail);
    rc = follow_round(trail, trail->last);
    return rc < 0 ? rc
                  : follow(trail, cylinder_start(geo, trail->last), trail->last,
                           true);
}

/*
 * Without a bitmap to go by, blank sectors at the end are likelier to be free
 * space. A bitmap of zeros that leads to its cylinder's end may be a wiped one.
 */
static bool may_have_overrun(const struct trail *trail)
{
    const struct disc *disc = trail->pool->survey->disc;
    const uint32_t end = cylinder_end(&disc->geo, trail->last);

    return !afsi_pool_is_vouched_for(trail->pool, trail->last) ||
           (afsi_pool_step(trail->pool, trail->last) >= end &&
            afsi_bits_find(disc->space.free, end - disc->geo.per_cylinder, end,
                           true) == end);
}

static int seek(struct trail *trail, uint32_t limit)
{
    const uint32_t known = trail->fix.length;
    int rc = trail->pool->survey->seekers.count == 1
                 ? follow_alone(trail)
                 : follow_round(trail, limit);

    if (rc < 0 || !may_have_overrun(trail))
        return MIN(rc, AFS_OK);
    trail->is_plain = false;
    return afsi_pool_trim(trail->pool, &trail->fix, known);
}

/* The first block has survived, and with it the length of the last sector. */
static int rebuild_tail(struct pool *pool, const struct seeker *seeker,
                        uint32_t limit)
{
    struct survey *survey = pool->survey;
    struct fix *fix = &survey->fixes.at[seeker->fix - 1];
    const uint32_t slack = (uint8_t)-fix->length;
    struct trail trail = {pool, *fix, seeker->origin, false};
    int rc = AFS_OK;

    trail.fix.segment_count = 0;
    trail.fix.length += slack;
    trail.fix.known = fix->doubt ? 0 : fix->length;
    trail.fix.doubt = DOUBT_TAIL;
    for (size_t i = 0; i < fix->segment_count && rc == AFS_OK; i++) {
        const struct segment old = survey->segments.at[fix->first_segment + i];

        rc = afsi_survey_add_segment(survey, &trail.fix, old.extent, old.kind);
    }
    if (rc == AFS_OK)
        rc = seek(&trail, limit);
    if (seeker->has_more && trail.fix.length == fix->length + slack) {
        trail.fix.doubt = DOUBT_CUT_SHORT;
        trail.fix.known = fix->doubt ? 0 : trail.fix.length;
    } else {
        trail.fix.length -= slack;
    }
    *fix = trail.fix;
    return rc;
}

static int rebuild_whole(struct pool *pool, struct seeker *seeker,
                         uint32_t limit)
{
    struct survey *survey = pool->survey;
    struct trail trail = {.pool = pool,
                          .fix = {.remap = true,
                                  .own_map = true,
                                  .sin = seeker->origin,
                                  .folder = NO_FOLDER},
                          .last = seeker->origin,
                          .is_plain = survey->seekers.count == 1};
    int rc = seek(&trail, limit);

    trail.fix.doubt = trail.is_plain ? DOUBT_LAST_SECTOR : DOUBT_GUESSED;
    if (rc == AFS_OK)
        rc = afsi_survey_add_fix(survey, &seeker->ref, &trail.fix);
    seeker->fix = (uint32_t)survey->fixes.count;
    return rc;
}

/*
 * With sectors left over, no file is certain to be whole, and one that got none
 * is likelier to be lost than empty.
 */
static int conclude(struct pool *pool, const struct seeker *seeker,
                    bool has_leftovers)
{
    struct survey *survey = pool->survey;
    const struct entry_ref *ref = &seeker->ref;
    struct fix *fix = &survey->fixes.at[seeker->fix - 1];

    if (fix->doubt == DOUBT_TAIL || fix->doubt == DOUBT_CUT_SHORT)
        return AFS_OK;
    if (has_leftovers && !fix->length) {
        put_bit(survey->used, fix->sin, false);
        *fix = (struct fix){.drop = true};
        return afsi_survey_drop(survey, ref, MAP_ABSENT);
    }
    if (has_leftovers)
        fix->doubt = DOUBT_GUESSED;
    afsi_acorn_report_faults(
        survey->job, MAP_ABSENT,
        afsi_survey_path(survey, ref->folder, ref->entry + ENT_NAME), fix->sin);
    return AFS_OK;
}

/* An entry whose SIN is free, or is something else's, leads to nothing. */
static int claim_map_blocks(struct pool *pool)
{
    struct survey *survey = pool->survey;
    size_t kept = 0;
    int rc = AFS_OK;

    for (size_t i = 0; i < survey->seekers.count && rc == AFS_OK; i++) {
        const struct seeker *seeker = &survey->seekers.at[i];

        if (seeker->fix || afsi_pool_has(pool, seeker->origin)) {
            put_bit(survey->used, seeker->origin,
                    !seeker->fix || get_bit(survey->used, seeker->origin));
            survey->seekers.at[kept++] = *seeker;
        } else {
            rc = afsi_survey_drop(survey, &seeker->ref, MAP_ABSENT);
        }
    }
    survey->seekers.count = kept;
    return rc;
}

static int by_origin(const void *a, const void *b)
{
    const struct seeker *x = a;
    const struct seeker *y = b;

    if (x->origin != y->origin)
        return x->origin < y->origin ? -1 : 1;
    return (x->fix > y->fix) - (x->fix < y->fix);
}

int afsi_rebuild_files(struct pool *pool)
{
    const struct geometry *geo = &pool->survey->disc->geo;
    int rc = claim_map_blocks(pool);
    struct seeker *seekers = pool->survey->seekers.at;
    const size_t count = pool->survey->seekers.count;
    bool has_leftovers;

    if (rc < 0 || !count)
        return rc;
    qsort(seekers, count, sizeof *seekers, by_origin);
    for (size_t i = 0; i < count && rc == AFS_OK; i++) {
        /* Only the last may wrap, even if others share an origin. */
        const uint32_t limit =
            i + 1 < count ? MAX(seekers[i + 1].origin, seekers[i].origin + 1)
                          : seekers[0].origin;

        rc = seekers[i].fix ? rebuild_tail(pool, &seekers[i], limit)
                            : rebuild_whole(pool, &seekers[i], limit);
    }
    has_leftovers = afsi_pool_next(pool, geo->first, geo->end) < geo->end;
    for (size_t i = 0; i < count && rc == AFS_OK; i++)
        rc = conclude(pool, &seekers[i], has_leftovers);
    return rc;
}
