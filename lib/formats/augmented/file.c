/* A file's list of extents, and the record and leader page that hold it. */
#include "formats/augmented/file.h"

#include "formats/augmented/block.h"
#include "formats/augmented/edit.h"
#include "formats/augmented/record.h"

uint32_t afsi_aug_units_for(uint32_t fork, uint32_t length)
{
    uint32_t bytes = length + (fork == DATA_FORK ? BLOCK_DATA : 0U);

    return DIV_UP(bytes, UNIT_DATA);
}

uint32_t afsi_aug_fork_units(const struct aug_file *file, uint32_t fork)
{
    uint32_t units = 0;

    for (size_t i = 0; i < file->count; i++)
        if (file->extents[i].fork == fork)
            units += file->extents[i].count;
    return units;
}

uint32_t afsi_aug_locate(const struct aug_file *file, uint32_t fork,
                         uint32_t index, uint32_t *run)
{
    for (size_t i = 0; i < file->count; i++) {
        const struct aug_extent *extent = &file->extents[i];

        if (extent->fork != fork)
            continue;
        if (index < extent->count) {
            *run = extent->count - index;
            return extent->start + index;
        }
        index -= extent->count;
    }
    *run = 0;
    return 0;
}

bool afsi_aug_append(struct aug_file *file, struct aug_extent extent)
{
    struct aug_extent *last = NULL;

    for (size_t i = file->count; i > 0 && !last; i--)
        if (file->extents[i - 1].fork == extent.fork)
            last = &file->extents[i - 1];
    if (last && last->start + last->count == extent.start &&
        last->count + extent.count <= MAX_EXTENT)
        last->count = (uint16_t)(last->count + extent.count);
    else if (file->count < MAX_EXTENTS)
        file->extents[file->count++] = extent;
    else
        return false;
    return true;
}

static int broken(const char *fault)
{
    return afsi_fail(AFS_ERR_BROKEN_MAP, "%s", fault);
}

static struct aug_tag leader_tag(const struct aug_file *file)
{
    return (struct aug_tag){file->entry.number, DATA_FORK, 0};
}

/* Add what only the leader page has. The rest must agree with the record. */
static int add_leader(struct aug *fs, struct aug_file *file)
{
    uint8_t page[BLOCK_DATA];
    uint8_t ours[RECORD_SIZE];
    uint8_t theirs[RECORD_SIZE];
    struct aug_file leader;
    int rc = afsi_aug_read_blocks(fs, file->extents[0].start * UNIT_BLOCKS, 1,
                                  leader_tag(file), page);

    if (rc < 0)
        return rc;
    if (!rc || !afsi_aug_get_leader(page, file->entry.number, &leader))
        return broken("its leader page is damaged");
    afsi_aug_put_file(ours, file);
    afsi_aug_put_file(theirs, &leader);
    if (memcmp(ours + FILE_LENGTHS, theirs + FILE_LENGTHS,
               RECORD_SIZE - FILE_LENGTHS) != 0 ||
        (file->entry.flags ^ theirs[FILE_FLAGS]) & FLAG_OVERFLOW)
        return broken("its record and leader page have different extents or "
                      "lengths");
    memcpy(file->entry.private_bytes, leader.entry.private_bytes, PRIVATE_SIZE);
    leader.entry = file->entry;
    *file = leader;
    return AFS_OK;
}

int afsi_aug_file_load(struct aug *fs, const uint8_t *record, bool whole,
                       struct aug_file *file)
{
    int rc = AFS_OK;

    if (!afsi_aug_get_file(record, file) || !file->count ||
        file->extents[0].fork != DATA_FORK)
        return broken("its record has no data fork");
    if (whole || file->entry.flags & FLAG_OVERFLOW)
        rc = add_leader(fs, file);
    if (rc < 0)
        return rc;
    for (size_t i = 0; i < file->count; i++)
        if (!aug_in_storage(fs, file->extents[i].start, file->extents[i].count))
            return broken("an extent lies outside file storage");
    for (uint32_t fork = 0; fork < FORKS; fork++)
        if (afsi_aug_fork_units(file, fork) !=
            afsi_aug_units_for(fork, file->entry.length[fork]))
            return broken("its extents do not match its length");
    return AFS_OK;
}

static int write_leader(struct aug *fs, const struct aug_file *file)
{
    uint8_t page[BLOCK_DATA];

    afsi_aug_put_leader(page, file);
    return afsi_aug_write_blocks(fs, file->extents[0].start * UNIT_BLOCKS, 1,
                                 leader_tag(file), page);
}

int afsi_aug_file_save(struct aug *fs, const struct aug_file *file)
{
    uint8_t record[RECORD_SIZE];
    int rc = write_leader(fs, file);

    afsi_aug_put_file(record, file);
    return rc < 0 ? rc : afsi_aug_tree_put(fs, record);
}
