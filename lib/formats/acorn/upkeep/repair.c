/*
 * Acting on a survey. The order matters:
 *
 * 1. The bitmaps become what the survey found, so allocation is safe.
 * 2. Damaged objects get new maps, and copies of what they shared. Copies come
 *    from the disc as it was, so it does not matter what has been overwritten.
 * 3. Directories are rebuilt, now that each has sectors of its own.
 * 4. With the tree sound, orphans and accounts need only ordinary operations.
 * 5. Only then has each object its final path, under which its fate is told.
 */
#include "formats/acorn/upkeep/repair.h"
#include "formats/acorn/dir_recover.h"
#include "formats/acorn/space.h"
#include "formats/acorn/upkeep/check.h"
#include "formats/acorn/upkeep/check_passwords.h"
#include "formats/acorn/upkeep/lost.h"
#include "formats/acorn/upkeep/outcomes.h"
#include "formats/acorn/upkeep/room.h"
#include "formats/adfs/host.h"

static int reset_bitmaps(struct survey *survey)
{
    struct disc *disc = survey->disc;
    int rc = AFS_OK;

    /* A new map takes further blocks as it needs them. */
    for (size_t i = 0; i < survey->segments.count; i++)
        if (survey->segments.at[i].kind == SEGMENT_OLD_MAP)
            put_bit(survey->used, survey->segments.at[i].extent.start, false);
    if (disc->is_short && afsi_store_can_grow(disc->store))
        rc = afsi_store_resize(disc->store, MAX(sector_offset(disc->geo.end),
                                                afsi_store_size(disc->store)));
    return rc < 0 ? rc : afsi_room_reset(survey);
}

static int replace_segment(struct disc *disc, struct object *object,
                           const struct segment *segment, uint32_t *cursor)
{
    struct extent run;
    int rc = AFS_OK;

    for (uint32_t done = 0; done < segment->extent.count && rc == AFS_OK;
         done += run.count) {
        rc = afsi_space_take(disc, cursor, segment->extent.count - done, &run);
        if (rc < 0)
            break;
        if (segment->kind == SEGMENT_ZERO)
            rc = afsi_store_zero(disc->store, sector_offset(run.start),
                                 sector_offset(run.count));
        else
            rc = afsi_store_move(disc->store, sector_offset(run.start),
                                 sector_offset(segment->extent.start + done),
                                 sector_offset(run.count));
        if (rc == AFS_OK)
            rc = afsi_map_append(disc, object, run);
    }
    return rc;
}

int afsi_write_new_map(struct survey *survey, struct fix *fix)
{
    struct disc *disc = survey->disc;
    struct object *object = &survey->probe.object;
    struct extent block = {fix->sin, 1};
    uint32_t cursor = fix->sin;
    int rc = fix->own_map ? AFS_OK : afsi_space_take(disc, &cursor, 1, &block);

    if (rc == AFS_OK)
        rc = afsi_map_start(object, block.start);
    for (size_t i = 0; i < fix->segment_count && rc == AFS_OK; i++) {
        const struct segment *segment =
            &survey->segments.at[fix->first_segment + i];

        if (segment->kind == SEGMENT_KEEP || segment->kind == SEGMENT_CUT)
            rc = afsi_map_append(disc, object, segment->extent);
        else if (segment->kind != SEGMENT_OLD_MAP)
            rc = replace_segment(disc, object, segment, &cursor);
    }
    fix->sin = block.start;
    if (fix->folder != NO_FOLDER)
        survey->folders.at[fix->folder].sin = fix->sin;
    object->length = fix->length;
    return rc < 0 ? rc : afsi_map_write(disc, object, 0);
}

static int rename_and_insert(struct survey *survey, uint32_t folder,
                             uint8_t *entry)
{
    const struct fault *fault = afsi_acorn_fault(
        afsi_name_can_be_opened(entry + ENT_NAME) ? ENTRY_NAME_TAKEN
                                                  : ENTRY_BAD_NAME);
    char name[NAME_SIZE + 1];
    char action[32];

    afsi_dir_unused_name(&survey->probe, entry + ENT_NAME, name);
    snprintf(action, sizeof action, "renamed it %s", name);
    afsi_damage(survey->job, fault->code,
                afsi_survey_path(survey, folder, entry + ENT_NAME),
                get_le24(entry + ENT_SIN), action, "%s", fault->message);
    afsi_survey_note_move(survey, get_le24(entry + ENT_SIN));
    afsi_name_pad(entry + ENT_NAME, name);
    return afsi_dir_insert(&survey->probe, entry);
}

static bool name_will_do(const struct dir *dir, const uint8_t *entry)
{
    char name[NAME_SIZE + 1];

    afsi_name_unpad(entry + ENT_NAME, name);
    return afsi_name_can_be_opened(entry + ENT_NAME) &&
           !afsi_dir_find(dir, name);
}

