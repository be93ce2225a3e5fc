/* Checking a disc: the info sectors, the tree, and the bitmaps against it. */
#include "acorn/survey.h"

#include "base/bits.h"

static void check_header(const struct disc *disc, struct afsi_job *job)
{
    for (uint32_t i = 0; i < 2; i++) {
        if (disc->bad_pointer[i])
            afsi_damage(
                job, AFS_REPORT_POINTER, NULL, i, "corrected it",
                "the pointer does not lead to the info sector at %" PRIu32,
                disc->geo.info[i]);
        if (disc->bad_info[i])
            afsi_damage(job, AFS_REPORT_HEADER, NULL, disc->geo.info[i],
                        "rewrote it",
                        "the info sector is damaged, or differs from its copy");
    }
    if (disc->space.skipping)
        afsi_damage(job, AFS_REPORT_BITMAP, NULL, disc->space.skipping,
                    "rewrote it",
                    "the bitmap makes the server skip other cylinders");
}

/* Every sector should be either used or free. */
static int check_bitmaps(struct survey *survey)
{
    const struct geometry *geo = &survey->disc->geo;
    uint8_t *agreed = afsi_bits_new(geo->end);
    uint32_t at = geo->first;

    if (!agreed)
        return AFS_ERR_NOMEM;
    for (uint32_t i = 0; i <= geo->end / 8; i++)
        agreed[i] = survey->used[i] ^ survey->disc->space.free[i];
    while ((at = afsi_bits_find(agreed, at, geo->end, false)) < geo->end) {
        const bool used = get_bit(survey->used, at);
        uint32_t stop = afsi_bits_find(agreed, at, cylinder_end(geo, at), true);

        stop = afsi_bits_find(survey->used, at, stop, !used);
        afsi_damage(
            survey->job, used ? AFS_REPORT_WRONGLY_FREE : AFS_REPORT_LEAKED,
            NULL, at, "corrected the bitmap", "%" PRIu32 " %s %s", stop - at,
            stop - at == 1 ? "sector is" : "sectors are",
            used ? "in use, but marked free" : "marked used, but not in use");
        at = stop;
    }
    free(agreed);
    return AFS_OK;
}

int afsi_survey_disc(struct survey *survey)
{
    int rc;

    check_header(survey->disc, survey->job);
    rc = afsi_survey_tree(survey);
    if (rc == AFS_OK)
        rc = afsi_survey_scavenge(survey);
    return rc < 0 ? rc : check_bitmaps(survey);
}

int afsi_acorn_check(struct afsi_volume *vol, struct afsi_job *job)
{
    struct survey *survey;
    int rc = afsi_survey_new(vol->state, job, &survey);

    if (rc == AFS_OK)
        rc = afsi_survey_disc(survey);
    afsi_survey_free(survey);
    return rc < 0 ? rc : afsi_passwords_check(vol->state, job);
}

int afsi_acorn_require_whole(struct disc *disc)
{
    struct afsi_job quiet = {0};
    struct survey *survey;
    int rc = afsi_survey_new(disc, &quiet, &survey);

    if (rc == AFS_OK)
        rc = afsi_survey_tree(survey);
    if (rc == AFS_OK && survey->cut_off)
        rc = afsi_fail(AFS_ERR_CORRUPT,
                       "the image ends before some of its files do; check "
                       "names them, and repair allows writing again");
    afsi_survey_free(survey);
    return rc;
}
