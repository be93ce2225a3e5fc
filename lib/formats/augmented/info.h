/* The volume information, of which the disc has two copies. */
#ifndef AFSI_AUGMENTED_INFO_H
#define AFSI_AUGMENTED_INFO_H

#include "formats/augmented/state.h"

/* Find and read it. Sets info_fault if the copies are not both good. */
int afsi_aug_info_load(struct aug *fs, bool salvage);
/* Write both copies, and any changes to the free space. */
int afsi_aug_commit(struct aug *fs);
int afsi_aug_set_title(struct aug_info *info, const char *title);
int afsi_aug_refuse_locked(const struct aug *fs);
/* The information of an empty volume of this size. */
struct aug_info afsi_aug_new_info(uint32_t units, uint32_t date);

#endif
