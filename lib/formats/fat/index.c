/*
 * Finding an entry by either of its names. The index only suggests a slot, and
 * the slot is then read; so deleting an entry need not touch the index. If two
 * entries have one hash, the index keeps the first, and a search that is misled
 * by it reads every slot.
 */
#include "formats/fat/index.h"

#include "base/text.h"
#include "formats/fat/letters.h"

/* Past so many keys for each slot, most are stale. */
enum { MAX_KEYS_PER_SLOT = 3 };

/*
 * An alias is numbered from 1. After a few tries the number comes from the long
 * name's hash, so that many like names do not each try all the same numbers.
 */
enum { PLAIN_TRIES = 9, HASHED_NUMBERS = 90000 };

/* How well a name matches an entry. */
enum match { NO_MATCH, BUT_FOR_ANY_CASE, BUT_FOR_ASCII_CASE };

/* FNV-1a, without regard to case. */
static uint64_t hash(const char *name)
{
    uint64_t key = 0xCBF29CE484222325U;

    while (*name)
        key = (key ^ afsi_fat_lower(afsi_fat_next_character(&name))) *
              0x100000001B3U;
    return key;
}

static bool get_names(const struct fat *fat, const struct fat_dir *dir,
                      size_t slot, struct fat_names *names)
{
    if (afsi_fat_kind(fat, fat_slot(dir, slot)) != SLOT_ENTRY)
        return false;
    afsi_fat_get_names(dir->bytes, slot, names);
    return true;
}

static int add_key(const struct fat *fat, struct fat_dir *dir, const char *name,
                   size_t slot)
{
    const uint64_t key = hash(name);
    const uint32_t held = afsi_table_get(&dir->index, key);
    struct fat_names other;

    if (held && held != slot + 1 && get_names(fat, dir, held - 1, &other) &&
        (hash(other.short_name) == key || hash(other.long_name) == key)) {
        dir->ambiguous = true;
        return AFS_OK;
    }
    return afsi_table_put(&dir->index, key, (uint32_t)slot + 1);
}

static int add_keys(const struct fat *fat, struct fat_dir *dir, size_t slot)
{
    struct fat_names names;
    int rc;

    if (!get_names(fat, dir, slot, &names))
        return AFS_OK;
    rc = add_key(fat, dir, names.short_name, slot);
    if (rc == AFS_OK && names.long_slots)
        rc = add_key(fat, dir, names.long_name, slot);
    return rc;
}

void afsi_fat_drop_index(struct fat_dir *dir)
{
    afsi_table_clear(&dir->index);
    dir->indexed = dir->ambiguous = false;
}

int afsi_fat_index(const struct fat *fat, struct fat_dir *dir, size_t slot)
{
    if (dir->index.count > MAX_KEYS_PER_SLOT * dir->slots)
        afsi_fat_drop_index(dir);
    return dir->indexed ? add_keys(fat, dir, slot) : AFS_OK;
}

static int build_index(const struct fat *fat, struct fat_dir *dir)
{
    int rc = AFS_OK;

    if (dir->indexed)
        return AFS_OK;
    for (size_t slot = 0; slot < fat_readable_end(dir) && rc == AFS_OK; slot++)
        rc = add_keys(fat, dir, slot);
    dir->indexed = rc == AFS_OK;
    return rc;
}

static enum match match_of(const struct fat *fat, const struct fat_dir *dir,
                           size_t slot, const char *name)
{
    struct fat_names names;

    if (!get_names(fat, dir, slot, &names))
        return NO_MATCH;
    if (afsi_casecmp(name, names.short_name) == 0 ||
        afsi_casecmp(name, fat_name(&names)) == 0)
        return BUT_FOR_ASCII_CASE;
    return afsi_fat_same_letters(name, names.short_name) ||
                   afsi_fat_same_letters(name, fat_name(&names))
               ? BUT_FOR_ANY_CASE
               : NO_MATCH;
}

/*
 * Names from another code page, or from Linux, may differ only in what we take
 * for the case of an accented letter. The closer match keeps each reachable.
 */
int afsi_fat_search(const struct fat *fat, struct fat_dir *dir,
                    const char *name, size_t *slot)
{
    int rc = build_index(fat, dir);
    enum match best;
    uint32_t held;

    if (rc < 0)
        return rc;
    held = afsi_table_get(&dir->index, hash(name));
    if (!held)
        return AFS_ERR_NOT_FOUND;
    *slot = held - 1;
    best = match_of(fat, dir, *slot, name);
    for (size_t i = 0; dir->ambiguous && best != BUT_FOR_ASCII_CASE &&
                       i < fat_readable_end(dir);
         i++) {
        const enum match match = match_of(fat, dir, i, name);

        if (match > best) {
            best = match;
            *slot = i;
        }
    }
    return best == NO_MATCH ? AFS_ERR_NOT_FOUND : AFS_OK;
}

int afsi_fat_make_alias(const struct fat *fat, struct fat_dir *dir,
                        uint8_t *entry, const char *long_name)
{
    uint8_t tried[SLOT_SIZE];
    struct fat_names names;
    size_t existing;
    int rc = AFS_OK;

    for (uint32_t number = 1; rc == AFS_OK; number++) {
        if (number == PLAIN_TRIES + 1)
            number += (uint32_t)(hash(long_name) % HASHED_NUMBERS);
        afsi_fat_number_name(memcpy(tried, entry, SLOT_SIZE), number);
        afsi_fat_get_names(tried, 0, &names);
        rc = afsi_fat_search(fat, dir, names.short_name, &existing);
    }
    memcpy(entry, tried, SLOT_SIZE);
    return rc == AFS_ERR_NOT_FOUND ? AFS_OK : rc;
}

int afsi_fat_make_unique(const struct fat *fat, struct fat_dir *dir,
                         uint8_t *slots, size_t long_slots)
{
    uint8_t *entry = slots + long_slots * SLOT_SIZE;
    uint8_t tried[SLOT_SIZE];
    struct fat_names names;
    int rc = build_index(fat, dir);

    if (rc < 0)
        return rc;
    do {
        memcpy(tried, entry, SLOT_SIZE);
        afsi_fat_number_name(tried, ++dir->tag);
        afsi_fat_get_names(tried, 0, &names);
    } while (afsi_table_get(&dir->index, hash(names.short_name)));
    memcpy(entry, tried, SLOT_SIZE);
    for (size_t i = 0; i < long_slots; i++)
        slots[i * SLOT_SIZE + LONG_CHECKSUM] = afsi_fat_checksum(entry);
    return AFS_OK;
}

int afsi_fat_number_if_taken(const struct fat *fat, struct fat_dir *dir,
                             uint8_t *slots, size_t long_slots)
{
    struct fat_names names;
    size_t existing;
    int rc;

    afsi_fat_get_names(slots, long_slots, &names);
    rc = afsi_fat_search(fat, dir, names.short_name, &existing);
    if (rc == AFS_OK)
        return afsi_fat_make_unique(fat, dir, slots, long_slots);
    return rc == AFS_ERR_NOT_FOUND ? AFS_OK : rc;
}
