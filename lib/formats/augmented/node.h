/* Single nodes of the B*-tree, and the list of free ones. */
#ifndef AFSI_AUGMENTED_NODE_H
#define AFSI_AUGMENTED_NODE_H

#include "formats/augmented/block.h"

static inline size_t aug_record_size(uint32_t level)
{
    return level == LEAF_LEVEL ? RECORD_SIZE : INDEX_SIZE;
}

static inline uint32_t aug_node_room(uint32_t level)
{
    return level == LEAF_LEVEL ? LEAF_RECORDS : INDEX_RECORDS;
}

static inline uint8_t *aug_record(struct aug_node *node, uint32_t index)
{
    return node->bytes + NODE_RECORDS + index * aug_record_size(node->level);
}

static inline uint8_t *aug_key(struct aug_node *node, uint32_t index)
{
    return aug_record(node, index) + RECORD_KEY;
}

static inline struct aug_tag aug_node_tag(uint32_t block)
{
    return (struct aug_tag){FILE_DIRECTORY, DATA_FORK, block - ROOT_BLOCK};
}

bool afsi_aug_is_node(const struct aug *fs, uint32_t block);
int afsi_aug_broken_node(uint32_t block);
/* Read a node of the tree. Returns 1 if its tags are right, or 0. */
int afsi_aug_node_read(struct aug *fs, uint32_t block, struct aug_node *node);
int afsi_aug_node_write(struct aug *fs, struct aug_node *node);
/* Whether a child is sound, and is what its index record says. */
bool afsi_aug_node_fits(struct aug_node *child, const uint8_t *index);
/* Make the index record for a node. */
void afsi_aug_put_index(uint8_t *index, struct aug_node *child);
/* Step along the free list. Returns 1 if the node's tags are right, or 0. */
int afsi_aug_next_free_node(struct aug *fs, uint32_t *block);
int afsi_aug_node_allocate(struct aug *fs, uint32_t *block);
int afsi_aug_node_release(struct aug *fs, uint32_t block);
/* Put the nodes from this one to the end of the area on the free list. */
int afsi_aug_free_nodes_from(struct aug *fs, uint32_t first);

#endif
