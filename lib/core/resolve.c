/* From a path to its object, and the checks that every operation shares. */
#include "core/path.h"

static bool is_fresh(const afs_path_t *path)
{
    return path->memo->generation == path->fs->generation;
}

static int look_up(const afs_path_t *path)
{
    afs_t *fs = path->fs;
    struct afsi_node node = {0};
    int rc = AFS_OK;

    if (!path->parent)
        fs->format->root(&fs->vol, &node);
    else if (afsi_is_dir(&path->parent->memo->node))
        rc = fs->format->lookup(&fs->vol, &path->parent->memo->node, path->name,
                                &node);
    else if (fs->vol.user)
        rc = AFS_ERR_NOT_FOUND; /* the server looks only among directories */
    else
        rc = afsi_fail(AFS_ERR_NOTDIR, "%s is not a directory",
                       path->parent->text);
    if (rc < 0)
        return rc;
    node.resource = path->resource;
    path->memo->node = node;
    path->memo->measured = false;
    path->memo->generation = fs->generation;
    return AFS_OK;
}

/* On AFS_ERR_NOT_FOUND there is no message, and *missing is the absent part. */
static int refresh(const afs_path_t *path, const afs_path_t **missing)
{
    int rc = afsi_ready(path->fs);

    while (rc == AFS_OK && !is_fresh(path)) {
        const afs_path_t *highest = path;

        while (highest->parent && !is_fresh(highest->parent))
            highest = highest->parent;
        *missing = highest;
        rc = look_up(highest);
    }
    return rc;
}

static int not_found(const afs_path_t *path, const afs_path_t *missing)
{
    if (!afsi_is_dir(&missing->parent->memo->node))
        missing = missing->parent;
    if (missing == path)
        return afsi_fail(AFS_ERR_NOT_FOUND, "not found");
    return afsi_fail(AFS_ERR_NOT_FOUND, "directory %s not found",
                     missing->text);
}

int afsi_resolve(const afs_path_t *path, const struct afsi_node **node)
{
    const afs_path_t *missing = path;
    int rc;

    if (!path)
        return afsi_null_argument();
    *node = &path->memo->node;
    rc = refresh(path, &missing);
    return rc == AFS_ERR_NOT_FOUND ? not_found(path, missing) : rc;
}

int afsi_measure_part(const afs_path_t *path, const struct afsi_node **node)
{
    int rc;

    /* Closing or unloading the volume changes its generation too. */
    if (path && is_fresh(path) && path->memo->measured) {
        *node = &path->memo->node;
        return AFS_OK;
    }
    rc = afsi_resolve(path, node);
    if (rc < 0)
        return rc;
    if (path->fs->format->measure)
        rc = path->fs->format->measure(&path->fs->vol, &path->memo->node);
    path->memo->measured = rc == AFS_OK;
    return rc;
}

static int ignore_run(void *context, uint64_t start, uint64_t count)
{
    (void)context;
    (void)start;
    (void)count;
    return 0;
}

int afsi_refuse_incomplete(afs_t *fs, const struct afsi_node *node)
{
    const uint64_t found = afsi_fork_length(node);
    int rc;

    if (!node->incomplete)
        return AFS_OK;
    /* Following its extents to the end lets the format name the cause. */
    rc = fs->format->extents(&fs->vol, node, ignore_run, NULL);
    if (afsi_is_fatal(rc))
        return rc;
    return afsi_fail(rc < 0 ? rc : AFS_ERR_BROKEN_MAP,
                     "%s; only %" PRIu64 " bytes can be found",
                     rc < 0 ? afs_last_error() : "damage hides its end", found);
}

int afsi_measure(const afs_path_t *path, const struct afsi_node **node)
{
    int rc = afsi_measure_part(path, node);

    return rc < 0 ? rc : afsi_refuse_incomplete(path->fs, *node);
}

int afsi_resolve_for(const afs_path_t *path, enum afsi_action action,
                     uint64_t length, const struct afsi_node **node)
{
    const afs_path_t *missing = path;
    const int found = refresh(path, &missing);
    int rc;

    *node = found == AFS_OK ? &path->memo->node : NULL;
    if (found < 0 && found != AFS_ERR_NOT_FOUND)
        return found;
    /* The server asks this before it looks for anything. */
    rc = afsi_permit(path, action, *node, length);
    if (rc < 0 || *node || (missing == path && afsi_is_dir(afsi_dir_of(path))))
        return rc;
    return not_found(path, missing);
}

int afsi_resolve_owned(const afs_path_t *path, const struct afsi_node **node)
{
    int rc = afsi_resolve_for(path, AFSI_OWN, 0, node);

    return rc < 0 || *node ? rc : not_found(path, path);
}

const struct afsi_node *afsi_dir_of(const afs_path_t *path)
{
    return &path->parent->memo->node;
}

int afsi_permit(const afs_path_t *path, enum afsi_action action,
                const struct afsi_node *node, uint64_t length)
{
    struct afsi_request request = {action, {NULL, NULL}, node, length};
    afs_t *fs = path->fs;

    if (!fs->vol.user)
        return AFS_OK;
    request.top[0] = afs_path_part(afs_path_parent(path), 1);
    request.top[1] = afs_path_part(afs_path_parent(path), 2);
    return fs->format->accounts->permit(&fs->vol, &request);
}

int afsi_may_change_at(const afs_path_t *path)
{
    return path ? afsi_may_change(path->fs) : afsi_null_argument();
}

int afsi_refuse_locked(const struct afsi_node *node)
{
    if (node->meta.access & AFS_ACCESS_LOCKED)
        return afsi_fail(AFS_ERR_LOCKED, "it is locked");
    return AFS_OK;
}

static int refuse_entry(void *context, const char *name,
                        const struct afsi_node *node)
{
    (void)context;
    (void)name;
    (void)node;
    return afsi_fail(AFS_ERR_NOT_EMPTY, "the directory is not empty");
}

int afsi_refuse_occupied(afs_t *fs, const struct afsi_node *dir)
{
    return fs->format->list(&fs->vol, dir, refuse_entry, NULL);
}

/*
 * The server first checks whether the old object could be deleted, so an acting
 * user may get that error. Anyone else is told that the types differ.
 */
int afsi_refuse_type(afs_t *fs, const struct afsi_node *old)
{
    int rc = fs->vol.user ? afsi_refuse_locked(old) : AFS_OK;

    if (rc == AFS_OK && fs->vol.user && afsi_is_dir(old))
        rc = afsi_refuse_occupied(fs, old);
    return afsi_fail(rc < 0 ? rc : AFS_ERR_TYPE_MISMATCH, "a %s has that name",
                     afsi_is_dir(old) ? "directory" : "file");
}

bool afsi_same_node(const struct afsi_node *a, const struct afsi_node *b)
{
    return a->id == b->id && a->parent == b->parent && a->slot == b->slot;
}

bool afsi_is_fatal(int rc)
{
    return rc == AFS_ERR_NOMEM || rc == AFS_ERR_CLOSED || rc == AFS_ERR_CHANGED;
}

int afsi_about(const afs_path_t *path, int rc)
{
    return rc < 0 && path ? afsi_prefix_error(rc, path->text) : rc;
}
