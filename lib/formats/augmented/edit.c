/*
 * Inserting into the B*-tree and deleting from it.
 *
 * A node that is too full, or less than half full, pools its records with a
 * sibling's, and they are spread evenly over as few nodes as hold them. That
 * one step rotates (two nodes to two), splits (two full ones to three) and
 * merges (two to one).
 */
#include "formats/augmented/edit.h"

#include "formats/augmented/node.h"
#include "formats/augmented/record.h"
#include "formats/augmented/tree.h"

enum { MAX_POOL_NODES = 3 };

struct pool {
    uint32_t level;
    uint32_t count;
    uint32_t nodes;
    uint32_t blocks[MAX_POOL_NODES];
    uint8_t records[2 * UNIT_DATA + RECORD_SIZE];
    uint8_t
        index[MAX_POOL_NODES * INDEX_SIZE]; /* a record for each node written */
};

/* Replace `removed` records with `added` others. */
static void splice(struct aug_node *node, uint32_t at, uint32_t removed,
                   const uint8_t *records, uint32_t added)
{
    size_t size = aug_record_size(node->level);

    memmove(aug_record(node, at + added), aug_record(node, at + removed),
            (node->count - at - removed) * size);
    if (added)
        memcpy(aug_record(node, at), records, added * size);
    node->count = node->count - removed + added;
}

static void add_to_pool(struct pool *pool, struct aug_node *node)
{
    size_t size = aug_record_size(node->level);

    memcpy(pool->records + pool->count * size, aug_record(node, 0),
           node->count * size);
    pool->level = node->level;
    pool->count += node->count;
    pool->blocks[pool->nodes++] = node->block;
}

static int write_pool(struct aug *fs, struct pool *pool)
{
    uint32_t wanted = DIV_UP(pool->count, aug_node_room(pool->level));
    size_t size = aug_record_size(pool->level);
    struct aug_node *node = &fs->other;
    int rc = AFS_OK;

    while (pool->nodes > wanted && rc == AFS_OK)
        rc = afsi_aug_node_release(fs, pool->blocks[--pool->nodes]);
    while (pool->nodes < wanted && rc == AFS_OK)
        rc = afsi_aug_node_allocate(fs, &pool->blocks[pool->nodes++]);
    for (uint32_t i = 0; i < wanted && rc == AFS_OK; i++) {
        uint32_t first = pool->count * i / wanted;

        node->block = pool->blocks[i];
        node->level = pool->level;
        node->count = pool->count * (i + 1) / wanted - first;
        memcpy(aug_record(node, 0), pool->records + first * size,
               node->count * size);
        afsi_aug_put_index(pool->index + i * INDEX_SIZE, node);
        rc = afsi_aug_node_write(fs, node);
    }
    return rc;
}

/* Read one of a node's children into fs->other. */
static int read_child(struct aug *fs, struct aug_node *parent, uint32_t at)
{
    const uint8_t *index = aug_record(parent, at);
    int rc =
        afsi_aug_node_read(fs, get_be16(index + RECORD_POINTER), &fs->other);

    if (rc >= 0 && (fs->other.level + 1 != parent->level ||
                    !afsi_aug_node_fits(&fs->other, index)))
        return afsi_aug_broken_node(fs->other.block);
    return MIN(rc, 0);
}

/*
 * Read the left sibling, unless only the right one can take what overflows.
 * *at is its place, or the node's own if it has none.
 */
static int choose_sibling(struct aug *fs, struct aug_node *parent,
                          const struct aug_node *node, uint32_t *at)
{
    *at = parent->at;
    if (parent->at > 0) {
        int rc = read_child(fs, parent, --*at);

        if (rc < 0 ||
            node->count + fs->other.count <= 2 * aug_node_room(node->level))
            return rc;
    }
    if (parent->at + 1 == parent->count)
        return AFS_OK;
    *at = parent->at + 1;
    return read_child(fs, parent, *at);
}

