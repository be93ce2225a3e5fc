/*
 * Following every entry of every directory, breadth first.
 *
 * The first entry to reach an object gets its sectors, so doubtful entries wait
 * until all the others have been followed. Those are the ones that may have
 * been deleted, and the ones whose directory bears another name.
 */
#include "formats/acorn/upkeep/walk.h"
#include "base/bits.h"
#include "formats/acorn/dir_recover.h"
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

int afsi_survey_drop(struct survey *survey, const struct entry_ref *ref,
                     unsigned faults)
{
    struct afsi_fate fate = {.outcome = AFS_OUTCOME_GONE};

    /* If it leads nowhere, it was only rubbish in an unused slot. */
    if (ref->maybe_deleted)
        return AFS_OK;
    survey->has_gaps = true;
    if (ref->folder == NO_FOLDER) {
        report_entry(survey, ref, faults, "made a new root");
        return AFS_OK;
    }
    report_entry(survey, ref, faults, "removed the entry");
    fate.path = afsi_survey_path(survey, ref->folder, ref->entry + ENT_NAME);
    if (afsi_name_can_be_opened(ref->entry + ENT_NAME))
        afsi_outcome(survey->job, &fate,
                     "its contents were not found; any that are left are "
                     "under " LOST_NAME);
    return afsi_survey_add_fix(survey, ref, &(struct fix){.drop = true});
}

/* What a lost map listed can be worked out only when all else is claimed. */
static int put_off_mapless(struct survey *survey, const struct entry_ref *ref)
{
    const struct seeker seeker = {*ref, get_le24(ref->entry + ENT_SIN), 0,
                                  false};

    if (ref->maybe_deleted || !afsi_name_can_be_opened(ref->entry + ENT_NAME) ||
        !is_managed(&survey->disc->geo, seeker.origin) ||
        survey->probe.object.faults != MAP_ABSENT)
        return afsi_survey_drop(survey, ref, survey->probe.object.faults);
    survey->has_gaps = true;
    return ref->entry[ENT_ACCESS] & AFS_ACCESS_DIRECTORY
               ? AFSI_PUSH(survey->lost_dirs, *ref)
               : AFSI_PUSH(survey->seekers, seeker);
}

