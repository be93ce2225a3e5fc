/*
 * Finding out whether a short image lacks anything but free space.
 *
 * Only the maps can say, since a bitmap may be wrong, and so it takes a survey.
 * That is too slow for every opening, and is done before the first operation
 * that may take or free sectors. The answer is only recorded:
 * afsi_space_prepare() acts on it, so a change that needs no sectors is never
 * refused.
 */
#include "formats/acorn/upkeep/short_image.h"
#include "formats/acorn/upkeep/scavenge.h"
#include "formats/acorn/upkeep/walk.h"

int afsi_short_image_examine(struct disc *disc)
{
    struct afsi_job quiet = {0};
    struct survey *survey;
    int rc;

    if (!disc->is_short || disc->missing != MISSING_UNEXAMINED)
        return AFS_OK;
    rc = afsi_survey_new(disc, &quiet, &survey);
    if (rc == AFS_OK)
        rc = afsi_survey_tree(survey);
    /* A repair could still bring back an orphan, so its tail counts too. */
    if (rc == AFS_OK)
        rc = afsi_survey_scavenge(survey);
    if (rc == AFS_OK)
        disc->missing = survey->cut_off ? MISSING_OBJECTS : MISSING_FREE_SPACE;
    afsi_survey_free(survey);
    if (rc != AFS_ERR_LIMIT)
        return rc;
    disc->missing = MISSING_UNKNOWABLE;
    return AFS_OK;
}
