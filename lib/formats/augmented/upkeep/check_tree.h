/* Checking the directory area. */
#ifndef AFSI_AUGMENTED_CHECK_TREE_H
#define AFSI_AUGMENTED_CHECK_TREE_H

#include "formats/augmented/tree.h"

/* Check the directory area, and visit each good record that it reaches. */
int afsi_aug_check_tree(struct aug *fs, struct afsi_job *job,
                        aug_record_fn visit, void *context);

#endif
