/* Saving a tree: folders, distinct names, and going on after a failure. */
#include "bulk/damage.h"
#include "bulk/export.h"

/* Hosts allow 255 bytes. This leaves room for a number, suffix and ending. */
enum { MAX_STEM = 218 };

struct level {
    afsi_handle folder;
    struct afsi_object object;
    struct afsi_table claims;
    char *name; /* for a rescue: from the top folder, with a final slash */
    uint32_t last_number;
    bool has_failed; /* it was reported on entry, and `object` says nothing */
};

struct tree {
    struct afsi_export export;
    const struct afsi_salvage *salvage; /* may be NULL */
    const afs_path_t *top;
    struct level *levels;
    size_t depth;
    size_t capacity;
    uint64_t failures;
};

static bool is_left_out(const struct tree *tree, const afs_path_t *path)
{
    return path != tree->top && afsi_task_excludes(&tree->export.task, path);
}

/* The object in hand, from the top folder. To free(); NULL on failure. */
static char *name_from_top(const struct tree *tree)
{
    const char *above = tree->levels[tree->depth - 1].name;

    return afsi_join(above ? above : "", above ? strlen(above) : 0,
                     tree->export.name);
}

/* Tell a rescue that the file in hand is saved, or else why not. Returns rc. */
static int tell_saved(const struct tree *tree, int rc)
{
    const struct afsi_salvage *salvage = tree->salvage;
    char *name;

    if (!salvage)
        return rc;
    if (rc < 0) {
        salvage->saved(salvage->context, NULL, rc);
        return rc;
    }
    name = name_from_top(tree);
    rc = name ? salvage->saved(salvage->context, name, AFS_OK) : AFS_ERR_NOMEM;
    free(name);
    return rc;
}

/* Claim the name and its companions' too. Returns 1, 0 or an error. */
static int claim_all(struct afsi_export *export, struct afsi_table *claims,
                     const struct afsi_object *object)
{
    const char *endings[] = {"", afsi_export_sidecar_ending(export),
                             object->stat.resource_length ? AFSI_FORK : NULL};
    char *end = export->name + strlen(export->name);
    int rc = 1;

    for (size_t i = 0; i < COUNT_OF(endings) && rc > 0; i++) {
        if (endings[i]) {
            memcpy(end, endings[i], strlen(endings[i]) + 1);
            /* The files may end up on a host that ignores case. */
            rc = afsi_claim(claims, export->name, false);
        }
    }
    *end = '\0';
    return rc;
}

/* Set export->name. A clash takes the next number that its folder has. */
static int choose_name(struct afsi_export *export, struct level *level,
                       const struct afsi_object *object)
{
    char *name = export->name;
    size_t stem;
    bool numbered;
    int rc = afsi_name_to_host(afs_path_name(object->path), export->task.dotted,
                               export->naming, name, sizeof export->name);

    if (rc < 0)
        return rc;
    stem = strlen(name);
    numbered = stem > MAX_STEM;
    if (numbered) {
        for (stem = MAX_STEM; (name[stem] & 0xC0) == 0x80;)
            stem--;
    } else {
        memcpy(name + stem, object->suffix, sizeof object->suffix);
        rc = claim_all(export, &level->claims, object);
        numbered = rc == 0;
    }
    while (rc == 0) {
        snprintf(name + stem, sizeof export->name - stem, "~%" PRIu32 "%s",
                 ++level->last_number, object->suffix);
        rc = claim_all(export, &level->claims, object);
    }
    if (rc > 0 && numbered)
        afsi_report(&export->task.job, AFS_REPORT_RENAMED, AFS_SEVERITY_NOTICE,
                    afs_path_text(object->path), "saved as %s", name);
    return MIN(rc, AFS_OK);
}

