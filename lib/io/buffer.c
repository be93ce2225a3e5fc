/* The blocks that wait for a flush. buffer.h explains savepoints and claims. */
#include "io/buffer.h"

#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"
#include "io/host.h"

enum {
    GROUP_BLOCKS = 32,
    CHUNK_SLOTS = 256,
    MAX_SLAB_CHUNKS = 256,
    /* Past this many, noting frees would cost more memory than it is worth. */
    MAX_RELEASED = 1 << 19
};

struct afsi_group {
    uint64_t number;
    uint32_t spare;              /* bits: free at the last flush */
    uint32_t freed;              /* bits: in use then, and freed since */
    uint32_t slack;              /* bits: their contents do not matter */
    uint32_t slot[GROUP_BLOCKS]; /* plus 1; 0 if not buffered */
};

struct afsi_chunk {
    uint8_t bytes[CHUNK_SLOTS][AFSI_BLOCK];
    uint32_t undo[CHUNK_SLOTS]; /* the slot's latest copy, plus 1 */
};

struct afsi_undo {
    uint32_t slot;
    uint32_t previous; /* the slot's copy before this one, plus 1 */
    uint8_t bytes[AFSI_BLOCK];
};

static uint8_t *slot_bytes(const struct afsi_buffer *buffer, uint32_t slot)
{
    return buffer->chunks[slot / CHUNK_SLOTS]->bytes[slot % CHUNK_SLOTS];
}

static uint32_t *slot_undo(const struct afsi_buffer *buffer, uint32_t slot)
{
    return &buffer->chunks[slot / CHUNK_SLOTS]->undo[slot % CHUNK_SLOTS];
}

static struct afsi_group *find_group(struct afsi_buffer *buffer, uint64_t block)
{
    uint64_t number = block / GROUP_BLOCKS;

    if (!buffer->group_count)
        return NULL;
    if (buffer->groups[buffer->recent].number != number) {
        uint32_t place = afsi_table_get(&buffer->index, number);

        if (!place)
            return NULL;
        buffer->recent = place - 1;
    }
    return &buffer->groups[buffer->recent];
}

static struct afsi_group *need_group(struct afsi_buffer *buffer, uint64_t block)
{
    struct afsi_group *group = find_group(buffer, block);
    size_t count = buffer->group_count + 1;

    if (group)
        return group;
    if (afsi_reserve(&buffer->groups, &buffer->group_capacity, count,
                     sizeof *group) < 0 ||
        afsi_table_put(&buffer->index, block / GROUP_BLOCKS, (uint32_t)count) <
            0)
        return NULL;
    buffer->recent = buffer->group_count++;
    group = &buffer->groups[buffer->recent];
    *group = (struct afsi_group){.number = block / GROUP_BLOCKS};
    return group;
}

const uint8_t *afsi_buffer_find(struct afsi_buffer *buffer, uint64_t block,
                                bool before)
{
    const struct afsi_group *group = find_group(buffer, block);
    uint32_t held = group ? group->slot[block % GROUP_BLOCKS] : 0;

    if (!held || (before && held > buffer->floor.slots))
        return NULL;
    if (before && *slot_undo(buffer, held - 1) > buffer->floor.undos)
        return buffer->undo[*slot_undo(buffer, held - 1) - 1].bytes;
    return slot_bytes(buffer, held - 1);
}

/*
 * Chunks come in slabs, larger as the buffer grows. First touching memory is
 * most of the cost of a big import, and only a large slab can get huge pages.
 */
static size_t slab_size(size_t chunks_before)
{
    return MIN(chunks_before + 1, MAX_SLAB_CHUNKS);
}

static int add_slab(struct afsi_buffer *buffer)
{
    const size_t count = slab_size(buffer->chunk_count);
    struct afsi_chunk *slab;

    if (afsi_reserve(&buffer->chunks, &buffer->chunk_capacity,
                     buffer->chunk_count + count,
                     sizeof(struct afsi_chunk *)) < 0)
        return AFS_ERR_NOMEM;
    slab = malloc(count * sizeof *slab);
    if (!slab)
        return afsi_fail(AFS_ERR_NOMEM, "out of memory");
    afsi_host_expect_use(slab, count * sizeof *slab);
    for (size_t i = 0; i < count; i++)
        buffer->chunks[buffer->chunk_count++] = &slab[i];
    return AFS_OK;
}

static int add_slot(struct afsi_buffer *buffer)
{
    if (buffer->used.slots == UINT32_MAX)
        return afsi_fail(AFS_ERR_LIMIT, "too much is waiting for a flush");
    if (buffer->used.slots / CHUNK_SLOTS == buffer->chunk_count &&
        add_slab(buffer) < 0)
        return AFS_ERR_NOMEM;
    *slot_undo(buffer, buffer->used.slots++) = 0;
    return AFS_OK;
}

static int keep_copy(struct afsi_buffer *buffer, uint32_t slot)
{
    uint32_t *latest = slot_undo(buffer, slot);
    struct afsi_undo *undo;

    if (slot >= buffer->floor.slots || *latest > buffer->floor.undos)
        return AFS_OK;
    if (afsi_reserve(&buffer->undo, &buffer->undo_capacity,
                     (size_t)buffer->used.undos + 1, sizeof *undo) < 0)
        return AFS_ERR_NOMEM;
    undo = &buffer->undo[buffer->used.undos++];
    undo->slot = slot;
    undo->previous = *latest;
    memcpy(undo->bytes, slot_bytes(buffer, slot), AFSI_BLOCK);
    *latest = buffer->used.undos;
    return AFS_OK;
}

