/*
 * Reporting each object that a repair has moved, rebuilt or left in doubt.
 *
 * Names and places change as a repair goes on, so the mended tree is walked
 * once more, and each object is looked up in the first survey by its SIN.
 */
#include "formats/acorn/upkeep/outcomes.h"
#include "base/bits.h"
#include "formats/acorn/upkeep/walk.h"

struct teller {
    const struct survey *done;
    struct afsi_table fixes;  /* by SIN; the index plus 1 */
    struct afsi_table broken; /* the SINs of directories that lost entries */
};

static const struct {
    enum afs_outcome outcome;
    bool is_guess;
    const char *words;
} doubts[] = {
    [DOUBT_ENTRY] = {AFS_OUTCOME_REBUILT, true,
                     "its entry was found beyond a break in its directory; if "
                     "that is a deleted one, these are another file's bytes"},
    [DOUBT_TORN] = {AFS_OUTCOME_REBUILT, true,
                    "its map was damaged, and was rewritten from what could be "
                    "read of it"},
    [DOUBT_PROVED] =
        {AFS_OUTCOME_REBUILT, false,
         "its map was worked out again, and its contents prove it"},
    [DOUBT_LAST_SECTOR] = {AFS_OUTCOME_REBUILT, false,
                           "its map was worked out again; the length of its "
                           "last sector is unknown, so all of that is kept"},
    [DOUBT_GUESSED] = {AFS_OUTCOME_REBUILT, true,
                       "its map is a best guess; the length of its last sector "
                       "is unknown, so all of that is kept"},
    [DOUBT_TAIL] = {AFS_OUTCOME_REBUILT, true,
                    "the end of its map is a best guess; any data that was "
                    "not rejoined is under " LOST_NAME},
    [DOUBT_CUT_SHORT] = {AFS_OUTCOME_PARTLY_LOST, false,
                         "the end of its map is lost; any data that is left of "
                         "the rest is under " LOST_NAME},
    [DOUBT_DELETED] =
        {AFS_OUTCOME_DELETED, true,
         "it had been deleted; its name and its sectors are a guess"},
    [DOUBT_FRAGMENT] = {AFS_OUTCOME_REBUILT, true,
                        "this data belongs to no file that could be found"},
};

static void tell_doubt(struct afsi_job *job, const char *path,
                       const struct fix *fix)
{
    struct afsi_fate fate = {path, doubts[fix->doubt].outcome,
                             doubts[fix->doubt].is_guess, fix->known, 0};

    if (fix->doubt == DOUBT_LAST_SECTOR && fix->length)
        fate.offset = fix->length - SECTOR;
    if (fix->folder == NO_FOLDER)
        fate.length = fix->length - fate.offset;
    /* How much more there was is unknown, but it was a sector at least. */
    if (fix->doubt == DOUBT_CUT_SHORT)
        fate.length += SECTOR;
    afsi_outcome(job, &fate, "%s", doubts[fix->doubt].words);
}

static void tell_range(struct afsi_job *job, const char *path,
                       enum segment_kind kind, uint32_t offset, uint32_t end)
{
    const struct afsi_fate fate = {path, AFS_OUTCOME_PARTLY_LOST,
                                   kind == SEGMENT_COPY, offset, end - offset};

    if (offset < end && kind != SEGMENT_KEEP)
        afsi_outcome(
            job, &fate, "bytes %" PRIu32 " to %" PRIu32 " %s", offset, end - 1,
            kind == SEGMENT_COPY ? "were shared, and may be something else's"
                                 : "are lost, and zeros stand for them");
}

/* Neighbouring segments of one kind make one range. */
static void tell_segments(const struct survey *done, const char *path,
                          const struct fix *fix)
{
    enum segment_kind kind = SEGMENT_KEEP;
    uint32_t start = 0;
    uint32_t end = 0;

    for (size_t i = 0; i < fix->segment_count; i++) {
        const struct segment *next = &done->segments.at[fix->first_segment + i];

        if (next->kind == SEGMENT_OLD_MAP)
            continue;
        if (next->kind != kind) {
            tell_range(done->job, path, kind, start, end);
            kind = next->kind;
            start = end;
        }
        end = MIN(end + next->extent.count * SECTOR, fix->length);
    }
    tell_range(done->job, path, kind, start, end);
}

