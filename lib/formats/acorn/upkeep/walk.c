/*
 * Following every entry of every directory, breadth first.
 *
 * The first entry to reach an object gets its sectors, so doubtful entries wait
 * until all the others have been followed. Those are the ones that may have
 * been deleted, and the ones whose directory bears another name.
 */
#include "formats/acorn/upkeep/walk.h"
#include "base/bits.h"
#include "formats/acorn/root.h"
#include "formats/acorn/upkeep/claim.h"

/* Report the first of `faults`. `action` may replace the table's. */
static void report_entry(struct survey *survey, const struct entry_ref *ref,
                         unsigned faults, const char *action)
{
    const struct fault *fault = afsi_acorn_fault(faults);

    afsi_damage(survey->job, fault->code,
                afsi_survey_path(survey, ref->folder, ref->entry + ENT_NAME),
                get_le24(ref->entry + ENT_SIN), action ? action : fault->action,
                "%s", fault->message);
}

static int drop_entry(struct survey *survey, const struct entry_ref *ref,
                      unsigned faults)
{
    /* If it leads nowhere, it was only rubbish in an unused slot. */
    if (ref->maybe_deleted)
        return AFS_OK;
    report_entry(survey, ref, faults, "removed the entry");
    return afsi_survey_add_fix(survey, ref, &(struct fix){.drop = true});
}

static bool names_agree(const struct survey *survey,
                        const struct entry_ref *ref)
{
    return afsi_name_order(survey->probe.raw + DIR_NAME,
                           ref->entry + ENT_NAME) == 0;
}

/*
 * A directory that has its entry's name is parsed later, in its turn. Parsing
 * it here too would read each of its sectors twice.
 */
static int read_directory_name(struct survey *survey,
                               const struct entry_ref *ref)
{
    struct dir *dir = &survey->probe;
    int rc;

    memset(dir->raw, 0, DIR_MIN_SIZE);
    rc = afsi_object_read(survey->disc, &dir->object, 0, dir->raw,
                          MIN(dir->object.length, DIR_MIN_SIZE));
    if (rc < 0 || names_agree(survey, ref))
        return rc;
    return afsi_dir_read(survey->disc, dir);
}

static int is_live_map(void *context, uint32_t sector, const uint8_t *raw)
{
    (void)context, (void)sector;
    return afsi_map_is_live(raw);
}

/*
 * Whether the probed object could be a directory: 1, 0 or an error. Even wiped,
 * a directory still has a directory's length; and at any length, an entry that
 * leads to a map shows that it is one.
 */
static int could_be_directory(struct survey *survey)
{
    const struct dir *dir = &survey->probe;
    int rc = !(dir->faults & DIR_BAD_SIZE) &&
             ((dir->size - DIR_MIN_SIZE) % ENT_SIZE == 0 ||
              !(dir->faults & DIR_BROKEN));

    for (uint32_t i = 0; rc == 0 && i < afsi_dir_certain_entries(dir); i++) {
        const uint32_t sin = get_le24(dir->raw + dir->slots[i] + ENT_SIN);

        rc = afsi_survey_count_work(survey, 1);
        if (rc == AFS_OK)
            rc = afsi_disc_scan(survey->disc, sin, sin + 1, is_live_map, NULL);
    }
    return rc;
}

static int accept_entry(struct survey *survey, const struct entry_ref *ref,
                        bool is_dir)
{
    const uint32_t sin = survey->probe.object.sin;
    struct folder folder = {.sin = sin, .parent = ref->folder};
    struct fix fix = {.sin = sin, .folder = NO_FOLDER};
    const bool in_doubt =
        is_dir && ref->folder != NO_FOLDER && !names_agree(survey, ref);
    const int believed = in_doubt ? could_be_directory(survey) : 1;
    int rc = believed < 0 ? believed : afsi_survey_claim(survey, ref, &fix);

    put_bit(survey->reached, sin, true);
    if (!believed) {
        report_entry(survey, ref, ENTRY_NOT_DIR, NULL);
        fix.as_file = true;
    } else if (is_dir && rc == AFS_OK) {
        put_bit(survey->entered, sin, true);
        memcpy(folder.name, ref->entry + ENT_NAME, NAME_SIZE);
        fix.folder = (uint32_t)survey->folders.count;
        rc = AFSI_PUSH(survey->folders, folder);
    }
    if (rc == AFS_OK && (fix.remap || fix.as_file || ref->maybe_deleted))
        rc = afsi_survey_add_fix(survey, ref, &fix);
    return rc;
}

/*
 * An entry that may be deleted counts only if it leads to a live object that
 * nothing else has.
 */
static bool target_is_stale(const struct survey *survey)
{
    const struct object *object = &survey->probe.object;

    return object->faults & MAP_UNREADABLE ||
           get_bit(survey->used, object->sin) ||
           get_bit(survey->disc->space.free, object->sin);
}

/*
 * Where two entries lead to one directory, the one that has its name should
 * keep it. So with `may_wait` the other is put off.
 */
