/*
 * Augmented volumes as bytes. The numbers are written out here from the format
 * page, and not taken from the library, so that they test it.
 */
#ifndef TESTS_AUGMENTED_RAW_H
#define TESTS_AUGMENTED_RAW_H

#include "base/bytes.h"
#include "support/support.h"

enum { BLOCK = 524, UNIT = 4 * BLOCK, TAG = 12, ROOT = 20, RECORD = 96 };

static inline struct disc *new_volume(size_t units)
{
    return new_disc("augmented", units * UNIT, NULL);
}

static inline uint8_t *tag_of(struct disc *disc, size_t block)
{
    return disc->bytes + block * BLOCK;
}

/* A byte of the data that starts at a block, stepping over the tags. */
static inline uint8_t *byte_of(struct disc *disc, size_t block, size_t offset)
{
    return tag_of(disc, block + offset / 512) + TAG + offset % 512;
}

static inline uint32_t peek(struct disc *disc, size_t block, size_t offset,
                            size_t size)
{
    uint32_t value = 0;

    for (size_t i = 0; i < size; i++)
        value = value << 8 | *byte_of(disc, block, offset + i);
    return value;
}

static inline void poke(struct disc *disc, size_t block, size_t offset,
                        size_t size, uint32_t value)
{
    for (; size--; value >>= 8)
        *byte_of(disc, block, offset + size) = (uint8_t)value;
}

static inline size_t last_block(const struct disc *disc)
{
    return disc->size / UNIT * 4 - 1;
}

/* Change both copies of the volume information. */
static inline void poke_info(struct disc *disc, size_t offset, size_t size,
                             uint32_t value)
{
    poke(disc, 15, offset, size, value);
    poke(disc, last_block(disc), offset, size, value);
}

static inline size_t directory_blocks(struct disc *disc)
{
    return peek(disc, 15, 16, 2);
}

static inline void wipe(struct disc *disc, size_t block, size_t count)
{
    memset(tag_of(disc, block), 0, count * BLOCK);
}

/* Where a record is: an offset in the node at a block. */
struct spot {
    size_t block;
    size_t offset;
};

static inline bool has_key(struct disc *disc, struct spot spot, uint32_t parent,
                           const char *name)
{
    for (size_t i = 0; name[i]; i++)
        if (peek(disc, spot.block, spot.offset + 5 + i, 1) != (uint8_t)name[i])
            return false;
    return peek(disc, spot.block, spot.offset + 2, 1) == 2 + strlen(name) &&
           peek(disc, spot.block, spot.offset + 3, 2) == parent;
}

static inline struct spot record_of(struct disc *disc, uint32_t parent,
                                    const char *name)
{
    for (size_t block = ROOT; block < ROOT + directory_blocks(disc); block += 4)
        for (size_t i = 0; i < peek(disc, block, 2, 2); i++) {
            struct spot spot = {block, 8 + i * RECORD};

            if (peek(disc, block, 0, 2) == 1 &&
                has_key(disc, spot, parent, name))
                return spot;
        }
    ck_abort_msg("there is no record <%u>%s", (unsigned)parent, name);
    return (struct spot){0, 0};
}

static inline uint32_t field(struct disc *disc, struct spot spot, size_t offset,
                             size_t size)
{
    return peek(disc, spot.block, spot.offset + offset, size);
}

static inline void set_field(struct disc *disc, struct spot spot, size_t offset,
                             size_t size, uint32_t value)
{
    poke(disc, spot.block, spot.offset + offset, size, value);
}

/* The block of a file's leader page. */
static inline size_t leader_of(struct disc *disc, uint32_t parent,
                               const char *name)
{
    return 4 * (size_t)field(disc, record_of(disc, parent, name), 66, 3);
}

static inline void free_fork(void *path)
{
    afs_path_free(path);
}

static inline afs_path_t *fork_of(const afs_path_t *file)
{
    afs_path_t *fork;

    ck_ok(afs_path_resource_fork(file, &fork));
    return later(free_fork, fork);
}

/* Fill the volume with files of one unit, and delete every second one. */
static inline void riddle(afs_t *fs)
{
    unsigned count = 0;
    int rc;

    ck_ok(afs_mkdir(at(fs, "Sand"), 0, NULL));
    do
        rc = afs_write_bytes(at(fs, "Sand>%04u", count), &count, 2, NULL);
    while (rc == AFS_OK && ++count);
    ck_result(rc, AFS_ERR_NO_SPACE);
    for (unsigned i = 0; i < count; i += 2)
        ck_ok(afs_unlink(at(fs, "Sand>%04u", i)));
}

static inline int count_free_run(void *context, uint64_t start, uint64_t count)
{
    (void)start;
    (void)count;
    ++*(size_t *)context;
    return 0;
}

static inline size_t count_free_runs(afs_t *fs)
{
    size_t count = 0;

    ck_ok(afs_list_free_runs(fs, count_free_run, &count));
    return count;
}

static inline int read_result(const afs_path_t *path)
{
    size_t size;
    void *data;
    int rc = afs_read_bytes(path, &data, &size);

    afs_free(data);
    return rc;
}

#endif
