/*
 * Searching the B*-tree. Each index key is the last key of its child.
 *
 * The good records of a damaged leaf can still be found. But if a key is not
 * among them it may have been lost, so the result is an error and not "not
 * found".
 */
#include "formats/augmented/tree.h"

#include "formats/augmented/node.h"
#include "formats/augmented/record.h"

enum { SLOT_SHIFT = 8 };

static uint64_t slot_of(const struct aug_node *leaf, uint32_t index)
{
    return (uint64_t)leaf->block << SLOT_SHIFT | index;
}

/* The first record whose key is not below this one; or, if `after`, above. */
static uint32_t search(struct aug_node *node, const uint8_t *key, bool after)
{
    uint32_t low = 0;
    uint32_t high = node->count;

    while (low < high) {
        uint32_t middle = (low + high) / 2;

        if (afsi_aug_compare_keys(aug_key(node, middle), key) < after)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The index record that led to fs->depth, or NULL at the root. */
static const uint8_t *last_index(struct aug *fs)
{
    struct aug_node *parent = fs->depth ? &fs->path[fs->depth - 1] : NULL;

    return parent ? aug_record(parent, parent->at) : NULL;
}

/* Fail unless the node at fs->depth is sound and agrees with its parent. */
static int verify_node(struct aug *fs)
{
    struct aug_node *node = &fs->path[fs->depth];
    const uint8_t *index = last_index(fs);

    if (index ? afsi_aug_node_fits(node, index) : node->sound)
        return AFS_OK;
    return afsi_aug_broken_node(node->block);
}

/* On a failure, fs->depth is that of the node that failed. */
static int descend(struct aug *fs, const uint8_t *key, bool after)
{
    uint32_t block = ROOT_BLOCK;

    for (fs->depth = 0;; fs->depth++) {
        struct aug_node *node = &fs->path[fs->depth];
        int rc = block && node->block == block
                     ? AFS_OK
                     : afsi_aug_node_read(fs, block, node);

        if (rc < 0)
            return rc;
        if (node->level + fs->depth != fs->path[0].level)
            return afsi_aug_broken_node(block);
        if (node->level == LEAF_LEVEL)
            return AFS_OK;
        rc = verify_node(fs);
        if (rc < 0)
            return rc;
        node->at = search(node, key, after);
        node->at = MIN(node->at, node->count - 1);
        block = get_be16(aug_record(node, node->at) + RECORD_POINTER);
    }
}

static bool is_good(struct aug_node *leaf, uint32_t index)
{
    struct aug_entry entry;

    return leaf->sound || afsi_aug_get_record(aug_record(leaf, index), &entry);
}

static int seek(struct aug *fs, const uint8_t *key)
{
    struct aug_node *leaf;
    int rc = descend(fs, key, false);

    if (rc < 0)
        return rc;
    leaf = &fs->path[fs->depth];
    for (leaf->at = leaf->sound ? search(leaf, key, false) : 0;
         leaf->at < leaf->count; leaf->at++) {
        if (afsi_aug_compare_keys(aug_key(leaf, leaf->at), key) == 0 &&
            is_good(leaf, leaf->at))
            return 1;
        if (leaf->sound)
            break;
    }
    return 0;
}

int afsi_aug_seek(struct aug *fs, const uint8_t *key)
{
    int found = seek(fs, key);
    int rc = found < 0 ? found : verify_node(fs);

    return rc < 0 ? rc : found;
}

int afsi_aug_find(struct aug *fs, uint32_t parent, const char *name,
                  const uint8_t **record, uint64_t *slot)
{
    struct aug_node *leaf;
    uint8_t key[KEY_SIZE];
    int rc;

    afsi_aug_put_key(key, parent, name);
    rc = seek(fs, key);
    if (rc == 0)
        rc = verify_node(fs);
    if (rc <= 0)
        return rc < 0 ? rc : AFS_ERR_NOT_FOUND;
    leaf = &fs->path[fs->depth];
    *record = aug_record(leaf, leaf->at);
    if (slot)
        *slot = slot_of(leaf, leaf->at);
    return AFS_OK;
}

int afsi_aug_fetch(struct aug *fs, uint64_t slot, const uint8_t **record)
{
    struct aug_node *leaf = &fs->path[fs->depth];
    uint32_t block = (uint32_t)(slot >> SLOT_SHIFT);
    uint32_t index = (uint32_t)(slot % (1 << SLOT_SHIFT));
    int rc =
        leaf->block == block ? AFS_OK : afsi_aug_node_read(fs, block, leaf);

    if (rc < 0)
        return rc;
    /* Only another program's write can have changed it. */
    if (leaf->level != LEAF_LEVEL || index >= leaf->count ||
        !is_good(leaf, index))
        return afsi_aug_broken_node(block);
    *record = aug_record(leaf, index);
    return AFS_OK;
}

struct scan {
    uint8_t from[KEY_SIZE];
    bool after;           /* `from` itself has been dealt with */
    uint8_t to[KEY_SIZE]; /* the last key that the present node may have */
    bool bounded;         /* false in the root, which has no such key */
    uint32_t last;
    aug_record_fn visit;
    void *context;
};

static int scan_leaf(struct aug_node *leaf, const struct scan *scan)
{
    int rc = 0;

    for (uint32_t i = 0; i < leaf->count && rc == 0; i++) {
        const uint8_t *key = aug_key(leaf, i);

        if (get_be16(key + KEY_PARENT) <= scan->last &&
            afsi_aug_compare_keys(key, scan->from) >= scan->after &&
            (!scan->bounded || afsi_aug_compare_keys(key, scan->to) <= 0) &&
            is_good(leaf, i))
            rc = scan->visit(scan->context, aug_record(leaf, i),
                             slot_of(leaf, i));
    }
    return rc;
}

static bool is_finished(struct aug *fs, const struct scan *scan)
{
    struct aug_node *root = &fs->path[0];

    return !scan->bounded || get_be16(scan->to + KEY_PARENT) > scan->last ||
           afsi_aug_compare_keys(scan->to, aug_key(root, root->count - 1)) >= 0;
}

/* Each round passes one index key, so no tree can make it loop. */
int afsi_aug_scan(struct aug *fs, uint32_t first, uint32_t last,
                  aug_record_fn visit, void *context)
{
    struct scan scan = {.last = last, .visit = visit, .context = context};
    bool damaged = false;

    afsi_aug_put_key(scan.from, first, "");
    for (;; scan.after = true) {
        int rc = descend(fs, scan.from, scan.after);
        const uint8_t *index = last_index(fs);

        if (rc < 0 && !aug_is_damage(rc))
            return rc;
        if (rc < 0 || verify_node(fs) < 0)
            damaged = true;
        scan.bounded = index != NULL;
        if (index)
            memcpy(scan.to, index + RECORD_KEY, KEY_SIZE);
        rc = rc < 0 ? 0 : scan_leaf(&fs->path[fs->depth], &scan);
        if (rc)
            return rc;
        if (is_finished(fs, &scan))
            break;
        memcpy(scan.from, scan.to, KEY_SIZE);
    }
    if (damaged)
        return afsi_fail(
            AFS_ERR_BROKEN_DIR,
            "a directory node is damaged, so entries may be missing");
    return AFS_OK;
}
