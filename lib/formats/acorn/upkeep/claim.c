/*
 * Giving an object its sectors, and noting which of them it must give up.
 *
 * 1. A sector belongs to the first object that claims it. Bitmaps and info
 *    sectors are claimed before any object.
 * 2. A later object that lists the sector is to get a copy, since nothing says
 *    which of the two the data belongs to.
 * 3. For a repair, each object is described as a list of segments, from which a
 *    new map can be written. The list is dropped again if the object is sound.
 */
#include "formats/acorn/upkeep/claim.h"
#include "base/bits.h"

struct claim {
    struct survey *survey;
    uint32_t shared; /* how many sectors something else has */
    uint32_t first_shared;
};

static int add_segment(struct survey *survey, uint32_t start, uint32_t end,
                       enum segment_kind kind)
{
    const struct segment segment = {{start, end - start}, kind};

    return survey->job->repairing ? AFSI_PUSH(survey->segments, segment)
                                  : AFS_OK;
}

static int note_shared(struct claim *claim, uint32_t start, uint32_t count)
{
    if (!claim->shared)
        claim->first_shared = start;
    claim->shared += count;
    return afsi_survey_count_work(claim->survey, count);
}

static int claim_piece(struct claim *claim, const struct piece *piece)
{
    struct survey *survey = claim->survey;
    const struct disc *disc = survey->disc;
    const uint32_t end = piece->start + piece->count;
    int rc = AFS_OK;

    if (!piece->start) {
        rc = afsi_survey_count_work(survey, piece->count);
        return rc < 0 ? rc : add_segment(survey, 0, end, SEGMENT_ZERO);
    }
    for (uint32_t at = piece->start, stop; at < end && rc == AFS_OK;
         at = stop) {
        const bool taken = get_bit(survey->used, at);

        stop = afsi_bits_find(survey->used, at,
                              MIN(end, cylinder_end(&disc->geo, at)), !taken);
        if (taken)
            rc = note_shared(claim, at, stop - at);
        /* An image that cannot grow has no place for what it lacks. */
        if (taken || stop > disc->space.limit) {
            rc = rc < 0 ? rc : add_segment(survey, at, stop, SEGMENT_COPY);
            continue;
        }
        afsi_bits_fill(survey->used, at, stop, true);
        survey->claimed += stop - at;
        rc = add_segment(survey, at, stop, SEGMENT_KEEP);
    }
    return rc;
}

static int claim_blocks(struct claim *claim, const struct object *object,
                        struct fix *fix)
{
    struct survey *survey = claim->survey;
    int rc = AFS_OK;

    for (size_t i = 0; i < object->block_count && rc == AFS_OK; i++) {
        const uint32_t sector = object->blocks[i].sector;

        if (get_bit(survey->used, sector) ||
            sector >= survey->disc->space.limit) {
            rc = note_shared(claim, sector, 1);
            continue;
        }
        put_bit(survey->used, sector, true);
        survey->claimed++;
        if (i == 0)
            fix->own_map = true;
        else
            rc = add_segment(survey, sector, sector + 1, SEGMENT_OLD_MAP);
    }
    return rc;
}

static void report(const struct claim *claim, const struct entry_ref *ref,
                   const struct object *object)
{
    /* Reserved sectors are claimed already, so they are reported as shared. */
    const unsigned faults = object->faults & ~(unsigned)MAP_ON_RESERVED;
    struct afsi_job *job = claim->survey->job;
    const char *path =
        afsi_survey_path(claim->survey, ref->folder, ref->entry + ENT_NAME);

    afsi_acorn_report_faults(job, faults, path, object->sin);
    if (claim->shared)
        afsi_damage(job, AFS_REPORT_CROSS_LINK, path, claim->first_shared,
                    "gave it a copy of its own",
                    "something else uses %" PRIu32 " of its sectors",
                    claim->shared);
}

int afsi_survey_claim(struct survey *survey, const struct entry_ref *ref,
                      struct fix *fix)
{
    const struct object *object = &survey->probe.object;
    struct claim claim = {.survey = survey};
    int rc;

    fix->first_segment = survey->segments.count;
    rc = claim_blocks(&claim, object, fix);
    for (size_t i = 0; i < object->piece_count && rc == AFS_OK; i++)
        rc = claim_piece(&claim, &object->pieces[i]);
    if (rc < 0)
        return rc;
    fix->remap = object->faults || claim.shared;
    fix->length = object->length;
    fix->segment_count = survey->segments.count - fix->first_segment;
    if (fix->remap)
        report(&claim, ref, object);
    else
        survey->segments.count = fix->first_segment;
    return AFS_OK;
}
