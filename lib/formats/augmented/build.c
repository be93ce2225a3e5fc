/* Writing a whole B*-tree at once, from the leaves up. */
#include "formats/augmented/build.h"

#include "formats/augmented/node.h"

uint64_t afsi_aug_nodes_for(uint64_t records)
{
    uint64_t nodes = 1;

    for (uint32_t level = LEAF_LEVEL; records > aug_node_room(level); level++) {
        records = DIV_UP(records, aug_node_room(level));
        nodes += records;
    }
    return nodes;
}

int afsi_aug_build_tree(struct aug *fs, uint8_t *records, size_t count)
{
    struct aug_node *node = &fs->other;
    uint32_t used = 1;
    size_t nodes = 0;

    for (node->level = LEAF_LEVEL; nodes != 1; node->level++, count = nodes) {
        size_t size = aug_record_size(node->level);

        nodes = DIV_UP(count, aug_node_room(node->level));
        for (size_t i = 0, done = 0; i < nodes; i++, done += node->count) {
            int rc;

            node->block = ROOT_BLOCK + (nodes == 1 ? 0 : used++ * UNIT_BLOCKS);
            node->count = (uint32_t)((count - done) / (nodes - i));
            memcpy(aug_record(node, 0), records + done * size,
                   node->count * size);
            /* The level above takes the place of records that are done. */
            afsi_aug_put_index(records + i * INDEX_SIZE, node);
            rc = afsi_aug_node_write(fs, node);
            if (rc < 0)
                return rc;
        }
    }
    for (size_t i = 0; i < MAX_LEVEL; i++)
        fs->path[i].block = 0;
    fs->info.free_node = fs->spare_nodes = 0;
    return afsi_aug_free_nodes_from(fs, used);
}