/* In a dry run, a folder that is missing stays so, and has no handle. */
static int open_folder(const struct afsi_export *export, afsi_handle parent,
                       const char *name, afsi_handle *folder)
{
    int rc = AFS_ERR_NOT_FOUND;

    if (parent != AFSI_NO_HANDLE)
        rc = afsi_hostfs_enter(parent, name, !export->dry_run, folder);
    if (rc < 0)
        *folder = AFSI_NO_HANDLE;
    if (rc == AFS_ERR_HOST)
        afsi_explain("host folder %s: %s", name, afs_last_error());
    return rc == AFS_ERR_NOT_FOUND ? AFS_OK : rc;
}

static int push_folder(struct tree *tree, const char *name,
                       const struct afsi_object *object)
{
    const afsi_handle parent =
        tree->depth ? tree->levels[tree->depth - 1].folder : AFSI_ANYWHERE;
    afsi_handle folder;
    int rc = afsi_reserve(&tree->levels, &tree->capacity, tree->depth + 1,
                          sizeof *tree->levels);

    if (rc == AFS_OK)
        rc = open_folder(&tree->export, parent, name, &folder);
    if (rc == AFS_OK)
        tree->levels[tree->depth++] =
            (struct level){.folder = folder, .object = *object};
    return rc;
}

/* Go into the folder for the directory in hand. */
static int push_directory(struct tree *tree, const struct afsi_object *object)
{
    char *name = NULL;
    int rc = choose_name(&tree->export, &tree->levels[tree->depth - 1], object);

    if (rc == AFS_OK && tree->salvage && !(name = name_from_top(tree)))
        rc = AFS_ERR_NOMEM;
    if (rc == AFS_OK)
        rc = push_folder(tree, tree->export.name, object);
    if (rc == AFS_OK && name) {
        struct level *level = &tree->levels[tree->depth - 1];

        level->name = afsi_join(name, strlen(name), "/");
        rc = level->name
                 ? tree->salvage->saved(tree->salvage->context, name, AFS_OK)
                 : AFS_ERR_NOMEM;
    }
    free(name);
    return rc;
}

static void pop_folder(struct tree *tree)
{
    struct level *level = &tree->levels[--tree->depth];

    if (level->folder != AFSI_NO_HANDLE)
        afsi_hostfs_close(level->folder);
    afsi_table_clear(&level->claims);
    free(level->name);
}

/* One object's failure is reported, and does not stop the others. */
static int report_and_continue(struct tree *tree, const afs_path_t *path,
                               int rc)
{
    if (rc >= 0 || afsi_ends_task(rc))
        return rc;
    tree->failures++;
    afsi_report_failure(&tree->export.task.job, afs_path_text(path), rc);
    return AFS_OK;
}

/*
 * Save the readable start of a damaged file. It gets a suffix and no sidecar,
 * so that nobody takes it for the whole file.
 */
static int save_part(struct tree *tree, const afs_path_t *path,
                     const char *suffix)
{
    struct afsi_export *export = &tree->export;
    struct level *level = &tree->levels[tree->depth - 1];
    struct afsi_object object = {.path = path};
    uint64_t length;
    int rc = afsi_readable_length(&export->task, path, &length);

    if (rc < 0 || !length)
        return rc;
    snprintf(object.suffix, sizeof object.suffix, "%s", suffix);
    rc = choose_name(export, level, &object);
    if (rc == AFS_OK)
        rc = afsi_export_part(export, level->folder, path, length);
    if (rc > 0)
        afsi_report(&export->task.job, AFS_REPORT_RENAMED, AFS_SEVERITY_NOTICE,
                    afs_path_text(path),
                    "its first %" PRIu64 " bytes %s saved as %s", length,
                    export->dry_run ? "would be" : "are", export->name);
    return rc ? tell_saved(tree, MIN(rc, AFS_OK)) : AFS_OK;
}

