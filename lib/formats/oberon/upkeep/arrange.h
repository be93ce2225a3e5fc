/* The state of a repair or compaction, and its first step. */
#ifndef AFSI_OBERON_ARRANGE_H
#define AFSI_OBERON_ARRANGE_H

#include "formats/oberon/upkeep/model.h"

/* An object in its directory. */
struct item {
    struct object *object;
    uint64_t child; /* the address of the page of the names after it */
};

struct run {
    uint64_t block;
    uint64_t sector;
    uint64_t count;
};

struct rebuild {
    struct survey s;
    struct shape old;
    bool keep_data;
    struct item *items; /* by directory, then by name */
    size_t item_count;
    AFSI_ARRAY(struct run) runs; /* of the file in hand */
    uint64_t done;               /* objects and sectors */
};

static inline bool is_directory(const struct object *object)
{
    return object->type == OBJECT_DIR || object->type == OBJECT_STAND_IN;
}

/* Make a tree of the surveyed objects, and list it in r->items. */
int afsi_oberon_arrange(struct rebuild *r);

#endif
