/*
 * A rescue: read the volume, repair it in memory, read and save it again, drop
 * the repair, and save whatever the repair did not keep.
 */
#include "bulk/export.h"
#include "bulk/verdict.h"

#define ORIGINALS "Before-repair"

struct rescue {
    struct afsi_task task;
    struct afs_rescue_options options;
    struct afs_export_options saving;
    struct afsi_evidence evidence;
    struct afs_rescue_summary summary;
    const afs_path_t *root;
    const char *folder;
    int note_error;    /* why a report could not be kept */
    uint64_t troubles; /* objects that did not come out whole and in place */
};

static void take_report(void *context, const struct afs_report *report)
{
    struct rescue *rescue = context;
    const struct afs_job *caller = &rescue->task.job.caller;

    if (rescue->note_error == AFS_OK)
        rescue->note_error = afsi_evidence_note(&rescue->evidence, report);
    if (caller->report)
        caller->report(caller->context, report);
}

static int pass_progress(void *context, uint64_t done, uint64_t total)
{
    const struct afs_job *caller = &((struct rescue *)context)->task.job.caller;

    return caller->progress ? caller->progress(caller->context, done, total)
                            : 0;
}

static int examine(struct rescue *rescue, uint32_t flags,
                   int (*call)(afs_t *, const struct afs_job *))
{
    const struct afs_job job = {sizeof job, flags, rescue, pass_progress,
                                take_report};
    const int rc = call(rescue->task.fs, &job);

    return rescue->note_error < 0 ? rescue->note_error : rc;
}

/* One export. It meets the objects in the order of their inventory. */
struct pass {
    struct afsi_inventory *inventory;
    size_t next;
    bool only_changed;
};

static struct afsi_sighting *meet(struct pass *pass, const afs_path_t *path)
{
    struct afsi_sighting *objects = pass->inventory->objects.at;

    for (size_t i = pass->next; i < pass->inventory->objects.count; i++) {
        if (strcmp(objects[i].text, afs_path_text(path)) == 0) {
            pass->next = i + 1;
            return &objects[i];
        }
    }
    return NULL;
}

static bool is_wanted(void *context, const afs_path_t *path)
{
    struct pass *pass = context;
    const struct afsi_sighting *object = meet(pass, path);

    return object && (!pass->only_changed || object->is_changed);
}

static int note_saved(void *context, const char *name, int error)
{
    const struct pass *pass = context;
    struct afsi_sighting *object = &pass->inventory->objects.at[pass->next - 1];
    const char *top = pass->only_changed ? ORIGINALS "/" : "";

    if (error < 0 && !(object->broken && afsi_is_damage(error)))
        object->save_error = error;
    if (!name || object->saved_as)
        return AFS_OK;
    object->saved_as = afsi_join(top, strlen(top), name);
    return object->saved_as ? AFS_OK : AFS_ERR_NOMEM;
}

/* An object that the export never met lay in a folder that the host refused. */
static void blame_folders(struct afsi_inventory *inventory)
{
    for (size_t i = 1; i < inventory->objects.count; i++) {
        struct afsi_sighting *object = &inventory->objects.at[i];

        if (!object->saved_as && !object->save_error)
            object->save_error =
                inventory->objects.at[object->parent].save_error;
    }
}

static int save_inventory(struct rescue *rescue, struct pass *pass,
                          const char *folder)
{
    const struct afsi_salvage salvage = {pass, is_wanted, note_saved};
    struct afs_job job = rescue->task.job.caller;
    int rc;

    job.struct_size = sizeof job;
    rc =
        afsi_export_tree(rescue->root, folder, &rescue->saving, &job, &salvage);
    blame_folders(pass->inventory);
    /* The inventory has recorded all that these can mean. */
    return rc == AFS_ERR_INCOMPLETE || rc == AFS_ERR_UNCERTAIN ||
                   (rc != AFS_ERR_HOST && !afsi_ends_task(rc) &&
                    pass->inventory->objects.at[0].broken)
               ? AFS_OK
               : rc;
}

static int save_all(struct rescue *rescue)
{
    struct pass pass = {&rescue->evidence.after, 1, false};

    return save_inventory(rescue, &pass, rescue->folder);
}

