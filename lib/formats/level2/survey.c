/* Walking the tree, and noting which object has each sector. */
#include "formats/level2/survey.h"

/* Entries that all lead to one long chain must not multiply it without end. */
enum { MOST_COPIES = 1600 };

bool afsi_l2_name_is_usable(const uint8_t *padded)
{
    uint8_t plain[NAME_SIZE];

    /* Unlike Level 3, the server takes a dollar sign for a letter. */
    for (size_t i = 0; i < NAME_SIZE; i++)
        plain[i] = padded[i] == '$' ? 'S' : padded[i];
    return afsi_name_can_be_opened(plain);
}

static bool is_beyond_keeping(const struct l2_survey *survey,
                              struct l2_item *item)
{
    const uint32_t sin = l2_sin(item);

    if (!survey->chain.count)
        return true;
    if (l2_is_dir(item) && survey->starts_dir[sin]) {
        item->faults |= ENTRY_SHARES_DIR;
        item->chain_faults |= CHAIN_SHARED;
        return true;
    }
    /* It leads into the middle of some other object. */
    if (item->chain_faults & CHAIN_NOT_FIRST &&
        item->chain_faults & CHAIN_SHARED && !item->is_found &&
        survey->disc->found.links[sin])
        return true;
    if (survey->copies < MOST_COPIES ||
        !survey->owner[l2_sector(&survey->chain, survey->chain.count - 1)])
        return false;
    item->chain_faults |= CHAIN_SHARED;
    return true;
}

static void note_sharing(struct l2_item *item, uint32_t offset)
{
    item->chain_faults |= CHAIN_SHARED;
    item->sound = MIN(item->sound, offset);
}

static void claim(struct l2_survey *survey, struct l2_item *item)
{
    const struct l2_chain *chain = &survey->chain;

    for (uint32_t i = 0; i < chain->count; i++) {
        uint32_t *owner = &survey->owner[l2_sector(chain, i)];

        if (!*owner) {
            *owner = (uint32_t)survey->items.count + 1;
            continue;
        }
        if (!item->needs_room) {
            struct l2_item *other = &survey->items.at[*owner - 1];
            const uint32_t tail = MIN(other->count, chain->count - i);

            note_sharing(other, (other->count - tail) * SECTOR);
            note_sharing(item, i * SECTOR);
        }
        item->needs_room = true;
        survey->copies++;
    }
    survey->starts_dir[l2_sin(item)] |= l2_is_dir(item);
}

static int record(struct l2_survey *survey, struct l2_item item)
{
    const struct l2_chain *chain = &survey->chain;
    int rc = AFS_OK;

    item.chain_faults = chain->faults;
    item.is_gone = !item.needs_room && is_beyond_keeping(survey, &item);
    if (!item.is_gone && chain->count) {
        item.first = (uint32_t)survey->pool.count;
        item.count = chain->count;
        item.size = chain->size;
        item.sound = chain->sound;
        claim(survey, &item);
    }
    for (uint32_t i = 0; i < item.count && rc == AFS_OK; i++)
        rc = AFSI_PUSH(survey->pool, chain->at[i]);
    return rc < 0 ? rc : AFSI_PUSH(survey->items, item);
}

static unsigned name_faults(const struct l2_folder *folder, uint32_t index)
{
    const uint8_t *name = folder->raw + folder->slots[index] + ENT_NAME;

    if (!afsi_l2_name_is_usable(name))
        return ENTRY_BAD_NAME;
    for (uint32_t i = index; i-- > 0;) {
        if (!afsi_name_order(folder->raw + folder->slots[i] + ENT_NAME, name))
            return ENTRY_NAME_TAKEN;
        if (!folder->faults)
            break; /* they are in order */
    }
    return 0;
}

static int record_entries(struct l2_survey *survey, uint32_t parent,
                          const struct l2_folder *folder)
{
    int rc = AFS_OK;

    for (uint32_t i = 0; i < folder->total && rc == AFS_OK; i++) {
        struct l2_item item = {.parent = parent,
                               .slot = folder->slots[i],
                               .is_moved = survey->items.at[parent].is_moved,
                               .faults = name_faults(folder, i)};

        memcpy(item.entry, folder->raw + item.slot, ENT_SIZE);
        afsi_l2_chain_follow(survey->disc, l2_sin(&item), &survey->chain);
        rc = i < folder->count ? record(survey, item)
                               : AFSI_PUSH(survey->hints, item);
    }
    return rc;
}

