/* Surveying the objects that entries lead to. */
#ifndef AFSI_ACORN_WALK_H
#define AFSI_ACORN_WALK_H

#include "formats/acorn/upkeep/survey.h"

/* Everything that the root leads to. */
int afsi_survey_tree(struct survey *survey);
/* Everything that one more entry leads to. */
int afsi_survey_from(struct survey *survey, const struct entry_ref *ref);

#endif
