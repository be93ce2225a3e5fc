/* Checking the directory area: every node is in the tree or free, once. */
#include "formats/augmented/upkeep/check_tree.h"

#include "formats/augmented/node.h"
#include "formats/augmented/record.h"
#include "formats/augmented/tree.h"

struct walk {
    struct aug *fs;
    struct afsi_job *job;
    aug_record_fn visit;
    void *context;
    uint32_t seen_count;
    uint8_t seen[DIV_UP(MAX_NODES, 8)];
    uint8_t last_key[KEY_SIZE];
    bool has_last_key;
    struct aug_node path[MAX_LEVEL];
};

static void report_node(struct walk *walk, enum afs_report_code code,
                        uint32_t block, const char *what)
{
    afsi_damage(walk->job, code, NULL, block / UNIT_BLOCKS,
                "rebuilt the directory",
                "the directory node at block %" PRIu32 " %s", block, what);
}

/* Whether a pointer leads to a node that nothing else has. */
static bool is_new_node(struct walk *walk, uint32_t from, uint32_t block)
{
    uint32_t node = block / UNIT_BLOCKS - ROOT_UNIT;

    if (!afsi_aug_is_node(walk->fs, block)) {
        report_node(walk, AFS_REPORT_BAD_LINK, from, "points outside the area");
        return false;
    }
    if (get_bit(walk->seen, node)) {
        report_node(walk, AFS_REPORT_LOOP, block, "is reached twice");
        return false;
    }
    put_bit(walk->seen, node, true);
    walk->seen_count++;
    return true;
}

static int check_record(struct walk *walk, struct aug_node *leaf, uint32_t at)
{
    struct aug_entry entry;
    int order;

    if (!afsi_aug_get_record(aug_record(leaf, at), &entry)) {
        report_node(walk, AFS_REPORT_BAD_DIR, leaf->block,
                    "has a malformed record");
        return AFS_OK;
    }
    order = walk->has_last_key
                ? afsi_aug_compare_keys(walk->last_key, aug_key(leaf, at))
                : -1;
    if (order == 0)
        report_node(walk, AFS_REPORT_DUPLICATE, leaf->block, "repeats a name");
    else if (order > 0)
        report_node(walk, AFS_REPORT_ORDER, leaf->block, "is out of order");
    memcpy(walk->last_key, aug_key(leaf, at), KEY_SIZE);
    walk->has_last_key = true;
    return walk->visit(walk->context, aug_record(leaf, at), 0);
}

/* Read a node into the path. Returns 1 if it can be walked. */
static int enter(struct walk *walk, uint32_t depth, uint32_t block,
                 const uint8_t *index)
{
    struct aug_node *node = &walk->path[depth];
    int rc = afsi_aug_node_read(walk->fs, block, node);

    if (rc < 0 && !aug_is_damage(rc))
        return rc;
    if (rc < 0 || node->level + depth != walk->path[0].level) {
        report_node(walk, AFS_REPORT_BAD_DIR, block,
                    "has a bad level or count");
        return 0;
    }
    if (rc == 0)
        report_node(walk, AFS_REPORT_BAD_DIR, block, "has the wrong tags");
    if (!node->sound && node->level != LEAF_LEVEL)
        report_node(walk, AFS_REPORT_ORDER, block,
                    "has a bad or misplaced key");
    if (node->sound && index && !afsi_aug_node_fits(node, index))
        report_node(walk, AFS_REPORT_ORDER, block,
                    "does not end with its index key");
    node->at = 0;
    rc = afsi_progress(walk->job, walk->seen_count, walk->fs->info.nodes);
    return rc < 0 ? rc : 1;
}

static int check_nodes(struct walk *walk)
{
    int rc;

    is_new_node(walk, ROOT_BLOCK, ROOT_BLOCK);
    rc = enter(walk, 0, ROOT_BLOCK, NULL);
    for (uint32_t depth = rc > 0; depth && rc >= 0;) {
        struct aug_node *node = &walk->path[depth - 1];

        if (node->at == node->count) {
            depth--;
        } else if (node->level == LEAF_LEVEL) {
            rc = check_record(walk, node, node->at++);
        } else {
            const uint8_t *index = aug_record(node, node->at++);
            uint32_t child = get_be16(index + RECORD_POINTER);

            rc = is_new_node(walk, node->block, child)
                     ? enter(walk, depth, child, index)
                     : 0;
            depth += rc > 0;
        }
    }
    return MIN(rc, 0);
}

static int check_free_list(struct walk *walk)
{
    uint32_t block = walk->fs->info.free_node;

    for (uint32_t from = block; block && is_new_node(walk, from, block);) {
        int rc;

        from = block;
        rc = afsi_aug_next_free_node(walk->fs, &block);
        if (rc < 0 && !aug_is_damage(rc))
            return rc;
        if (rc <= 0)
            report_node(walk, AFS_REPORT_BAD_DIR, from,
                        "is on the free list, but is not marked as free");
        if (rc < 0)
            break;
    }
    return AFS_OK;
}

int afsi_aug_check_tree(struct aug *fs, struct afsi_job *job,
                        aug_record_fn visit, void *context)
{
    struct walk *walk = afsi_alloc(1, sizeof *walk);
    int rc;

    if (!walk)
        return AFS_ERR_NOMEM;
    walk->fs = fs;
    walk->job = job;
    walk->visit = visit;
    walk->context = context;
    rc = check_nodes(walk);
    if (rc == AFS_OK)
        rc = check_free_list(walk);
    if (rc == AFS_OK && walk->seen_count != fs->info.nodes)
        afsi_damage(job, AFS_REPORT_LEAKED, NULL, AFS_NO_SECTOR,
                    "rebuilt the directory",
                    "%" PRIu32 " directory nodes are neither in use nor free",
                    fs->info.nodes - walk->seen_count);
    free(walk);
    return rc;
}
