/* Saying what a repair has made of each file. */
#ifndef AFSI_ANC_OUTCOME_H
#define AFSI_ANC_OUTCOME_H

#include "formats/anc/upkeep/scan.h"

/* Call this once all is mended, but before a short image is lengthened. */
void afsi_anc_report_outcomes(struct anc_scan *scan);

#endif
