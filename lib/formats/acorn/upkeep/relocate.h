/* Compacting and resizing a disc that a check has passed. */
#ifndef AFSI_ACORN_RELOCATE_H
#define AFSI_ACORN_RELOCATE_H

#include "formats/acorn/disc.h"

int afsi_acorn_compact(struct afsi_volume *vol, struct afsi_job *job);
int afsi_acorn_resize(struct afsi_volume *vol, uint32_t cylinders,
                      struct afsi_job *job);

#endif
