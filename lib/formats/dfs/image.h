/* The sides of a DFS floppy, and where they lie in its image. */
#ifndef AFSI_DFS_IMAGE_H
#define AFSI_DFS_IMAGE_H

#include "formats/dfs/catalogue.h"

struct dfs {
    struct afsi_store *store;
    struct dfs_catalogue sides[2]; /* one that has no catalogue is all zeros */
    bool alternating;              /* a track of each by turns, as in a .dsd */
    uint32_t second_start; /* otherwise, where the second side starts, or 0 */
    bool second_is_unreadable; /* it holds something, but no catalogue */
    uint32_t top;              /* the side that is the root */
    bool shows_second;         /* the root has the second side inside it */
};

/* Find the sides, and set any doubt about them in the volume. */
int afsi_dfs_open(struct afsi_volume *vol, struct dfs *dfs);

/* Where a byte of one side lies in the image. */
uint64_t afsi_dfs_locate(const struct dfs *dfs, uint32_t side, uint32_t offset);
/* How many bytes of a file, from its start, the image has. */
uint32_t afsi_dfs_held(const struct dfs *dfs, uint32_t side,
                       const struct dfs_file *file);
/* The offset counts from the start of the side. */
int afsi_dfs_read(const struct dfs *dfs, uint32_t side, uint32_t offset,
                  uint8_t *data, uint32_t size);

#endif
