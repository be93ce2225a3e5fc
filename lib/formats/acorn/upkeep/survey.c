/* The record that a survey keeps. See survey.h. */
#include "formats/acorn/upkeep/survey.h"
#include "base/bits.h"
#include "formats/acorn/space.h"

int afsi_survey_new(struct disc *disc, struct afsi_job *job,
                    struct survey **out)
{
    struct survey *survey = afsi_alloc(1, sizeof *survey);

    *out = survey;
    if (!survey)
        return AFS_ERR_NOMEM;
    survey->disc = disc;
    survey->job = job;
    survey->work_left = 4 * (afsi_store_size(disc->store) / SECTOR) + 65536;
    survey->used = afsi_bits_new(disc->geo.end);
    survey->reached = afsi_bits_new(disc->geo.end);
    survey->entered = afsi_bits_new(disc->geo.end);
    if (!survey->used || !survey->reached || !survey->entered)
        return AFS_ERR_NOMEM;
    afsi_mark_reserved(&disc->geo, survey->used, true);
    return afsi_space_load(disc);
}

void afsi_survey_free(struct survey *survey)
{
    if (!survey)
        return;
    free(survey->used);
    free(survey->reached);
    free(survey->entered);
    free(survey->folders.at);
    free(survey->doubtful.at);
    free(survey->orphans.at);
    free(survey->fixes.at);
    free(survey->segments.at);
    afsi_table_clear(&survey->fix_index);
    afsi_object_clear(&survey->current.object);
    afsi_object_clear(&survey->probe.object);
    free(survey);
}

const char *afsi_survey_path(struct survey *survey, uint32_t folder,
                             const uint8_t *name)
{
    struct afsi_report_path *path = &survey->path;

    afsi_report_path_start(path, &afsi_acorn_names);
    while (folder != NO_FOLDER) {
        char text[NAME_SIZE + 1];

        if (name) {
            afsi_name_unpad(name, text);
            if (!afsi_report_path_prepend(path, text))
                break;
        }
        if (folder == LOST_FOLDER) {
            afsi_report_path_prepend(path, LOST_NAME);
            break;
        }
        name = survey->folders.at[folder].name;
        folder = survey->folders.at[folder].parent;
    }
    return afsi_report_path_finish(path);
}

static uint64_t fix_key(uint32_t folder, uint32_t slot)
{
    return (uint64_t)folder << 32 | slot;
}

const struct fix *afsi_survey_fix(const struct survey *survey, uint32_t folder,
                                  uint32_t slot)
{
    uint32_t place = afsi_table_get(&survey->fix_index, fix_key(folder, slot));

    return place ? &survey->fixes.at[place - 1] : NULL;
}

int afsi_survey_add_fix(struct survey *survey, const struct entry_ref *ref,
                        const struct fix *fix)
{
    int rc;

    if (!survey->job->repairing)
        return AFS_OK;
    if (ref->folder < survey->folders.count)
        survey->folders.at[ref->folder].rebuild = true;
    rc = AFSI_PUSH(survey->fixes, *fix);
    return rc < 0 ? rc
                  : afsi_table_put(&survey->fix_index,
                                   fix_key(ref->folder, ref->slot),
                                   (uint32_t)survey->fixes.count);
}

bool afsi_fix_entry(const struct fix *fix, uint8_t *entry)
{
    if (!fix)
        return true;
    put_le24(entry + ENT_SIN, fix->sin);
    if (fix->as_file)
        entry[ENT_ACCESS] &= (uint8_t)~AFS_ACCESS_DIRECTORY;
    return !fix->drop;
}

int afsi_survey_count_work(struct survey *survey, uint64_t sectors)
{
    if (sectors > survey->work_left)
        return afsi_fail(AFS_ERR_LIMIT, TOO_MUCH_SHARING);
    survey->work_left -= sectors;
    return AFS_OK;
}

int afsi_survey_probe(struct survey *survey, uint32_t sin, bool as_directory)
{
    int rc = afsi_map_read(survey->disc, sin, &survey->probe.object);

    if (rc == AFS_OK && survey->probe.object.block_count > 1)
        rc = afsi_survey_count_work(survey, survey->probe.object.piece_count);
    if (rc == AFS_OK && as_directory)
        rc = afsi_dir_read(survey->disc, &survey->probe);
    return rc;
}
