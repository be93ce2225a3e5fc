/* Reporting what is wrong with a disc, and what a repair does about it. */
#include "formats/level2/upkeep/upkeep.h"
#include "formats/level2/users.h"

#define REWROTE "rewrote both maps"

static int report_info(struct level2 *disc, struct afsi_job *job)
{
    uint8_t copy[SECTOR];
    const int rc = afsi_l2_read_sectors(disc, L2_INFO_COPY, copy, 1);

    if (disc->info_from_copy)
        afsi_damage(job, AFS_REPORT_HEADER, NULL, 0,
                    "restored it from its copy", "the info sector is damaged");
    else if (rc == AFS_OK && memcmp(copy, disc->info, L2_INFO_SIZE) != 0)
        afsi_damage(job, AFS_REPORT_HEADER, NULL, L2_INFO_COPY, "rewrote it",
                    "the copy of the info sector differs from it");
    return rc;
}

static void report_pairing(const struct level2 *disc, struct afsi_job *job)
{
    const uint32_t other = disc->map_start[!disc->current];

    if (disc->pairing == L2_MISNUMBERED)
        afsi_damage(job, AFS_REPORT_BAD_MAP, NULL, other, REWROTE,
                    "the numbers of the two maps are not adjacent");
    else if (disc->pairing != L2_PAIRED)
        afsi_damage(job, AFS_REPORT_TORN_MAP, NULL, other, REWROTE,
                    "%s half written",
                    disc->pairing == L2_ONE_TORN ? "one of the two maps was"
                                                 : "both maps were");
    /* With these, the server's next change would overwrite the wrong map. */
    else if (disc->map[L2_NUMBER] % 2 != disc->current &&
             disc->map[L2_NUMBER] != disc->other_map[L2_NUMBER])
        afsi_damage(job, AFS_REPORT_BAD_MAP, NULL, other, REWROTE,
                    "map A has an odd number, and map B an even one");
}

int afsi_l2_report_disc(struct level2 *disc, struct afsi_job *job)
{
    const uint32_t start = disc->map_start[disc->current];
    const uint32_t stated = get_le16(disc->map + L2_FREE_COUNT);

    report_pairing(disc, job);
    if (disc->found.flaws)
        afsi_damage(job, AFS_REPORT_BITMAP, NULL, start, REWROTE,
                    "%" PRIu32 " of the map's links cannot be right",
                    disc->found.flaws);
    if (disc->found.free_broken)
        afsi_damage(job, AFS_REPORT_BITMAP, NULL, start, REWROTE,
                    "the chain of free sectors is broken");
    else if (stated != disc->free_count)
        afsi_damage(job, AFS_REPORT_COUNT, NULL, start, REWROTE,
                    "the map counts %" PRIu32 " free sectors, but has %" PRIu32,
                    stated, disc->free_count);
    if (disc->found.free_flagged)
        afsi_damage(job, AFS_REPORT_BITMAP, NULL, start, REWROTE,
                    "free sectors have flags that would pass to a new file");
    return report_info(disc, job);
}

static void report_chain(const struct l2_item *item, const char *path,
                         struct afsi_job *job)
{
    static const struct {
        enum afs_report_code code;
        const char *action;
    } rows[] = {{AFS_REPORT_OUT_OF_RANGE, NULL},
                {AFS_REPORT_BAD_MAP, "marked its start"},
                {AFS_REPORT_BAD_LINK, "ended it there"},
                {AFS_REPORT_LOOP, "ended it there"},
                {AFS_REPORT_CROSS_LINK, "gave it sectors of its own"},
                {AFS_REPORT_WRONGLY_FREE, "marked them as used"},
                {AFS_REPORT_SHORT_IMAGE, "put zeros for what is lost"}};

    for (size_t i = 0; i < COUNT_OF(rows); i++)
        if (item->chain_faults >> i & 1)
            afsi_damage(job, rows[i].code, path, l2_sin(item),
                        item->is_gone ? "removed the entry" : rows[i].action,
                        "%s", afsi_l2_chain_trouble(1U << i));
}

static void report_item(const struct l2_survey *survey, uint32_t index,
                        struct afsi_job *job)
{
    const struct l2_item *item = &survey->items.at[index];
    const bool has_dollar = index && item->entry[ENT_NAME] == '$';
    struct afsi_report_path room;
    const char *path;

    if (!item->chain_faults && !item->faults && !has_dollar)
        return;
    path = afsi_l2_item_path(survey, index, &room);
    report_chain(item, path, job);
    afsi_acorn_report_faults(job, item->faults, path, l2_sin(item));
    if (has_dollar)
        afsi_report(job, AFS_REPORT_BAD_NAME, AFS_SEVERITY_NOTICE, path,
                    "the server misreads a name that starts with $");
}

static void report_leaks(const struct l2_survey *survey, struct afsi_job *job)
{
    const struct level2 *disc = survey->disc;
    uint32_t first = 0;
    uint32_t count = 0;

    for (uint32_t n = disc->found.usable; n-- > 0;)
        if (!survey->owner[n] && !disc->is_free[n] &&
            !afsi_l2_is_reserved(disc, n) && !afsi_l2_is_decoy(disc, n)) {
            first = n;
            count++;
        }
    if (count)
        afsi_damage(job, AFS_REPORT_LEAKED, NULL, first,
                    "kept what they hold, and freed the rest",
                    "%" PRIu32 " sectors are neither free nor in any object",
                    count);
}

static uint32_t find_passwords(const struct l2_survey *survey)
{
    uint8_t name[NAME_SIZE];

    afsi_name_pad(name, L2_PASSWORDS);
    for (uint32_t i = 1; i < survey->items.count; i++) {
        const struct l2_item *item = &survey->items.at[i];

        if (!item->parent && !item->is_gone && !l2_is_dir(item) &&
            afsi_name_order(item->entry + ENT_NAME, name) == 0)
            return i;
    }
    return 0;
}

uint32_t afsi_l2_ragged_passwords(const struct l2_survey *survey)
{
    const uint32_t index = find_passwords(survey);
    const uint32_t size = survey->items.at[index].size;

    return !size || size % SECTOR ? index : 0;
}

void afsi_l2_report_tree(const struct l2_survey *survey, struct afsi_job *job)
{
    const uint32_t ragged = afsi_l2_ragged_passwords(survey);
    struct afsi_report_path path;

    for (uint32_t i = 0; i < survey->items.count; i++)
        report_item(survey, i, job);
    report_leaks(survey, job);
    if (ragged)
        afsi_damage(job, AFS_REPORT_PASSWORDS,
                    afsi_l2_item_path(survey, ragged, &path), AFS_NO_SECTOR,
                    "padded it with zeros",
                    "it is not whole sectors, so the server runs off its end");
    if (!find_passwords(survey))
        afsi_report(job, AFS_REPORT_PASSWORDS, AFS_SEVERITY_NOTICE, NULL,
                    "there is no Passwords file, so the server needs one on "
                    "another disc");
}

int afsi_l2_check(struct afsi_volume *vol, struct afsi_job *job)
{
    struct l2_survey *survey = NULL;
    int rc = afsi_progress(job, 0, 1);

    if (rc == AFS_OK)
        rc = afsi_l2_report_disc(vol->state, job);
    if (rc == AFS_OK)
        rc = afsi_l2_survey(vol->state, &survey);
    if (rc == AFS_OK)
        afsi_l2_report_tree(survey, job);
    afsi_l2_survey_free(survey);
    return rc < 0 ? rc : afsi_progress(job, 1, 1);
}
