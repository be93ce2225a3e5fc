/*
 * Choosing where things will lie. A repair leaves each file where it is if it
 * can, and gives the others one run each. Squish packs them all together, and
 * so does a repair that finds no such run.
 */
#include "formats/augmented/catalog.h"

static uint32_t units_of(const struct aug_item *file)
{
    return afsi_aug_units_for(DATA_FORK, file->entry.length[DATA_FORK]) +
           afsi_aug_units_for(RESOURCE_FORK, file->entry.length[RESOURCE_FORK]);
}

/* Units that file storage must have: the files, and the directory backups. */
static uint64_t units_needed(const struct aug_stock *stock)
{
    uint8_t groups[DIV_UP(BACKUP_GROUPS, 8)] = {0};
    uint64_t units = 0;

    for (size_t i = 0; i < stock->files.count; i++)
        units += units_of(&stock->files.items[i]);
    for (size_t i = 0; i < stock->dirs.count; i++) {
        uint32_t group = stock->dirs.items[i].entry.number / BACKUP_IDS;

        units += !get_bit(groups, group);
        put_bit(groups, group, true);
    }
    return units;
}

static int size_directory(struct aug_stock *stock, bool squish)
{
    struct aug_info *info = &stock->fs->info;
    uint64_t least = afsi_aug_nodes_for((uint64_t)stock->files.count +
                                        2 * (uint64_t)stock->dirs.count + 1);
    uint64_t room = aug_end_unit(stock->fs) - ROOT_UNIT;
    uint64_t nodes = info->nodes;

    if (least > MAX_NODES)
        return afsi_fail(AFS_ERR_DIR_FULL,
                         "the directory area cannot hold all that was found");
    if (least + units_needed(stock) > room)
        afsi_aug_drop_last_holes(stock);
    if (least + units_needed(stock) > room)
        return afsi_fail(AFS_ERR_NO_SPACE,
                         "the repair needs %" PRIu64 " more allocation blocks "
                         "than the volume has",
                         least + units_needed(stock) - room);
    /* An area that has grown shrinks again, but keeps nodes in hand. */
    if (squish) {
        uint64_t usual = afsi_aug_new_info(info->units, 0).nodes;

        nodes = MIN(nodes, MAX(usual, least + least / 2));
    }
    nodes = MIN(nodes, room - units_needed(stock));
    info->nodes = (uint32_t)MAX(nodes, least);
    return AFS_OK;
}

static void mark(uint8_t *used, uint32_t start, uint32_t count, bool value)
{
    afsi_bits_fill(used, start, start + count, value);
}

static bool is_free(const struct aug_stock *stock, const uint8_t *used,
                    const struct aug_extent *piece)
{
    uint32_t end = piece->start + piece->count;

    return !piece->count ||
           (aug_in_storage(stock->fs, piece->start, piece->count) &&
            afsi_bits_find(used, piece->start, end, true) == end);
}

static bool leave_in_place(const struct aug_stock *stock,
                           const struct aug_item *file, uint8_t *used)
{
    const struct aug_extent *pieces = stock->pieces.at + file->first_piece;
    uint32_t done = 0;

    if (file->pieces > MAX_EXTENTS)
        return false;
    for (; done < file->pieces && is_free(stock, used, &pieces[done]); done++)
        mark(used, pieces[done].start, pieces[done].count, true);
    if (done == file->pieces)
        return true;
    while (done--)
        mark(used, pieces[done].start, pieces[done].count, false);
    return false;
}

/* The first free run of this length at or after a unit, or 0. */
static uint32_t find_run(const struct aug *fs, const uint8_t *used,
                         uint32_t from, uint32_t count)
{
    for (;;) {
        uint32_t start = afsi_bits_find(used, from, aug_end_unit(fs), false);

        if (start + count > aug_end_unit(fs))
            return 0;
        from = afsi_bits_find(used, start, start + count, true);
        if (from == start + count)
            return start;
    }
}

static bool place_sparingly(struct aug_stock *stock, uint8_t *used)
{
    const uint32_t first = aug_first_unit(stock->fs);
    uint32_t rover = first;

    for (size_t i = 0; i < stock->files.count; i++)
        stock->files.items[i].mark =
            !leave_in_place(stock, &stock->files.items[i], used);
    for (size_t i = 0; i < stock->files.count; i++) {
        struct aug_item *file = &stock->files.items[i];

        if (file->mark)
            afsi_aug_blame(stock->job, &stock->dirs, &file->entry,
                           AFS_REPORT_BAD_MAP, "copied it to blocks of its own",
                           "some of its blocks are shared or missing");
    }
    for (size_t i = 0; i < stock->files.count; i++) {
        struct aug_item *file = &stock->files.items[i];

        if (!file->mark)
            continue;
        file->place = find_run(stock->fs, used, rover, units_of(file));
        if (!file->place)
            file->place = find_run(stock->fs, used, first, units_of(file));
        if (!file->place)
            return false;
        mark(used, file->place, units_of(file), true);
        rover = file->place + units_of(file);
    }
    return true;
}

static int by_place(const void *first, const void *second)
{
    const struct aug_item *a = first;
    const struct aug_item *b = second;

    if (a->place != b->place)
        return a->place < b->place ? -1 : 1;
    return a->entry.number < b->entry.number ? -1 : 1;
}

/* Files keep their order, so those that are packed already do not move. */
static void pack(struct aug_stock *stock, uint8_t *used)
{
    struct aug_catalog *files = &stock->files;
    uint32_t next = aug_first_unit(stock->fs);

    for (size_t i = 0; i < files->count; i++)
        files->items[i].place =
            stock->pieces.at[files->items[i].first_piece].start;
    afsi_table_clear(&files->numbers);
    if (files->count)
        qsort(files->items, files->count, sizeof *files->items, by_place);
    for (size_t i = 0; i < files->count; i++) {
        files->items[i].place = next;
        next += units_of(&files->items[i]);
    }
    mark(used, 0, stock->fs->info.units, false);
    mark(used, aug_first_unit(stock->fs), next - aug_first_unit(stock->fs),
         true);
}

int afsi_aug_place(struct aug_stock *stock, bool squish, uint8_t *used)
{
    int rc = size_directory(stock, squish);

    if (rc == AFS_OK && (squish || !place_sparingly(stock, used)))
        pack(stock, used);
    return rc;
}