static int save_originals(struct rescue *rescue)
{
    struct pass pass = {&rescue->evidence.before, 1, true};
    struct afsi_sighting *objects = pass.inventory->objects.at;
    char *folder;
    int rc;

    for (size_t i = pass.inventory->objects.count - 1; i; i--)
        objects[objects[i].parent].is_changed |= objects[i].is_changed;
    if (!objects[0].is_changed)
        return AFS_OK;
    folder = afsi_join(rescue->folder, strlen(rescue->folder), "/" ORIGINALS);
    rc = folder ? save_inventory(rescue, &pass, folder) : AFS_ERR_NOMEM;
    free(folder);
    return rc;
}

/* A repair that fails leaves its code in the summary, and is no error here. */
static int save_repaired(struct rescue *rescue)
{
    struct afsi_evidence *evidence = &rescue->evidence;
    const uint32_t flags =
        AFS_JOB_RESCUE | (evidence->has_deleted ? AFS_JOB_DELETED : 0U);
    int rc = afs_begin(rescue->task.fs, AFS_BEGIN_DRY_RUN);
    const bool has_begun = rc == AFS_OK;

    if (has_begun)
        rc = examine(rescue, flags, afs_repair);
    if (rc < 0 && !afsi_ends_task(rc)) {
        rescue->summary.repair_error = rc;
        afsi_explain("only what can be read without a repair is saved: %s",
                     afs_last_error());
        afsi_report_failure(&rescue->task.job, NULL, rc);
        rc = AFS_OK;
    } else if (rc == AFS_OK) {
        rc = afsi_inventory_take(&evidence->after, &rescue->task);
        if (rc == AFS_OK)
            rc = afsi_evidence_match(evidence, &rescue->task);
        if (rc == AFS_OK)
            rc = save_all(rescue);
    }
    if (has_begun)
        afs_undo(rescue->task.fs);
    return rc;
}

static int save_unrepaired(struct rescue *rescue)
{
    struct afsi_evidence *evidence = &rescue->evidence;
    const struct afs_job caller = rescue->task.job.caller;
    int rc;

    evidence->after = evidence->before;
    evidence->before = (struct afsi_inventory){0};
    afsi_evidence_drop_notes(evidence);
    /* The caller has had the findings from the repair. */
    rescue->task.job.caller.report = NULL;
    rc = examine(rescue, 0, afs_check);
    rescue->task.job.caller = caller;
    return afsi_ends_task(rc) ? rc : save_all(rescue);
}

static void count_result(struct rescue *rescue, const struct afs_rescued *it)
{
    struct afs_rescue_summary *summary = &rescue->summary;
    uint64_t *const files[] = {[AFS_OUTCOME_INTACT] = &summary->intact,
                               [AFS_OUTCOME_MOVED] = &summary->moved,
                               [AFS_OUTCOME_REBUILT] = &summary->rebuilt,
                               [AFS_OUTCOME_PARTLY_LOST] =
                                   &summary->partly_lost,
                               [AFS_OUTCOME_GONE] = &summary->gone,
                               [AFS_OUTCOME_DELETED] = &summary->deleted};
    const bool is_lost = it->outcome == AFS_OUTCOME_PARTLY_LOST ||
                         it->outcome == AFS_OUTCOME_GONE;
    const bool is_unsure =
        it->outcome != AFS_OUTCOME_DELETED && (it->is_guess || it->range_count);

    if (it->is_directory)
        summary->damaged_directories += is_lost;
    else
        ++*files[it->outcome];
    summary->unsaved += it->error < 0;
    rescue->troubles += is_lost || is_unsure || it->error < 0 ||
                        it->outcome == AFS_OUTCOME_MOVED;
}

static void give_result(struct rescue *rescue,
                        const struct afsi_sighting *object)
{
    const struct afsi_sighting *old = object->twin;
    struct afs_rescued result = {.struct_size = sizeof result,
                                 .outcome = object->outcome,
                                 .is_guess = object->is_guess,
                                 .is_directory = object->directory,
                                 .error = object->save_error,
                                 .range_count = (uint32_t)object->losses.count,
                                 .ranges = object->losses.at,
                                 .length = object->readable,
                                 .path = object->text,
                                 .message = object->message,
                                 .saved_as = object->saved_as};

    if (object->excluded)
        return;
    if (old && strcmp(old->text, object->text) != 0)
        result.former_path = old->text;
    if (old && old->is_changed && !old->directory) {
        result.original_saved_as = old->saved_as;
        result.error = result.error ? result.error : old->save_error;
    }
    count_result(rescue, &result);
    if (rescue->options.result)
        rescue->options.result(rescue->options.context, &result);
}