int afsi_buffer_open(struct afsi_buffer *buffer, uint64_t block,
                     uint8_t **bytes)
{
    struct afsi_group *group = need_group(buffer, block);
    uint32_t *held;
    bool is_new;
    int rc;

    if (!group)
        return AFS_ERR_NOMEM;
    held = &group->slot[block % GROUP_BLOCKS];
    is_new = *held == 0;
    rc = is_new ? add_slot(buffer) : keep_copy(buffer, *held - 1);
    if (rc < 0)
        return rc;
    if (is_new)
        *held = buffer->used.slots;
    *bytes = slot_bytes(buffer, *held - 1);
    return is_new;
}

struct afsi_mark afsi_buffer_save(struct afsi_buffer *buffer)
{
    struct afsi_mark outer = buffer->floor;

    buffer->floor = buffer->used;
    return outer;
}

/* The outer savepoint inherits each copy that it needs and does not have. */
void afsi_buffer_keep(struct afsi_buffer *buffer, struct afsi_mark outer)
{
    uint32_t kept = buffer->floor.undos;

    for (uint32_t i = kept; i < buffer->used.undos; i++) {
        const struct afsi_undo *undo = &buffer->undo[i];
        uint32_t *latest = slot_undo(buffer, undo->slot);

        if (undo->slot < outer.slots && undo->previous <= outer.undos) {
            memmove(&buffer->undo[kept++], undo, sizeof *undo);
            *latest = kept;
        } else {
            *latest = undo->previous;
        }
    }
    buffer->used.undos = kept;
    buffer->floor = outer;
}

/* Slack is forgotten too, or a file that was undone would still write zeros. */
static void drop_slots(struct afsi_group *group, uint32_t kept)
{
    group->slack = 0;
    for (size_t i = 0; i < GROUP_BLOCKS; i++)
        if (group->slot[i] > kept)
            group->slot[i] = 0;
}

void afsi_buffer_undo(struct afsi_buffer *buffer, struct afsi_mark outer)
{
    const struct afsi_mark floor = buffer->floor;

    for (uint32_t i = floor.undos; i < buffer->used.undos; i++) {
        const struct afsi_undo *undo = &buffer->undo[i];

        memcpy(slot_bytes(buffer, undo->slot), undo->bytes, AFSI_BLOCK);
        *slot_undo(buffer, undo->slot) = undo->previous;
    }
    if (buffer->used.slots > floor.slots)
        for (size_t g = 0; g < buffer->group_count; g++)
            drop_slots(&buffer->groups[g], floor.slots);
    buffer->used = floor;
    buffer->floor = outer;
}

/* Only the first claim or release of a block says what it was at the last
 * flush. */
void afsi_buffer_note(struct afsi_buffer *buffer, uint64_t first, uint64_t end,
                      enum afsi_note what)
{
    if (what == AFSI_RELEASED)
        buffer->released += end - first;
    if (buffer->released > MAX_RELEASED)
        buffer->distrust = true;
    while (first < end && !buffer->distrust) {
        struct afsi_group *group = need_group(buffer, first);
        uint32_t low = first % GROUP_BLOCKS;
        uint32_t count = (uint32_t)MIN(end - first, GROUP_BLOCKS - low);
        uint32_t bits = UINT32_MAX >> (GROUP_BLOCKS - count) << low;

        if (!group) {
            buffer->distrust = true;
            break;
        }
        if (what == AFSI_PROTECTED)
            group->spare &= ~bits;
        if (what == AFSI_CLAIMED)
            group->spare |= bits & ~group->freed;
        else if (what == AFSI_SLACK)
            group->slack |= bits;
        else
            group->freed |= bits & ~group->spare;
        first += count;
    }
}

bool afsi_buffer_is_spare(struct afsi_buffer *buffer, uint64_t block)
{
    const struct afsi_group *group = find_group(buffer, block);

    return group && group->spare >> block % GROUP_BLOCKS & 1;
}

static int by_number(const void *a, const void *b)
{
    uint64_t x = ((const struct afsi_group *)a)->number;
    uint64_t y = ((const struct afsi_group *)b)->number;

    return (x > y) - (x < y);
}

void afsi_buffer_sort(struct afsi_buffer *buffer)
{
    if (!buffer->group_count)
        return;
    qsort(buffer->groups, buffer->group_count, sizeof *buffer->groups,
          by_number);
    /* The keys are all there, so this cannot fail. */
    for (size_t g = 0; g < buffer->group_count; g++)
        afsi_table_put(&buffer->index, buffer->groups[g].number,
                       (uint32_t)g + 1);
}

bool afsi_buffer_next(const struct afsi_buffer *buffer, uint64_t *cursor,
                      struct afsi_touched *touched)
{
    static const uint8_t zeros[AFSI_BLOCK];

    while (*cursor / GROUP_BLOCKS < buffer->group_count) {
        const struct afsi_group *group =
            &buffer->groups[*cursor / GROUP_BLOCKS];
        uint32_t i = (*cursor)++ % GROUP_BLOCKS;
        uint32_t held = group->slot[i];

        touched->block = group->number * GROUP_BLOCKS + i;
        touched->bytes = held ? slot_bytes(buffer, held - 1) : NULL;
        touched->spare = group->spare >> i & 1 && !buffer->distrust;
        if (!held && touched->spare && group->slack >> i & 1)
            touched->bytes = zeros;
        if (touched->bytes || group->freed >> i & 1)
            return true;
    }
    return false;
}

void afsi_buffer_clear(struct afsi_buffer *buffer)
{
    for (size_t i = 0; i < buffer->chunk_count; i += slab_size(i))
        free(buffer->chunks[i]);
    free(buffer->chunks);
    free(buffer->groups);
    free(buffer->undo);
    afsi_table_clear(&buffer->index);
    *buffer = (struct afsi_buffer){0};
}
