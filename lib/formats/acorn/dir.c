/* Reading a directory, however damaged, and finding a name in it. */
#include "formats/acorn/disc.h"

/*
 * Slots that are spoken for. They need not lie on the usual grid, so each is
 * filed under offset / ENT_SIZE, and can overlap only its neighbours there.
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
static unsigned follow(struct dir *dir, uint32_t head, struct occupancy *taken)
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

static void find_strays(struct dir *dir, struct occupancy *taken)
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

/* An entry whose link was overwritten with ones still has its name. */
static bool has_parent_slot(const struct dir *dir)
{
    const uint8_t *slot = dir->raw + DIR_SLOTS;

    return dir->size > DIR_SLOTS + ENT_SIZE &&
           get_le16(slot + ENT_NEXT) == PARENT_LINK &&
           !afsi_name_can_be_opened(slot + ENT_NAME);
}

/* No directory has neither a name, nor an entry, nor a free slot. */
static bool has_blank_header(const struct dir *dir)
{
    return dir->size > DIR_SLOTS + ENT_SIZE && all_zero(dir->raw, DIR_SLOTS);
}

/*
 * Zeros end a list as if all were well. The server never relies on the count,
 * so a high one shows a loss only if some slots are on neither list.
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

int afsi_dir_parse(struct disc *disc, struct dir *dir)
{
    const uint32_t length = dir->object.length;
    struct occupancy taken = {0};
    int rc;

    dir->size = MIN(length, DIR_MAX_SIZE);
    dir->count = dir->total = dir->dirty = dir->faults = 0;
    dir->has_zeros = dir->has_parent = false;
    memset(dir->raw, 0, DIR_MIN_SIZE);
    rc = afsi_object_read(disc, &dir->object, 0, dir->raw, dir->size);
    if (rc < 0)
        return rc;
    if (length < DIR_MIN_SIZE || length > DIR_MAX_SIZE)
        dir->faults |= DIR_BAD_SIZE;
    else if (dir->raw[DIR_SEQUENCE] != dir->raw[dir->size - 1])
        dir->faults |= DIR_TORN;
    dir->has_parent = has_parent_slot(dir);
    if (dir->has_parent)
        occupy(&taken, DIR_SLOTS);
    dir->faults |= follow(dir, DIR_FIRST, &taken);
    dir->faults |= follow(dir, DIR_FREE, &taken);
    dir->total = dir->count;
    dir->free_count = taken.count - dir->count - dir->has_parent;
    dir->has_lost = has_lost_entries(dir, &taken);
    if ((dir->count != get_le16(dir->raw + DIR_COUNT) ||
         has_blank_header(dir)) &&
        !(dir->faults & (DIR_LOOP | DIR_BAD_LINK)))
        dir->faults |= DIR_MISCOUNTED;
    if (dir->faults)
        find_strays(dir, &taken);
    for (uint32_t i = 0; i < dir->total; i++)
        dir->hidden[i] = i >= afsi_dir_visible(dir);
    check_names(dir);
    return AFS_OK;
}

const char *afsi_dir_fault_words(unsigned faults)
{
    const char *words = "the directory has an impossible length\0"
                        "the directory was half written\0"
                        "its list of entries loops\0"
                        "its list of entries has a bad link\0"
                        "its list of free slots loops, or meets an entry\0"
                        "its list of free slots has a bad link\0"
                        "its entries are out of order, which hides some\0"
                        "its count of entries is wrong";

    return afsi_nth_words(words, faults);
}

int afsi_dir_refuse(const struct dir *dir, unsigned faults)
{
    if (!(dir->faults & faults))
        return AFS_OK;
    return afsi_fail(
        AFS_ERR_BROKEN_DIR, "broken directory at SIN &%06" PRIX32 ": %s",
        dir->object.sin, afsi_dir_fault_words(dir->faults & faults));
}

int afsi_dir_refuse_partial(const struct dir *dir)
{
    int rc = afsi_map_refuse_partial(&dir->object);

    if (rc == AFS_OK)
        rc = afsi_dir_refuse(dir, DIR_BROKEN);
    if (rc < 0 || !dir->has_lost)
        return rc;
    return afsi_fail(AFS_ERR_BROKEN_DIR,
                     "broken directory at SIN &%06" PRIX32
                     ": its list of entries is cut short or wiped",
                     dir->object.sin);
}

enum lead { LEADS_NOWHERE, LEADS_TO_DELETED, LEADS_TO_OBJECT };

static const uint8_t *entry_at(const struct dir *dir, uint32_t index)
{
    return dir->raw + dir->slots[index];
}

/* What an entry's SIN leads to, or an error. */
static int follow_sin(struct disc *disc, const uint8_t *entry)
{
    const uint32_t sin = get_le24(entry + ENT_SIN);
    uint8_t raw[SECTOR];
    int rc;

    if (!is_managed(&disc->geo, sin))
        return LEADS_NOWHERE;
    /* An entry can outlast its object in a short image, and is worth naming. */
    if (!afsi_disc_holds(disc, sector_offset(sin), SECTOR))
        return LEADS_TO_OBJECT;
    rc = afsi_store_read(disc->store, sector_offset(sin), raw, SECTOR);
    if (rc < 0)
        return rc;
    if (afsi_map_is_live(raw))
        return LEADS_TO_OBJECT;
    return afsi_map_has_magic(raw) && !get_le24(raw + MAP_EXTENTS)
               ? LEADS_TO_DELETED
               : LEADS_NOWHERE;
}