/* A file whose chain of map blocks breaks off is to look for the rest. */
static int put_off_tail(struct survey *survey, const struct entry_ref *ref)
{
    const struct object *object = &survey->probe.object;
    struct seeker seeker = {*ref, object->sin, (uint32_t)survey->fixes.count,
                            object->faults & MAP_LOST_BLOCK};

    if (!(object->faults & (MAP_LOST_BLOCK | MAP_BAD_LINK | MAP_LOOP)) &&
        !(object->faults & MAP_CUT_OFF &&
          object->piece_count == object->block_count * MAP_MAX_EXTENTS))
        return AFS_OK;
    for (size_t i = 0; i < object->piece_count; i++)
        if (object->pieces[i].start)
            seeker.origin =
                object->pieces[i].start + object->pieces[i].count - 1;
    survey->has_gaps = true;
    return AFSI_PUSH(survey->seekers, seeker);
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

static int add_folder(struct survey *survey, const struct entry_ref *ref,
                      struct fix *fix)
{
    struct folder folder = {.sin = fix->sin, .parent = ref->folder};

    put_bit(survey->entered, fix->sin, true);
    memcpy(folder.name, ref->entry + ENT_NAME, NAME_SIZE);
    if (survey->probe.object.faults & MAP_ABSENT)
        folder.new_map = (uint32_t)survey->fixes.count + 1;
    fix->folder = (uint32_t)survey->folders.count;
    return AFSI_PUSH(survey->folders, folder);
}

int afsi_survey_accept(struct survey *survey, const struct entry_ref *ref,
                       enum doubt doubt)
{
    const bool is_dir = ref->entry[ENT_ACCESS] & AFS_ACCESS_DIRECTORY;
    const uint32_t sin = survey->probe.object.sin;
    struct fix fix = {.sin = sin, .folder = NO_FOLDER, .doubt = doubt};
    const bool in_doubt =
        is_dir && ref->folder != NO_FOLDER && !names_agree(survey, ref);
    const int believed = in_doubt ? could_be_directory(survey) : 1;
    int rc = believed < 0 ? believed : afsi_survey_claim(survey, ref, &fix);

    put_bit(survey->reached, sin, true);
    if (!believed) {
        report_entry(survey, ref, ENTRY_NOT_DIR, NULL);
        fix.as_file = true;
    } else if (is_dir && rc == AFS_OK) {
        rc = add_folder(survey, ref, &fix);
    }
    if (rc == AFS_OK &&
        (fix.remap || fix.as_file || fix.doubt || ref->maybe_deleted))
        rc = afsi_survey_add_fix(survey, ref, &fix);
    if (rc == AFS_OK && fix.folder == NO_FOLDER)
        rc = put_off_tail(survey, ref);
    return rc < 0 || !survey->visit ? rc : survey->visit(survey, ref);
}

/*
 * An entry that may be deleted counts only if it leads to a live object that
 * nothing else has. A bitmap that marks a claimed sector free is no evidence.
 */
static bool target_is_stale(const struct survey *survey)
{
    const struct object *object = &survey->probe.object;

    return object->faults & MAP_UNREADABLE ||
           get_bit(survey->used, object->sin) ||
           (get_bit(survey->disc->space.free, object->sin) &&
            !afsi_survey_bitmap_is_wrong(survey, object->sin));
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
        return afsi_survey_drop(survey, ref, ENTRY_SHARES_DIR);
    rc = afsi_survey_probe(survey, sin, false);
    if (rc == AFS_OK)
        rc = afsi_survey_cut_at_lost_block(survey);
    if (rc == AFS_OK && is_dir)
        rc = read_directory_name(survey, ref);
    if (rc < 0)
        return rc;
    survey->cut_off |= object->faults & MAP_CUT_OFF;
    if (!object->block_count)
        return put_off_mapless(survey, ref);
    if (ref->maybe_deleted && target_is_stale(survey))
        return AFS_OK;
    /* A deleted directory's SIN may have gone to a file. */
    if (ref->maybe_deleted && is_dir && !names_agree(survey, ref))
        return AFS_OK;
    if (may_wait && is_dir && !names_agree(survey, ref))
        return AFSI_PUSH(survey->doubtful, *ref);
    return afsi_survey_accept(
        survey, ref, ref->maybe_deleted && !is_dir ? DOUBT_ENTRY : DOUBT_NONE);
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
    folder->is_broken =
        dir->has_lost || faults & (DIR_BAD_SIZE | DIR_LOOP | DIR_BAD_LINK);
    survey->has_gaps |= folder->is_broken;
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

/* A map that was rebuilt is not on the disc yet. */
static int read_folder_map(struct survey *survey, const struct folder *folder)
{
    struct object *object = &survey->current.object;
    const struct fix *fix;
    int rc;

    if (!folder->new_map)
        return afsi_map_read(survey->disc, folder->sin, object);
    fix = &survey->fixes.at[folder->new_map - 1];
    rc = afsi_map_start(object, folder->sin);
    for (size_t i = 0; i < fix->segment_count && rc == AFS_OK; i++)
        rc =
            afsi_map_append(survey->disc, object,
                            survey->segments.at[fix->first_segment + i].extent);
    object->length = fix->length;
    return rc;
}

static int follow_slot(struct survey *survey, uint32_t folder, uint32_t index)
{
    const struct dir *dir = &survey->current;
    struct entry_ref ref = {
        folder, dir->slots[index], index >= afsi_dir_sure_entries(dir), {0}};

    memcpy(ref.entry, dir->raw + ref.slot, ENT_SIZE);
    if (!ref.maybe_deleted)
        check_name(survey, &ref, index);
    return follow_entry(survey, &ref, true);
}

/* Of the doubtful entries, those that a reader would not be shown go last. */
static int follow_slots(struct survey *survey, uint32_t folder)
{
    struct dir *dir = &survey->current;
    const uint32_t sure = afsi_dir_sure_entries(dir);
    int rc = sure < dir->total ? afsi_dir_recover(survey->disc, dir) : AFS_OK;

    for (int pass = 0; pass < 2; pass++)
        for (uint32_t i = 0; rc == AFS_OK && i < dir->total; i++)
            if ((i >= sure && dir->hidden[i]) == pass)
                rc = follow_slot(survey, folder, i);
    return rc;
}

static int read_folder(struct survey *survey, uint32_t index)
{
    const struct disc *disc = survey->disc;
    int rc = read_folder_map(survey, &survey->folders.at[index]);

    if (rc == AFS_OK)
        rc = afsi_dir_read(survey->disc, &survey->current);
    if (rc == AFS_OK) {
        check_folder(survey, index);
        rc = follow_slots(survey, index);
    }
    if (rc < 0)
        return rc;
    return afsi_progress(survey->job, survey->claimed,
                         MAX(survey->claimed, disc->geo.end - disc->geo.first -
                                                  disc->space.usable));
}

int afsi_survey_go_on(struct survey *survey)
{
    size_t next_doubt = 0;
    int rc = AFS_OK;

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

int afsi_survey_from(struct survey *survey, const struct entry_ref *ref)
{
    int rc = follow_entry(survey, ref, false);

    return rc < 0 ? rc : afsi_survey_go_on(survey);
}

static int is_root_header(void *context, uint32_t sector, const uint8_t *raw)
{
    const struct entry_ref *ref = context;

    (void)sector;
    return afsi_name_order(raw + DIR_NAME, ref->entry + ENT_NAME) == 0;
}

/*
 * Look for another root. If the named one has lost only its map, any other is
 * an old one, or lies in a stored disc image.
 */
static int find_other_root(struct survey *survey, struct entry_ref *ref)
{
    const uint32_t next = survey->root + 1;
    int rc =
        survey->probe.object.block_count
            ? 0
            : afsi_disc_scan(survey->disc, next, next + 1, is_root_header, ref);

    survey->root = 0;
    return rc ? MIN(rc, AFS_OK)
              : afsi_disc_find_root(survey->disc, &survey->root);
}

/* Trust the info sector, unless another directory is the one called `$`. */
static int choose_root(struct survey *survey, struct entry_ref *ref)
{
    const struct object *object = &survey->probe.object;
    const uint32_t named = root_sin(survey->disc);
    int rc = afsi_survey_probe(survey, named, true);

    survey->root = named;
    survey->cut_off |= object->faults & MAP_CUT_OFF;
    if (rc < 0 || names_agree(survey, ref))
        return rc;
    rc = find_other_root(survey, ref);
    if (rc == AFS_OK && !survey->root && object->faults == MAP_ABSENT) {
        put_le24(ref->entry + ENT_SIN, named);
        survey->has_gaps = true;
        return AFSI_PUSH(survey->lost_dirs, *ref);
    }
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
