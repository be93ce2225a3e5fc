/* Finding orphans: objects that no directory reaches. */
#ifndef AFSI_ACORN_SCAVENGE_H
#define AFSI_ACORN_SCAVENGE_H

#include "formats/acorn/upkeep/survey.h"

/* Add them to the survey, which must have walked the tree already. */
int afsi_survey_scavenge(struct survey *survey);

#endif
