/*
 * Finding objects that no directory reaches, by their map blocks.
 *
 * 1. Only sectors that nothing has claimed are searched.
 * 2. Deleted objects must not come back. The server leaves their map blocks
 *    with unequal sequence bytes, and in free space. Either sign rules a block
 *    out, but free space is searched too where the cylinder's bitmap has been
 *    shown to be wrong.
 * 3. A map block inside another candidate's data is part of that file.
 * 4. Directories are taken before files, and the topmost first, so that
 *    whatever they lead to keeps its name.
 * 5. Lost maps are rebuilt from the sectors that no candidate lists: those of
 *    directories at once, for the same reason, and those of files last.
 */
#include "formats/acorn/upkeep/scavenge.h"
#include "base/bits.h"
#include "formats/acorn/upkeep/leftovers.h"
#include "formats/acorn/upkeep/rebuild_dir.h"
#include "formats/acorn/upkeep/rebuild_file.h"
#include "formats/acorn/upkeep/walk.h"

struct candidate {
    uint32_t sin;
    uint32_t sectors;
    bool is_dir;
};

struct scavenger {
    struct survey *survey;
    AFSI_ARRAY(struct candidate) found;
    struct pool pool;
    uint8_t *listed; /* SINs that some candidate's entries lead to */
};

/* With no entry to say so, only a directory's own good order shows it. */
static bool looks_like_directory(const struct dir *dir)
{
    return !(dir->faults & (DIR_UNCHANGEABLE & ~DIR_TORN)) &&
           (dir->count || get_le16(dir->raw + DIR_FREE)) &&
           (dir->raw[DIR_NAME] == '$' ||
            afsi_name_can_be_opened(dir->raw + DIR_NAME));
}

static int note_candidate(void *context, uint32_t sector, const uint8_t *raw)
{
    struct scavenger *scavenger = context;
    struct survey *survey = scavenger->survey;
    struct candidate candidate = {.sin = sector};
    int rc;

    if (!afsi_map_is_live(raw))
        return AFS_OK;
    rc = afsi_survey_probe(survey, sector, false);
    candidate.sectors = survey->probe.object.sectors;
    return rc < 0 ? rc : AFSI_PUSH(scavenger->found, candidate);
}

static int search_cylinder(struct scavenger *scavenger, uint32_t at)
{
    struct disc *disc = scavenger->survey->disc;
    const uint8_t *loose = scavenger->pool.loose;
    const uint32_t end = cylinder_end(&disc->geo, at);
    int rc = AFS_OK;

    while (rc == AFS_OK && (at = afsi_bits_find(loose, at, end, true)) < end) {
        const uint32_t stop = afsi_bits_find(loose, at, end, false);

        rc = afsi_disc_scan(disc, at, stop, note_candidate, scavenger);
        at = stop;
    }
    return rc;
}

static int largest_first(const void *a, const void *b)
{
    const struct candidate *x = a;
    const struct candidate *y = b;

    if (x->sectors != y->sectors)
        return x->sectors > y->sectors ? -1 : 1;
    return (x->sin > y->sin) - (x->sin < y->sin);
}

/*
 * A file that has lost its map may hold a disc image too. The map blocks in it
 * follow unclaimed data, and list sectors that cannot be theirs.
 */
static bool is_inside_mapless_file(const struct scavenger *scavenger,
                                   const struct object *object)
{
    const struct pool *pool = &scavenger->pool;
    const uint32_t start = object->piece_count ? object->pieces[0].start : 0;

    return pool->survey->seekers.count &&
           afsi_pool_has(pool, object->sin - 1) && start != object->sin + 1 &&
           (object->faults || (start && !afsi_pool_has(pool, start)));
}

/*
 * A file may hold a disc image, map blocks and all. Such a file is larger than
 * anything in it, so with the largest first those blocks are seen as data.
 */
