/* The step of a repair that mends the chains of files. */
#ifndef AFSI_ANC_FILES_H
#define AFSI_ANC_FILES_H

#include "formats/anc/upkeep/scan.h"

/* The block info must have been mended first. */
void afsi_anc_mend_files(struct anc_scan *scan);

#endif
