/* Repair and compaction. */
#ifndef AFSI_OBERON_REBUILD_H
#define AFSI_OBERON_REBUILD_H

#include "formats/format.h"

int afsi_oberon_repair(struct afsi_volume *vol, struct afsi_job *job);
int afsi_oberon_compact(struct afsi_volume *vol, struct afsi_job *job);

#endif
