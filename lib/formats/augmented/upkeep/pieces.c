/*
 * Finding a file's contents from its record, its leader page and the tags.
 *
 * The record and the leader page are the two witnesses, and each lists extents.
 * The result is a list of pieces: runs of units, or holes where none was found.
 */
#include "formats/augmented/upkeep/pieces.h"

#include "formats/augmented/file.h"
#include "formats/augmented/record.h"
#include "formats/augmented/upkeep/catalog.h"
#include "formats/augmented/upkeep/inventory.h"
#include "formats/augmented/upkeep/survey.h"

enum { RECORD, LEADER, WITNESSES };

struct search {
    struct aug_inventory *inventory;
    struct aug_item *file;
    const struct aug_file *witnesses[WITNESSES]; /* either may be NULL */
    uint32_t fork;
};

/*
 * The best unit for one place in the fork, or 0. A listed unit with the right
 * tag is certain. A tag alone is sure only if we know that its unit is in use:
 * free space keeps the tags of whatever was moved or cut from there.
 */
static uint32_t choose_unit(const struct search *search, uint32_t index)
{
    const struct aug_survey *survey = &search->inventory->survey;
    uint32_t number = search->file->entry.number;
    uint32_t listed = 0;
    uint32_t tagged;

    for (size_t i = 0; i < WITNESSES; i++) {
        const struct aug_file *witness = search->witnesses[i];
        uint32_t run;
        uint32_t unit =
            witness ? afsi_aug_locate(witness, search->fork, index, &run) : 0;

        if (afsi_aug_is_labelled(survey, unit, number, search->fork, index))
            return unit;
        if (!listed && unit >= aug_first_unit(search->inventory->fs) &&
            unit < survey->units)
            listed = unit;
    }
    tagged = afsi_aug_tagged_unit(survey, number, search->fork, index);
    return tagged && (survey->knows_free || !listed || !index) ? tagged
                                                               : listed;
}

static uint32_t length_of(uint32_t fork, uint32_t units)
{
    uint32_t bytes = units * UNIT_DATA - (fork == DATA_FORK ? BLOCK_DATA : 0U);

    return MIN(bytes, AUG_MAX_LENGTH);
}

/*
 * Whether a witness gives a length that its extents bear out. A record with
 * more extents than it can hold cannot be tested, so the answer is
 * `if_untestable`.
 */
static bool is_credible(const struct search *search, size_t which,
                        bool if_untestable)
{
    const struct aug_file *witness = search->witnesses[which];
    uint32_t units;

    if (!witness)
        return false;
    units =
        afsi_aug_units_for(search->fork, witness->entry.length[search->fork]);
    if (units >= search->inventory->fs->info.units)
        return false;
    if (which == RECORD && witness->entry.flags & FLAG_OVERFLOW)
        return if_untestable;
    return units == afsi_aug_fork_units(witness, search->fork);
}

static uint32_t choose_length(const struct search *search)
{
    const struct aug_survey *survey = &search->inventory->survey;
    uint32_t stated = search->file->entry.length[search->fork];
    uint32_t units = search->fork == DATA_FORK;

    if (is_credible(search, RECORD, false))
        return stated;
    if (is_credible(search, LEADER, false))
        return search->witnesses[LEADER]->entry.length[search->fork];
    if (is_credible(search, RECORD, true))
        return stated;
    while (units <= search->inventory->survey.units &&
           afsi_aug_tagged_unit(survey, search->file->entry.number,
                                search->fork, units))
        units++;
    if (search->file->entry.parent != NO_ID &&
        afsi_aug_units_for(search->fork, stated) == units)
        return stated;
    search->file->has_guessed_length = true;
    return length_of(search->fork, units);
}

static int add_unit(const struct search *search, uint32_t unit)
{
    const struct aug_extent piece = {unit, 1, (uint8_t)search->fork};
    struct aug_inventory *inventory = search->inventory;

    if (search->file->pieces) {
        struct aug_extent *last =
            &inventory->pieces.at[inventory->pieces.count - 1];

        if (last->fork == search->fork && last->count < MAX_EXTENT &&
            unit == (last->start ? last->start + last->count : 0)) {
            last->count++;
            return AFS_OK;
        }
    }
    search->file->pieces++;
    return AFSI_PUSH(inventory->pieces, piece);
}

/*
 * A unit with the right tag that no file has yet costs nothing. A hole or a
 * copy comes out of the allowance, so that false lengths on a damaged disc
 * cannot make a repair far bigger than the image. A leader page is always
 * allowed.
 */
static bool can_afford(const struct search *search, uint32_t unit,
                       uint32_t index)
{
    struct aug_inventory *inventory = search->inventory;

    if (afsi_aug_is_labelled(&inventory->survey, unit,
                             search->file->entry.number, search->fork, index) &&
        !inventory->survey.labels[unit].taken) {
        inventory->survey.labels[unit].taken = true;
        return true;
    }
    if (!inventory->allowance)
        return search->fork == DATA_FORK && index == 0;
    inventory->allowance--;
    return true;
}

static void cut_short(struct aug_inventory *inventory, struct aug_item *file,
                      uint32_t fork, uint32_t units)
{
    file->entry.length[fork] = length_of(fork, units);
    file->is_cut[fork] = true;
    afsi_aug_report(inventory->job, &inventory->dirs, &file->entry,
                    AFS_REPORT_COUNT, "cut it short",
                    "the end of a fork is missing");
}

static int find_fork(const struct search *search)
{
    uint32_t length = choose_length(search);
    uint32_t units = afsi_aug_units_for(search->fork, length);
    int rc = AFS_OK;

    search->file->entry.length[search->fork] = length;
    for (uint32_t index = 0; index < units && rc == AFS_OK; index++) {
        uint32_t unit = choose_unit(search, index);

        if (!can_afford(search, unit, index)) {
            cut_short(search->inventory, search->file, search->fork, index);
            break;
        }
        rc = add_unit(search, unit);
    }
    return rc;
}

int afsi_aug_find_pieces(struct aug_inventory *inventory,
                         const struct aug_file *record,
                         const struct aug_file *leader)
{
    struct search search = {inventory,
                            &inventory->files.items[inventory->files.count - 1],
                            {record, leader},
                            DATA_FORK};
    int rc = AFS_OK;

    search.file->first_piece = (uint32_t)inventory->pieces.count;
    for (; search.fork < FORKS && rc == AFS_OK; search.fork++)
        rc = find_fork(&search);
    return rc;
}

/* A piece that is dropped stays in the list, with no units. */
static void drop_last_hole(struct aug_inventory *inventory,
                           struct aug_item *file, uint32_t fork)
{
    uint32_t all = afsi_aug_units_for(fork, file->entry.length[fork]);
    uint32_t least = fork == DATA_FORK;
    uint32_t units = all;

    for (uint32_t i = file->pieces; i > 0; i--) {
        struct aug_extent *piece =
            &inventory->pieces.at[file->first_piece + i - 1];
        uint32_t cut = MIN(piece->count, units - least);

        if (piece->fork != fork)
            continue;
        if (piece->start)
            break;
        piece->count = (uint16_t)(piece->count - cut);
        units -= cut;
    }
    if (units < all)
        cut_short(inventory, file, fork, units);
}

void afsi_aug_drop_last_holes(struct aug_inventory *inventory)
{
    for (size_t i = 0; i < inventory->files.count; i++)
        for (uint32_t fork = 0; fork < FORKS; fork++)
            drop_last_hole(inventory, &inventory->files.items[i], fork);
}