/* Good names go first, so that no new name can take one of them. */
static int copy_entries(struct survey *survey, uint32_t folder)
{
    struct dir *old = &survey->current;
    uint32_t waiting = 0;
    int rc = AFS_OK;

    for (uint32_t i = 0; i < old->total && rc == AFS_OK; i++) {
        const struct fix *fix = afsi_survey_fix(survey, folder, old->slots[i]);
        uint8_t *entry = old->raw + old->slots[i];

        if ((i >= afsi_dir_sure_entries(old) && !fix) ||
            !afsi_fix_entry(fix, entry))
            continue;
        if (name_will_do(&survey->probe, entry))
            rc = afsi_dir_insert(&survey->probe, entry);
        else
            old->slots[waiting++] = old->slots[i];
    }
    for (uint32_t i = 0; i < waiting && rc == AFS_OK; i++)
        rc = rename_and_insert(survey, folder, old->raw + old->slots[i]);
    return rc;
}

static int rebuild(struct survey *survey, uint32_t index)
{
    const struct folder *folder = &survey->folders.at[index];
    /* The root is its own parent, and an orphan is told of its own later. */
    const uint32_t parent = folder->parent < index
                                ? survey->folders.at[folder->parent].sin
                                : folder->sin;
    struct dir *old = &survey->current;
    struct dir *dir = &survey->probe;
    char name[NAME_SIZE + 1];
    int rc = afsi_object_load(survey->disc, folder->sin, &old->object);

    if (rc == AFS_OK)
        rc = afsi_dir_read(survey->disc, old);
    if (rc < 0 || !(folder->rebuild ||
                    (old->has_parent &&
                     get_le24(old->raw + DIR_SLOTS + ENT_SIN) != parent)))
        return rc;
    afsi_name_unpad(folder->name, name);
    afsi_dir_format(dir, name, old->has_parent ? parent : 0);
    rc = copy_entries(survey, index);
    if (rc == AFS_OK)
        rc = afsi_object_load(survey->disc, folder->sin, &dir->object);
    return rc < 0 ? rc : afsi_dir_save(survey->disc, dir);
}

static int repair_tree(struct survey *survey)
{
    struct disc *disc = survey->disc;
    const size_t total = survey->fixes.count + survey->folders.count;
    int rc = reset_bitmaps(survey);

    for (size_t i = 0; i < total && rc == AFS_OK; i++) {
        if (i >= survey->fixes.count)
            rc = rebuild(survey, (uint32_t)(i - survey->fixes.count));
        else if (survey->fixes.at[i].remap)
            rc = afsi_write_new_map(survey, &survey->fixes.at[i]);
        if (rc == AFS_OK)
            rc = afsi_progress(survey->job, i + 1, total);
    }
    afsi_cache_clear(disc->objects, CACHED_OBJECTS);
    afsi_cache_clear(disc->dirs, CACHED_DIRS);
    if (rc == AFS_OK && survey->folders.count &&
        survey->folders.at[0].parent == NO_FOLDER)
        survey->root = survey->folders.at[0].sin;
    else if (rc == AFS_OK)
        rc = afsi_dir_create(disc, "$", 0, &survey->root);
    put_le24(disc->info + INFO_ROOT, survey->root);
    return rc;
}

int afsi_write_header(struct disc *disc)
{
    int rc = afsi_space_write(disc);

    afsi_info_correct_counts(disc->info);
    if (rc == AFS_OK)
        rc = afsi_info_write(disc->store, &disc->geo, disc->info);
    if (rc == AFS_OK && (disc->bad_pointer[0] || disc->bad_pointer[1]))
        rc = afsi_adfs_set_partition(disc->store, disc->geo.first,
                                     disc->geo.info);
    return rc < 0 ? rc : afsi_room_finish(disc);
}

int afsi_acorn_repair(struct afsi_volume *vol, struct afsi_job *job)
{
    const char *user = vol->user;
    struct survey *survey;
    int rc = afsi_survey_new(vol->state, job, &survey);

    /* Nobody's quota pays for this. */
    vol->user = NULL;
    if (rc == AFS_OK)
        rc = afsi_survey_disc(survey);
    if (rc == AFS_OK)
        rc = repair_tree(survey);
    if (rc == AFS_OK)
        rc = afsi_link_orphans(survey, LOST_NAME);
    if (rc == AFS_OK)
        rc = afsi_report_outcomes(survey);
    afsi_survey_free(survey);
    if (rc == AFS_OK)
        rc = afsi_passwords_check(vol->state, job);
    vol->user = user;
    return rc < 0 ? rc : afsi_write_header(vol->state);
}
