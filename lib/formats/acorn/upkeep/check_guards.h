/*
 * Guards, after a whole survey. `agreed` has a bit for each sector, which is
 * set if the bitmap and the survey agree about it.
 */
#ifndef AFSI_ACORN_CHECK_GUARDS_H
#define AFSI_ACORN_CHECK_GUARDS_H

#include "formats/acorn/upkeep/survey.h"

/* Set the bit of each guard, so that it is not reported as a leak. */
void afsi_guards_mark_agreed(const struct survey *survey, uint8_t *agreed);
/* Claim the guards that the disc should have after a repair. */
void afsi_guards_keep(struct survey *survey, const uint8_t *agreed);
/* Give a notice if any guard is missing. */
void afsi_guards_report(const struct survey *survey);

#endif
