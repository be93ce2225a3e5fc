/* Checking a disc: the info sectors, the tree, and the bitmaps against it. */
#include "formats/acorn/upkeep/check.h"
#include "base/bits.h"
#include "formats/acorn/upkeep/check_guards.h"
#include "formats/acorn/upkeep/check_passwords.h"
#include "formats/acorn/upkeep/scavenge.h"
#include "formats/acorn/upkeep/walk.h"

/*
 * Check the info sector's counts, which only some servers rely on. Its other
 * fields are either proved by the rest of the disc or never used on a volume of
 * one drive.
 */
static void check_counts(const struct disc *disc, struct afsi_job *job)
{
    const struct geometry *geo = &disc->geo;

    if (!afsi_info_counts_cylinders(disc->info))
        afsi_damage(job, AFS_REPORT_HEADER, NULL, geo->info[0], "corrected it",
                    "the info sector counts %" PRIu32 " cylinders, not %" PRIu32
                    ", and a FileStore relies on that",
                    (uint32_t)get_le16(disc->info + INFO_CYLINDERS),
                    geo->end / geo->per_cylinder);
    if (!disc->info[INFO_DISCS])
        afsi_damage(job, AFS_REPORT_HEADER, NULL, geo->info[0], "corrected it",
                    "the info sector counts 0 drives, which a server takes for "
                    "256");
}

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
    check_counts(disc, job);
    if (disc->space.skipping_bitmap)
        afsi_damage(job, AFS_REPORT_BITMAP, NULL, disc->space.skipping_bitmap,
                    "rewrote it",
                    "the bitmap makes the server skip other cylinders");
}

/* Every sector should be used, free or a guard. */
static int check_bitmaps(struct survey *survey)
{
    const struct geometry *geo = &survey->disc->geo;
    uint8_t *agreed = afsi_bits_new(geo->end);
    uint32_t at = geo->first;

    if (!agreed)
        return AFS_ERR_NOMEM;
    for (uint32_t i = 0; i <= geo->end / 8; i++)
        agreed[i] = survey->used[i] ^ survey->disc->space.free[i];
    afsi_guards_mark_agreed(survey, agreed);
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
    if (survey->job->repairing)
        afsi_guards_keep(survey, agreed);
    else
        afsi_guards_report(survey);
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
    if (rc == AFS_OK)
        afsi_geometry_report(&survey->disc->geo, survey->for_filestore, job);
    afsi_survey_free(survey);
    return rc < 0 ? rc : afsi_passwords_check(vol->state, job);
}