/* The object that kept a shared sector has no better right to it. */
static void tell_shared(const struct survey *done, const char *path,
                        const struct object *object)
{
    for (size_t i = 0; i < object->piece_count; i++) {
        const struct piece *piece = &object->pieces[i];
        const uint32_t end = MIN(piece->start + piece->count, done->end);
        uint32_t at = piece->start;

        while (at < end &&
               (at = afsi_bits_find(done->shared, at, end, true)) < end) {
            const uint32_t offset =
                (piece->before + at - piece->start) * SECTOR;
            const uint32_t stop = afsi_bits_find(done->shared, at, end, false);

            tell_range(done->job, path, SEGMENT_COPY, offset,
                       MIN(offset + (stop - at) * SECTOR, object->length));
            at = stop;
        }
    }
}

static int tell(struct survey *survey, const struct entry_ref *ref)
{
    const struct teller *teller = survey->context;
    const struct survey *done = teller->done;
    const struct object *object = &survey->probe.object;
    const uint32_t place = afsi_table_get(&teller->fixes, object->sin);
    const struct fix *fix = place ? &done->fixes.at[place - 1] : NULL;
    const bool is_old = object->sin < done->end;
    const bool is_moved =
        (is_old && get_bit(done->moved, object->sin)) ||
        (ref->folder != NO_FOLDER && survey->folders.at[ref->folder].is_moved);
    const char *path =
        afsi_survey_path(survey, ref->folder, ref->entry + ENT_NAME);
    struct afsi_fate fate = {.path = path, .outcome = AFS_OUTCOME_MOVED};

    if (ref->entry[ENT_ACCESS] & AFS_ACCESS_DIRECTORY)
        survey->folders.at[survey->folders.count - 1].is_moved = is_moved;
    if (fix && fix->doubt)
        tell_doubt(done->job, path, fix);
    else if (is_moved)
        afsi_outcome(done->job, &fate, "this is not the path that it had");
    if (afsi_table_get(&teller->broken, object->sin)) {
        fate.outcome = AFS_OUTCOME_PARTLY_LOST;
        afsi_outcome(done->job, &fate,
                     "some of its entries may be lost, or have wrong names or "
                     "attributes");
    }
    if (fix && fix->remap)
        tell_segments(done, path, fix);
    if (is_old && get_bit(done->shared, object->sin))
        tell_range(done->job, path, SEGMENT_COPY, 0, object->length);
    else
        tell_shared(done, path, object);
    return AFS_OK;
}

int afsi_report_outcomes(const struct survey *done)
{
    struct teller teller = {.done = done};
    struct afsi_job quiet = {0};
    struct survey *survey = NULL;
    int rc = AFS_OK;

    for (uint32_t i = 0; i < done->fixes.count && rc == AFS_OK; i++)
        if (!done->fixes.at[i].drop)
            rc = afsi_table_put(&teller.fixes, done->fixes.at[i].sin, i + 1);
    for (size_t i = 0; i < done->folders.count && rc == AFS_OK; i++)
        if (done->folders.at[i].is_broken && done->folders.at[i].rebuild)
            rc = afsi_table_put(&teller.broken, done->folders.at[i].sin, 1);
    if (rc == AFS_OK)
        rc = afsi_survey_new(done->disc, &quiet, &survey);
    if (rc == AFS_OK) {
        survey->visit = tell;
        survey->context = &teller;
        rc = afsi_survey_tree(survey);
    }
    afsi_survey_free(survey);
    afsi_table_clear(&teller.fixes);
    afsi_table_clear(&teller.broken);
    return rc;
}
