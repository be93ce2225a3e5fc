/* Parsing a directory's bytes, however damaged, and finding a name in them. */
#include "formats/acorn/dir.h"

/*
 * The slots that some list has reached. They need not lie on the usual grid, so
 * each is filed under offset / ENT_SIZE, and can overlap only its neighbours
 * there.
 */
struct occupancy {
    uint16_t slot[DIR_MAX_SIZE / ENT_SIZE + 3];
    uint32_t count;
};

static bool occupy(struct occupancy *taken, uint32_t at)
{
    uint16_t *cell = &taken->slot[at / ENT_SIZE + 1];

    if (cell[0] || (cell[-1] && at - cell[-1] < ENT_SIZE) ||
        (cell[1] && cell[1] - at < ENT_SIZE))
        return false;
    cell[0] = (uint16_t)at;
    taken->count++;
    return true;
}

/* Follow a list. Returns the fault that ends it early, or 0. */
static unsigned follow_list(struct dir *dir, uint32_t head,
                            struct occupancy *taken)
{
    for (uint32_t at = get_le16(dir->raw + head); at;
         at = get_le16(dir->raw + at + ENT_NEXT)) {
        if (at < DIR_SLOTS || at + ENT_SIZE >= dir->size ||
            (at == DIR_SLOTS && dir->has_parent))
            return head == DIR_FIRST ? DIR_BAD_LINK : DIR_FREE_BAD_LINK;
        if (!occupy(taken, at))
            return head == DIR_FIRST ? DIR_LOOP : DIR_FREE_LOOP;
        if (head == DIR_FIRST)
            dir->slots[dir->count++] = (uint16_t)at;
    }
    return 0;
}

static void find_unlisted(struct dir *dir, struct occupancy *taken)
{
    for (uint32_t at = DIR_SLOTS; at + ENT_SIZE < dir->size; at += ENT_SIZE)
        if (afsi_name_can_be_opened(dir->raw + at + ENT_NAME) &&
            get_le24(dir->raw + at + ENT_SIN) && occupy(taken, at))
            dir->slots[dir->total++] = (uint16_t)at;
}

static void check_names(struct dir *dir)
{
    for (size_t i = 0; i < dir->count; i++) {
        const uint8_t *name = dir->raw + dir->slots[i] + ENT_NAME;

        dir->has_zeros |= memchr(name, 0, NAME_SIZE) != NULL;
        if (i &&
            afsi_name_order(dir->raw + dir->slots[i - 1] + ENT_NAME, name) > 0)
            dir->faults |= DIR_UNSORTED;
    }
}

/* An entry whose link was overwritten with ones is told apart by its name. */
static bool has_parent_slot(const struct dir *dir)
{
    const uint8_t *slot = dir->raw + DIR_SLOTS;

    return dir->size > DIR_SLOTS + ENT_SIZE &&
           get_le16(slot + ENT_NEXT) == PARENT_LINK &&
           !afsi_name_can_be_opened(slot + ENT_NAME);
}

/* A real directory always has a name, an entry or a free slot. */
static bool has_blank_header(const struct dir *dir)
{
    return dir->size > DIR_SLOTS + ENT_SIZE && all_zero(dir->raw, DIR_SLOTS);
}

/*
 * A link that was wiped to zero ends a list as if all were well. The server
 * never relies on the count of entries, so a count that is too high shows a
 * loss only if some slots are on neither list.
 */
static bool has_lost_entries(const struct dir *dir,
                             const struct occupancy *taken)
{
    for (uint32_t i = 0; i < dir->count; i++) {
        const uint8_t *entry = dir->raw + dir->slots[i];

        if (!entry[ENT_NAME] || !get_le24(entry + ENT_SIN))
            return true;
    }
    return has_blank_header(dir) ||
           (dir->count < get_le16(dir->raw + DIR_COUNT) &&
            DIR_MIN_SIZE + (taken->count + 1) * ENT_SIZE <= dir->size);
}

