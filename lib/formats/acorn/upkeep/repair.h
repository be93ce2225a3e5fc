/* Repairing a disc. */
#ifndef AFSI_ACORN_REPAIR_H
#define AFSI_ACORN_REPAIR_H

#include "formats/acorn/upkeep/survey.h"

int afsi_acorn_repair(struct afsi_volume *vol, struct afsi_job *job);

/* Two of its steps: a map from a fix's segments; the bitmaps and info sectors.
 */
int afsi_write_new_map(struct survey *survey, struct fix *fix);
int afsi_write_header(struct disc *disc);

#endif
