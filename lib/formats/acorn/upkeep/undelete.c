/*
 * Bringing back what can be guessed of deleted files, on a sound disc.
 *
 * Deleting a file zeroes the extents in its map block and spoils the sequence
 * bytes. The mark, the length of the last sector and the data stay until they
 * are reused, and so does the entry, in its free slot. A file is taken to be
 * the free sectors that follow such a block, up to the next map block, less
 * blank ones at the end. An entry whose SIN is in use again names nothing.
 */
#include "formats/acorn/upkeep/undelete.h"
#include "base/bits.h"
#include "formats/acorn/space.h"
#include "formats/acorn/upkeep/loose.h"
#include "formats/acorn/upkeep/lost.h"
#include "formats/acorn/upkeep/outcomes.h"
#include "formats/acorn/upkeep/repair.h"
#include "formats/acorn/upkeep/room.h"
#include "formats/acorn/upkeep/walk.h"

#define DELETED_NAME "Deleted"

/* So many blank sectors in a row are taken for space that was never used. */
enum { MOST_BLANKS = 8 };

struct search {
    struct pool pool;
    AFSI_ARRAY(struct entry_ref) entries;
    struct afsi_table by_sin; /* of those; the index plus 1 */
};

/* Remember the entries of a directory's bytes that lead into free space. */
static int note_entries(struct search *search, const uint8_t *raw,
                        uint32_t size)
{
    const struct disc *disc = search->pool.survey->disc;
    int rc = AFS_OK;

    for (uint32_t at = DIR_SLOTS; at + ENT_SIZE < size && rc == AFS_OK;
         at += ENT_SIZE) {
        const uint32_t sin = get_le24(raw + at + ENT_SIN);
        struct entry_ref ref = {0};

        if (!is_managed(&disc->geo, sin) || !get_bit(disc->space.free, sin) ||
            raw[at + ENT_ACCESS] & AFS_ACCESS_DIRECTORY ||
            !afsi_name_can_be_opened(raw + at + ENT_NAME))
            continue;
        memcpy(ref.entry, raw + at, ENT_SIZE);
        rc = AFSI_PUSH(search->entries, ref);
        if (rc == AFS_OK)
            rc = afsi_table_put(&search->by_sin, sin,
                                (uint32_t)search->entries.count);
    }
    return rc;
}

static int note_directory(struct survey *survey, const struct entry_ref *ref)
{
    struct dir *dir = &survey->probe;
    int rc;

    if (!(ref->entry[ENT_ACCESS] & AFS_ACCESS_DIRECTORY))
        return AFS_OK;
    rc = afsi_dir_read(survey->disc, dir);
    return rc < 0 ? rc : note_entries(survey->context, dir->raw, dir->size);
}

/* Take the free sectors after a map block, stepping over bitmaps and guards. */
static int gather(struct pool *pool, struct fix *fix)
{
    const struct disc *disc = pool->survey->disc;
    uint32_t blanks = 0;
    uint8_t raw[SECTOR];
    int rc = AFS_OK;

    for (uint32_t at = afsi_pool_step(pool, fix->sin);
         rc == AFS_OK && at < disc->geo.end && get_bit(disc->space.free, at) &&
         blanks < MOST_BLANKS && fix->length + SECTOR <= MAX_LENGTH;
         at = afsi_pool_step(pool, at)) {
        rc = afsi_pool_read(pool, at, raw);
        if (rc < 0 || afsi_map_has_magic(raw))
            break;
        blanks = afsi_sector_is_blank(raw) ? blanks + 1 : 0;
        rc = afsi_pool_take(pool, fix, at);
    }
    return rc < 0 ? rc : afsi_pool_trim(pool, fix, 0);
}

/*
 * A deleted directory is empty, but its free slots name its files. 1 if this is
 * one, 0 if not, or an error.
 */
static int note_deleted_directory(struct search *search, const struct fix *fix)
{
    struct survey *survey = search->pool.survey;
    const struct extent first = survey->segments.at[fix->first_segment].extent;
    const uint32_t size = MIN(first.count * SECTOR, DIR_MAX_SIZE);
    uint8_t *raw = survey->probe.raw;
    int rc = afsi_store_read(survey->disc->store, sector_offset(first.start),
                             raw, size);

    if (rc < 0 || get_le16(raw + DIR_FIRST) || get_le16(raw + DIR_COUNT) ||
        get_le16(raw + DIR_FREE) % ENT_SIZE != DIR_SLOTS ||
        !afsi_name_can_be_opened(raw + DIR_NAME))
        return rc;
    rc = note_entries(search, raw, size);
    return rc < 0 ? rc : 1;
}

