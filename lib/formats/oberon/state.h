/* What is kept in memory for an open Oberon Extended volume. */
#ifndef AFSI_OBERON_STATE_H
#define AFSI_OBERON_STATE_H

#include "base/table.h"
#include "formats/format.h"
#include "formats/oberon/geometry.h"

enum {
    CACHED_PAGES = 31,
    MAX_TREE_DEPTH = 24,
    /* A full page, a neighbour that is short of entries, and one between. */
    NODE_ENTRIES = PAGE_SLOTS + FEWEST_SLOTS
};

/*
 * A directory entry, decoded. Its addresses are kept as they are on the disc,
 * so that a bad one is not altered when its page is rewritten.
 */
struct entry {
    uint64_t child;
    uint64_t page;
    uint8_t index;
    uint8_t slots;
    char name[LONGEST_NAME + 1];
};

/* A directory page, decoded. */
struct node {
    uint64_t sector; /* 0 if what was loaded is no page of the directory */
    uint64_t first;  /* the address of the first child */
    unsigned count;
    struct entry entries[NODE_ENTRIES];
};

enum label_state { LABEL_NONE, LABEL_GOOD, LABEL_BAD };

struct oberon {
    struct afsi_store *store;
    struct shape shape;
    enum label_state label;
    bool from_oxfstool;        /* it has that layout, which we only read */
    uint64_t promised_sectors; /* by the label, if the image is shorter; or 0 */
    char title[LONGEST_TITLE + 1];

    uint8_t *map;       /* the sectors in use, if we go by a survey; or NULL */
    bool map_only;      /* the bitmaps wait for afsi_oberon_store_map() */
    uint64_t next_free; /* no sector below it is free */
    uint64_t chain;     /* the address of a header page with room, or 0 */

    bool counted;   /* afsi_oberon_census() has set the next three */
    bool has_leaks; /* sectors are marked as used, and nothing has them */
    struct afsi_table names; /* id to how many entries it has, if several */
    struct afsi_table shared_dirs; /* ids of those that two paths lead to */

    uint64_t cached[CACHED_PAGES]; /* sector numbers; 0 for none */
    uint8_t cache[CACHED_PAGES][SECTOR];
    struct node work[3]; /* scratch; see tree.c */
};

static inline int refuse_oxfstool(const struct oberon *o)
{
    if (!o->from_oxfstool)
        return AFS_OK;
    return afsi_fail(AFS_ERR_UNSUPPORTED,
                     "this disc has the layout of oxfstool, which can be read "
                     "but not written; copy its files to a new disc");
}

#endif
