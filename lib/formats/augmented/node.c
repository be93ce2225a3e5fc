/* Single nodes of the B*-tree, and the list of free ones. */
#include "formats/augmented/node.h"

#include "formats/augmented/block.h"
#include "formats/augmented/record.h"

bool afsi_aug_is_node(const struct aug *fs, uint32_t block)
{
    return block % UNIT_BLOCKS == 0 && block >= ROOT_BLOCK &&
           block / UNIT_BLOCKS < aug_first_unit(fs);
}

int afsi_aug_broken_node(uint32_t block)
{
    return afsi_fail(AFS_ERR_BROKEN_DIR,
                     "the directory node at block %" PRIu32 " is damaged",
                     block);
}

static bool is_sound(struct aug_node *node)
{
    for (uint32_t i = 0; i < node->count; i++) {
        struct aug_entry entry;

        if (node->level == LEAF_LEVEL
                ? !afsi_aug_get_record(aug_record(node, i), &entry)
                : !afsi_aug_key_is_good(aug_key(node, i)))
            return false;
        if (i &&
            afsi_aug_compare_keys(aug_key(node, i - 1), aug_key(node, i)) >= 0)
            return false;
    }
    return true;
}

static int read_bytes(struct aug *fs, uint32_t block, uint8_t *bytes)
{
    if (!afsi_aug_is_node(fs, block))
        return afsi_fail(AFS_ERR_BROKEN_DIR,
                         "block %" PRIu32 " is not a directory node", block);
    return afsi_aug_read_blocks(fs, block, UNIT_BLOCKS, aug_node_tag(block),
                                bytes);
}

int afsi_aug_node_read(struct aug *fs, uint32_t block, struct aug_node *node)
{
    int rc = read_bytes(fs, block, node->bytes);

    node->block = 0;
    if (rc < 0)
        return rc;
    node->level = get_be16(node->bytes + NODE_LEVEL);
    node->count = get_be16(node->bytes + NODE_COUNT);
    if (node->level < LEAF_LEVEL || node->level > MAX_LEVEL || !node->count ||
        node->count > aug_node_room(node->level))
        return afsi_aug_broken_node(block);
    node->block = block;
    node->sound = is_sound(node);
    return rc;
}

int afsi_aug_node_write(struct aug *fs, struct aug_node *node)
{
    uint8_t *end = aug_record(node, node->count);

    memset(node->bytes, 0, NODE_RECORDS);
    put_be16(node->bytes + NODE_LEVEL, node->level);
    put_be16(node->bytes + NODE_COUNT, node->count);
    memset(end, 0, (size_t)(node->bytes + UNIT_DATA - end));
    return afsi_aug_write_blocks(fs, node->block, UNIT_BLOCKS,
                                 aug_node_tag(node->block), node->bytes);
}

bool afsi_aug_node_fits(struct aug_node *child, const uint8_t *index)
{
    return child->sound &&
           afsi_aug_compare_keys(aug_key(child, child->count - 1),
                                 index + RECORD_KEY) == 0;
}

void afsi_aug_put_index(uint8_t *index, struct aug_node *child)
{
    put_be16(index + RECORD_POINTER, child->block);
    memcpy(index + RECORD_KEY, aug_key(child, child->count - 1), KEY_SIZE);
    index[RECORD_TYPE] = 0;
}

int afsi_aug_next_free_node(struct aug *fs, uint32_t *block)
{
    uint8_t bytes[UNIT_DATA];
    int rc = read_bytes(fs, *block, bytes);

    if (rc < 0)
        return rc;
    if (get_be16(bytes + NODE_LEVEL) || get_be16(bytes + NODE_NEXT) == *block)
        return afsi_fail(AFS_ERR_BROKEN_DIR,
                         "the list of free directory nodes is damaged at "
                         "block %" PRIu32,
                         *block);
    *block = get_be16(bytes + NODE_NEXT);
    return rc;
}

int afsi_aug_node_allocate(struct aug *fs, uint32_t *block)
{
    int rc;

    *block = fs->info.free_node;
    if (!*block && fs->info.nodes == MAX_NODES)
        return afsi_fail(AFS_ERR_DIR_FULL,
                         "the directory area can grow no more");
    if (!*block)
        return afsi_fail(AFS_ERR_NO_SPACE,
                         "the disc has no room for the directory to grow");
    rc = afsi_aug_next_free_node(fs, &fs->info.free_node);
    if (fs->spare_nodes)
        fs->spare_nodes--;
    return MIN(rc, 0);
}

int afsi_aug_node_release(struct aug *fs, uint32_t block)
{
    uint8_t bytes[UNIT_DATA] = {0};

    put_be16(bytes + NODE_NEXT, fs->info.free_node);
    fs->info.free_node = block;
    fs->spare_nodes++;
    return afsi_aug_write_blocks(fs, block, UNIT_BLOCKS, aug_node_tag(block),
                                 bytes);
}

int afsi_aug_free_nodes_from(struct aug *fs, uint32_t first)
{
    int rc = AFS_OK;

    for (uint32_t node = fs->info.nodes; node > first && rc == AFS_OK; node--)
        rc = afsi_aug_node_release(fs, ROOT_BLOCK + (node - 1) * UNIT_BLOCKS);
    return rc;
}