static int guess_file(void *context, uint32_t sector, const uint8_t *raw)
{
    struct search *search = context;
    struct survey *survey = search->pool.survey;
    struct fix fix = {.remap = true,
                      .own_map = true,
                      .sin = sector,
                      .folder = NO_FOLDER,
                      .doubt = DOUBT_DELETED};
    struct entry_ref ref;
    int rc;

    if (!afsi_map_has_magic(raw) || !get_bit(survey->disc->space.free, sector))
        return AFS_OK;
    rc = gather(&search->pool, &fix);
    if (rc == AFS_OK && fix.length)
        rc = note_deleted_directory(search, &fix);
    for (size_t i = 0; rc > 0 && i < fix.segment_count; i++) {
        const struct extent run =
            survey->segments.at[--survey->segments.count].extent;

        afsi_bits_fill(survey->used, run.start, run.start + run.count, false);
    }
    if (rc != 0 || !fix.length)
        return MIN(rc, AFS_OK);
    put_bit(survey->used, sector, true);
    fix.length -= (uint8_t)-raw[MAP_TAIL];
    ref = afsi_survey_nameless(survey, 'F', sector);
    rc = AFSI_PUSH(survey->orphans, ref);
    return rc < 0 ? rc : afsi_survey_add_fix(survey, &ref, &fix);
}

static int find_guesses(struct search *search, struct survey *survey)
{
    struct disc *disc = survey->disc;
    struct afsi_job *job = survey->job;
    struct afsi_job quiet = {0};
    int rc;

    survey->job = &quiet;
    survey->visit = note_directory;
    survey->context = search;
    search->pool.survey = survey;
    rc = afsi_survey_tree(survey);
    survey->job = job;
    if (rc == AFS_OK)
        rc = afsi_pool_fill(&search->pool, survey);
    for (uint32_t at = disc->geo.first; at < disc->geo.end && rc == AFS_OK;
         at += disc->geo.per_cylinder) {
        rc = afsi_disc_scan(disc, at, at + disc->geo.per_cylinder, guess_file,
                            search);
        if (rc == AFS_OK)
            rc = afsi_progress(job, at + disc->geo.per_cylinder, disc->geo.end);
    }
    return rc;
}

static int link_guesses(const struct search *search, struct survey *survey)
{
    int rc = afsi_room_reset(survey);

    for (size_t i = 0; i < survey->orphans.count; i++) {
        uint8_t *entry = survey->orphans.at[i].entry;
        const uint32_t place =
            afsi_table_get(&search->by_sin, get_le24(entry + ENT_SIN));

        if (place)
            memcpy(entry, search->entries.at[place - 1].entry, ENT_SIZE);
    }
    for (size_t i = 0; i < survey->fixes.count && rc == AFS_OK; i++)
        if (survey->fixes.at[i].remap)
            rc = afsi_write_new_map(survey, &survey->fixes.at[i]);
    if (rc == AFS_OK)
        rc = afsi_link_orphans(survey, DELETED_NAME);
    if (rc == AFS_OK)
        rc = afsi_report_outcomes(survey);
    return rc < 0 ? rc : afsi_write_header(survey->disc);
}

int afsi_acorn_undelete(struct afsi_volume *vol, struct afsi_job *job)
{
    const char *user = vol->user;
    struct search search = {0};
    struct survey *survey;
    int rc = afsi_survey_new(vol->state, job, &survey);

    /* Nobody's quota pays for this. */
    vol->user = NULL;
    if (rc == AFS_OK)
        rc = find_guesses(&search, survey);
    if (rc == AFS_OK && survey->orphans.count)
        rc = link_guesses(&search, survey);
    vol->user = user;
    afsi_pool_clear(&search.pool);
    free(search.entries.at);
    afsi_table_clear(&search.by_sin);
    afsi_survey_free(survey);
    return rc;
}
