/* Writing a whole B*-tree at once. */
#ifndef AFSI_AUGMENTED_BUILD_H
#define AFSI_AUGMENTED_BUILD_H

#include "formats/augmented/state.h"

/* The fewest nodes that hold so many records. */
uint64_t afsi_aug_nodes_for(uint64_t records);

/* Fill the area afresh with records in order, which it then overwrites. */
int afsi_aug_build_tree(struct aug *fs, uint8_t *records, size_t count);

#endif