/* Rebuilding what never was a directory would destroy a file. */
static bool is_no_directory(const struct l2_folder *folder,
                            const struct l2_item *item)
{
    const uint8_t *name = folder->raw + DIR_NAME;

    return folder->faults & DIR_BROKEN && !folder->count &&
           afsi_name_order(name, item->entry + ENT_NAME) != 0 &&
           (!folder->total || !all_zero(name, NAME_SIZE));
}

static int enter(struct l2_survey *survey, uint32_t index)
{
    struct l2_item *item = &survey->items.at[index];
    struct l2_folder *folder;
    int rc;

    if (!l2_is_dir(item) || !item->count)
        return AFS_OK;
    rc = afsi_l2_folder_load(survey->disc, l2_sin(item), &folder);
    if (rc != AFS_OK)
        return rc;
    if (index && is_no_directory(folder, item)) {
        item->faults |= ENTRY_NOT_DIR;
        item->entry[ENT_ACCESS] &= (uint8_t)~AFS_ACCESS_DIRECTORY;
        return AFS_OK;
    }
    item->faults |= folder->faults;
    return record_entries(survey, index, folder);
}

int afsi_l2_survey_add(struct l2_survey *survey, struct l2_item item)
{
    int rc = record(survey, item);

    while (rc == AFS_OK && survey->entered < survey->items.count)
        rc = enter(survey, survey->entered++);
    return rc;
}

int afsi_l2_survey(struct level2 *disc, struct l2_survey **survey)
{
    const struct afsi_meta meta = {.access = AFS_ACCESS_DIRECTORY};
    struct l2_item root = {0};

    *survey = afsi_alloc(1, sizeof **survey);
    if (!*survey)
        return AFS_ERR_NOMEM;
    (*survey)->disc = disc;
    afsi_entry_build(root.entry, "$", &meta, l2_root(disc));
    afsi_l2_folder_forget(disc);
    afsi_l2_chain_follow(disc, l2_root(disc), &(*survey)->chain);
    return afsi_l2_survey_add(*survey, root);
}

void afsi_l2_survey_free(struct l2_survey *survey)
{
    if (!survey)
        return;
    free(survey->items.at);
    free(survey->hints.at);
    free(survey->pool.at);
    free(survey);
}

uint32_t afsi_l2_survey_bad_chains(const struct l2_survey *survey)
{
    uint32_t count = 0;

    for (size_t i = 0; i < survey->items.count; i++)
        count += survey->items.at[i].chain_faults != 0;
    return count;
}

struct l2_chain *afsi_l2_item_chain(struct l2_survey *survey,
                                    const struct l2_item *item)
{
    struct l2_chain *chain = &survey->chain;

    chain->count = item->count;
    chain->size = chain->sound = item->size;
    chain->faults = 0;
    for (uint32_t i = 0; i < item->count; i++)
        chain->at[i] = survey->pool.at[item->first + i];
    return chain;
}

const char *afsi_l2_item_path(const struct l2_survey *survey, uint32_t index,
                              struct afsi_report_path *path)
{
    char name[NAME_SIZE + 1];

    afsi_report_path_start(path, &afsi_l2_names);
    for (; index; index = survey->items.at[index].parent) {
        afsi_name_unpad(survey->items.at[index].entry + ENT_NAME, name);
        if (!afsi_report_path_prepend(path, name))
            break;
    }
    return afsi_report_path_finish(path);
}

int afsi_l2_require_safe(struct level2 *disc)
{
    struct l2_survey *survey = NULL;
    int rc = disc->is_safe ? AFS_OK : afsi_l2_survey(disc, &survey);

    if (rc == AFS_OK && survey && afsi_l2_survey_bad_chains(survey))
        rc = afsi_fail(AFS_ERR_CORRUPT,
                       "the map and the directories disagree, so a change "
                       "could destroy a file; repair the disc first");
    afsi_l2_survey_free(survey);
    disc->is_safe = rc == AFS_OK;
    return rc;
}
