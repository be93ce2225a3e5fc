/*
 * Copying an origin's tree onto a volume, as one group of calls.
 *
 * The open folders form a linked stack on the heap, so a deep tree cannot
 * overflow the C stack. The tree may be gone through twice: a preview, which
 * finds conflicts and counts the objects, and then the real copy.
 */
#include "base/text.h"
#include "bulk/copy.h"

bool afsi_is_passwords(const afs_path_t *path, const struct afs_info *volume)
{
    return volume->features & AFS_HAS_USERS && afs_path_depth(path) == 1 &&
           !afsi_casecmp(afs_path_name(path), "Passwords");
}

/*
 * Refuse a folder with too many entries before anything is copied. One that
 * came from a disc is let through, since it may be of an older kind that holds
 * one more. Such a folder has attributes. The top folder never has any, so it
 * counts if all its entries came from a disc.
 */
static int check_room(struct afsi_copy *copy)
{
    const struct afsi_folder *folder = copy->folder;
    const uint32_t most = copy->task.info.max_entries;
    bool from_disc = !folder->parent;
    size_t count = 0;

    for (size_t i = 0; i < folder->count; i++) {
        const struct afsi_entry *entry = &folder->entries[i];

        count += !entry->hidden;
        from_disc &= entry->hidden || entry->path || entry->metadata.set;
    }
    if (!most || count <= most || from_disc || folder->item.attrs.set)
        return AFS_OK;
    return afsi_fail(AFS_ERR_DIR_FULL,
                     "%s: it has %" PRIu64 " entries, but a directory holds at "
                     "most %" PRIu32,
                     afsi_entry_location(copy, NULL), (uint64_t)count, most);
}

/* Make one of the origin's folders the current one. */
static int enter_folder(struct afsi_copy *copy, const struct afsi_entry *entry,
                        const afs_path_t *target, bool exists)
{
    struct afsi_folder *folder = afsi_alloc(1, sizeof *folder);
    int rc;

    if (!folder)
        return AFS_ERR_NOMEM;
    folder->item.entry = entry;
    rc = copy->origin.open(copy, &folder->item);
    if (rc < 0) {
        free(folder);
        return rc;
    }
    folder->parent = copy->folder;
    folder->target = afs_path_keep(target);
    folder->existed = exists;
    copy->folder = folder;
    rc = copy->origin.list(copy);
    if (rc == AFS_OK)
        rc = check_room(copy);
    if (rc == AFS_OK)
        rc = afsi_entries_claim(copy);
    if (rc == AFS_OK && !exists && !copy->previewing && !copy->single)
        rc = afs_mkdir(target, AFS_MKDIR_PARENTS, NULL);
    return rc;
}

static void close_folder(struct afsi_copy *copy)
{
    struct afsi_folder *folder = copy->folder;

    copy->folder = folder->parent;
    copy->origin.close(copy, &folder->item);
    afsi_entries_free(folder);
    afs_path_free(folder->target);
    free(folder);
}

/* Attributes come last, since filling a directory may change its date. */
static int leave_folder(struct afsi_copy *copy)
{
    struct afsi_folder *folder = copy->folder;
    const bool overwrite = copy->task.conflict == AFS_CONFLICT_OVERWRITE &&
                           folder->parent && folder->item.attrs.set;
    int rc = AFS_OK;

    if (!copy->previewing && !copy->single && (!folder->existed || overwrite)) {
        rc = afsi_copy_directory(copy, &folder->item, folder->target);
        if (rc == AFS_OK)
            afsi_task_stored(&copy->task, folder->target, folder->existed);
    }
    close_folder(copy);
    return rc;
}

static int copy_file(struct afsi_copy *copy, const struct afsi_entry *entry,
                     const afs_path_t *target, bool exists)
{
    struct afsi_item item = {.entry = entry};
    int rc = copy->origin.open(copy, &item);

    if (rc < 0)
        return rc;
    rc = afsi_copy_file(copy, &item, target, exists);
    copy->origin.close(copy, &item);
    if (rc == AFS_OK)
        afsi_task_stored(&copy->task, target, exists);
    return rc;
}