/* The index of the stray that a stray links to, or dir->total. */
static uint32_t next_stray(const struct dir *dir, uint32_t index)
{
    const uint32_t link = get_le16(entry_at(dir, index) + ENT_NEXT);
    uint32_t i = dir->count;

    while (i < dir->total && dir->slots[i] != link)
        i++;
    return i;
}

static bool comes_before(const struct dir *dir, uint32_t a, uint32_t b)
{
    return afsi_name_order(entry_at(dir, a) + ENT_NAME,
                           entry_at(dir, b) + ENT_NAME) < 0;
}

/* A renamed or replaced object leaves its SIN or its name in a free slot. */
static bool repeats_earlier(const struct dir *dir, uint32_t index)
{
    const uint8_t *entry = entry_at(dir, index);

    for (uint32_t i = 0; i < index; i++) {
        const uint8_t *other = entry_at(dir, i);

        if (!dir->hidden[i] &&
            (get_le24(other + ENT_SIN) == get_le24(entry + ENT_SIN) ||
             afsi_name_order(other + ENT_NAME, entry + ENT_NAME) == 0))
            return true;
    }
    return false;
}

/*
 * An entry links only to an entry with a later name, and a free slot only to a
 * free slot. So one deleted entry or one step backwards gives a chain away.
 */
static void condemn_chains(const struct dir *dir, bool *is_free)
{
    uint32_t next[DIR_MAX_ENTRIES] = {0};
    bool spread = true;

    for (uint32_t i = dir->count; i < dir->total; i++) {
        next[i] = next_stray(dir, i);
        is_free[i] |= next[i] < dir->total && !comes_before(dir, i, next[i]);
    }
    while (spread) {
        spread = false;
        for (uint32_t i = dir->count; i < dir->total; i++)
            if (next[i] < dir->total && is_free[i] != is_free[next[i]])
                spread = is_free[i] = is_free[next[i]] = true;
    }
}

/* With every free slot accounted for, all the strays are entries. */
static bool free_list_is_whole(const struct dir *dir)
{
    const uint32_t count = get_le16(dir->raw + DIR_COUNT);

    return !(dir->faults & (DIR_FREE_LOOP | DIR_FREE_BAD_LINK)) && count &&
           DIR_MIN_SIZE +
                   (count + dir->free_count + dir->has_parent + 1) * ENT_SIZE >
               dir->size;
}

/*
 * Choose what a reader sees of a directory whose list is broken. The slots
 * beyond the break hold intact entries, but also deleted ones that a broken
 * free list has let go, and those look much the same.
 */
static int sift(struct disc *disc, struct dir *dir)
{
    bool is_free[DIR_MAX_ENTRIES] = {false};
    const bool sure = free_list_is_whole(dir);

    for (uint32_t i = 0; i < dir->total; i++) {
        const uint8_t *entry = entry_at(dir, i);
        const bool believed = (i < dir->count || sure) &&
                              afsi_name_can_be_opened(entry + ENT_NAME);
        const int lead = believed ? LEADS_TO_OBJECT : follow_sin(disc, entry);

        if (lead < 0)
            return lead;
        dir->hidden[i] = lead != LEADS_TO_OBJECT;
        is_free[i] = lead == LEADS_TO_DELETED;
    }
    if (!sure)
        condemn_chains(dir, is_free);
    for (uint32_t i = dir->count; i < dir->total; i++)
        dir->hidden[i] |= is_free[i] || repeats_earlier(dir, i);
    return AFS_OK;
}

int afsi_dir_get(struct disc *disc, uint32_t sin, struct dir **out)
{
    /* A directory starts with its object, so one kind of cache serves both. */
    struct dir *dir = (struct dir *)afsi_cache_promote(disc->dirs, CACHED_DIRS,
                                                       sin, sizeof *dir);
    int rc;

    *out = dir;
    if (!dir)
        return AFS_ERR_NOMEM;
    if (sin && dir->object.sin == sin)
        return AFS_OK;
    rc = afsi_object_load_part(disc, sin, &dir->object);
    if (rc == AFS_OK)
        rc = afsi_dir_parse(disc, dir);
    if (rc == AFS_OK &&
        (dir->has_lost || dir->faults & (DIR_LOOP | DIR_BAD_LINK)))
        rc = sift(disc, dir);
    if (rc < 0)
        dir->object.sin = 0;
    return rc;
}

/* With the free list damaged too, a stray may be a deleted entry. */
uint32_t afsi_dir_visible(const struct dir *dir)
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

/* Slow, but it finds what is out of order, astray or padded with zeros. */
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
