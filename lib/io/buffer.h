/*
 * Blocks that wait for a flush. All zeros is an empty buffer.
 *
 * Savepoints make each call atomic:
 *
 * 1. A block takes the next free slot when it is first written. A savepoint is
 *    just the number of slots then in use, which is called the floor.
 * 2. Undoing drops every slot above the floor, so new blocks cost nothing
 * extra.
 * 3. A block below the floor is copied before its first change, and undoing
 * puts the copy back. The copies also let a format read the past.
 * 4. When an inner savepoint is kept, the outer one takes over those copies
 * that it needs and lacks.
 *
 * Claims let bulk data be written once. A format tells the store of each block
 * that it allocates (a claim) or frees (a release):
 *
 * 1. A block that is claimed before any release was free at the last flush. It
 *    is spare: the old state does not need it, so it is not journalled.
 * 2. A block that is released first was in use, and stays journalled even if it
 *    is claimed again.
 * 3. Both facts concern the last flush, so undoing a call does not undo them.
 * 4. Where the facts may be wrong, as during a repair, or too many to keep, the
 *    buffer distrusts all claims and every block is journalled.
 */
#ifndef AFSI_BUFFER_H
#define AFSI_BUFFER_H

#include "base/table.h"

#include <stdbool.h>

enum { AFSI_BLOCK = 256 };

struct afsi_mark {
    uint32_t slots;
    uint32_t undos;
};

struct afsi_buffer {
    struct afsi_group *groups; /* neighbouring blocks, and their slots */
    size_t group_count;
    size_t group_capacity;
    size_t recent;           /* the group that was last wanted */
    struct afsi_table index; /* group number to place in `groups`, plus 1 */
    struct afsi_chunk **chunks;
    size_t chunk_count;
    size_t chunk_capacity;
    struct afsi_undo *undo;
    size_t undo_capacity;
    struct afsi_mark used;
    struct afsi_mark floor; /* `used` at the innermost savepoint */
    uint64_t released;      /* blocks, since the last flush */
    bool distrust;          /* treat no block as spare */
};

/* A block's bytes now, or at the innermost savepoint; NULL if not buffered. */
const uint8_t *afsi_buffer_find(struct afsi_buffer *buffer, uint64_t block,
                                bool before);

/* A block's bytes, to change. Returns 1 if the caller must fill them all. */
int afsi_buffer_open(struct afsi_buffer *buffer, uint64_t block,
                     uint8_t **bytes);

/* Start a savepoint. Pass the result to one of the next two, to end it. */
struct afsi_mark afsi_buffer_save(struct afsi_buffer *buffer);
void afsi_buffer_keep(struct afsi_buffer *buffer, struct afsi_mark outer);
void afsi_buffer_undo(struct afsi_buffer *buffer, struct afsi_mark outer);

/* Whether no block has been written since the innermost savepoint. */
static inline bool afsi_buffer_is_as_saved(const struct afsi_buffer *buffer)
{
    return buffer->used.slots == buffer->floor.slots &&
           buffer->used.undos == buffer->floor.undos;
}

enum afsi_note { AFSI_CLAIMED, AFSI_RELEASED, AFSI_PROTECTED, AFSI_SLACK };

/* Note what the allocator says of some blocks. Only slack is ever undone. */
void afsi_buffer_note(struct afsi_buffer *buffer, uint64_t first, uint64_t end,
                      enum afsi_note what);

/* Whether a block is known to have been free at the last flush. */
bool afsi_buffer_is_spare(struct afsi_buffer *buffer, uint64_t block);

/* A block that the transaction touched. */
struct afsi_touched {
    uint64_t block;
    const uint8_t *bytes; /* NULL if it was only freed */
    bool spare;           /* it was free at the last flush */
};

/* Sort, then call next with a cursor of 0 until it returns false. */
void afsi_buffer_sort(struct afsi_buffer *buffer);
bool afsi_buffer_next(const struct afsi_buffer *buffer, uint64_t *cursor,
                      struct afsi_touched *touched);

/* Release the memory, and leave the buffer empty. */
void afsi_buffer_clear(struct afsi_buffer *buffer);

#endif
