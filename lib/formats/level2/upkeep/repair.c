/*
 * Repair: mend the map from the other one, survey the tree, adopt what is lost,
 * settle every name, say what became of each file, and lay the result out.
 */
#include "formats/level2/upkeep/upkeep.h"

/* An object that cannot be read counts for more than a stray word. */
enum { BAD_CHAIN_COST = 8 };

/* Each try surveys the whole disc. */
enum { MOST_WORDS_TRIED = 300 };

struct mending {
    uint8_t original[L2_MAX_MAP]; /* the current map, as it was found */
    uint8_t best[L2_MAX_MAP];
    uint32_t cost;
    bool is_sound[L2_MAX_SECTORS]; /* in a chain that the original has whole */
};

static int find_sound_chains(struct level2 *disc, struct mending *mending)
{
    struct l2_survey *survey;
    const int rc = afsi_l2_survey(disc, &survey);

    for (uint32_t n = 0; rc == AFS_OK && n < disc->sectors; n++)
        mending->is_sound[n] =
            survey->owner[n] &&
            !survey->items.at[survey->owner[n] - 1].chain_faults;
    afsi_l2_survey_free(survey);
    return rc;
}

/* The other map, old or damaged, must never spoil a chain that was whole. */
static void keep_sound_chains(struct level2 *disc,
                              const struct mending *mending)
{
    for (size_t n = 0; n < disc->sectors; n++)
        if (mending->is_sound[n])
            l2_set_word(disc, n,
                        get_le16(mending->original + L2_WORDS + 2 * n));
}

/* Keep disc->map as the best if it suits the directories better. */
static int weigh_map(struct level2 *disc, struct mending *mending)
{
    struct l2_survey *survey;
    uint32_t cost;
    int rc;

    keep_sound_chains(disc, mending);
    afsi_l2_map_study(disc);
    rc = afsi_l2_survey(disc, &survey);
    cost = rc != AFS_OK
               ? UINT32_MAX
               : disc->found.flaws + disc->found.free_broken +
                     BAD_CHAIN_COST * afsi_l2_survey_bad_chains(survey);
    afsi_l2_survey_free(survey);
    if (cost < mending->cost) {
        mending->cost = cost;
        memcpy(mending->best, disc->map, disc->map_size);
    }
    memcpy(disc->map, mending->best, disc->map_size);
    return rc;
}

static int try_other_map(struct level2 *disc, struct mending *mending,
                         uint32_t offset, uint32_t size)
{
    if (!mending->cost ||
        memcmp(disc->map + offset, disc->other_map + offset, size) == 0)
        return AFS_OK;
    memcpy(disc->map + offset, disc->other_map + offset, size);
    return weigh_map(disc, mending);
}

/* One sector may be damaged in both maps, but in different words. */
static int try_single_words(struct level2 *disc, struct mending *mending)
{
    uint32_t tries = 0;
    int rc = AFS_OK;

    for (size_t n = 0; n < disc->sectors && mending->cost && rc == AFS_OK;
         n++) {
        const uint32_t ours = get_le16(mending->original + L2_WORDS + 2 * n);
        const uint32_t other = get_le16(disc->other_map + L2_WORDS + 2 * n);

        if (ours == other || tries++ >= MOST_WORDS_TRIED)
            continue;
        l2_set_word(disc, n, l2_word(disc, n) == ours ? other : ours);
        rc = weigh_map(disc, mending);
    }
    return rc;
}

/* The other map may be a change out of date, so as little as helps is taken. */
static int mend_map(struct level2 *disc, struct mending *mending)
{
    int rc;

    memcpy(mending->original, disc->map, disc->map_size);
    mending->cost = UINT32_MAX;
    rc = find_sound_chains(disc, mending);
    if (rc == AFS_OK)
        rc = weigh_map(disc, mending);
    for (uint32_t at = 0; at < disc->map_size && rc == AFS_OK; at += SECTOR)
        rc = try_other_map(disc, mending, at, SECTOR);
    if (rc == AFS_OK)
        rc = try_other_map(disc, mending, 0, disc->map_size);
    if (rc == AFS_OK)
        rc = try_single_words(disc, mending);
    afsi_l2_map_study(disc);
    return rc;
}

static bool is_name_taken(const struct l2_survey *survey, uint32_t index,
                          const uint8_t *padded)
{
    const struct l2_item *items = survey->items.at;

    for (uint32_t i = 1; i < survey->items.count; i++)
        if (i != index && items[i].parent == items[index].parent &&
            !items[i].is_gone &&
            (i < index || !(items[i].faults & ENTRY_NAME_TAKEN)) &&
            afsi_name_order(items[i].entry + ENT_NAME, padded) == 0)
            return true;
    return false;
}

static void settle_name(struct l2_survey *survey, uint32_t index)
{
    struct l2_item *item = &survey->items.at[index];
    uint8_t *padded = item->entry + ENT_NAME;
    char wanted[NAME_SIZE + 1];
    char name[NAME_SIZE + 1];

    afsi_name_unpad(padded, wanted);
    for (uint32_t attempt = 0; !afsi_l2_name_is_usable(padded) ||
                               is_name_taken(survey, index, padded);
         attempt++) {
        afsi_name_fit(&afsi_l2_names, wanted, attempt, name);
        afsi_name_pad(padded, name);
        item->is_moved = item->slot != 0 || item->is_found;
    }
}

