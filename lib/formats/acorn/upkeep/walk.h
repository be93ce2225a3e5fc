/* Surveying the objects that entries lead to. */
#ifndef AFSI_ACORN_WALK_H
#define AFSI_ACORN_WALK_H

#include "formats/acorn/upkeep/survey.h"

/* Everything that the root leads to. */
int afsi_survey_tree(struct survey *survey);
/* Everything that one more entry leads to. */
int afsi_survey_from(struct survey *survey, const struct entry_ref *ref);
/* Take survey->probe as the object that an entry leads to. */
int afsi_survey_accept(struct survey *survey, const struct entry_ref *ref,
                       enum doubt doubt);
/* Everything that the directories which were accepted lead to. */
int afsi_survey_go_on(struct survey *survey);
/* Give up an entry, because of the first of `faults`. */
int afsi_survey_drop(struct survey *survey, const struct entry_ref *ref,
                     unsigned faults);

#endif
