/* Single directory pages, and walking a tree of them. */
#ifndef AFSI_OBERON_NODE_H
#define AFSI_OBERON_NODE_H

#include "formats/oberon/state.h"

/* 0 if the entry cannot lead to a header. */
static inline uint64_t id_of(const struct shape *shape,
                             const struct entry *entry)
{
    uint64_t sector = sector_of(shape, entry->page);

    return is_sector(sector) && entry->index < PAGE_HEADERS
               ? sector * IDS_PER_PAGE + entry->index
               : 0;
}

void afsi_oberon_make_entry(const struct shape *shape, const char *name,
                            uint64_t id, struct entry *entry);
unsigned afsi_oberon_name_slots(const char *name);
/* With AFS_ERR_BROKEN_DIR, the node has what entries could be made out. */
int afsi_oberon_node_load(struct oberon *o, uint64_t sector, uint64_t owner,
                          struct node *node);
/* A node with no sector is given one. */
int afsi_oberon_node_store(struct oberon *o, uint64_t owner, struct node *node);

/* Visits a tree's pages and entries in order. Not 0 from `entry` stops it. */
struct tree_walk {
    struct oberon *o;
    uint64_t owner;
    /* `rc` is from loading it. Returns 1 to enter it, 0 not to, or an error. */
    int (*page)(void *context, const struct node *node, unsigned depth, int rc);
    int (*entry)(void *context, const struct entry *entry);
    void *context;
};

int afsi_oberon_tree_walk(const struct tree_walk *walk, uint64_t sector,
                          unsigned depth);

#endif
