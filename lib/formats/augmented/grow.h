/* Growing the directory area. */
#ifndef AFSI_AUGMENTED_GROW_H
#define AFSI_AUGMENTED_GROW_H

#include "formats/augmented/state.h"

/*
 * Before a key is inserted: grow the area if it may run out of nodes. Files
 * may move, so every file must be in the tree, and none held in memory.
 */
int afsi_aug_make_room(struct aug *fs, uint32_t parent, const char *name);

#endif
