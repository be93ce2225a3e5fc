/* A volume as the origin of a copy. Each item's handle is its path. */
#include "bulk/copy.h"
#include "bulk/damage.h"

struct merge {
    struct afsi_copy copy;
    const afs_path_t *source;
    struct afs_info info;   /* of the source's volume */
    struct afsi_table seen; /* its directories so far */
};

static int add(struct merge *merge, const afs_path_t *path)
{
    struct afsi_copy *copy = &merge->copy;
    struct afsi_entry *entry = afsi_entry_add(copy, afs_path_name(path));
    int rc = entry ? afs_is_dir(path) : AFS_ERR_NOMEM;

    if (rc < 0)
        return rc;
    entry->directory = rc;
    entry->path = afs_path_keep(path);
    if (afsi_task_excludes(&copy->task, path))
        afsi_entry_skip(copy, entry, AFS_SEVERITY_DETAIL, "it is excluded");
    else if (afsi_is_passwords(path, &merge->info) &&
             !(copy->flags & AFS_COPY_PASSWORDS))
        afsi_entry_skip(copy, entry, AFS_SEVERITY_NOTICE,
                        "it holds the source's accounts");
    return afsi_entry_want(copy, entry, entry->name);
}

static int list(struct afsi_copy *copy)
{
    const afs_path_t *path;
    afs_dir_t *dir;
    int rc = afs_dir_open(copy->folder->item.handle, &dir);

    while (rc == AFS_OK && (rc = afs_dir_next(dir, &path)) > 0)
        rc = add((struct merge *)copy, path);
    afs_dir_close(dir);
    return rc;
}

static int visit_once(struct merge *merge, const afs_path_t *path, uint64_t id)
{
    if (afsi_table_get(&merge->seen, id))
        return afsi_fail(AFS_ERR_BROKEN_DIR,
                         "%s leads to a directory that was reached already",
                         afs_path_text(path));
    return afsi_table_put(&merge->seen, id, 1);
}

static int open_item(struct afsi_copy *copy, struct afsi_item *item)
{
    struct merge *merge = (struct merge *)copy;
    const afs_path_t *path = item->entry ? item->entry->path : merge->source;
    struct afs_stat stat;
    int rc = afsi_attrs_of(path, &merge->info, &stat, &item->attrs);

    if (!item->entry)
        afsi_table_clear(&merge->seen);
    if (rc == AFS_OK && stat.access & AFS_ACCESS_DIRECTORY)
        rc = visit_once(merge, path, stat.id);
    if (rc < 0)
        return rc;
    /* A root has no entry, and so no attributes worth passing on. */
    if (!afs_path_depth(path))
        item->attrs.set = 0;
    item->handle = afs_path_keep(path);
    item->length = stat.length;
    item->has_fork = stat.resource_length;
    return AFS_OK;
}

static int open_fork(struct afsi_copy *copy, const struct afsi_item *file,
                     struct afsi_item *fork)
{
    struct afs_stat stat = AFS_STAT_INIT;
    afs_path_t *path = NULL;
    int rc = afs_get_stat(file->handle, &stat);

    (void)copy;
    if (rc == AFS_OK)
        rc = afs_path_resource_fork(file->handle, &path);
    fork->handle = path;
    fork->length = stat.resource_length;
    return rc;
}

static int read_item(struct afsi_copy *copy, struct afsi_item *item,
                     uint64_t offset, size_t size)
{
    return afs_read_at(item->handle, offset, copy->task.buffer, size, &size);
}

static void close_item(struct afsi_copy *copy, struct afsi_item *item)
{
    (void)copy;
    afs_path_free(item->handle);
}

/* Directories are compared by id, since one can have several spellings. */
static int refuse_within(const afs_path_t *inner, const afs_path_t *outer)
{
    struct afs_stat wanted = AFS_STAT_INIT;
    int rc = afs_is_dir(outer);

    if (rc <= 0)
        return rc;
    rc = afs_get_stat(outer, &wanted);
    for (size_t n = afs_path_depth(inner) + 1; n && rc >= 0; n--) {
        struct afs_stat stat = AFS_STAT_INIT;

        rc = afs_is_dir(inner);
        if (rc > 0)
            rc = afs_get_stat(inner, &stat);
        if (stat.access & AFS_ACCESS_DIRECTORY && stat.id == wanted.id)
            return afsi_fail(AFS_ERR_INVALID,
                             "the source and the target overlap at %s",
                             afs_path_text(outer));
        inner = afs_path_parent(inner);
    }
    return MIN(rc, AFS_OK);
}

static int refuse_overlap(const afs_path_t *target, const afs_path_t *source)
{
    int rc;

    if (!target || afs_path_volume(target) != afs_path_volume(source))
        return AFS_OK;
    rc = refuse_within(target, source);
    return rc < 0 ? rc : refuse_within(source, target);
}

/* The copy stops at the first damage, but the user needs to know of it all. */
static int explain_damage(struct merge *merge, int first)
{
    struct afsi_saved_error words;
    uint64_t count;
    int rc;

    afsi_error_save(&words);
    rc = afsi_report_damaged(&merge->copy.task, merge->source, &merge->info,
                             &count);
    if (afsi_ends_task(rc))
        return rc;
    /* If the source has no damage, the error came from the target. */
    if (!count) {
        afsi_error_restore(&words);
        return first;
    }
    return afsi_fail(first,
                     "%.700s. Nothing was copied, as the source has %" PRIu64
                     " damaged object%s: exclude %s, or export the source "
                     "and import what is saved",
                     words.text, count, count == 1 ? "" : "s",
                     count == 1 ? "it" : "them");
}

int afs_merge(const afs_path_t *target, const afs_path_t *source,
              const struct afs_merge_options *options,
              const struct afs_job *job)
{
    struct merge merge = {.source = source};
    struct afsi_copy *copy = &merge.copy;
    struct afs_merge_options ours;
    int rc = afsi_struct_in(&ours, sizeof ours, options);

    if (rc == AFS_OK)
        rc = afsi_known_flags(ours.reserved, 0);
    if (rc == AFS_OK)
        rc = afsi_info_of(source, &merge.info);
    if (rc == AFS_OK)
        rc = refuse_overlap(target, source);
    if (rc < 0)
        return rc;
    copy->task.conflict = ours.conflict ? ours.conflict : AFS_CONFLICT_ERROR;
    copy->task.exclude = ours.exclude;
    copy->origin =
        (struct afsi_origin){list, open_item, open_fork, read_item, close_item};
    copy->flags = ours.flags;
    copy->top = afs_path_text(source);
    copy->source = afs_path_volume(source);
    copy->preview_first = true;
    rc = afsi_copy_tree(copy, target, job);
    afsi_table_clear(&merge.seen);
    return afsi_is_damage(rc) ? explain_damage(&merge, rc) : rc;
}
