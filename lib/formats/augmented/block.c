/* Tagged blocks, and the dates in them. */
#include "formats/augmented/block.h"

enum { RESOURCE_BIT = 2, SEQUENCE_SHIFT = 2 };

/* The Macintosh counts seconds from the start of 1904. */
#define SECONDS_TO_1970 INT64_C(2082844800)

static uint32_t from_seconds(int64_t since_1970)
{
    int64_t seconds = since_1970 + SECONDS_TO_1970;

    return (uint32_t)MAX(0, MIN(seconds, (int64_t)UINT32_MAX));
}

uint32_t afsi_aug_pack_date(uint32_t date, uint32_t time)
{
    return from_seconds(afs_date_to_seconds(date, time));
}

uint32_t afsi_aug_unpack_date(uint32_t seconds, uint32_t *time)
{
    return afs_date_from_seconds(seconds - SECONDS_TO_1970, time);
}

void afsi_aug_read_clock(struct aug *fs)
{
    fs->now = from_seconds(afsi_clock());
}

struct aug_tag afsi_aug_get_tag(const uint8_t *block)
{
    uint32_t high = (uint32_t)block[TAG_FORK] >> SEQUENCE_SHIFT;

    return (struct aug_tag){get_be32(block + TAG_FILE),
                            block[TAG_FORK] & RESOURCE_BIT ? RESOURCE_FORK
                                                           : DATA_FORK,
                            high << 16 | get_be16(block + TAG_SEQUENCE)};
}

void afsi_aug_put_tag(uint8_t *block, struct aug_tag tag, uint32_t date)
{
    put_be32(block + TAG_FILE, tag.file);
    block[TAG_FORK] = (uint8_t)(tag.sequence >> 16 << SEQUENCE_SHIFT |
                                (tag.fork ? RESOURCE_BIT : 0U));
    block[TAG_ATTRIBUTES] = 0;
    put_be16(block + TAG_SEQUENCE, tag.sequence);
    put_be32(block + TAG_DATE, date);
}

bool afsi_aug_has_tags(const uint8_t *blocks, uint32_t count,
                       struct aug_tag tag)
{
    for (uint32_t i = 0; i < count; i++) {
        struct aug_tag found = afsi_aug_get_tag(blocks + aug_offset(i));

        if (found.file != tag.file || found.fork != tag.fork ||
            found.sequence != tag.sequence + i)
            return false;
    }
    return true;
}

static void unpack(const uint8_t *blocks, uint32_t count, uint8_t *data)
{
    for (size_t i = 0; i < count; i++)
        memcpy(data + i * BLOCK_DATA, blocks + i * BLOCK_SIZE + TAG_SIZE,
               BLOCK_DATA);
}

void afsi_aug_unpack_unit(const uint8_t *blocks, uint8_t *data)
{
    unpack(blocks, UNIT_BLOCKS, data);
}

int afsi_aug_read_blocks(struct aug *fs, uint32_t block, uint32_t count,
                         struct aug_tag tag, uint8_t *data)
{
    uint8_t blocks[UNIT_SIZE];
    int rc = afsi_store_read(fs->store, aug_offset(block), blocks,
                             count * BLOCK_SIZE);

    if (rc < 0)
        return rc;
    unpack(blocks, count, data);
    return afsi_aug_has_tags(blocks, count, tag);
}

/*
 * A scavenge recognises a leader page, node or table by its first tag. So that
 * tag is always journalled, even in free space, and a flush that is rolled back
 * leaves no such tag behind.
 */
int afsi_aug_write_blocks(struct aug *fs, uint32_t block, uint32_t count,
                          struct aug_tag tag, const uint8_t *data)
{
    uint8_t blocks[UNIT_SIZE];

    for (size_t i = 0; i < count; i++, tag.sequence++) {
        afsi_aug_put_tag(blocks + i * BLOCK_SIZE, tag, fs->now);
        memcpy(blocks + i * BLOCK_SIZE + TAG_SIZE, data + i * BLOCK_DATA,
               BLOCK_DATA);
    }
    afsi_store_protect(fs->store, aug_offset(block), TAG_SIZE);
    return afsi_store_write(fs->store, aug_offset(block), blocks,
                            count * BLOCK_SIZE);
}

int afsi_aug_clear_first_tag(struct aug *fs, uint32_t unit)
{
    static const uint8_t no_file[TAG_FORK - TAG_FILE];

    return afsi_store_write(fs->store, aug_bytes(unit) + TAG_FILE, no_file,
                            sizeof no_file);
}

uint32_t afsi_aug_present_units(const struct aug *fs)
{
    return (uint32_t)MIN(fs->info.units,
                         afsi_store_size(fs->store) / UNIT_SIZE);
}