static int conclude(struct rescue *rescue)
{
    const struct afsi_evidence *evidence = &rescue->evidence;

    for (size_t i = 0; i < evidence->after.objects.count; i++)
        give_result(rescue, &evidence->after.objects.at[i]);
    for (size_t i = 0; i < evidence->before.objects.count; i++)
        if (!evidence->before.objects.at[i].twin)
            give_result(rescue, &evidence->before.objects.at[i]);
    for (size_t i = 0; i < evidence->unseen.objects.count; i++)
        give_result(rescue, &evidence->unseen.objects.at[i]);
    if (rescue->troubles)
        return afsi_fail(
            AFS_ERR_INCOMPLETE,
            "%" PRIu64 " object%s lost, moved, in doubt or unsaved",
            rescue->troubles, rescue->troubles == 1 ? " is" : "s are");
    if (rescue->summary.repair_error)
        return afsi_fail(AFS_ERR_INCOMPLETE,
                         "with no repair, some files may have been missed");
    return AFS_OK;
}

static int run_rescue(struct rescue *rescue)
{
    struct afsi_evidence *evidence = &rescue->evidence;
    int rc = afsi_inventory_take(&evidence->before, &rescue->task);

    evidence->has_deleted = rescue->options.flags & AFS_RESCUE_DELETED;
    evidence->is_unreliable = rescue->task.info.state & AFS_STATE_UNRELIABLE;
    if (rc == AFS_OK)
        rc = save_repaired(rescue);
    if (rc < 0)
        return rc;
    rc = rescue->summary.repair_error ? save_unrepaired(rescue)
                                      : save_originals(rescue);
    if (rc == AFS_OK && evidence->has_cross_links)
        rc = afsi_inventory_find_sharing(rescue->summary.repair_error
                                             ? &evidence->after
                                             : &evidence->before);
    if (rc == AFS_OK)
        rc = afsi_evidence_judge(evidence);
    if (rc == AFS_OK)
        rc = afs_check_unchanged(rescue->task.fs);
    return rc < 0 ? rc : conclude(rescue);
}

/* Bad options are refused before the slow work starts. */
static int take_options(struct rescue *rescue,
                        const struct afs_rescue_options *options,
                        const struct afs_job *job)
{
    struct afsi_export export;
    int rc = afsi_struct_in(&rescue->options, sizeof rescue->options, options);

    if (rc == AFS_OK)
        rc = afsi_known_flags(rescue->options.flags, AFS_RESCUE_DELETED);
    if (rc == AFS_OK)
        rc = afsi_struct_in(&rescue->saving, sizeof rescue->saving,
                            rescue->options.saving);
    if (rc < 0)
        return rc;
    rescue->saving.struct_size = sizeof rescue->saving;
    rc = afsi_export_begin(&export, rescue->root, &rescue->saving, job,
                           AFS_CONFLICT_ERROR);
    rescue->task = export.task;
    return rc;
}

int afs_rescue(afs_t *fs, const char *folder,
               const struct afs_rescue_options *options,
               const struct afs_job *job, struct afs_rescue_summary *summary)
{
    struct rescue rescue = {.folder = folder};
    afs_path_t *root = NULL;
    int rc = summary ? afsi_struct_out(summary, &rescue.summary,
                                       sizeof rescue.summary)
                     : AFS_OK;

    if (rc == AFS_OK)
        rc = folder ? afs_path_new(fs, "", &root) : afsi_null_argument();
    rescue.root = root;
    if (rc == AFS_OK)
        rc = take_options(&rescue, options, job);
    if (rc == AFS_OK)
        rc = run_rescue(&rescue);
    if (summary && (rc == AFS_OK || rc == AFS_ERR_INCOMPLETE))
        afsi_struct_out(summary, &rescue.summary, sizeof rescue.summary);
    afsi_evidence_free(&rescue.evidence);
    afs_path_free(root);
    return afsi_task_end(&rescue.task, rc);
}