static void plan(struct l2_survey *survey)
{
    const unsigned entry_faults =
        ENTRY_NOT_DIR | ENTRY_NAME_TAKEN | ENTRY_BAD_NAME;
    struct l2_item *items = survey->items.at;

    if (items[0].is_gone) {
        items[0].is_gone = false;
        items[0].needs_room = true;
    }
    for (uint32_t i = 0; i < survey->items.count; i++) {
        struct l2_item *item = &items[i];
        const bool is_new = i && (!item->slot || item->is_found);

        if (l2_is_dir(item) &&
            (item->faults & ~entry_faults || item->chain_faults))
            item->needs_rebuilding = true;
        if (is_new || item->is_gone || item->faults & entry_faults)
            items[item->parent].needs_rebuilding = true;
        if (!item->is_gone && (is_new || item->faults & entry_faults))
            settle_name(survey, i);
        item->is_moved |= items[item->parent].is_moved;
    }
}

static bool uses_other_map(const struct l2_survey *survey,
                           const struct l2_item *item, const uint8_t *original)
{
    for (uint32_t i = 0; i < item->count; i++) {
        const size_t n = survey->pool.at[item->first + i] & L2_LINK;

        if (l2_word(survey->disc, n) != get_le16(original + L2_WORDS + 2 * n))
            return true;
    }
    return false;
}

static void report_missing(const struct l2_survey *survey,
                           const struct l2_item *item, const char *path,
                           struct afsi_job *job)
{
    for (uint32_t i = 0, start = 0; i <= item->count; i++) {
        const uint32_t end = MIN(i * SECTOR, item->size);

        if (i < item->count && survey->pool.at[item->first + i] & L2_MISSING)
            continue;
        if (start < end)
            afsi_lost_bytes(job, AFS_REPORT_SHORT_IMAGE, path, start,
                            end - start, "lie past the end of the image");
        start = (i + 1) * SECTOR;
    }
}

/* The words for an item's fate, which it fills in; NULL if all is well. */
static const char *judge(const struct l2_item *item, struct afsi_fate *fate)
{
    const bool lacks_start =
        item->is_found && item->chain_faults & CHAIN_NOT_FIRST;

    fate->outcome = AFS_OUTCOME_GONE;
    if (item->is_gone)
        return "nothing of it is left but its name";
    fate->outcome = AFS_OUTCOME_PARTLY_LOST;
    fate->is_guess = true;
    if (l2_is_dir(item) ? item->faults & DIR_BROKEN
                        : item->faults & ENTRY_NOT_DIR)
        return "it was a broken directory, and may have lost entries";
    fate->offset = item->sound;
    fate->length = item->size - item->sound;
    if (item->chain_faults & CHAIN_END_UNKNOWN)
        return "its chain was broken, so its end is unknown and may be lost";
    if (lacks_start)
        return "it is the end of some file whose start is unknown";
    if (item->chain_faults & CHAIN_SHARED)
        return "it shared sectors, and may hold another object's bytes";
    fate->offset = fate->length = 0;
    fate->outcome = AFS_OUTCOME_REBUILT;
    if (item->chain_faults & (CHAIN_NOT_FIRST | CHAIN_FREE))
        return "the map disagreed with its entry, which was believed";
    if (item->is_found && !item->is_moved)
        return "its entry was found in a damaged directory";
    return NULL;
}

static void report_fate(const struct l2_survey *survey, uint32_t index,
                        const uint8_t *original, struct afsi_job *job)
{
    const struct l2_item *item = &survey->items.at[index];
    struct afsi_report_path room;
    const char *path = afsi_l2_item_path(survey, index, &room);
    struct afsi_fate fate = {.path = path};
    const char *words = judge(item, &fate);

    if (!words && uses_other_map(survey, item, original))
        words = "its chain comes from the older map, and may lack the latest "
                "change";
    report_missing(survey, item, path, job);
    if (words)
        afsi_outcome(job, &fate, "%s", words);
    else if (item->is_moved)
        afsi_outcome(
            job,
            &(struct afsi_fate){.path = path, .outcome = AFS_OUTCOME_MOVED},
            "its own place or name was lost or could not be kept");
}

static int pad_passwords(struct l2_survey *survey)
{
    const uint32_t index = afsi_l2_ragged_passwords(survey);
    struct l2_chain *chain = &survey->chain;
    int rc;

    if (!index)
        return AFS_OK;
    rc = afsi_l2_chain_open(survey->disc, l2_sin(&survey->items.at[index]),
                            chain);
    if (rc == AFS_OK)
        rc = afsi_l2_chain_resize(survey->disc, chain,
                                  l2_sectors_for(chain->size) * SECTOR);
    return rc < 0 ? rc : afsi_l2_map_save(survey->disc);
}

static int repair_tree(struct l2_survey *survey, const uint8_t *original,
                       struct afsi_job *job)
{
    int rc;

    afsi_l2_report_tree(survey, job);
    rc = afsi_l2_adopt_lost(survey, job->today);
    if (rc < 0)
        return rc;
    plan(survey);
    for (uint32_t i = 0; i < survey->items.count; i++)
        report_fate(survey, i, original, job);
    rc = afsi_l2_lay_out(survey, job);
    return rc < 0 ? rc : pad_passwords(survey);
}

int afsi_l2_repair(struct afsi_volume *vol, struct afsi_job *job)
{
    struct level2 *disc = vol->state;
    struct mending *mending = afsi_alloc(1, sizeof *mending);
    struct l2_survey *survey = NULL;
    int rc;

    if (!mending)
        return AFS_ERR_NOMEM;
    rc = afsi_l2_report_disc(disc, job);
    if (rc == AFS_OK)
        rc = mend_map(disc, mending);
    if (rc == AFS_OK)
        rc = afsi_l2_survey(disc, &survey);
    if (rc == AFS_OK)
        rc = repair_tree(survey, mending->original, job);
    afsi_l2_survey_free(survey);
    free(mending);
    return rc;
}
