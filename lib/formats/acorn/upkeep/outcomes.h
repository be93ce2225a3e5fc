/* Telling what a repair has made of each object. */
#ifndef AFSI_ACORN_OUTCOMES_H
#define AFSI_ACORN_OUTCOMES_H

#include "formats/acorn/upkeep/survey.h"

/* The survey has been acted on, and the tree is sound. */
int afsi_report_outcomes(const struct survey *done);

#endif