static int follow_entry(struct survey *survey, const struct entry_ref *ref,
                        bool may_wait)
{
    const struct object *object = &survey->probe.object;
    const uint32_t sin = get_le24(ref->entry + ENT_SIN);
    const bool is_dir = ref->entry[ENT_ACCESS] & AFS_ACCESS_DIRECTORY;
    int rc;

    if (may_wait && ref->maybe_deleted)
        return AFSI_PUSH(survey->doubtful, *ref);
    if (is_dir && sin < survey->disc->geo.end && get_bit(survey->entered, sin))
        return drop_entry(survey, ref, ENTRY_SHARES_DIR);
    rc = afsi_survey_probe(survey, sin, false);
    if (rc == AFS_OK && is_dir)
        rc = read_directory_name(survey, ref);
    if (rc < 0)
        return rc;
    survey->cut_off |= object->faults & MAP_CUT_OFF;
    if (!object->block_count)
        return drop_entry(survey, ref, object->faults);
    if (ref->maybe_deleted && target_is_stale(survey))
        return AFS_OK;
    if (may_wait && is_dir && !names_agree(survey, ref))
        return AFSI_PUSH(survey->doubtful, *ref);
    return accept_entry(survey, ref, is_dir);
}

static void check_folder(struct survey *survey, uint32_t index)
{
    const struct dir *dir = &survey->current;
    struct folder *folder = &survey->folders.at[index];
    const uint32_t parent =
        folder->parent == NO_FOLDER ? index : folder->parent;
    unsigned faults = dir->faults;

    if (folder->parent == NO_FOLDER)
        survey->for_filestore = dir->has_parent;
    if (dir->has_parent && parent != LOST_FOLDER &&
        get_le24(dir->raw + DIR_SLOTS + ENT_SIN) !=
            survey->folders.at[parent].sin)
        faults |= DIR_WRONG_PARENT;
    if (!faults)
        return;
    afsi_acorn_report_faults(survey->job, faults,
                             afsi_survey_path(survey, index, NULL),
                             folder->sin);
    folder->rebuild = true;
}

static bool repeats_earlier_name(const struct dir *dir, uint32_t index)
{
    const uint8_t *name = dir->raw + dir->slots[index] + ENT_NAME;
    uint32_t i = dir->faults & DIR_UNSORTED || !index ? 0 : index - 1;

    for (; i < index; i++)
        if (afsi_name_order(dir->raw + dir->slots[i] + ENT_NAME, name) == 0)
            return true;
    return false;
}

static void check_name(struct survey *survey, const struct entry_ref *ref,
                       uint32_t index)
{
    bool good = afsi_name_can_be_opened(ref->entry + ENT_NAME);

    if (good && !repeats_earlier_name(&survey->current, index))
        return;
    survey->folders.at[ref->folder].rebuild = true;
    /* A repair reports this when it knows the new name. */
    if (!survey->job->repairing)
        report_entry(survey, ref, good ? ENTRY_NAME_TAKEN : ENTRY_BAD_NAME,
                     NULL);
}

static int read_folder(struct survey *survey, uint32_t index)
{
    const struct disc *disc = survey->disc;
    struct dir *dir = &survey->current;
    int rc = afsi_map_read(survey->disc, survey->folders.at[index].sin,
                           &dir->object);

    if (rc == AFS_OK)
        rc = afsi_dir_read(survey->disc, dir);
    if (rc == AFS_OK)
        check_folder(survey, index);
    for (uint32_t i = 0; rc == AFS_OK && i < dir->total; i++) {
        struct entry_ref ref = {
            index, dir->slots[i], i >= afsi_dir_certain_entries(dir), {0}};

        memcpy(ref.entry, dir->raw + ref.slot, ENT_SIZE);
        if (!ref.maybe_deleted)
            check_name(survey, &ref, i);
        rc = follow_entry(survey, &ref, true);
    }
    if (rc < 0)
        return rc;
    return afsi_progress(survey->job, survey->claimed,
                         MAX(survey->claimed, disc->geo.end - disc->geo.first -
                                                  disc->space.usable));
}

int afsi_survey_from(struct survey *survey, const struct entry_ref *ref)
{
    size_t next_doubt = 0;
    int rc = follow_entry(survey, ref, false);

    while (rc == AFS_OK) {
        if (survey->next_folder < survey->folders.count)
            rc = read_folder(survey, (uint32_t)survey->next_folder++);
        else if (next_doubt < survey->doubtful.count)
            rc =
                follow_entry(survey, &survey->doubtful.at[next_doubt++], false);
        else
            break;
    }
    survey->doubtful.count = 0;
    return rc;
}

/* Trust the info sector, unless another directory is the one called `$`. */
static int choose_root(struct survey *survey, const struct entry_ref *ref)
{
    const struct object *object = &survey->probe.object;
    const uint32_t named = root_sin(survey->disc);
    int rc = afsi_survey_probe(survey, named, true);

    survey->root = named;
    survey->cut_off |= object->faults & MAP_CUT_OFF;
    if (rc < 0 || names_agree(survey, ref))
        return rc;
    rc = afsi_disc_find_root(survey->disc, &survey->root);
    if (rc == AFS_OK && !survey->root)
        rc = could_be_directory(survey);
    if (rc < 0)
        return rc;
    if (rc)
        survey->root = named;
    if (survey->root != named)
        afsi_damage(survey->job,
                    survey->root ? AFS_REPORT_HEADER : AFS_REPORT_BAD_MAP, "$",
                    named, survey->root ? "found it" : "made a new root",
                    "the root is not where the info sector says");
    return AFS_OK;
}

int afsi_survey_tree(struct survey *survey)
{
    const struct afsi_meta meta = {.access = AFS_ACCESS_DIRECTORY};
    struct entry_ref ref = {.folder = NO_FOLDER};
    int rc;

    afsi_entry_build(ref.entry, "$", &meta, 0);
    rc = choose_root(survey, &ref);
    put_le24(ref.entry + ENT_SIN, survey->root);
    return rc < 0 || !survey->root ? rc : afsi_survey_from(survey, &ref);
}