/* Save what can be read of a damaged file's forks. */
static int save_parts(struct tree *tree, const afs_path_t *path)
{
    afs_path_t *fork = NULL;
    int rc = save_part(tree, path, AFSI_PARTIAL);

    if (rc == AFS_OK && tree->export.task.info.features & AFS_HAS_FORKS)
        rc = afs_path_resource_fork(path, &fork);
    if (fork)
        rc = save_part(tree, fork, AFSI_FORK AFSI_PARTIAL);
    afs_path_free(fork);
    /* The file has been counted as a failure already. */
    if (rc < 0 && !afsi_ends_task(rc))
        afsi_report_failure(&tree->export.task.job, afs_path_text(path), rc);
    return afsi_ends_task(rc) ? rc : AFS_OK;
}

static int save_file(struct tree *tree, const afs_path_t *path)
{
    struct level *level = &tree->levels[tree->depth - 1];
    struct afsi_object object = {.path = path};
    int rc = afsi_export_describe(&tree->export, &object);

    if (rc == AFS_OK)
        rc = choose_name(&tree->export, level, &object);
    if (rc == AFS_OK)
        rc = afsi_export_file(&tree->export, level->folder, &object);
    if (rc == AFS_OK && tree->export.was_skipped)
        tell_saved(tree, AFS_ERR_EXISTS);
    else
        rc = tell_saved(tree, rc);
    if (!afsi_is_damage(rc))
        return report_and_continue(tree, path, rc);
    rc = report_and_continue(tree, path, rc);
    return rc < 0 ? rc : save_parts(tree, path);
}

/* Whether a directory yields any entries, or has none: 1, 0 or an error. */
static int can_be_listed(const afs_path_t *path)
{
    afs_dir_t *dir;
    int rc = afs_dir_open(path, &dir);

    afs_dir_close(dir);
    return afsi_ends_task(rc) ? rc : rc == AFS_OK;
}

/* A directory that cannot be described may still hold files that are whole. */
static int enter_damaged(struct tree *tree, const afs_path_t *path, int error)
{
    const struct afsi_object object = {.path = path};
    int rc = report_and_continue(tree, path, error);

    if (rc == AFS_OK)
        rc = can_be_listed(path);
    if (rc <= 0)
        return rc < 0 ? rc : AFS_WALK_SKIP;
    rc = push_directory(tree, &object);
    if (rc == AFS_OK) {
        tree->levels[tree->depth - 1].has_failed = true;
        return AFS_OK;
    }
    rc = report_and_continue(tree, path, tell_saved(tree, rc));
    return rc < 0 ? rc : AFS_WALK_SKIP;
}

static int enter(struct tree *tree, const afs_path_t *path)
{
    struct afsi_export *export = &tree->export;
    const afsi_handle beside = tree->levels[tree->depth - 1].folder;
    struct afsi_object object = {.path = path};
    int rc = afsi_export_describe(export, &object);

    if (afsi_is_damage(rc))
        return enter_damaged(tree, path, rc);
    if (rc == AFS_OK)
        rc = push_directory(tree, &object);
    if (rc < 0) {
        rc = report_and_continue(tree, path, tell_saved(tree, rc));
        return rc < 0 ? rc : AFS_WALK_SKIP;
    }
    afsi_task_stored(&export->task, path, false);
    rc = afsi_export_directory(export, beside, &object);
    return rc < 0 ? report_and_continue(tree, path, tell_saved(tree, rc)) : rc;
}

/* A folder is dated last, since each file that is put in it changes that. */
static int leave(struct tree *tree, const afs_path_t *path)
{
    const struct level *level = &tree->levels[tree->depth - 1];
    int rc = level->has_failed
                 ? AFS_OK
                 : afsi_export_set_attrs(&tree->export, level->folder,
                                         &level->object);

    rc = report_and_continue(tree, path, rc);
    pop_folder(tree);
    return rc;
}