/* The name is taken. Returns 1 to go ahead, 0 to skip it, or an error. */
static int resolve_conflict(struct afsi_copy *copy, struct afsi_entry *entry,
                            const afs_path_t *target)
{
    const int directory = afs_is_dir(target);
    uint32_t conflict = copy->task.conflict;

    if (directory < 0 || (directory && entry->directory))
        return directory;
    if (!copy->single && afsi_is_passwords(target, &copy->task.info))
        conflict = AFS_CONFLICT_OVERWRITE;
    if (conflict == AFS_CONFLICT_SKIP) {
        afsi_entry_skip(copy, entry, AFS_SEVERITY_DETAIL, "it exists already");
        return 0;
    }
    if (conflict == AFS_CONFLICT_ERROR)
        return afsi_fail(AFS_ERR_CONFLICT,
                         "%s exists already: choose to skip or overwrite",
                         afs_path_text(target));
    if (directory || entry->directory)
        return afsi_fail(AFS_ERR_TYPE_MISMATCH,
                         "%s: a file and a directory cannot replace each other",
                         afs_path_text(target));
    return 1;
}

static int copy_entry(struct afsi_copy *copy, struct afsi_entry *entry,
                      const afs_path_t *target)
{
    int exists = 0;

    if (!(copy->flags & AFS_COPY_PASSWORDS) && !copy->single &&
        afsi_is_passwords(target, &copy->task.info)) {
        afsi_entry_skip(copy, entry, AFS_SEVERITY_NOTICE,
                        "the disc keeps its own accounts");
        return AFS_OK;
    }
    /* In a new directory, the claims have kept the names apart. */
    if (copy->folder->existed)
        exists = afs_exists(target);
    if (exists) {
        int rc = exists < 0 ? exists : resolve_conflict(copy, entry, target);

        if (rc <= 0)
            return rc;
    }
    if (entry->directory)
        return enter_folder(copy, entry, target, exists);
    return copy->previewing ? AFS_OK : copy_file(copy, entry, target, exists);
}

static int copy_next_entry(struct afsi_copy *copy)
{
    struct afsi_folder *folder = copy->folder;
    struct afsi_entry *entry;
    afs_path_t *target = NULL;
    int rc;

    if (folder->next == folder->count)
        return leave_folder(copy);
    entry = &folder->entries[folder->next++];
    if (entry->hidden)
        return AFS_OK;
    rc = afsi_entry_target(copy, entry, &target);
    if (rc == AFS_OK)
        rc = copy_entry(copy, entry, target);
    afs_path_free(target);
    copy->task.done++;
    return rc < 0 ? rc : afsi_task_progress(&copy->task);
}

static int traverse(struct afsi_copy *copy, const afs_path_t *target)
{
    int rc = afs_is_dir(target);

    copy->task.done = 0;
    if (rc >= 0)
        rc = enter_folder(copy, NULL, target, rc);
    while (rc == AFS_OK && copy->folder)
        rc = copy_next_entry(copy);
    while (copy->folder)
        close_folder(copy);
    return rc;
}

/* A silent pass, which finds conflicts and counts the objects. */
static int preview(struct afsi_copy *copy, const afs_path_t *target)
{
    const struct afs_job caller = copy->task.job.caller;
    int rc;

    copy->task.job.caller.report = NULL;
    copy->previewing = true;
    rc = traverse(copy, target);
    copy->previewing = false;
    copy->task.job.caller = caller;
    copy->task.total = copy->task.done;
    return rc;
}

static int copy_as_one_group(struct afsi_copy *copy, const afs_path_t *target)
{
    const struct afs_job *caller = &copy->task.job.caller;
    const bool dry_run = caller->flags & AFS_JOB_DRY_RUN;
    afs_t *fs = copy->task.fs;
    int rc = afs_begin(fs, AFS_BEGIN_BULK | (dry_run ? AFS_BEGIN_DRY_RUN : 0));

    if (rc < 0)
        return rc;
    if (copy->preview_first || caller->progress)
        rc = preview(copy, target);
    if (rc == AFS_OK)
        rc = traverse(copy, target);
    /* What was read must belong to one state of the source. */
    if (rc == AFS_OK && copy->source && copy->source != fs)
        rc = afsi_require_reliable_source(copy->source);
    if (rc == AFS_OK)
        return afs_end(fs);
    afs_undo(fs);
    return rc;
}

int afsi_copy_tree(struct afsi_copy *copy, const afs_path_t *target,
                   const struct afs_job *job)
{
    int rc = afsi_known_flags(copy->flags, AFS_COPY_PASSWORDS | AFS_COPY_FORCE |
                                               AFS_COPY_EVERYTHING);

    if (rc == AFS_OK)
        rc = afsi_task_begin(&copy->task, target, job);
    if (rc == AFS_OK)
        rc = copy_as_one_group(copy, target);
    return afsi_task_end(&copy->task, rc);
}
