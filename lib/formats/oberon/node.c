/* Directory pages: decoding, encoding, and visiting a tree of them. */
#include "formats/oberon/node.h"

#include "formats/oberon/cache.h"
#include "formats/oberon/space.h"

enum {
    MORE_SHIFT = 6,
    MOST_COUNTED = 4, /* slots that an entry's two bits can claim */
    PADDING = 4       /* before DPAGE_FIRST, if a compiler aligned it */
};

static size_t name_room(unsigned slots)
{
    return slots * SLOT_SIZE - SLOT_NAME;
}

unsigned afsi_oberon_name_slots(const char *name)
{
    return (unsigned)DIV_UP(SLOT_NAME + strlen(name), SLOT_SIZE);
}

void afsi_oberon_make_entry(const struct shape *shape, const char *name,
                            uint64_t id, struct entry *entry)
{
    entry->child = 0;
    entry->page = address_of(shape, id / IDS_PER_PAGE);
    entry->index = (uint8_t)(id % IDS_PER_PAGE);
    entry->slots = (uint8_t)afsi_oberon_name_slots(name);
    memcpy(entry->name, name, strlen(name) + 1);
}

/*
 * An entry's two bits can count only four slots, so a fifth is recognised by
 * its bytes. If the slot began a new entry, the top byte of its header address
 * would be zero and a name would follow. The rest of a name never has text
 * after a zero.
 */
static bool has_fifth_slot(const uint8_t *raw)
{
    const uint8_t *fifth = raw + MOST_COUNTED * SLOT_SIZE;

    return !memchr(raw + SLOT_NAME, 0, name_room(MOST_COUNTED) + 1) &&
           (fifth[SLOT_INDEX - 1] || !fifth[SLOT_NAME]);
}

/* Returns the slots that the entry claims, which may be more than `left`. */
static unsigned decode_entry(const uint8_t *raw, unsigned left,
                             struct entry *entry)
{
    unsigned slots = 1U + (raw[SLOT_INDEX] >> MORE_SHIFT);
    size_t room;

    if (slots == MOST_COUNTED && left > slots && has_fifth_slot(raw))
        slots++;
    room = name_room(MIN(slots, left));
    entry->child = get_le64(raw + SLOT_CHILD);
    entry->page = get_le64(raw + SLOT_PAGE);
    entry->index = raw[SLOT_INDEX] % IDS_PER_PAGE;
    memcpy(entry->name, raw + SLOT_NAME, room);
    entry->name[room] = '\0';
    entry->slots =
        (uint8_t)(slots > 1 ? afsi_oberon_name_slots(entry->name) : 1);
    return slots;
}

/* Decode the named entries in `slots`. False if there is anything else. */
static bool decode(const uint8_t *raw, unsigned slots, struct node *node)
{
    bool whole = true;
    unsigned at = 0;

    node->count = 0;
    while (at < slots) {
        struct entry *entry = &node->entries[node->count];

        at += decode_entry(raw + at * SLOT_SIZE, slots - at, entry);
        if (*entry->name)
            node->count++;
        else
            whole = false;
    }
    return whole && at == slots;
}

/*
 * We store the number of slots in DPAGE_USED, but another writer may store the
 * number of entries. If there is more after that many slots, try it that way.
 */
static bool decode_page(const uint8_t *raw, uint32_t used, struct node *node)
{
    bool whole = decode(raw, MIN(used, PAGE_SLOTS), node) && used <= PAGE_SLOTS;

    if (used >= PAGE_SLOTS || node->count == used ||
        all_zero(raw + used * SLOT_SIZE, SLOT_SIZE))
        return whole;
    decode(raw, PAGE_SLOTS, node);
    return node->count == used || decode(raw, used, node);
}

/*
 * Whether the writer's compiler put 4 bytes of padding before DPAGE_FIRST. That
 * shows as a first header address whose low half is zero and high half is not.
 */
static bool is_padded(const uint8_t *page)
{
    const uint8_t *address = page + DPAGE_SLOTS + SLOT_PAGE;

    return !get_le32(page + DPAGE_FIRST) && !get_le64(page + DPAGE_OWNER) &&
           !get_le32(address) && get_le32(address + PADDING);
}

static int broken(uint64_t sector, const char *why)
{
    return afsi_fail(AFS_ERR_BROKEN_DIR, "sector %" PRIu64 " %s", sector, why);
}

/* Decode a page in whichever layout it has. False if that is not sound. */
static bool decode_node(const struct oberon *o, const uint8_t *page,
                        struct node *node)
{
    const uint8_t *fields = is_padded(page) ? page + PADDING : page;

