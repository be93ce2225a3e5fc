/* Repairing a disc. */
#ifndef AFSI_ACORN_REPAIR_H
#define AFSI_ACORN_REPAIR_H

#include "formats/acorn/disc.h"

int afsi_acorn_repair(struct afsi_volume *vol, struct afsi_job *job);

#endif
