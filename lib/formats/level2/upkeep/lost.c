/*
 * Finding what no entry leads to. Whole chains come first, directories before
 * the files that they name; then the pieces of broken chains; and last the
 * sectors of which the map tells nothing.
 */
#include "formats/level2/upkeep/upkeep.h"

struct finder {
    struct l2_survey *survey;
    struct level2 *disc;
    uint32_t today;
    uint32_t home;    /* the item of the directory for what is found, or 0 */
    uint32_t in_home; /* how many entries that has */
    bool is_dir[L2_MAX_SECTORS];
    bool is_named[L2_MAX_SECTORS]; /* a lost directory has an entry for it */
};

/* A free chain that is too long, and has flags, has run into some object. */
static bool is_lost(const struct finder *finder, uint32_t n)
{
    const struct level2 *disc = finder->disc;

    if (afsi_l2_is_reserved(disc, n) || n >= disc->found.usable ||
        afsi_l2_is_decoy(disc, n) || finder->survey->owner[n])
        return false;
    return !disc->is_free[n] ||
           (l2_word(disc, n) & L2_WRITTEN &&
            disc->free_count != get_le16(disc->map + L2_FREE_COUNT));
}

static bool is_lost_with(const struct finder *finder, uint32_t n, uint32_t flag)
{
    return is_lost(finder, n) && afsi_l2_word_is_trusted(finder->disc, n) &&
           l2_word(finder->disc, n) & flag;
}

/* Follow a lost chain, as far as the first sector that has an owner. */
static void follow(struct finder *finder, uint32_t sin)
{
    struct l2_chain *chain = &finder->survey->chain;

    afsi_l2_chain_follow(finder->disc, sin, chain);
    for (uint32_t i = 0; i < chain->count; i++)
        if (finder->survey->owner[l2_sector(chain, i)]) {
            chain->count = i;
            chain->size = i * SECTOR;
            chain->sound = MIN(chain->sound, chain->size);
            chain->faults |= CHAIN_BROKEN;
        }
}

/* A slot that neither list reaches is an entry if its object is still there. */
static int adopt_hinted(struct finder *finder)
{
    struct l2_survey *survey = finder->survey;
    int rc = AFS_OK;

    for (size_t i = 0; i < survey->hints.count && rc == AFS_OK; i++) {
        struct l2_item item = survey->hints.at[i];

        if (!is_lost_with(finder, l2_sin(&item), L2_FIRST))
            continue;
        item.is_found = true;
        follow(finder, l2_sin(&item));
        rc = afsi_l2_survey_add(survey, item);
    }
    survey->hints.count = 0;
    return rc;
}

static int make_home(struct finder *finder)
{
    const struct afsi_meta meta = {.access = AFS_ACCESS_DIRECTORY,
                                   .date = finder->today};
    struct l2_item home = {.needs_room = true, .needs_rebuilding = true};

    if (finder->home && finder->in_home < L2_GROWN_ENTRIES)
        return AFS_OK;
    afsi_entry_build(home.entry, "Lost", &meta, 0);
    finder->home = (uint32_t)finder->survey->items.count;
    finder->in_home = 0;
    return AFSI_PUSH(finder->survey->items, home);
}

/* Its sectors are in survey->chain. With no name, its SIN gives it one. */
static int adopt(struct finder *finder, const uint8_t *directory_name)
{
    const uint32_t sin = l2_sector(&finder->survey->chain, 0);
    const struct afsi_meta meta = {.access = directory_name
                                                 ? AFS_ACCESS_DIRECTORY
                                                 : AFS_ACCESS_OWNER_READ |
                                                       AFS_ACCESS_OWNER_WRITE,
                                   .date = finder->today};
    struct l2_item item = {.is_found = true, .is_moved = true};
    char name[NAME_SIZE + 1];
    const int rc = make_home(finder);

    snprintf(name, sizeof name, "%c%06" PRIX32, directory_name ? 'D' : 'F',
             sin);
    afsi_entry_build(item.entry, name, &meta, sin);
    if (directory_name && directory_name[0] != '$')
        memcpy(item.entry + ENT_NAME, directory_name, NAME_SIZE);
    item.parent = finder->home;
    finder->in_home++;
    return rc < 0 ? rc : afsi_l2_survey_add(finder->survey, item);
}

