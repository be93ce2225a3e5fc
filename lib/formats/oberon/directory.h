/*
 * Directories as the core sees them.
 *
 * The `slot` of a directory's afsi_node is the top page of its B-tree. The
 * `slot` of a file's is the hash of its name.
 */
#ifndef AFSI_OBERON_DIRECTORY_H
#define AFSI_OBERON_DIRECTORY_H

#include "formats/oberon/state.h"

static inline struct tree tree_of_node(const struct afsi_node *dir)
{
    return (struct tree){dir->slot, dir->id};
}

int afsi_oberon_lookup(struct afsi_volume *vol, const struct afsi_node *dir,
                       const char *name, struct afsi_node *node);
int afsi_oberon_list(struct afsi_volume *vol, const struct afsi_node *dir,
                     afsi_entry_fn visit, void *context);
int afsi_oberon_extents(struct afsi_volume *vol, const struct afsi_node *node,
                        afs_run_fn visit, void *context);
/* Remove a node's entry from its directory. The object itself is untouched. */
int afsi_oberon_unlink(struct oberon *o, const struct afsi_node *node,
                       const char *name);
/* Point a file's entry at a new copy of its first `length` bytes. */
int afsi_oberon_relink_to_copy(struct afsi_volume *vol,
                               const struct afsi_node *file, uint64_t length,
                               uint64_t *id);

#endif
