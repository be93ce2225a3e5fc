/*
 * Making files of loose sectors that no lost map accounts for.
 *
 * Each run that a bitmap marks used becomes a file, less any blank sectors at
 * its ends. Where the bitmap is worth nothing, loose data is mostly that of
 * deleted files. It is kept only if some entry or map is lost, and then as one
 * file for each cylinder, since every file needs room for a map block.
 */
#include "formats/acorn/upkeep/leftovers.h"

/* Whether a fragment should start at a loose sector: 1, 0 or an error. */
static int is_worth_keeping(const struct pool *pool, uint32_t sector)
{
    uint8_t raw[SECTOR];
    int rc;

    if (!pool->survey->has_gaps && !afsi_pool_is_vouched_for(pool, sector))
        return 0;
    /* A disc may have a few guards, and old data in them. */
    if (afsi_pool_is_guard_place(pool, sector) &&
        !afsi_pool_has(pool, sector + 1))
        return 0;
    rc = afsi_pool_read(pool, sector, raw);
    return rc < 0 ? rc : !afsi_sector_is_blank(raw) && !afsi_map_is_dead(raw);
}

/* These two leave *at after the last sector that they have looked at. */
static int gather_run(struct pool *pool, struct fix *fix, uint32_t *at)
{
    int rc = AFS_OK;

    for (; rc == AFS_OK && fix->length + SECTOR <= MAX_LENGTH &&
           afsi_pool_has(pool, *at) && afsi_pool_is_vouched_for(pool, *at);
         *at = afsi_pool_step(pool, *at))
        rc = afsi_pool_take(pool, fix, *at);
    return rc < 0 ? rc : afsi_pool_trim(pool, fix, SECTOR);
}

static int gather_cylinder(struct pool *pool, struct fix *fix, uint32_t *at)
{
    const uint32_t end = cylinder_end(&pool->survey->disc->geo, *at);
    int rc = AFS_OK;

    for (; rc >= 0 && (*at = afsi_pool_next(pool, *at, end)) < end; ++*at)
        if ((rc = is_worth_keeping(pool, *at)) > 0)
            rc = afsi_pool_take(pool, fix, *at);
    return MIN(rc, AFS_OK);
}

static int keep_fragment(struct pool *pool, uint32_t *at)
{
    struct survey *survey = pool->survey;
    struct fix fix = {.remap = true,
                      .sin = *at,
                      .folder = NO_FOLDER,
                      .doubt = DOUBT_FRAGMENT};
    struct entry_ref ref;
    int rc = afsi_pool_is_vouched_for(pool, *at)
                 ? gather_run(pool, &fix, at)
                 : gather_cylinder(pool, &fix, at);

    if (rc < 0)
        return rc;
    afsi_damage(survey->job, AFS_REPORT_LEAKED, NULL, fix.sin,
                "kept the data as a file",
                "%" PRIu32 " %s data that no map lists", fix.length / SECTOR,
                fix.length == SECTOR ? "sector holds" : "sectors hold");
    ref = afsi_survey_nameless(survey, 'D', fix.sin);
    rc = AFSI_PUSH(survey->orphans, ref);
    return rc < 0 ? rc : afsi_survey_add_fix(survey, &ref, &fix);
}

int afsi_keep_leftovers(struct pool *pool)
{
    const struct geometry *geo = &pool->survey->disc->geo;
    uint32_t at = geo->first;
    int rc = AFS_OK;

    while (rc == AFS_OK &&
           (at = afsi_pool_next(pool, at, geo->end)) < geo->end) {
        rc = is_worth_keeping(pool, at);
        if (rc > 0)
            rc = keep_fragment(pool, &at);
        else
            at++;
    }
    return rc;
}
