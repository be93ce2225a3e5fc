/* Finding a file's contents from its record, its leader page and the tags. */
#include "formats/augmented/catalog.h"

enum { RECORD, LEADER, WITNESSES };

struct search {
    struct aug_stock *stock;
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
    const struct aug_survey *survey = &search->stock->survey;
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
        if (!listed && unit >= aug_first_unit(search->stock->fs) &&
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

/* Whether a witness gives a length that its extents bear out. */
static bool is_credible(const struct search *search, size_t which, bool partly)
{
    const struct aug_file *witness = search->witnesses[which];
    uint32_t units;

    if (!witness)
        return false;
    units =
        afsi_aug_units_for(search->fork, witness->entry.length[search->fork]);
    if (units >= search->stock->fs->info.units)
        return false;
    if (which == RECORD && witness->entry.flags & FLAG_OVERFLOW)
        return partly;
    return units == afsi_aug_fork_units(witness, search->fork);
}

static uint32_t choose_length(const struct search *search)
{
    const struct aug_survey *survey = &search->stock->survey;
    uint32_t stated = search->file->entry.length[search->fork];
    uint32_t units = search->fork == DATA_FORK;

    if (is_credible(search, RECORD, false))
        return stated;
    if (is_credible(search, LEADER, false))
        return search->witnesses[LEADER]->entry.length[search->fork];
    if (is_credible(search, RECORD, true))
        return stated;
    while (units <= search->stock->survey.units &&
           afsi_aug_tagged_unit(survey, search->file->entry.number,
                                search->fork, units))
        units++;
    if (search->file->entry.parent != NO_ID &&
        afsi_aug_units_for(search->fork, stated) == units)
        return stated;
    return length_of(search->fork, units);
}

static int add_unit(const struct search *search, uint32_t unit)
{
    const struct aug_extent piece = {unit, 1, (uint8_t)search->fork};
    struct aug_stock *stock = search->stock;

    if (search->file->pieces) {
        struct aug_extent *last = &stock->pieces.at[stock->pieces.count - 1];

        if (last->fork == search->fork && last->count < MAX_EXTENT &&
            unit == (last->start ? last->start + last->count : 0)) {
            last->count++;
            return AFS_OK;
        }
    }
    search->file->pieces++;
    return AFSI_PUSH(stock->pieces, piece);
}

/* Holes and copies are rationed, so that lies cannot outgrow the image. */
static bool can_afford(const struct search *search, uint32_t unit,
                       uint32_t index)
{
    struct aug_stock *stock = search->stock;

    if (afsi_aug_is_labelled(&stock->survey, unit, search->file->entry.number,
                             search->fork, index) &&
        !stock->survey.labels[unit].taken) {
        stock->survey.labels[unit].taken = true;
        return true;
    }
    if (!stock->allowance)
        return search->fork == DATA_FORK && index == 0;
    stock->allowance--;
    return true;
}

static void cut_short(struct aug_stock *stock, struct aug_item *file,
                      uint32_t fork, uint32_t units)
{
    file->entry.length[fork] = length_of(fork, units);
    afsi_aug_blame(stock->job, &stock->dirs, &file->entry, AFS_REPORT_COUNT,
                   "cut it short", "the end of a fork is missing");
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
            cut_short(search->stock, search->file, search->fork, index);
            break;
        }
        rc = add_unit(search, unit);
    }
    return rc;
}

int afsi_aug_find_pieces(struct aug_stock *stock, const struct aug_file *record,
                         const struct aug_file *leader)
{
    struct search search = {stock,
                            &stock->files.items[stock->files.count - 1],
                            {record, leader},
                            DATA_FORK};
    int rc = AFS_OK;

    search.file->first_piece = (uint32_t)stock->pieces.count;
    for (; search.fork < FORKS && rc == AFS_OK; search.fork++)
        rc = find_fork(&search);
    return rc;
}

/* A piece that is dropped stays in the list, with no units. */
static void drop_last_hole(struct aug_stock *stock, struct aug_item *file,
                           uint32_t fork)
{
    uint32_t all = afsi_aug_units_for(fork, file->entry.length[fork]);
    uint32_t least = fork == DATA_FORK;
    uint32_t units = all;

    for (uint32_t i = file->pieces; i > 0; i--) {
        struct aug_extent *piece = &stock->pieces.at[file->first_piece + i - 1];
        uint32_t cut = MIN(piece->count, units - least);

        if (piece->fork != fork)
            continue;
        if (piece->start)
            break;
        piece->count = (uint16_t)(piece->count - cut);
        units -= cut;
    }
    if (units < all)
        cut_short(stock, file, fork, units);
}

void afsi_aug_drop_last_holes(struct aug_stock *stock)
{
    for (size_t i = 0; i < stock->files.count; i++)
        for (uint32_t fork = 0; fork < FORKS; fork++)
            drop_last_hole(stock, &stock->files.items[i], fork);
}
