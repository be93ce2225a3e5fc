/* Saying what a repair makes of each file. */
#ifndef AFSI_OBERON_OUTCOME_H
#define AFSI_OBERON_OUTCOME_H

#include "formats/oberon/upkeep/model.h"

/* Call this once every name is final, and before anything is written. */
int afsi_oberon_report_outcomes(struct survey *s);

#endif