static int examine(struct scavenger *scavenger, struct candidate *candidate)
{
    const struct dir *dir = &scavenger->survey->probe;
    const struct object *object = &dir->object;
    int rc;

    if (!get_bit(scavenger->pool.loose, candidate->sin)) {
        candidate->sin = 0;
        return AFS_OK;
    }
    rc = afsi_survey_probe(scavenger->survey, candidate->sin,
                           candidate->sectors * SECTOR <= DIR_MAX_SIZE);
    if (rc < 0)
        return rc;
    if (is_inside_mapless_file(scavenger, object)) {
        candidate->sin = 0;
        return AFS_OK;
    }
    afsi_pool_set_aside(&scavenger->pool, object);
    candidate->is_dir =
        object->length <= DIR_MAX_SIZE && looks_like_directory(dir);
    for (size_t i = 0; candidate->is_dir && i < dir->count; i++) {
        uint32_t sin = get_le24(dir->raw + dir->slots[i] + ENT_SIN);

        if (sin < scavenger->survey->disc->geo.end)
            put_bit(scavenger->listed, sin, true);
    }
    return AFS_OK;
}

static int add_orphan(struct survey *survey, const struct candidate *candidate)
{
    struct entry_ref ref = afsi_survey_nameless(survey, 'F', candidate->sin);
    int rc;

    if (candidate->is_dir) {
        char name[NAME_SIZE + 1];

        rc = afsi_survey_probe(survey, candidate->sin, true);
        if (rc < 0)
            return rc;
        afsi_name_unpad(survey->probe.raw + DIR_NAME, name);
        afsi_name_pad(ref.entry + ENT_NAME, name);
        ref.entry[ENT_ACCESS] = AFS_ACCESS_DIRECTORY;
    }
    /* A repair reports this when it knows where the object goes. */
    if (!survey->job->repairing)
        afsi_damage(survey->job, AFS_REPORT_ORPHAN, NULL, candidate->sin, NULL,
                    NOT_REACHED, candidate->is_dir ? "directory" : "file");
    survey->has_gaps = true;
    rc = AFSI_PUSH(survey->orphans, ref);
    return rc < 0 ? rc : afsi_survey_from(survey, &ref);
}

/* Directories before files; of each, first those that no candidate lists. */
static int add_orphans(struct scavenger *scavenger)
{
    struct survey *survey = scavenger->survey;
    int rc = AFS_OK;

    for (int pass = 0; pass < 4; pass++) {
        for (size_t i = 0; i < scavenger->found.count && rc == AFS_OK; i++) {
            const struct candidate *candidate = &scavenger->found.at[i];

            if (candidate->sin && !get_bit(survey->reached, candidate->sin) &&
                candidate->is_dir == (pass < 2) &&
                (pass % 2 || !get_bit(scavenger->listed, candidate->sin)))
                rc = add_orphan(survey, candidate);
            if (rc == AFS_OK)
                rc = afsi_rebuild_directories(&scavenger->pool);
        }
    }
    return rc;
}

static int find_candidates(struct scavenger *scavenger)
{
    struct survey *survey = scavenger->survey;
    const struct geometry *geo = &survey->disc->geo;
    int rc = AFS_OK;

    for (uint32_t at = geo->first; at < geo->end && rc == AFS_OK;
         at += geo->per_cylinder) {
        rc = search_cylinder(scavenger, at);
        if (rc == AFS_OK)
            rc = afsi_progress(survey->job, at + geo->per_cylinder, geo->end);
    }
    if (rc < 0 || !scavenger->found.count)
        return rc;
    qsort(scavenger->found.at, scavenger->found.count, sizeof(struct candidate),
          largest_first);
    scavenger->listed = afsi_bits_new(geo->end);
    rc = scavenger->listed ? AFS_OK : AFS_ERR_NOMEM;
    for (size_t i = 0; i < scavenger->found.count && rc == AFS_OK; i++)
        rc = examine(scavenger, &scavenger->found.at[i]);
    return rc;
}

int afsi_survey_scavenge(struct survey *survey)
{
    struct scavenger scavenger = {.survey = survey};
    int rc = afsi_pool_fill(&scavenger.pool, survey);

    if (rc == AFS_OK)
        rc = find_candidates(&scavenger);
    if (rc == AFS_OK)
        rc = afsi_rebuild_directories(&scavenger.pool);
    if (rc == AFS_OK)
        rc = add_orphans(&scavenger);
    if (rc == AFS_OK)
        rc = afsi_pool_find_wiped_bitmaps(&scavenger.pool);
    if (rc == AFS_OK)
        rc = afsi_rebuild_files(&scavenger.pool);
    if (rc == AFS_OK)
        rc = afsi_keep_leftovers(&scavenger.pool);
    afsi_pool_clear(&scavenger.pool);
    free(scavenger.found.at);
    free(scavenger.listed);
    return rc;
}