void afsi_dir_parse(struct dir *dir, uint32_t length)
{
    struct occupancy taken = {0};

    dir->size = MIN(length, DIR_MAX_SIZE);
    dir->count = dir->total = dir->dirty = dir->faults = 0;
    dir->has_zeros = dir->has_parent = false;
    if (length < DIR_MIN_SIZE || length > DIR_MAX_SIZE)
        dir->faults |= DIR_BAD_SIZE;
    else if (dir->raw[DIR_SEQUENCE] != dir->raw[dir->size - 1])
        dir->faults |= DIR_TORN;
    dir->has_parent = has_parent_slot(dir);
    if (dir->has_parent)
        occupy(&taken, DIR_SLOTS);
    dir->faults |= follow_list(dir, DIR_FIRST, &taken);
    dir->faults |= follow_list(dir, DIR_FREE, &taken);
    dir->total = dir->count;
    dir->free_count = taken.count - dir->count - dir->has_parent;
    dir->has_lost = has_lost_entries(dir, &taken);
    if ((dir->count != get_le16(dir->raw + DIR_COUNT) ||
         has_blank_header(dir)) &&
        !(dir->faults & (DIR_LOOP | DIR_BAD_LINK)))
        dir->faults |= DIR_MISCOUNTED;
    if (dir->faults)
        find_unlisted(dir, &taken);
    for (uint32_t i = 0; i < dir->total; i++)
        dir->hidden[i] = i >= afsi_dir_certain_entries(dir);
    check_names(dir);
}

/* With the free list damaged too, an unlisted slot may be a deleted entry. */
uint32_t afsi_dir_certain_entries(const struct dir *dir)
{
    bool lost_some = dir->faults & (DIR_LOOP | DIR_BAD_LINK);
    bool doubtful = dir->faults & (DIR_FREE_LOOP | DIR_FREE_BAD_LINK);

    return lost_some && !doubtful ? dir->total : dir->count;
}

static int compare(const struct dir *dir, uint32_t index, const uint8_t *padded)
{
    return afsi_name_order(dir->raw + dir->slots[index] + ENT_NAME, padded);
}

uint32_t afsi_dir_place(const struct dir *dir, const uint8_t *padded)
{
    uint32_t low = 0;
    uint32_t high = dir->count;

    while (low < high) {
        /* Out of order, stop where the server would: at the first not less. */
        uint32_t probe = dir->faults & DIR_UNSORTED ? low : (low + high) / 2;

        if (compare(dir, probe, padded) < 0)
            low = probe + 1;
        else
            high = probe;
    }
    return low;
}

/* Slow, but it finds names that are unsorted, unlisted or zero-padded. */
static uint32_t search_all(const struct dir *dir, const uint8_t *padded)
{
    for (uint32_t i = 0; i < dir->total; i++) {
        char name[NAME_SIZE + 1];
        uint8_t tidy[NAME_SIZE];

        afsi_name_unpad(dir->raw + dir->slots[i] + ENT_NAME, name);
        afsi_name_pad(tidy, name);
        if (!dir->hidden[i] && afsi_name_order(tidy, padded) == 0)
            return dir->slots[i];
    }
    return 0;
}

uint32_t afsi_dir_find(const struct dir *dir, const char *name)
{
    uint8_t padded[NAME_SIZE];
    uint32_t index;

    if (strlen(name) > NAME_SIZE)
        return 0;
    afsi_name_pad(padded, name);
    index = afsi_dir_place(dir, padded);
    if (index < dir->count && !dir->hidden[index] &&
        compare(dir, index, padded) == 0)
        return dir->slots[index];
    return dir->faults || dir->has_lost || dir->has_zeros
               ? search_all(dir, padded)
               : 0;
}

void afsi_dir_unused_name(const struct dir *dir, const uint8_t *padded,
                          char name[NAME_SIZE + 1])
{
    char wanted[NAME_SIZE + 1];
    uint32_t attempt = 0;

    afsi_name_unpad(padded, wanted);
    do
        afsi_name_fit(&afsi_acorn_names, wanted, attempt++, name);
    while (afsi_dir_find(dir, name));
}
