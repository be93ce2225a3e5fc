/*
 * DFS's flat catalogues as a tree. Directory `$` is the root, each other letter
 * is a directory in it, and so is the second side.
 */
#ifndef AFSI_DFS_TREE_H
#define AFSI_DFS_TREE_H

#include "formats/dfs/image.h"
#include "formats/report_path.h"

#define DFS_NAME_RULES                                                         \
    {                                                                          \
        .root = "$", .prefix = "$.", .separators = ".", .max_length = 7,       \
        .ascii = true, .forbidden = " \"#*:"                                   \
    }

/* A directory's id is its side and its letter; a file's, its side and index. */
static inline uint64_t dfs_id(uint32_t side, uint32_t item)
{
    return (uint64_t)side << 8 | item;
}

static inline uint32_t dfs_side_of(const struct afsi_node *node)
{
    return (uint32_t)(node->id >> 8);
}

static inline const struct dfs_file *dfs_file_of(const struct dfs *dfs,
                                                 const struct afsi_node *node)
{
    return &dfs->sides[dfs_side_of(node)].files[node->slot];
}

int afsi_dfs_list(struct afsi_volume *vol, const struct afsi_node *dir,
                  afsi_entry_fn visit, void *context);
int afsi_dfs_lookup(struct afsi_volume *vol, const struct afsi_node *dir,
                    const char *name, struct afsi_node *node);
/* With no file, it is the path of the side. */
const char *afsi_dfs_path(const struct dfs *dfs, uint32_t side,
                          const struct dfs_file *file,
                          struct afsi_report_path *path);

#endif
