/*
 * The bytes of a fork. Positions here count the leader page, so they are those
 * that the sequence numbers in the tags give. Every tag that is read is
 * checked.
 */
#include "formats/augmented/data.h"

#include "formats/augmented/block.h"
#include "formats/augmented/extents.h"
#include "formats/augmented/file.h"
#include "formats/augmented/record.h"

/* Blocks of a fork that lie together, and fit in fs->batch. */
struct batch {
    struct aug_tag tag; /* of the first */
    uint32_t block;
    uint32_t count;
};

/* New contents for the positions from `start` to `end`. */
struct patch {
    const uint8_t *data;
    uint32_t start;
    uint32_t end;
    uint32_t old_end; /* the fork reads as zeros from here on */
};

static uint32_t position_of(uint32_t fork, uint32_t offset)
{
    return offset + (fork == DATA_FORK ? BLOCK_DATA : 0U);
}

static struct batch batch_at(const struct aug_file *file, uint32_t fork,
                             uint32_t sequence, uint32_t end)
{
    uint32_t skip = sequence % UNIT_BLOCKS;
    uint32_t run;
    uint32_t unit = afsi_aug_locate(file, fork, sequence / UNIT_BLOCKS, &run);
    uint32_t count = MIN(run * UNIT_BLOCKS - skip, end - sequence);

    return (struct batch){{file->entry.number, fork, sequence},
                          unit * UNIT_BLOCKS + skip,
                          MIN(count, BATCH_BLOCKS)};
}

static int load(struct aug *fs, const struct batch *batch, uint32_t count)
{
    int rc = afsi_store_read(fs->store, aug_offset(batch->block), fs->batch,
                             count * BLOCK_SIZE);

    if (rc == AFS_OK && !afsi_aug_has_tags(fs->batch, count, batch->tag))
        return afsi_fail(AFS_ERR_BROKEN_MAP,
                         "a block from %" PRIu32 " to %" PRIu32
                         " is not tagged as part of it",
                         batch->block, batch->block + count - 1);
    return rc;
}

int afsi_aug_read(struct aug *fs, const struct aug_file *file, uint32_t fork,
                  uint32_t offset, uint8_t *data, size_t size)
{
    uint32_t at = position_of(fork, offset);
    uint32_t end = at + (uint32_t)size;

    while (at < end) {
        struct batch batch =
            batch_at(file, fork, at / BLOCK_DATA, DIV_UP(end, BLOCK_DATA));
        int rc = batch.count
                     ? load(fs, &batch, batch.count)
                     : afsi_fail(AFS_ERR_BROKEN_MAP, "it has become shorter");

        if (rc < 0)
            return rc;
        for (size_t i = 0; i < batch.count; i++) {
            uint32_t skip = at % BLOCK_DATA;
            uint32_t step = MIN(BLOCK_DATA - skip, end - at);
            size_t from = i * BLOCK_SIZE + TAG_SIZE + skip;

            if (!afsi_store_holds(fs->store, aug_offset(batch.block) + from,
                                  step))
                return afsi_fail(AFS_ERR_BROKEN_MAP,
                                 "the image ends inside it");
            memcpy(data, fs->batch + from, step);
            data += step;
            at += step;
        }
    }
    return AFS_OK;
}

/* Where a position falls in the block that starts at `base`. */
static uint32_t within(uint32_t position, uint32_t base)
{
    return position < base ? 0 : MIN(position - base, BLOCK_DATA);
}

static void patch_block(uint8_t *data, uint32_t base, const struct patch *patch)
{
    uint32_t kept = within(patch->old_end, base);
    uint32_t from = within(patch->start, base);
    uint32_t to = within(patch->end, base);

    memset(data + kept, 0, BLOCK_DATA - kept);
    if (from < to)
        memcpy(data + from, patch->data + (base + from - patch->start),
               to - from);
}

static int patch_batch(struct aug *fs, struct batch batch,
                       const struct patch *patch)
{
    uint32_t old_blocks = DIV_UP(patch->old_end, BLOCK_DATA);

    if (batch.tag.sequence < old_blocks) {
        int rc =
            load(fs, &batch, MIN(batch.count, old_blocks - batch.tag.sequence));

        if (rc < 0)
            return rc;
    }
    for (size_t i = 0; i < batch.count; i++, batch.tag.sequence++) {
        uint8_t *block = fs->batch + i * BLOCK_SIZE;

        afsi_aug_put_tag(block, batch.tag, fs->now);
        patch_block(block + TAG_SIZE, batch.tag.sequence * BLOCK_DATA, patch);
    }
    return afsi_store_write(fs->store, aug_offset(batch.block), fs->batch,
                            batch.count * BLOCK_SIZE);
}

int afsi_aug_write(struct aug *fs, struct aug_file *file, uint32_t fork,
                   uint32_t offset, const uint8_t *data, size_t size)
{
    uint32_t *length = &file->entry.length[fork];
    uint32_t start = position_of(fork, offset);
    const struct patch patch = {data, start, start + (uint32_t)size,
                                position_of(fork, *length)};
    uint32_t sequence = MIN(start, patch.old_end) / BLOCK_DATA;
    uint32_t end = DIV_UP(patch.end, BLOCK_DATA);
    uint32_t units;
    int rc;

    *length = MAX(*length, offset + (uint32_t)size);
    units = afsi_aug_units_for(fork, *length);
    /* Every block that is allocated gets its tag, even past the end. */
    if (units > afsi_aug_fork_units(file, fork))
        end = units * UNIT_BLOCKS;
    rc = afsi_aug_set_units(fs, file, fork, units);
    while (sequence < end && rc == AFS_OK) {
        struct batch batch = batch_at(file, fork, sequence, end);

        rc = patch_batch(fs, batch, &patch);
        sequence += batch.count;
    }
    return rc;
}
