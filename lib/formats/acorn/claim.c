/* Giving an object its sectors, and noting which of them it must give up. */
#include "formats/acorn/survey.h"

#include "base/bits.h"

struct claim {
    struct survey *survey;
    uint32_t shared; /* how many sectors something else has */
    uint32_t first_shared;
};

int afsi_survey_spend(struct survey *survey, uint64_t sectors)
{
    if (sectors > survey->allowance)
        return afsi_fail(AFS_ERR_LIMIT, "the objects on this disc claim many "
                                        "times more sectors than it has");
    survey->allowance -= sectors;
    return AFS_OK;
}

static int add_scrap(struct survey *survey, uint32_t start, uint32_t end,
                     enum scrap_kind kind)
{
    const struct scrap scrap = {{start, end - start}, kind};

    return survey->job->repairing ? AFSI_PUSH(survey->scraps, scrap) : AFS_OK;
}

static int share(struct claim *claim, uint32_t start, uint32_t count)
{
    if (!claim->shared)
        claim->first_shared = start;
    claim->shared += count;
    return afsi_survey_spend(claim->survey, count);
}

static int claim_piece(struct claim *claim, const struct piece *piece)
{
    struct survey *survey = claim->survey;
    const struct disc *disc = survey->disc;
    const uint32_t end = piece->start + piece->count;
    int rc = AFS_OK;

    if (!piece->start) {
        rc = afsi_survey_spend(survey, piece->count);
        return rc < 0 ? rc : add_scrap(survey, 0, end, SCRAP_ZERO);
    }
    for (uint32_t at = piece->start, stop; at < end && rc == AFS_OK;
         at = stop) {
        const bool taken = get_bit(survey->used, at);

        stop = afsi_bits_find(survey->used, at,
                              MIN(end, cylinder_end(&disc->geo, at)), !taken);
        if (taken)
            rc = share(claim, at, stop - at);
        /* An image that cannot grow has no place for what it lacks. */
        if (taken || stop > disc->space.limit) {
            rc = rc < 0 ? rc : add_scrap(survey, at, stop, SCRAP_COPY);
            continue;
        }
        afsi_bits_fill(survey->used, at, stop, true);
        survey->claimed += stop - at;
        rc = add_scrap(survey, at, stop, SCRAP_KEEP);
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
            rc = share(claim, sector, 1);
            continue;
        }
        put_bit(survey->used, sector, true);
        survey->claimed++;
        if (i == 0)
            fix->own_map = true;
        else
            rc = add_scrap(survey, sector, sector + 1, SCRAP_CHAIN);
    }
    return rc;
}

static void report(const struct claim *claim, const struct lead *lead,
                   const struct object *object)
{
    static const uint8_t codes[] = {
        AFS_REPORT_BAD_MAP,    AFS_REPORT_BAD_MAP,     AFS_REPORT_TORN_MAP,
        AFS_REPORT_LOOP,       AFS_REPORT_BAD_LINK,    AFS_REPORT_OUT_OF_RANGE,
        AFS_REPORT_BAD_MAP,    AFS_REPORT_SHORT_IMAGE, AFS_REPORT_CYLINDER,
        AFS_REPORT_CROSS_LINK, AFS_REPORT_BAD_MAP};
    const unsigned faults = object->faults & ~(unsigned)MAP_ON_RESERVED;
    struct afsi_job *job = claim->survey->job;
    const char *path =
        afsi_survey_path(claim->survey, lead->folder, lead->entry + ENT_NAME);

    for (unsigned i = 0; i < COUNT_OF(codes); i++)
        if (faults >> i & 1)
            afsi_damage(job, codes[i], path, object->sin,
                        1U << i & (MAP_OUT_OF_RANGE | MAP_CUT_OFF)
                            ? "kept the rest, with zeros for what is lost"
                            : "rewrote the map",
                        "%s", afsi_map_fault_words(1U << i));
    if (claim->shared)
        afsi_damage(job, AFS_REPORT_CROSS_LINK, path, claim->first_shared,
                    "gave it a copy of its own",
                    "something else uses %" PRIu32 " of its sectors",
                    claim->shared);
}

int afsi_survey_claim(struct survey *survey, const struct lead *lead,
                      struct fix *fix)
{
    const struct object *object = &survey->probe.object;
    struct claim claim = {.survey = survey};
    int rc;

    fix->first_scrap = survey->scraps.count;
    rc = claim_blocks(&claim, object, fix);
    for (size_t i = 0; i < object->piece_count && rc == AFS_OK; i++)
        rc = claim_piece(&claim, &object->pieces[i]);
    if (rc < 0)
        return rc;
    fix->remap = object->faults || claim.shared;
    fix->length = object->length;
    fix->scrap_count = survey->scraps.count - fix->first_scrap;
    if (fix->remap)
        report(&claim, lead, object);
    else
        survey->scraps.count = fix->first_scrap;
    return AFS_OK;
}
