/* Repair, and Squish, which is Apple's name for compaction. */
#ifndef AFSI_AUGMENTED_REBUILD_H
#define AFSI_AUGMENTED_REBUILD_H

#include "formats/format.h"

int afsi_aug_repair(struct afsi_volume *vol, struct afsi_job *job);

int afsi_aug_squish(struct afsi_volume *vol, struct afsi_job *job);

#endif
