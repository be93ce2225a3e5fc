/* Giving an object its sectors during a survey. */
#ifndef AFSI_ACORN_CLAIM_H
#define AFSI_ACORN_CLAIM_H

#include "formats/acorn/upkeep/survey.h"

/* If a later block of survey->probe is lost, forget all that came from it. */
int afsi_survey_cut_at_lost_block(struct survey *survey);
/* Claim the sectors of survey->probe, and say in *fix if it needs a new map. */
int afsi_survey_claim(struct survey *survey, const struct entry_ref *ref,
                      struct fix *fix);

#endif