static int visit(void *context, const afs_path_t *path, int event)
{
    struct tree *tree = context;
    struct afsi_task *task = &tree->export.task;
    int rc;

    if (event < 0)
        return tree->levels[tree->depth - 1].has_failed
                   ? AFS_OK
                   : report_and_continue(tree, path, event);
    if (path == tree->top && event != AFS_WALK_FILE)
        return AFS_OK;
    if (event == AFS_WALK_LEAVE)
        return leave(tree, path);
    if (tree->salvage &&
        !tree->salvage->is_wanted(tree->salvage->context, path))
        return AFS_WALK_SKIP;
    if (is_left_out(tree, path)) {
        afsi_report(&task->job, AFS_REPORT_SKIPPED, AFS_SEVERITY_DETAIL,
                    afs_path_text(path), "left out: it is excluded");
        return AFS_WALK_SKIP;
    }
    rc = event == AFS_WALK_FILE ? save_file(tree, path) : enter(tree, path);
    task->done++;
    return rc < 0 || !afsi_task_progress(task) ? rc : AFS_ERR_CANCELLED;
}

static int count_object(void *context, const afs_path_t *path, int event)
{
    struct tree *tree = context;

    if (event != AFS_WALK_FILE &&
        (event != AFS_WALK_ENTER || path == tree->top))
        return AFS_OK;
    if (is_left_out(tree, path))
        return AFS_WALK_SKIP;
    tree->export.task.total++;
    return AFS_OK;
}

/*
 * Make the folders above the target. Errors are ignored here, because opening
 * the target then reports them.
 */
static void make_parents(struct afsi_export *export, const char *folder)
{
    char *name = export->name;
    afsi_handle handle;

    for (size_t i = 0; folder[i] && i + 1 < sizeof export->name; i++) {
        name[i] = folder[i];
        name[i + 1] = '\0';
        if (!*afsi_hostfs_leaf(name) &&
            afsi_hostfs_enter(AFSI_ANYWHERE, name, true, &handle) == AFS_OK)
            afsi_hostfs_close(handle);
    }
}

static int export_tree(struct tree *tree, const char *folder)
{
    struct afsi_task *task = &tree->export.task;
    const struct afsi_object nothing = {0};
    int rc = afs_exists(tree->top);

    if (rc == 0)
        rc = afsi_fail(AFS_ERR_NOT_FOUND, "%s: not found",
                       afs_path_text(tree->top));
    if (rc > 0 && task->job.caller.progress)
        rc = afs_walk(tree->top, count_object, tree);
    if (rc < 0)
        return rc;
    if (!tree->export.dry_run)
        make_parents(&tree->export, folder);
    rc = push_folder(tree, folder, &nothing);
    if (rc == AFS_OK)
        rc = afs_walk(tree->top, visit, tree);
    while (tree->depth)
        pop_folder(tree);
    free(tree->levels);
    return rc;
}

int afsi_export_tree(const afs_path_t *source, const char *folder,
                     const struct afs_export_options *options,
                     const struct afs_job *job,
                     const struct afsi_salvage *salvage)
{
    struct tree tree = {.top = source, .salvage = salvage};
    int rc = afsi_export_begin(&tree.export, source, options, job,
                               AFS_CONFLICT_ERROR);

    tree.export.salvaging = salvage != NULL;
    if (rc == AFS_OK)
        rc = folder ? export_tree(&tree, folder) : afsi_null_argument();
    if (rc == AFS_OK)
        rc = afsi_require_reliable_source(tree.export.task.fs);
    rc = afsi_task_end(&tree.export.task, rc);
    if (rc == AFS_OK && tree.failures)
        return afsi_fail(AFS_ERR_INCOMPLETE,
                         "%" PRIu64 " object%s could not be saved",
                         tree.failures, tree.failures == 1 ? "" : "s");
    return rc;
}

int afs_export(const afs_path_t *source, const char *folder,
               const struct afs_export_options *options,
               const struct afs_job *job)
{
    return afsi_export_tree(source, folder, options, job, NULL);
}
