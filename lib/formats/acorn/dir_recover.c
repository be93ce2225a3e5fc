/*
 * Choosing what a reader sees of a directory whose list of entries is broken.
 *
 * The parser gathers the unlisted slots: those that have a name but that
 * neither list reaches. Some are intact entries beyond the break. But the
 * server does not wipe a deleted entry, so if the free list is broken too,
 * others are deleted ones, which look much the same. An unlisted slot is shown
 * only if:
 *
 * 1. its SIN leads to a live map block;
 * 2. it is not linked with a slot that is known to be free; and
 * 3. no entry that is shown before it has its name or its SIN.
 *
 * If the free list is whole, no unlisted slot can be free, and rule 3 is
 * enough.
 */
#include "formats/acorn/dir_recover.h"
#include "formats/acorn/map.h"

enum sin_target { LEADS_NOWHERE, LEADS_TO_DELETED, LEADS_TO_OBJECT };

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

/* The index of the unlisted slot that another links to, or dir->total. */
static uint32_t next_unlisted(const struct dir *dir, uint32_t index)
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
 * free slot. So one deleted entry, or one step backwards in name order, shows
 * that a whole chain of slots is free.
 */
static void mark_free_chains(const struct dir *dir, bool *is_free)
{
    uint32_t next[DIR_MAX_ENTRIES] = {0};
    bool spread = true;

    for (uint32_t i = dir->count; i < dir->total; i++) {
        next[i] = next_unlisted(dir, i);
        is_free[i] |= next[i] < dir->total && !comes_before(dir, i, next[i]);
    }
    while (spread) {
        spread = false;
        for (uint32_t i = dir->count; i < dir->total; i++)
            if (next[i] < dir->total && is_free[i] != is_free[next[i]])
                spread = is_free[i] = is_free[next[i]] = true;
    }
}

/* Whether the free list and the count of entries account for every slot. */
static bool free_list_is_whole(const struct dir *dir)
{
    const uint32_t count = get_le16(dir->raw + DIR_COUNT);

    return !(dir->faults & (DIR_FREE_LOOP | DIR_FREE_BAD_LINK)) && count &&
           DIR_MIN_SIZE +
                   (count + dir->free_count + dir->has_parent + 1) * ENT_SIZE >
               dir->size;
}

uint32_t afsi_dir_sure_entries(const struct dir *dir)
{
    return free_list_is_whole(dir) ? afsi_dir_certain_entries(dir) : dir->count;
}

int afsi_dir_recover(struct disc *disc, struct dir *dir)
{
    bool is_free[DIR_MAX_ENTRIES] = {false};
    const bool sure = free_list_is_whole(dir);

    for (uint32_t i = 0; i < dir->total; i++) {
        const uint8_t *entry = entry_at(dir, i);
        const bool believed = (i < dir->count || sure) &&
                              afsi_name_can_be_opened(entry + ENT_NAME);
        const int target = believed ? LEADS_TO_OBJECT : follow_sin(disc, entry);

        if (target < 0)
            return target;
        dir->hidden[i] = target != LEADS_TO_OBJECT;
        is_free[i] = target == LEADS_TO_DELETED;
    }
    if (!sure)
        mark_free_chains(dir, is_free);
    for (uint32_t i = dir->count; i < dir->total; i++)
        dir->hidden[i] |= is_free[i] || repeats_earlier(dir, i);
    return AFS_OK;
}
