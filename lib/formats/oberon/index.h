/* The index that leads from a file's blocks to its sectors. */
#ifndef AFSI_OBERON_INDEX_H
#define AFSI_OBERON_INDEX_H

#include "formats/oberon/state.h"

/* A file's sectors from a block on: 1 to *count that adjoin, or 0 in a hole. */
int afsi_oberon_map_blocks(struct oberon *o, uint64_t id, uint64_t block,
                           uint64_t *sector, uint64_t *count);
/* Make a run of sectors the file's, from a block on. */
int afsi_oberon_attach(struct oberon *o, uint64_t id, uint64_t block,
                       uint64_t sector, uint64_t count);

/* An address in a header or an index, other than 0. */
struct pointer {
    uint64_t sector; /* or BAD_SECTOR, as for an index that comes twice */
    uint64_t block;  /* the first that it leads to */
    bool is_index;
    bool skip;       /* the visitor may set this, to pass over an index */
    uint64_t holder; /* the index that it is in, or 0 for the header */
    uint64_t holder_block;
    size_t offset; /* in that */
};

/* Visits the pointers to a range of blocks, in order. Not 0 stops it. */
struct index_walk {
    struct afsi_store *store;
    const struct shape *shape;
    bool before; /* read with afsi_store_read_before() */
    uint64_t from;
    uint64_t end;
    int (*visit)(void *context, struct pointer *pointer);
    void *context;
    struct afsi_table seen;
};

int afsi_oberon_index_walk(struct index_walk *walk, const uint8_t *header);

#endif
