/* Following every entry of every directory. */
#include "formats/acorn/survey.h"

#include "base/bits.h"

int afsi_survey_new(struct disc *disc, struct afsi_job *job,
                    struct survey **out)
{
    struct survey *survey = afsi_alloc(1, sizeof *survey);

    *out = survey;
    if (!survey)
        return AFS_ERR_NOMEM;
    survey->disc = disc;
    survey->job = job;
    survey->allowance = 4 * (afsi_store_size(disc->store) / SECTOR) + 65536;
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
    free(survey->scraps.at);
    afsi_table_clear(&survey->fix_index);
    afsi_object_clear(&survey->current.object);
    afsi_object_clear(&survey->probe.object);
    free(survey);
}

static char *prepend(char *start, const char *text)
{
    size_t length = strlen(text);

    /* NOLINTNEXTLINE(bugprone-not-null-terminated-result): the rest follows */
    return memcpy(start - length, text, length);
}

const char *afsi_survey_path(struct survey *survey, uint32_t folder,
                             const uint8_t *name)
{
    char text[4 * NAME_SIZE + 2] = ".";
    char *start = survey->path + sizeof survey->path - 1;

    *start = '\0';
    for (;;) {
        char raw[NAME_SIZE + 1];

        if (folder == NO_FOLDER)
            return prepend(start, "$");
        if (name) {
            afsi_name_unpad(name, raw);
            afsi_name_text(&afsi_acorn_format.names, raw, text + 1,
                           sizeof text - 1);
            start = prepend(start, text);
        }
        if (folder == LOST_FOLDER)
            return prepend(start, "$.Lost");
        if ((size_t)(start - survey->path) < 2 * sizeof text)
            return prepend(start, "..");
        name = survey->folders.at[folder].name;
        folder = survey->folders.at[folder].parent;
    }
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

static int note_fix(struct survey *survey, const struct lead *lead,
                    const struct fix *fix)
{
    int rc;

    if (!survey->job->repairing)
        return AFS_OK;
    if (lead->folder < survey->folders.count)
        survey->folders.at[lead->folder].rebuild = true;
    rc = AFSI_PUSH(survey->fixes, *fix);
    return rc < 0 ? rc
                  : afsi_table_put(&survey->fix_index,
                                   fix_key(lead->folder, lead->slot),
                                   (uint32_t)survey->fixes.count);
}

static void complain(struct survey *survey, const struct lead *lead,
                     enum afs_report_code code, const char *words,
                     const char *action)
{
    afsi_damage(survey->job, code,
                afsi_survey_path(survey, lead->folder, lead->entry + ENT_NAME),
                get_le24(lead->entry + ENT_SIN), action, "%s", words);
}

static int drop(struct survey *survey, const struct lead *lead,
                enum afs_report_code code, const char *words)
{
    /* A stray that leads nowhere is only rubbish in an unused slot. */
    if (lead->stray)
        return AFS_OK;
    complain(survey, lead, code, words, "removed the entry");
    return note_fix(survey, lead, &(struct fix){.drop = true});
}

int afsi_survey_probe(struct survey *survey, uint32_t sin, bool as_directory)
{
    int rc = afsi_map_read(survey->disc, sin, &survey->probe.object);

    if (rc == AFS_OK && survey->probe.object.block_count > 1)
        rc = afsi_survey_spend(survey, survey->probe.object.piece_count);
    if (rc == AFS_OK && as_directory)
        rc = afsi_dir_parse(survey->disc, &survey->probe);
    return rc;
}

static bool names_agree(const struct survey *survey, const struct lead *lead)
{
    return afsi_name_order(survey->probe.raw + DIR_NAME,
                           lead->entry + ENT_NAME) == 0;
}

/*
 * A directory that has its entry's name is parsed later, in its turn. Parsing
 * it here too would read each of its sectors twice.
 */
static int glance_at_directory(struct survey *survey, const struct lead *lead)
{
    struct dir *dir = &survey->probe;
    int rc;

    memset(dir->raw, 0, DIR_MIN_SIZE);
    rc = afsi_object_read(survey->disc, &dir->object, 0, dir->raw,
                          MIN(dir->object.length, DIR_MIN_SIZE));
    if (rc < 0 || names_agree(survey, lead))
        return rc;
    return afsi_dir_parse(survey->disc, dir);
}

static int is_live_map(void *context, uint32_t sector, const uint8_t *raw)
{
    (void)context, (void)sector;
    return afsi_map_is_live(raw);
}

/*
 * 1 or 0 for the probed object, or an error. Even wiped, a directory still has
 * a directory's length; and at any length, an entry that leads to a map shows
 * that it is one.
 */
static int could_be_directory(struct survey *survey)
{
    const struct dir *dir = &survey->probe;
    int rc = !(dir->faults & DIR_BAD_SIZE) &&
             ((dir->size - DIR_MIN_SIZE) % ENT_SIZE == 0 ||
              !(dir->faults & DIR_BROKEN));

    for (uint32_t i = 0; rc == 0 && i < afsi_dir_visible(dir); i++) {
        const uint32_t sin = get_le24(dir->raw + dir->slots[i] + ENT_SIN);

        rc = afsi_survey_spend(survey, 1);
        if (rc == AFS_OK)
            rc = afsi_disc_scan(survey->disc, sin, sin + 1, is_live_map, NULL);
    }
    return rc;
}

static int accept(struct survey *survey, const struct lead *lead, bool is_dir)
{
    const uint32_t sin = survey->probe.object.sin;
    struct folder folder = {.sin = sin, .parent = lead->folder};
    struct fix fix = {.sin = sin, .folder = NO_FOLDER};
    const bool in_doubt =
        is_dir && lead->folder != NO_FOLDER && !names_agree(survey, lead);
    const int believed = in_doubt ? could_be_directory(survey) : 1;
    int rc = believed < 0 ? believed : afsi_survey_claim(survey, lead, &fix);

    put_bit(survey->reached, sin, true);
    if (!believed) {
        complain(survey, lead, AFS_REPORT_BAD_DIR,
                 "it is marked as a directory, but is none", "made it a file");
        fix.as_file = true;
    } else if (is_dir && rc == AFS_OK) {
        put_bit(survey->entered, sin, true);
        memcpy(folder.name, lead->entry + ENT_NAME, NAME_SIZE);
        fix.folder = (uint32_t)survey->folders.count;
        rc = AFSI_PUSH(survey->folders, folder);
    }
    if (rc == AFS_OK && (fix.remap || fix.as_file || lead->stray))
        rc = note_fix(survey, lead, &fix);
    return rc;
}

/* A stray counts only if it leads to a live object that nothing else has. */
static bool stray_is_stale(const struct survey *survey)
{
    const struct object *object = &survey->probe.object;

    return object->faults & MAP_UNREADABLE ||
           get_bit(survey->used, object->sin) ||
           get_bit(survey->disc->space.free, object->sin);
}

/*
 * Where two entries lead to one directory, the one that has its name should
 * keep it. So the others wait, as do strays.
 */
static int follow(struct survey *survey, const struct lead *lead, bool may_wait)
{
    const struct object *object = &survey->probe.object;
    const uint32_t sin = get_le24(lead->entry + ENT_SIN);
    const bool is_dir = lead->entry[ENT_ACCESS] & AFS_ACCESS_DIRECTORY;
    int rc;

    if (may_wait && lead->stray)
        return AFSI_PUSH(survey->doubtful, *lead);
    if (is_dir && sin < survey->disc->geo.end && get_bit(survey->entered, sin))
        return drop(survey, lead, AFS_REPORT_LOOP,
                    "it leads to a directory that another entry has");
    rc = afsi_survey_probe(survey, sin, false);
    if (rc == AFS_OK && is_dir)
        rc = glance_at_directory(survey, lead);
    if (rc < 0)
        return rc;
    survey->cut_off |= object->faults & MAP_CUT_OFF;
    if (!object->block_count)
        return drop(survey, lead,
                    object->faults & MAP_CUT_OFF ? AFS_REPORT_SHORT_IMAGE
                                                 : AFS_REPORT_BAD_MAP,
                    afsi_map_fault_words(object->faults));
    if (lead->stray && stray_is_stale(survey))
        return AFS_OK;
    if (may_wait && is_dir && !names_agree(survey, lead))
        return AFSI_PUSH(survey->doubtful, *lead);
    return accept(survey, lead, is_dir);
}

static void check_folder(struct survey *survey, uint32_t index)
{
    static const uint8_t codes[] = {AFS_REPORT_BAD_DIR, AFS_REPORT_TORN_DIR,
                                    AFS_REPORT_LOOP,    AFS_REPORT_BAD_LINK,
                                    AFS_REPORT_LOOP,    AFS_REPORT_BAD_LINK,
                                    AFS_REPORT_ORDER,   AFS_REPORT_COUNT};
    const struct dir *dir = &survey->current;
    struct folder *folder = &survey->folders.at[index];
    const uint32_t parent =
        folder->parent == NO_FOLDER ? index : folder->parent;

    for (unsigned i = 0; i < COUNT_OF(codes); i++)
        if (dir->faults >> i & 1)
            afsi_damage(survey->job, codes[i],
                        afsi_survey_path(survey, index, NULL), folder->sin,
                        "rebuilt the directory", "%s",
                        afsi_dir_fault_words(1U << i));
    folder->rebuild |= dir->faults != 0;
    if (folder->parent == NO_FOLDER)
        survey->for_filestore = dir->has_parent;
    if (dir->has_parent && parent != LOST_FOLDER &&
        get_le24(dir->raw + DIR_SLOTS + ENT_SIN) !=
            survey->folders.at[parent].sin) {
        afsi_damage(survey->job, AFS_REPORT_PARENT,
                    afsi_survey_path(survey, index, NULL), folder->sin,
                    "corrected it", "its parent slot names another directory");
        folder->rebuild = true;
    }
}

static bool has_earlier_twin(const struct dir *dir, uint32_t index)
{
    const uint8_t *name = dir->raw + dir->slots[index] + ENT_NAME;
    uint32_t i = dir->faults & DIR_UNSORTED || !index ? 0 : index - 1;

    for (; i < index; i++)
        if (afsi_name_order(dir->raw + dir->slots[i] + ENT_NAME, name) == 0)
            return true;
    return false;
}

static void check_name(struct survey *survey, const struct lead *lead,
                       uint32_t index)
{
    bool good = afsi_name_can_be_opened(lead->entry + ENT_NAME);

    if (good && !has_earlier_twin(&survey->current, index))
        return;
    survey->folders.at[lead->folder].rebuild = true;
    /* A repair reports this when it knows the new name. */
    if (!survey->job->repairing)
        complain(survey, lead,
                 good ? AFS_REPORT_DUPLICATE : AFS_REPORT_BAD_NAME,
                 good ? NAME_IS_TAKEN : NAME_IS_BAD, NULL);
}

static int read_folder(struct survey *survey, uint32_t index)
{
    const struct disc *disc = survey->disc;
    struct dir *dir = &survey->current;
    int rc = afsi_map_read(survey->disc, survey->folders.at[index].sin,
                           &dir->object);

    if (rc == AFS_OK)
        rc = afsi_dir_parse(survey->disc, dir);
    if (rc == AFS_OK)
        check_folder(survey, index);
    for (uint32_t i = 0; rc == AFS_OK && i < dir->total; i++) {
        struct lead lead = {
            index, dir->slots[i], i >= afsi_dir_visible(dir), {0}};

        memcpy(lead.entry, dir->raw + lead.slot, ENT_SIZE);
        if (!lead.stray)
            check_name(survey, &lead, i);
        rc = follow(survey, &lead, true);
    }
    if (rc < 0)
        return rc;
    return afsi_progress(survey->job, survey->claimed,
                         MAX(survey->claimed, disc->geo.end - disc->geo.first -
                                                  disc->space.usable));
}

int afsi_survey_from(struct survey *survey, const struct lead *lead)
{
    size_t next_doubt = 0;
    int rc = follow(survey, lead, false);

    while (rc == AFS_OK) {
        if (survey->next_folder < survey->folders.count)
            rc = read_folder(survey, (uint32_t)survey->next_folder++);
        else if (next_doubt < survey->doubtful.count)
            rc = follow(survey, &survey->doubtful.at[next_doubt++], false);
        else
            break;
    }
    survey->doubtful.count = 0;
    return rc;
}

/* Trust the info sector, unless something else has a better claim. */
static int choose_root(struct survey *survey, const struct lead *lead)
{
    const struct object *object = &survey->probe.object;
    const uint32_t named = root_sin(survey->disc);
    int rc = afsi_survey_probe(survey, named, true);

    survey->root = named;
    survey->cut_off |= object->faults & MAP_CUT_OFF;
    if (rc < 0 || names_agree(survey, lead))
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
    struct lead lead = {.folder = NO_FOLDER};
    int rc;

    afsi_entry_build(lead.entry, "$", &meta, 0);
    rc = choose_root(survey, &lead);
    put_le24(lead.entry + ENT_SIN, survey->root);
    return rc < 0 || !survey->root ? rc : afsi_survey_from(survey, &lead);
}
