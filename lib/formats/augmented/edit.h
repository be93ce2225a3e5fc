/* Changing the B*-tree, one record at a time. */
#ifndef AFSI_AUGMENTED_EDIT_H
#define AFSI_AUGMENTED_EDIT_H

#include "formats/augmented/state.h"

/* Insert a record, or replace the one that has its key. */
int afsi_aug_tree_put(struct aug *fs, const uint8_t *record);
int afsi_aug_tree_delete(struct aug *fs, uint32_t parent, const char *name);

#endif
