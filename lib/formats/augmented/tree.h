/* Searching the B*-tree. A slot says where a record is, until the next edit. */
#ifndef AFSI_AUGMENTED_TREE_H
#define AFSI_AUGMENTED_TREE_H

#include "formats/augmented/state.h"

typedef int (*aug_record_fn)(void *context, const uint8_t *record,
                             uint64_t slot);

/*
 * Fill fs->path down to the leaf where a key belongs, which must be sound.
 * Returns 1 if the leaf's `at` has the key, or 0 if that is where it would go.
 */
int afsi_aug_seek(struct aug *fs, const uint8_t *key);
/* A record lasts until the next call on the tree. `slot` may be NULL. */
int afsi_aug_find(struct aug *fs, uint32_t parent, const char *name,
                  const uint8_t **record, uint64_t *slot);
int afsi_aug_fetch(struct aug *fs, uint64_t slot, const uint8_t **record);
/*
 * Visit the records whose parent is in a range. Damage is passed over, and is
 * the result at the end. The visitor may only replace the record it is given.
 */
int afsi_aug_scan(struct aug *fs, uint32_t first, uint32_t last,
                  aug_record_fn visit, void *context);

#endif
