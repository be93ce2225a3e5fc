/* Checking a disc. */
#ifndef AFSI_ACORN_CHECK_H
#define AFSI_ACORN_CHECK_H

#include "formats/acorn/upkeep/survey.h"

/* Survey the tree, the orphans, the info sectors and the bitmaps. */
int afsi_survey_disc(struct survey *survey);
int afsi_acorn_check(struct afsi_volume *vol, struct afsi_job *job);

#endif
