/*
 * Choosing where things will lie. A repair leaves each file where it is if it
 * can, and gives the others one run each. Squish packs them all together, and
 * so does a repair that finds no such run.
 */
#include "formats/augmented/upkeep/place.h"

#include "base/bits.h"
#include "formats/augmented/build.h"
#include "formats/augmented/file.h"
#include "formats/augmented/info.h"
#include "formats/augmented/record.h"
#include "formats/augmented/upkeep/catalog.h"
#include "formats/augmented/upkeep/inventory.h"
#include "formats/augmented/upkeep/pieces.h"

static uint32_t units_of(const struct aug_item *file)
{
    return afsi_aug_units_for(DATA_FORK, file->entry.length[DATA_FORK]) +
           afsi_aug_units_for(RESOURCE_FORK, file->entry.length[RESOURCE_FORK]);
}

/* Units that file storage must have: the files, and the directory backups. */
static uint64_t units_needed(const struct aug_inventory *inventory)
{
    uint8_t groups[DIV_UP(BACKUP_GROUPS, 8)] = {0};
    uint64_t units = 0;

    for (size_t i = 0; i < inventory->files.count; i++)
        units += units_of(&inventory->files.items[i]);
    for (size_t i = 0; i < inventory->dirs.count; i++) {
        uint32_t group = inventory->dirs.items[i].entry.number / BACKUP_IDS;

        units += !get_bit(groups, group);
        put_bit(groups, group, true);
    }
    return units;
}

static uint64_t fewest_nodes(const struct aug_inventory *inventory)
{
    return afsi_aug_nodes_for((uint64_t)inventory->files.count +
                              2 * (uint64_t)inventory->dirs.count + 1);
}

uint64_t afsi_aug_fewest_units(const struct aug_inventory *inventory)
{
    /* The last unit has the copy of the volume information. */
    return ROOT_UNIT + fewest_nodes(inventory) + units_needed(inventory) + 1;
}

static int size_directory(struct aug_inventory *inventory, bool squish)
{
    struct aug_info *info = &inventory->fs->info;
    uint64_t least = fewest_nodes(inventory);
    uint64_t room = aug_end_unit(inventory->fs) - ROOT_UNIT;
    uint64_t nodes = info->nodes;

    if (least > MAX_NODES)
        return afsi_fail(AFS_ERR_DIR_FULL,
                         "the directory area cannot hold all that was found");
    if (least + units_needed(inventory) > room)
        afsi_aug_drop_last_holes(inventory);
    if (least + units_needed(inventory) > room)
        return afsi_fail(AFS_ERR_NO_SPACE,
                         "the repair needs %" PRIu64 " more allocation blocks "
                         "than the volume has",
                         least + units_needed(inventory) - room);
    /* An area that has grown shrinks again, but keeps nodes in hand. */
    if (squish) {
        uint64_t usual = afsi_aug_new_info(info->units, 0).nodes;

        nodes = MIN(nodes, MAX(usual, least + least / 2));
    }
    nodes = MIN(nodes, room - units_needed(inventory));
    info->nodes = (uint32_t)MAX(nodes, least);
    return AFS_OK;
}

static void mark(uint8_t *used, uint32_t start, uint32_t count, bool value)
{
    afsi_bits_fill(used, start, start + count, value);
}

static bool is_free(const struct aug_inventory *inventory, const uint8_t *used,
                    const struct aug_extent *piece)
{
    uint32_t end = piece->start + piece->count;

    return !piece->count ||
           (aug_in_storage(inventory->fs, piece->start, piece->count) &&
            afsi_bits_find(used, piece->start, end, true) == end);
}

static bool leave_in_place(const struct aug_inventory *inventory,
                           const struct aug_item *file, uint8_t *used)
{
    const struct aug_extent *pieces = inventory->pieces.at + file->first_piece;
    uint32_t done = 0;

    if (file->pieces > MAX_EXTENTS)
        return false;
    for (; done < file->pieces && is_free(inventory, used, &pieces[done]);
         done++)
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

static bool place_with_fewest_moves(struct aug_inventory *inventory,
                                    uint8_t *used)
{
    const uint32_t first = aug_first_unit(inventory->fs);
    uint32_t search_from = first;

    for (size_t i = 0; i < inventory->files.count; i++)
        inventory->files.items[i].mark =
            !leave_in_place(inventory, &inventory->files.items[i], used);
    for (size_t i = 0; i < inventory->files.count; i++) {
        struct aug_item *file = &inventory->files.items[i];

        if (file->mark)
            afsi_aug_report(inventory->job, &inventory->dirs, &file->entry,
                            AFS_REPORT_BAD_MAP,
                            "copied it to blocks of its own",
                            "some of its blocks are shared or missing");
    }
    for (size_t i = 0; i < inventory->files.count; i++) {
        struct aug_item *file = &inventory->files.items[i];

        if (!file->mark)
            continue;
        file->place =
            find_run(inventory->fs, used, search_from, units_of(file));
        if (!file->place)
            file->place = find_run(inventory->fs, used, first, units_of(file));
        if (!file->place)
            return false;
        mark(used, file->place, units_of(file), true);
        search_from = file->place + units_of(file);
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
static void pack(struct aug_inventory *inventory, uint8_t *used)
{
    struct aug_catalog *files = &inventory->files;
    uint32_t next = aug_first_unit(inventory->fs);

    for (size_t i = 0; i < files->count; i++)
        files->items[i].place =
            inventory->pieces.at[files->items[i].first_piece].start;
    afsi_table_clear(&files->numbers);
    if (files->count)
        qsort(files->items, files->count, sizeof *files->items, by_place);
    for (size_t i = 0; i < files->count; i++) {
        files->items[i].place = next;
        next += units_of(&files->items[i]);
    }
    mark(used, 0, inventory->fs->info.units, false);
    mark(used, aug_first_unit(inventory->fs),
         next - aug_first_unit(inventory->fs), true);
}

int afsi_aug_place(struct aug_inventory *inventory, bool squish, uint8_t *used)
{
    int rc = size_directory(inventory, squish);

    if (rc == AFS_OK && (squish || !place_with_fewest_moves(inventory, used)))
        pack(inventory, used);
    return rc;
}