static int rebalance(struct aug *fs, struct aug_node *parent,
                     struct aug_node *node)
{
    struct pool pool = {0};
    uint32_t sibling;
    uint32_t pooled;
    int rc = choose_sibling(fs, parent, node, &sibling);

    if (rc < 0)
        return rc;
    if (sibling < parent->at)
        add_to_pool(&pool, &fs->other);
    add_to_pool(&pool, node);
    if (sibling > parent->at)
        add_to_pool(&pool, &fs->other);
    node->block = 0;
    pooled = pool.nodes;
    rc = write_pool(fs, &pool);
    if (rc == AFS_OK)
        splice(parent, MIN(sibling, parent->at), pooled, pool.index,
               pool.nodes);
    return rc;
}

/* The root never moves, so its records go down to two new nodes. */
static int add_level(struct aug *fs, struct aug_node *root)
{
    struct pool pool = {0};
    int rc;

    if (root->level == MAX_LEVEL)
        return afsi_fail(AFS_ERR_DIR_FULL, "the directory tree is too deep");
    add_to_pool(&pool, root);
    pool.nodes = 0;
    rc = write_pool(fs, &pool);
    root->level++;
    root->count = 0;
    if (rc == AFS_OK)
        splice(root, 0, 0, pool.index, pool.nodes);
    return rc;
}

static int absorb_only_child(struct aug *fs, struct aug_node *root)
{
    int rc = read_child(fs, root, 0);

    if (rc < 0)
        return rc;
    *root = fs->other;
    root->block = ROOT_BLOCK;
    return afsi_aug_node_release(fs, fs->other.block);
}

static int write_root(struct aug *fs)
{
    struct aug_node *root = &fs->path[0];
    uint32_t level = root->level;
    int rc = AFS_OK;

    /* The root's own thread is never deleted, so it must have been missing. */
    if (!root->count)
        return afsi_aug_broken_node(ROOT_BLOCK);
    if (root->count > aug_node_room(level))
        rc = add_level(fs, root);
    else if (root->count == 1 && level > LEAF_LEVEL)
        rc = absorb_only_child(fs, root);
    for (size_t i = 1; i < MAX_LEVEL && root->level != level; i++)
        fs->path[i].block = 0;
    return rc < 0 ? rc : afsi_aug_node_write(fs, root);
}

/* Write the changed leaf, and as many of its ancestors as that changes. */
static int write_path(struct aug *fs)
{
    for (uint32_t depth = fs->depth; depth > 0; depth--) {
        struct aug_node *node = &fs->path[depth];
        struct aug_node *parent = &fs->path[depth - 1];
        uint8_t *index = aug_record(parent, parent->at);
        uint32_t room = aug_node_room(node->level);
        int rc;

        if (node->count > room || node->count < DIV_UP(room, 2)) {
            rc = rebalance(fs, parent, node);
        } else {
            rc = afsi_aug_node_write(fs, node);
            if (afsi_aug_node_fits(node, index))
                return rc;
            afsi_aug_put_index(index, node);
        }
        if (rc < 0)
            return rc;
    }
    return write_root(fs);
}

int afsi_aug_tree_put(struct aug *fs, const uint8_t *record)
{
    int found = afsi_aug_seek(fs, record + RECORD_KEY);
    struct aug_node *leaf = &fs->path[fs->depth];

    if (found < 0)
        return found;
    splice(leaf, leaf->at, (uint32_t)found, record, 1);
    return found ? afsi_aug_node_write(fs, leaf) : write_path(fs);
}

int afsi_aug_tree_delete(struct aug *fs, uint32_t parent, const char *name)
{
    uint8_t key[KEY_SIZE];
    int found;

    afsi_aug_put_key(key, parent, name);
    found = afsi_aug_seek(fs, key);
    if (found <= 0)
        return found;
    splice(&fs->path[fs->depth], fs->path[fs->depth].at, 1, NULL, 0);
    return write_path(fs);
}
