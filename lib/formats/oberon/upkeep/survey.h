/* Surveying a whole volume, which is also how it is checked. */
#ifndef AFSI_OBERON_SURVEY_H
#define AFSI_OBERON_SURVEY_H

#include "formats/oberon/upkeep/model.h"

/* The caller must end the survey, even if it fails. */
int afsi_oberon_survey(struct survey *s, struct oberon *o,
                       struct afsi_job *job);
void afsi_oberon_survey_end(struct survey *s);

int afsi_oberon_check(struct afsi_volume *vol, struct afsi_job *job);

#endif
