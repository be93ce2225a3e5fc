/* Loading and saving the chain of tables that list the free extents. */
#include "formats/augmented/tables.h"

#include "formats/augmented/block.h"
#include "formats/augmented/record.h"
#include "formats/augmented/space.h"

static struct aug_tag table_tag(size_t index)
{
    return (struct aug_tag){FILE_TABLES, DATA_FORK,
                            (uint32_t)(index * UNIT_BLOCKS)};
}

static int write_table(struct aug *fs, size_t index)
{
    struct aug_space *space = &fs->space;
    size_t first = index * TABLE_EXTENTS;
    uint8_t raw[UNIT_DATA] = {0};

    for (size_t i = 0; i < TABLE_EXTENTS && first + i < space->count; i++)
        afsi_aug_put_extent(raw + i * EXTENT_SIZE, space->slots[first + i]);
    if (index + 1 < space->table_count)
        afsi_aug_put_extent(
            raw + TABLE_LINK,
            (struct aug_extent){space->tables[index + 1].unit, 1, 0});
    space->tables[index].dirty = false;
    return afsi_aug_write_blocks(fs, space->tables[index].unit * UNIT_BLOCKS,
                                 UNIT_BLOCKS, table_tag(index), raw);
}

int afsi_aug_space_save(struct aug *fs)
{
    struct aug_space *space = &fs->space;
    int rc = AFS_OK;

    if (!space->table_count)
        return AFS_OK;
    /* A table goes once the others have room, even for its own extent. */
    while (rc == AFS_OK &&
           space->count < (space->table_count - 1) * TABLE_EXTENTS) {
        space->table_count--;
        space->tables[space->table_count - 1].dirty = true;
        rc = afsi_aug_release(fs, space->tables[space->table_count].unit, 1);
    }
    for (size_t i = 0; i < space->table_count && rc == AFS_OK; i++)
        if (space->tables[i].dirty)
            rc = write_table(fs, i);
    fs->info.free_units = space->total;
    return rc;
}

void afsi_aug_space_close(struct aug_space *space)
{
    free(space->slots);
    free(space->order);
    free(space->tables);
    *space = (struct aug_space){0};
}

int afsi_aug_space_reset(struct aug *fs)
{
    afsi_aug_space_close(&fs->space);
    fs->space.fence = aug_first_unit(fs);
    return afsi_aug_add_table(&fs->space, TABLE_UNIT, true);
}

static int bad_table(uint32_t unit, const char *fault)
{
    return afsi_fail(AFS_ERR_CORRUPT,
                     "the free space table in allocation block %" PRIu32 " %s",
                     unit, fault);
}

static bool is_storage(const struct aug *fs, struct aug_extent extent)
{
    return extent.count && !extent.fork &&
           aug_in_storage(fs, extent.start, extent.count);
}

/* Read the table at *unit, and step to the next. The tags rule out a loop. */
static int read_table(struct aug *fs, uint32_t *unit)
{
    struct aug_space *space = &fs->space;
    struct aug_extent link;
    uint8_t raw[UNIT_DATA];
    int rc = afsi_aug_read_blocks(fs, *unit * UNIT_BLOCKS, UNIT_BLOCKS,
                                  table_tag(space->table_count), raw);

    if (rc <= 0)
        return rc < 0 ? rc : bad_table(*unit, "has the wrong tags");
    rc = afsi_aug_add_table(space, *unit, false);
    for (size_t at = 0; at < TABLE_LINK && rc == AFS_OK; at += EXTENT_SIZE) {
        struct aug_extent extent = afsi_aug_get_extent(raw + at);

        if (is_storage(fs, extent))
            rc = afsi_aug_add_slot(space, extent);
        else if (!all_zero(raw + at, EXTENT_SIZE))
            rc = bad_table(*unit, "has an extent outside file storage");
    }
    link = afsi_aug_get_extent(raw + TABLE_LINK);
    if (rc == AFS_OK && link.start &&
        (link.count != 1 || !is_storage(fs, link)))
        rc = bad_table(*unit, "has a bad link");
    *unit = link.start;
    return rc;
}

static int by_value(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a;
    uint64_t y = *(const uint64_t *)b;

    return (x > y) - (x < y);
}

static int sort(struct aug_space *space)
{
    uint64_t *keys = afsi_alloc(space->count, sizeof *keys);

    if (!keys)
        return AFS_ERR_NOMEM;
    for (size_t i = 0; i < space->count; i++)
        keys[i] = (uint64_t)space->slots[i].start << 32 | i;
    qsort(keys, space->count, sizeof *keys, by_value);
    for (size_t i = 0; i < space->count; i++)
        space->order[i] = (uint32_t)keys[i];
    free(keys);
    for (size_t i = 1; i < space->count; i++)
        if (aug_extent_end(aug_by_rank(space, i - 1)) >
            aug_by_rank(space, i)->start)
            return bad_table(TABLE_UNIT, "has extents that overlap");
    return AFS_OK;
}

int afsi_aug_space_load(struct aug *fs)
{
    struct aug_space *space = &fs->space;
    int rc = AFS_OK;

    if (space->table_count)
        return AFS_OK;
    space->fence = aug_first_unit(fs);
    for (uint32_t unit = TABLE_UNIT; unit && rc == AFS_OK;)
        rc = read_table(fs, &unit);
    if (rc == AFS_OK)
        rc = sort(space);
    if (rc < 0)
        afsi_aug_space_close(space);
    /* Another writer may have left gaps, so the first change rewrites all. */
    for (size_t i = 0; i < space->table_count; i++)
        space->tables[i].dirty = true;
    return rc;
}

int afsi_aug_space_load_checked(struct aug *fs)
{
    int rc = afsi_aug_space_load(fs);

    if (rc == AFS_OK && !fs->guessed && fs->space.total != fs->info.free_units)
        return afsi_fail(AFS_ERR_CORRUPT,
                         "the tables have %" PRIu32 " free allocation blocks, "
                         "but the volume information says %" PRIu32,
                         fs->space.total, fs->info.free_units);
    return rc;
}