    if (o->from_oxfstool) {
        node->first = get_le64(page + OXFSTOOL_FIRST);
        return decode_page(page + OXFSTOOL_SLOTS,
                           get_le32(page + OXFSTOOL_USED), node);
    }
    node->first = get_le64(fields + DPAGE_FIRST);
    return decode_page(fields + DPAGE_SLOTS, get_le32(page + DPAGE_USED), node);
}

int afsi_oberon_node_load(struct oberon *o, uint64_t sector, uint64_t owner,
                          struct node *node)
{
    const uint8_t *page;
    bool marked;
    bool stamped;
    int rc;

    node->sector = node->first = node->count = 0;
    if (!is_sector(sector))
        return afsi_fail(AFS_ERR_BROKEN_DIR,
                         "a directory page's address is bad");
    rc = afsi_oberon_page_get(o, sector, &page);
    if (rc < 0)
        return rc;
    marked = get_le32(page + PAGE_MARK) == DIR_MARK;
    stamped = get_le64(page + DPAGE_SELF) == address_of(&o->shape, sector);
    if (!marked && !stamped)
        return broken(sector, "is not a directory page");
    if (stamped && get_le64(page + DPAGE_OWNER) != owner)
        return broken(sector, "is a page of another directory");
    node->sector = sector;
    if (!decode_node(o, page, node))
        return broken(sector, "has a bad count or entry");
    return marked ? AFS_OK : broken(sector, "has lost its mark");
}

static void encode(const struct shape *shape, uint64_t owner,
                   const struct node *node, uint8_t page[SECTOR])
{
    unsigned used = 0;

    memset(page, 0, SECTOR);
    for (unsigned i = 0; i < node->count; i++) {
        const struct entry *entry = &node->entries[i];
        uint8_t *raw = page + DPAGE_SLOTS + used * SLOT_SIZE;
        unsigned more = MIN(entry->slots, MOST_COUNTED) - 1U;

        put_le64(raw + SLOT_CHILD, entry->child);
        put_le64(raw + SLOT_PAGE, entry->page);
        raw[SLOT_INDEX] = (uint8_t)(more << MORE_SHIFT | entry->index);
        memcpy(raw + SLOT_NAME, entry->name, strlen(entry->name));
        used += entry->slots;
    }
    put_le32(page + PAGE_MARK, DIR_MARK);
    put_le32(page + DPAGE_USED, used);
    put_le64(page + DPAGE_FIRST, node->first);
    put_le64(page + DPAGE_SELF, address_of(shape, node->sector));
    put_le64(page + DPAGE_OWNER, owner);
}

int afsi_oberon_node_store(struct oberon *o, uint64_t owner, struct node *node)
{
    const bool is_new = !node->sector;
    uint8_t page[SECTOR];
    int rc = is_new ? afsi_oberon_allocate_one(o, &node->sector) : AFS_OK;

    if (rc < 0)
        return rc;
    encode(&o->shape, owner, node, page);
    return is_new ? afsi_oberon_page_put_new(o, node->sector, page)
                  : afsi_oberon_page_put(o, node->sector, 0, page, SECTOR);
}

static int walk_child(const struct tree_walk *walk, uint64_t address,
                      unsigned depth)
{
    return address ? afsi_oberon_tree_walk(
                         walk, sector_of(&walk->o->shape, address), depth + 1)
                   : AFS_OK;
}

static int walk_node(const struct tree_walk *walk, const struct node *node,
                     unsigned depth)
{
    int rc = walk_child(walk, node->first, depth);

    for (unsigned i = 0; i < node->count && rc == AFS_OK; i++) {
        rc = walk->entry(walk->context, &node->entries[i]);
        if (rc == AFS_OK)
            rc = walk_child(walk, node->entries[i].child, depth);
    }
    return rc;
}

int afsi_oberon_tree_walk(const struct tree_walk *walk, uint64_t sector,
                          unsigned depth)
{
    struct node *node = afsi_alloc(1, sizeof *node);
    int rc;

    if (!node)
        return AFS_ERR_NOMEM;
    rc =
        depth < MAX_TREE_DEPTH
            ? afsi_oberon_node_load(walk->o, sector, walk->owner, node)
            : afsi_fail(AFS_ERR_BROKEN_DIR, "the directory is too deep a tree");
    if (rc == AFS_OK || rc == AFS_ERR_BROKEN_DIR)
        rc = walk->page(walk->context, node, depth, rc);
    if (rc > 0)
        rc = walk_node(walk, node, depth);
    free(node);
    return rc;
}
