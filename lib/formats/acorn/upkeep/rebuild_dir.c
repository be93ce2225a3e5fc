/*
 * Putting a directory together again from loose sectors.
 *
 * Its first sector bears its name. Slots lie on a grid of 26 bytes that runs
 * across the sectors, and each starts with a link to another, so few sectors
 * fit at each later place. The directory is proved when its two lists, its
 * count and its sequence bytes all agree with its length.
 */
#include "formats/acorn/upkeep/rebuild_dir.h"
#include "formats/acorn/upkeep/walk.h"

struct assembly {
    struct pool *pool;
    const struct entry_ref *ref;
    uint32_t sectors[DIR_MAX_SIZE / SECTOR];
    uint32_t count;
};

static bool is_link(uint32_t link)
{
    return !link || (link >= DIR_SLOTS && link < DIR_MAX_SIZE &&
                     (link - DIR_SLOTS) % ENT_SIZE == 0);
}

/* The length of a directory of so many sectors, as the server trims it. */
static uint32_t trimmed_size(uint32_t sectors)
{
    return sectors * SECTOR - (sectors * SECTOR - DIR_MIN_SIZE) % ENT_SIZE;
}

/* Whether a sector can be the directory's next. */
static bool fits(const struct assembly *assembly, const uint8_t *raw)
{
    const uint32_t base = assembly->count * SECTOR;
    const uint32_t size = trimmed_size(assembly->count + 1);
    uint32_t links = 0;

    if (!assembly->count)
        return !afsi_name_order(raw + DIR_NAME,
                                assembly->ref->entry + ENT_NAME) &&
               get_le16(raw + DIR_FIRST) < DIR_MAX_SIZE &&
               get_le16(raw + DIR_FREE) < DIR_MAX_SIZE &&
               get_le16(raw + DIR_COUNT) <= DIR_MAX_ENTRIES;
    for (uint32_t at = DIR_SLOTS; at + ENT_SIZE < size; at += ENT_SIZE) {
        if (at < base)
            continue;
        if (!is_link(get_le16(raw + at - base)))
            return false;
        links += get_le16(raw + at - base) != 0;
    }
    return links > 2;
}

static bool is_taken(const struct assembly *assembly, uint32_t sector)
{
    for (uint32_t i = 0; i < assembly->count; i++)
        if (assembly->sectors[i] == sector)
            return true;
    return sector == get_le24(assembly->ref->entry + ENT_SIN);
}

/* Add the first sector that fits, from `at` up to `end`: 1, 0 or an error. */
static int add_from(struct assembly *assembly, uint32_t at, uint32_t end)
{
    struct pool *pool = assembly->pool;
    uint8_t *raw = pool->survey->probe.raw + (size_t)assembly->count * SECTOR;

    for (; pool->reads_left && at < end; at++) {
        const uint32_t from = at;
        int rc;

        at = afsi_pool_next(pool, at, end);
        pool->reads_left -= MIN(pool->reads_left, 1 + (at - from) / SECTOR);
        if (at == end || is_taken(assembly, at))
            continue;
        rc = afsi_pool_read(pool, at, raw);
        if (rc < 0)
            return rc;
        if (fits(assembly, raw)) {
            assembly->sectors[assembly->count++] = at;
            return 1;
        }
    }
    return 0;
}

/* The server grows an object in the cylinder where it ends, if it can. */
static int add_sector(struct assembly *assembly)
{
    const struct geometry *geo = &assembly->pool->survey->disc->geo;
    const uint32_t last = assembly->count
                              ? assembly->sectors[assembly->count - 1]
                              : get_le24(assembly->ref->entry + ENT_SIN);
    int rc = add_from(assembly, last + 1, cylinder_end(geo, last));

    if (rc == 0)
        rc = add_from(assembly, cylinder_start(geo, last), last);
    if (rc == 0)
        rc = add_from(assembly, cylinder_end(geo, last), geo->end);
    return rc ? rc : add_from(assembly, geo->first, cylinder_start(geo, last));
}

static bool is_proved(struct dir *dir, uint32_t size)
{
    afsi_dir_parse(dir, size);
    return !dir->faults && !dir->has_lost;
}

/* 1 if it is proved, 0 if not, or an error. It leaves the probe parsed. */
static int assemble(struct assembly *assembly)
{
    struct dir *dir = &assembly->pool->survey->probe;

    while (assembly->count < COUNT_OF(assembly->sectors)) {
        int rc = add_sector(assembly);

        if (rc < 0)
            return rc;
        if (rc == 0)
            break;
        /* Some programs leave the length untrimmed. */
        if (is_proved(dir, trimmed_size(assembly->count)) ||
            is_proved(dir, assembly->count * SECTOR))
            return 1;
    }
    if (assembly->count)
        afsi_dir_parse(dir, trimmed_size(assembly->count));
    return 0;
}

static int rebuild(struct pool *pool, const struct entry_ref *ref)
{
    struct survey *survey = pool->survey;
    struct object *object = &survey->probe.object;
    struct assembly assembly = {.pool = pool, .ref = ref};
    const uint32_t sin = get_le24(ref->entry + ENT_SIN);
    const int proved = afsi_pool_has(pool, sin) ? assemble(&assembly) : 0;
    int rc;

    if (proved < 0)
        return proved;
    if (!assembly.count)
        return afsi_survey_drop(survey, ref, MAP_ABSENT);
    rc = afsi_map_start(object, sin);
    for (uint32_t i = 0; i < assembly.count && rc == AFS_OK; i++)
        rc = afsi_map_append(survey->disc, object,
                             (struct extent){assembly.sectors[i], 1});
    object->length = survey->probe.size;
    object->faults = MAP_ABSENT;
    if (rc == AFS_OK)
        rc = afsi_survey_accept(survey, ref,
                                proved ? DOUBT_PROVED : DOUBT_GUESSED);
    return rc < 0 ? rc : afsi_survey_go_on(survey);
}

int afsi_rebuild_directories(struct pool *pool)
{
    int rc = AFS_OK;

    while (rc == AFS_OK && pool->next_dir < pool->survey->lost_dirs.count) {
        /* A copy, because the array may move as it grows. */
        const struct entry_ref ref =
            pool->survey->lost_dirs.at[pool->next_dir++];

        rc = rebuild(pool, &ref);
    }
    return rc;
}
