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
 */
#include "formats/acorn/upkeep/scavenge.h"
#include "base/bits.h"
#include "formats/acorn/upkeep/walk.h"

struct candidate {
    uint32_t sin;
    uint32_t sectors;
    bool is_dir;
};

struct scavenger {
    struct survey *survey;
    AFSI_ARRAY(struct candidate) found;
    uint8_t *covered; /* sectors that hold some candidate's data */
    uint8_t *listed;  /* SINs that some candidate's entries lead to */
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

static bool bitmap_is_wrong(const struct survey *survey, uint32_t start,
                            uint32_t end)
{
    while ((start = afsi_bits_find(survey->used, start, end, true)) < end) {
        uint32_t stop = afsi_bits_find(survey->used, start, end, false);

        if (afsi_bits_find(survey->disc->space.free, start, stop, true) < stop)
            return true;
        start = stop;
    }
    return false;
}

static int search_cylinder(struct scavenger *scavenger, uint32_t at)
{
    const struct survey *survey = scavenger->survey;
    const uint8_t *free = survey->disc->space.free;
    const uint32_t end = cylinder_end(&survey->disc->geo, at);
    const bool search_all = bitmap_is_wrong(survey, at, end);
    int rc = AFS_OK;

    while (rc == AFS_OK &&
           (at = afsi_bits_find(survey->used, at, end, false)) < end) {
        const bool is_free = get_bit(free, at);
        uint32_t stop = afsi_bits_find(survey->used, at, end, true);

        stop = afsi_bits_find(free, at, stop, !is_free);
        if (search_all || !is_free)
            rc = afsi_disc_scan(survey->disc, at, stop, note_candidate,
                                scavenger);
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
 * A file may hold a disc image, map blocks and all. Such a file is larger than
 * anything in it, so with the largest first those blocks are seen as data.
 */
static int examine(struct scavenger *scavenger, struct candidate *candidate)
{
    const struct dir *dir = &scavenger->survey->probe;
    const struct object *object = &dir->object;
    int rc;

    if (get_bit(scavenger->covered, candidate->sin)) {
        candidate->sin = 0;
        return AFS_OK;
    }
    rc = afsi_survey_probe(scavenger->survey, candidate->sin,
                           candidate->sectors * SECTOR <= DIR_MAX_SIZE);
    if (rc < 0)
        return rc;
    for (size_t i = 0; i < object->piece_count && !object->faults; i++)
        afsi_bits_fill(scavenger->covered, object->pieces[i].start,
                       object->pieces[i].start + object->pieces[i].count, true);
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
    struct afsi_meta meta = {.date = survey->job->today,
                             .access = AFS_ACCESS_OWNER_READ |
                                       AFS_ACCESS_OWNER_WRITE};
    struct entry_ref ref = {
        LOST_FOLDER, (uint32_t)survey->orphans.count, false, {0}};
    char name[NAME_SIZE + 1];
    int rc = AFS_OK;

    snprintf(name, sizeof name, "F%06" PRIX32, candidate->sin);
    if (candidate->is_dir) {
        meta.access = AFS_ACCESS_DIRECTORY;
        rc = afsi_survey_probe(survey, candidate->sin, true);
        afsi_name_unpad(survey->probe.raw + DIR_NAME, name);
    }
    if (rc < 0)
        return rc;
    afsi_entry_build(ref.entry, name, &meta, candidate->sin);
    /* A repair reports this when it knows where the object goes. */
    if (!survey->job->repairing)
        afsi_damage(survey->job, AFS_REPORT_ORPHAN, NULL, candidate->sin, NULL,
                    NOT_REACHED, candidate->is_dir ? "directory" : "file");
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
        }
    }
    return rc;
}

static int choose_orphans(struct scavenger *scavenger)
{
    const uint32_t sectors = scavenger->survey->disc->geo.end;
    int rc = AFS_ERR_NOMEM;

    qsort(scavenger->found.at, scavenger->found.count, sizeof(struct candidate),
          largest_first);
    scavenger->covered = afsi_bits_new(sectors);
    scavenger->listed = afsi_bits_new(sectors);
    if (scavenger->covered && scavenger->listed)
        rc = AFS_OK;
    for (size_t i = 0; i < scavenger->found.count && rc == AFS_OK; i++)
        rc = examine(scavenger, &scavenger->found.at[i]);
    if (rc == AFS_OK)
        rc = add_orphans(scavenger);
    free(scavenger->covered);
    free(scavenger->listed);
    return rc;
}

int afsi_survey_scavenge(struct survey *survey)
{
    const struct geometry *geo = &survey->disc->geo;
    struct scavenger scavenger = {.survey = survey};
    int rc = AFS_OK;

    for (uint32_t at = geo->first; at < geo->end && rc == AFS_OK;
         at += geo->per_cylinder) {
        rc = search_cylinder(&scavenger, at);
        if (rc == AFS_OK)
            rc = afsi_progress(survey->job, at + geo->per_cylinder, geo->end);
    }
    if (rc == AFS_OK && scavenger.found.count)
        rc = choose_orphans(&scavenger);
    free(scavenger.found.at);
    return rc;
}
