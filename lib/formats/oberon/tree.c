/*
 * A directory's B-tree, in the order of strcmp(). Entries differ in size, so
 * pages are split and joined by their slots.
 *
 * The page being searched or changed, the page in hand, is o->work[0]. While it
 * is rebalanced, work[1] is its parent and work[2] its neighbour.
 */
#include "formats/oberon/tree.h"

#include "formats/oberon/cache.h"
#include "formats/oberon/node.h"
#include "formats/oberon/space.h"

/* The way down to the page in hand: each page above, and the child taken. */
struct cursor {
    struct oberon *o;
    struct tree tree;
    unsigned depth;
    uint64_t sectors[MAX_TREE_DEPTH];
    unsigned children[MAX_TREE_DEPTH];
};

static unsigned slots_in(const struct node *node)
{
    unsigned slots = 0;

    for (unsigned i = 0; i < node->count; i++)
        slots += node->entries[i].slots;
    return slots;
}

static uint64_t child_of(const struct node *node, unsigned child)
{
    return child ? node->entries[child - 1].child : node->first;
}

static void insert_at(struct node *node, unsigned at, const struct entry *from,
                      unsigned count)
{
    memmove(node->entries + at + count, node->entries + at,
            (node->count - at) * sizeof *from);
    memcpy(node->entries + at, from, count * sizeof *from);
    node->count += count;
}

static void remove_at(struct node *node, unsigned at)
{
    memmove(node->entries + at, node->entries + at + 1,
            (--node->count - at) * sizeof *node->entries);
}

static void copy_node(struct node *to, const struct node *from)
{
    to->sector = from->sector;
    to->first = from->first;
    to->count = 0;
    insert_at(to, 0, from->entries, from->count);
}

static int load(struct cursor *c, uint64_t address, struct node *node)
{
    return afsi_oberon_node_load(c->o, sector_of(&c->o->shape, address),
                                 c->tree.owner, node);
}

static int store(struct cursor *c, struct node *node)
{
    return afsi_oberon_node_store(c->o, c->tree.owner, node);
}

static int discard(struct cursor *c, uint64_t sector)
{
    int rc = afsi_oberon_page_erase(c->o, sector);

    return rc < 0 ? rc : afsi_oberon_release(c->o, sector);
}

static int go_down(struct cursor *c, unsigned child)
{
    struct node *node = c->o->work;
    uint64_t address = child_of(node, child);

    if (c->depth == MAX_TREE_DEPTH - 1) {
        node->count = 0;
        node->first = 0;
        return afsi_fail(AFS_ERR_BROKEN_DIR, "the directory's pages loop");
    }
    c->sectors[c->depth] = node->sector;
    c->children[c->depth++] = child;
    return load(c, address, node);
}

/* Whether a page has a name. *at is its place, or where it belongs. */
static bool search(const struct node *node, const char *name, unsigned *at)
{
    *at = 0;
    /* Looking at them all finds a name even in a page that is out of order. */
    for (unsigned i = 0; i < node->count; i++) {
        int order = strcmp(node->entries[i].name, name);

        if (order == 0) {
            *at = i;
            return true;
        }
        *at += order < 0;
    }
    return false;
}

/*
 * Go to the page that has a name, or should. Damage on the way is an error,
 * but *found is still set if the name can be reached.
 */
static int seek(struct cursor *c, const char *name, unsigned *at, bool *found)
{
    struct node *node = c->o->work;
    int rc = afsi_oberon_node_load(c->o, c->tree.top, c->tree.owner, node);

    c->depth = 0;
    for (;;) {
        int step;

        *found = search(node, name, at);
        if (*found || !child_of(node, *at))
            return rc;
        step = go_down(c, *at);
        if (step < 0)
            rc = step;
    }
}

int afsi_oberon_find(struct oberon *o, struct tree tree, const char *name,
                     struct entry *entry)
{
    struct cursor c = {.o = o, .tree = tree};
    unsigned at;
    bool found;
    int rc = seek(&c, name, &at, &found);

    if (!found)
        return rc < 0 ? rc : AFS_ERR_NOT_FOUND;
    *entry = o->work->entries[at];
    return AFS_OK;
}

/*
 * Store the page in hand as two, the second at `sector` or else in a new one.
 * The entry between them goes into `parent`.
 */
static int split(struct cursor *c, uint64_t sector, struct node *parent,
                 unsigned at)
{
    struct node *left = &c->o->work[0];
    struct node *right = &c->o->work[2];
    const struct entry *middle = left->entries;
    unsigned half = slots_in(left) / 2;
    unsigned count = left->count;
    int rc;

    for (unsigned slots = middle->slots; slots <= half; slots += middle->slots)
        middle++;
    left->count = (unsigned)(middle - left->entries);
    right->sector = sector;
    right->first = middle->child;
    right->count = 0;
    insert_at(right, 0, middle + 1, count - left->count - 1);
    rc = store(c, left);
    if (rc == AFS_OK)
        rc = store(c, right);
    insert_at(parent, at, middle, 1);
    parent->entries[at].child = address_of(&c->o->shape, right->sector);
    return rc;
}

