/*
 * Giving an object its sectors, and noting which of them it must give up.
 *
 * 1. A sector belongs to the first object that claims it. Bitmaps and info
 *    sectors are claimed before any object.
 * 2. A later object that lists the sector is to get a copy, since nothing says
 *    which of the two the data belongs to.
 * 3. Each object is described as a list of segments, from which a
 *    new map can be written. The list is dropped again if the object is sound.
 */
#include "formats/acorn/upkeep/claim.h"
#include "base/bits.h"

/* After these, the extents that could be read may not be the right ones. */
enum {
    MAP_IN_DOUBT = MAP_TORN | MAP_NO_MAGIC | MAP_TOO_LONG | MAP_OUT_OF_RANGE |
                   MAP_UNTIDY | MAP_CROSSES
};

struct claim {
    struct survey *survey;
    uint32_t shared; /* how many sectors something else has */
    uint32_t first_shared;
};

static int add_segment(struct survey *survey, uint32_t start, uint32_t count,
                       enum segment_kind kind)
{
    const struct segment segment = {{start, count}, kind};

    return AFSI_PUSH(survey->segments, segment);
}

static int note_shared(struct claim *claim, uint32_t start, uint32_t count)
{
    if (!claim->shared)
        claim->first_shared = start;
    claim->shared += count;
    afsi_bits_fill(claim->survey->shared, start, start + count, true);
    return afsi_survey_count_work(claim->survey, count);
}

static bool is_held(const struct disc *disc, uint32_t sector)
{
    return afsi_disc_holds(disc, sector_offset(sector), SECTOR);
}

/* Where a short image stops having these sectors, or starts to again. */
static uint32_t end_of_like(const struct disc *disc, uint32_t at, uint32_t end)
{
    const bool held = is_held(disc, at);

    if (!disc->is_short)
        return end;
    while (at < end && is_held(disc, at) == held)
        at++;
    return at;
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
        stop = end_of_like(disc, at, stop);
        if (taken)
            rc = note_shared(claim, at, stop - at);
        /* An image that cannot grow has no place for what it lacks. */
        if (taken || stop > disc->space.limit) {
            if (rc == AFS_OK)
                rc = add_segment(survey, at, stop - at,
                                 is_held(disc, at) ? SEGMENT_COPY
                                                   : SEGMENT_CUT_COPY);
            continue;
        }
        afsi_bits_fill(survey->used, at, stop, true);
        survey->claimed += stop - at;
        rc = add_segment(survey, at, stop - at,
                         is_held(disc, at) ? SEGMENT_KEEP : SEGMENT_CUT);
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
            rc = add_segment(survey, sector, 1, SEGMENT_OLD_MAP);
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

/* Whether a block that should be a later one holds zeros or noise. */
static int is_no_map_block(void *context, uint32_t sector, const uint8_t *raw)
{
    const struct geometry *geo = context;
    int balance = 0;

    (void)sector;
    for (size_t i = 0; i < MAP_MAX_EXTENTS && afsi_map_extent(raw, i).start;
         i++) {
        const struct extent extent = afsi_map_extent(raw, i);

        balance +=
            is_managed(geo, extent.start) && extent.count <= geo->per_cylinder
                ? 1
                : -1;
    }
    return balance <= 0 && (balance < -1 || !get_le24(raw + MAP_EXTENTS) ||
                            raw[MAP_SEQUENCE] != raw[MAP_SEQUENCE2]);
}

int afsi_survey_cut_at_lost_block(struct survey *survey)
{
    struct disc *disc = survey->disc;
    struct object *object = &survey->probe.object;
    size_t blocks = 1;
    int rc = 0;

    while (object->is_partial && !rc && blocks < object->block_count) {
        const uint32_t sector = object->blocks[blocks++].sector;

        rc = afsi_disc_scan(disc, sector, sector + 1, is_no_map_block,
                            &disc->geo);
    }
    if (rc <= 0)
        return rc;
    object->block_count = blocks;
    while (object->piece_count &&
           object->pieces[object->piece_count - 1].before >= object->sound)
        object->sectors -= object->pieces[--object->piece_count].count;
    object->length = object->sectors
                         ? object->sectors * SECTOR - (uint8_t)-object->length
                         : 0;
    object->faults = MAP_LOST_BLOCK | (object->faults & MAP_CUT_OFF);
    return AFS_OK;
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
    if (object->faults & MAP_IN_DOUBT)
        fix->doubt = DOUBT_TORN;
    fix->segment_count = survey->segments.count - fix->first_segment;
    if (fix->remap)
        report(&claim, ref, object);
    else
        survey->segments.count = fix->first_segment;
    return AFS_OK;
}
