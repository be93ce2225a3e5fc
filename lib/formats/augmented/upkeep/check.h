/* Checking a volume. */
#ifndef AFSI_AUGMENTED_CHECK_H
#define AFSI_AUGMENTED_CHECK_H

#include "formats/format.h"

int afsi_aug_check(struct afsi_volume *vol, struct afsi_job *job);

#endif