/* Join the page in hand to a neighbour, and part them evenly if too big. */
static int rebalance(struct cursor *c, struct node *parent, unsigned child)
{
    struct node *node = &c->o->work[0];
    struct node *other = &c->o->work[2];
    const bool is_last = child == parent->count;
    const unsigned between = is_last ? child - 1 : child;
    struct entry *middle = &parent->entries[between];
    uint64_t second;
    int rc = load(c, child_of(parent, is_last ? child - 1 : child + 1), other);

    if (rc < 0)
        return rc;
    if (is_last) {
        second = node->sector;
        middle->child = node->first;
        insert_at(node, 0, middle, 1);
        insert_at(node, 0, other->entries, other->count);
        node->sector = other->sector;
        node->first = other->first;
    } else {
        second = other->sector;
        middle->child = other->first;
        insert_at(node, node->count, middle, 1);
        insert_at(node, node->count, other->entries, other->count);
    }
    remove_at(parent, between);
    if (slots_in(node) > PAGE_SLOTS)
        return split(c, second, parent, between);
    rc = store(c, node);
    return rc < 0 ? rc : discard(c, second);
}

/* The top page stays where it is, so the tree grows and shrinks below it. */
static int store_top(struct cursor *c)
{
    struct node *node = &c->o->work[0];
    struct node *top = &c->o->work[1];
    int rc;

    top->count = 0;
    if (slots_in(node) > PAGE_SLOTS) {
        node->sector = 0;
        rc = split(c, 0, top, 0);
        top->first = address_of(&c->o->shape, node->sector);
    } else if (!node->count && node->first) {
        rc = load(c, node->first, top);
        if (rc == AFS_OK)
            rc = discard(c, top->sector);
    } else {
        return store(c, node);
    }
    top->sector = c->tree.top;
    return rc < 0 ? rc : store(c, top);
}

/* Store the page in hand, which may have too many slots or too few. */
static int store_and_rebalance(struct cursor *c)
{
    struct node *node = &c->o->work[0];
    struct node *parent = &c->o->work[1];

    while (c->depth--) {
        const unsigned child = c->children[c->depth];
        const unsigned slots = slots_in(node);
        int rc;

        if (slots >= FEWEST_SLOTS && slots <= PAGE_SLOTS)
            return store(c, node);
        rc = afsi_oberon_node_load(c->o, c->sectors[c->depth], c->tree.owner,
                                   parent);
        if (rc < 0)
            return rc;
        /* Only a page that is in the tree twice can have changed meanwhile. */
        if (child > parent->count)
            return afsi_fail(AFS_ERR_BROKEN_DIR, "the directory's pages loop");
        if (slots > PAGE_SLOTS)
            rc = split(c, 0, parent, child);
        else
            rc = parent->count ? rebalance(c, parent, child) : store(c, node);
        if (rc < 0)
            return rc;
        copy_node(node, parent);
    }
    return store_top(c);
}

int afsi_oberon_insert(struct oberon *o, struct tree tree, const char *name,
                       uint64_t id)
{
    struct cursor c = {.o = o, .tree = tree};
    struct entry entry;
    unsigned at;
    bool found;
    int rc = seek(&c, name, &at, &found);

    if (rc < 0)
        return rc;
    if (found)
        return afsi_fail(AFS_ERR_EXISTS, "it exists already");
    afsi_oberon_make_entry(&o->shape, name, id, &entry);
    insert_at(o->work, at, &entry, 1);
    return store_and_rebalance(&c);
}

static int seek_existing(struct cursor *c, const char *name, unsigned *at)
{
    bool found;
    int rc = seek(c, name, at, &found);

    if (rc == AFS_OK && !found)
        return afsi_fail(AFS_ERR_BROKEN_DIR, "the directory is out of order");
    return rc;
}

/* Take the last entry out of the subtree at a child of the page in hand. */
static int take_last(struct cursor *c, unsigned child, struct entry *last)
{
    struct node *node = c->o->work;
    int rc = go_down(c, child);

    while (rc == AFS_OK && child_of(node, node->count))
        rc = go_down(c, node->count);
    if (rc < 0)
        return rc;
    if (!node->count)
        return afsi_fail(AFS_ERR_BROKEN_DIR, "the directory has an empty page");
    *last = node->entries[--node->count];
    return store_and_rebalance(c);
}

int afsi_oberon_delete(struct oberon *o, struct tree tree, const char *name)
{
    struct cursor c = {.o = o, .tree = tree};
    struct entry before;
    unsigned at;
    int rc = seek_existing(&c, name, &at);

    if (rc < 0)
        return rc;
    if (!o->work->entries[at].child) {
        remove_at(o->work, at);
        return store_and_rebalance(&c);
    }
    /* The entry before it takes its place, which rebalancing may move. */
    rc = take_last(&c, at, &before);
    if (rc == AFS_OK)
        rc = seek_existing(&c, name, &at);
    if (rc < 0)
        return rc;
    before.child = o->work->entries[at].child;
    o->work->entries[at] = before;
    return store_and_rebalance(&c);
}
