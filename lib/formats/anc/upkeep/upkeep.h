/* Check, repair and compaction, as formats/format.h describes them. */
#ifndef AFSI_ANC_UPKEEP_H
#define AFSI_ANC_UPKEEP_H

#include "formats/format.h"

int afsi_anc_check(struct afsi_volume *vol, struct afsi_job *job);
int afsi_anc_repair(struct afsi_volume *vol, struct afsi_job *job);
int afsi_anc_compact(struct afsi_volume *vol, struct afsi_job *job);

#endif
