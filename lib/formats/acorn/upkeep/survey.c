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
    survey->shared = afsi_bits_new(disc->geo.end);
    survey->moved = afsi_bits_new(disc->geo.end);
    survey->end = disc->geo.end;
    if (!survey->used || !survey->reached || !survey->entered ||
        !survey->shared || !survey->moved)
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
    free(survey->shared);
    free(survey->moved);
    free(survey->lost_dirs.at);
    free(survey->seekers.at);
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

    if (ref->folder < survey->folders.count)
        survey->folders.at[ref->folder].rebuild = true;
    rc = AFSI_PUSH(survey->fixes, *fix);
    return rc < 0 ? rc
                  : afsi_table_put(&survey->fix_index,
                                   fix_key(ref->folder, ref->slot),
                                   (uint32_t)survey->fixes.count);
}

int afsi_survey_add_segment(struct survey *survey, struct fix *fix,
                            struct extent extent, enum segment_kind kind)
{
    const struct segment segment = {extent, kind};

    if (fix->segment_count && kind == SEGMENT_KEEP) {
        struct segment *last = &survey->segments.at[survey->segments.count - 1];

        if (last->kind == kind &&
            last->extent.start + last->extent.count == extent.start &&
            extent.start % survey->disc->geo.per_cylinder) {
            last->extent.count += extent.count;
            return AFS_OK;
        }
    }
    if (!fix->segment_count++)
        fix->first_segment = survey->segments.count;
    return AFSI_PUSH(survey->segments, segment);
}

struct entry_ref afsi_survey_nameless(const struct survey *survey, char letter,
                                      uint32_t sector)
{
    const struct afsi_meta meta = {.date = survey->job->today,
                                   .access = AFS_ACCESS_OWNER_READ |
                                             AFS_ACCESS_OWNER_WRITE};
    struct entry_ref ref = {
        LOST_FOLDER, (uint32_t)survey->orphans.count, false, {0}};
    char name[NAME_SIZE + 1];

    snprintf(name, sizeof name, "%c%06" PRIX32, letter, sector);
    afsi_entry_build(ref.entry, name, &meta, sector);
    return ref;
}

void afsi_survey_note_move(struct survey *survey, uint32_t sin)
{
    if (sin < survey->end)
        put_bit(survey->moved, sin, true);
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

bool afsi_survey_bitmap_is_wrong(const struct survey *survey, uint32_t sector)
{
    const uint32_t end = cylinder_end(&survey->disc->geo, sector);
    uint32_t start = cylinder_start(&survey->disc->geo, sector);

    while ((start = afsi_bits_find(survey->used, start, end, true)) < end) {
        uint32_t stop = afsi_bits_find(survey->used, start, end, false);

        if (afsi_bits_find(survey->disc->space.free, start, stop, true) < stop)
            return true;
        start = stop;
    }
    return false;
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
