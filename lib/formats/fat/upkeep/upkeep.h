/* Check, repair and compaction, as formats/format.h describes them. */
#ifndef AFSI_FAT_UPKEEP_H
#define AFSI_FAT_UPKEEP_H

#include "formats/format.h"

int afsi_fat_check(struct afsi_volume *vol, struct afsi_job *job);
int afsi_fat_repair(struct afsi_volume *vol, struct afsi_job *job);
int afsi_fat_undelete(struct afsi_volume *vol, struct afsi_job *job);
int afsi_fat_compact(struct afsi_volume *vol, struct afsi_job *job);

#endif