static int note_if_directory(struct finder *finder, uint32_t sin)
{
    struct l2_folder *folder;
    const int rc = afsi_l2_folder_load(finder->disc, sin, &folder);

    if (rc != AFS_OK || folder->faults || folder->chain.faults ||
        folder->size < DIR_NEW_SIZE ||
        !afsi_l2_name_is_usable(folder->raw + DIR_NAME) ||
        (!folder->count && !get_le16(folder->raw + DIR_FREE)))
        return rc;
    finder->is_dir[sin] = true;
    for (uint32_t i = 0; i < folder->count; i++) {
        const uint32_t child =
            get_le24(folder->raw + folder->slots[i] + ENT_SIN);

        if (child < L2_MAX_SECTORS)
            finder->is_named[child] = true;
    }
    return AFS_OK;
}

static int adopt_directory(struct finder *finder, uint32_t sin)
{
    uint8_t first[SECTOR];
    const int rc = afsi_l2_read_sectors(finder->disc, sin, first, 1);

    follow(finder, sin);
    return rc < 0 ? rc : adopt(finder, first + DIR_NAME);
}

/* Those that another one names wait for it, unless they form a ring. */
static int adopt_directories(struct finder *finder)
{
    const uint32_t end = finder->disc->sectors;
    int rc = AFS_OK;

    for (uint32_t n = 0; n < end && rc == AFS_OK; n++)
        if (is_lost_with(finder, n, L2_FIRST))
            rc = note_if_directory(finder, n);
    for (int pass = 0; pass < 2; pass++)
        for (uint32_t n = 0; n < end && rc == AFS_OK; n++)
            if (finder->is_dir[n] && is_lost(finder, n) &&
                (pass || !finder->is_named[n]))
                rc = adopt_directory(finder, n);
    return rc < 0 ? rc : adopt_hinted(finder);
}

/* Chains are taken from their starts, so that they stay in one piece. */
static int adopt_chains(struct finder *finder)
{
    const struct level2 *disc = finder->disc;
    int rc = AFS_OK;

    for (int pass = 0; pass < 3; pass++)
        for (uint32_t n = 0; n < disc->sectors && rc == AFS_OK; n++) {
            if (!is_lost_with(finder, n, pass ? L2_WRITTEN : L2_FIRST) ||
                (pass == 1 && disc->found.links[n]))
                continue;
            follow(finder, n);
            if (finder->survey->chain.size)
                rc = adopt(finder, NULL);
        }
    return rc;
}

/* 1 if the map tells nothing of a sector, and it is not blank. */
static int may_hold_something(struct finder *finder, uint32_t n)
{
    uint8_t sector[SECTOR];
    int rc;

    if (!is_lost(finder, n) || afsi_l2_word_is_trusted(finder->disc, n) ||
        !afsi_l2_holds(finder->disc, n))
        return 0;
    rc = afsi_l2_read_sectors(finder->disc, n, sector, 1);
    return rc < 0 ? rc : memcmp(sector, sector + 1, SECTOR - 1) != 0;
}

static int adopt_runs(struct finder *finder)
{
    struct l2_chain *chain = &finder->survey->chain;
    uint32_t count = 0;
    int rc = AFS_OK;

    for (uint32_t n = 0; n <= finder->disc->sectors && rc >= 0; n++) {
        rc = may_hold_something(finder, n);
        if (rc > 0) {
            chain->at[count++] = (uint16_t)(n | L2_WRITTEN);
        } else if (rc == 0 && count) {
            chain->count = count;
            chain->size = count * SECTOR;
            chain->sound = count = 0;
            chain->faults = CHAIN_BROKEN;
            rc = adopt(finder, NULL);
        }
    }
    return rc;
}

int afsi_l2_adopt_lost(struct l2_survey *survey, uint32_t today)
{
    struct finder finder = {
        .survey = survey, .disc = survey->disc, .today = today};
    int rc = adopt_hinted(&finder);

    if (rc == AFS_OK)
        rc = adopt_directories(&finder);
    if (rc == AFS_OK)
        rc = adopt_chains(&finder);
    return rc < 0 ? rc : adopt_runs(&finder);
}
