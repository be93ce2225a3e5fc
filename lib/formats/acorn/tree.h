/*
 * Changing the tree of directories. These lie above the accounts, because the
 * acting user pays for a directory's growth.
 */
#ifndef AFSI_ACORN_TREE_H
#define AFSI_ACORN_TREE_H

#include "formats/acorn/dir_store.h"

/* Put an entry in the directory at a SIN. */
int afsi_tree_link(struct disc *disc, uint32_t sin, const uint8_t *entry);
/* Make a file or a directory. The caller charges for the object itself. */
int afsi_tree_add(struct disc *disc, uint32_t dir, const char *name,
                  const struct afsi_meta *meta, const void *data, size_t size,
                  uint32_t *made);
/* Take an entry out of its directory, and keep a copy. */
int afsi_tree_unlink(struct disc *disc, const struct afsi_node *node,
                     uint8_t entry[ENT_SIZE]);
/* Tell a directory its name and its parent. */
int afsi_tree_set_name_and_parent(struct disc *disc, uint32_t sin,
                                  const char *name, uint32_t parent);

#endif
