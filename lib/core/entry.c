/* Making directories, and removing and moving entries. */
#include "core/path.h"

static int make_directory(const afs_path_t *path, uint32_t flags,
                          const struct afs_attrs *attrs)
{
    afs_t *fs = path->fs;
    struct afsi_meta meta = afsi_new_meta(fs, true);
    const struct afsi_node *dir;
    const struct afsi_node *old;
    int rc = afsi_resolve_new(path, &dir, &old);

    if (rc < 0 || (old && afsi_is_dir(old) && flags & AFS_MKDIR_EXIST_OK))
        return rc;
    if (!old)
        rc = afs_name_check(fs, path->name, AFS_NAME_DIRECTORY);
    if (rc == AFS_OK)
        rc = afsi_permit(path, AFSI_MKDIR, old, 0);
    if (rc < 0)
        return rc;
    if (old && afsi_is_dir(old))
        return afsi_fail(AFS_ERR_EXISTS, "the directory exists already");
    if (old)
        return afsi_fail(AFS_ERR_TYPE_MISMATCH, "a file has that name");
    rc = afsi_apply_attrs(fs, attrs, &meta);
    if (rc == AFS_OK)
        rc = afsi_change_begin(fs);
    if (rc < 0)
        return rc;
    return afsi_change_end(
        fs, fs->format->make(&fs->vol, dir, path->name, &meta, NULL, 0));
}

static int make_with_parents(const afs_path_t *path, uint32_t flags,
                             const struct afs_attrs *attrs)
{
    int rc = afsi_change_begin(path->fs);

    if (rc < 0)
        return rc;
    for (size_t depth = 1; depth < path->depth && rc == AFS_OK; depth++)
        rc = make_directory(afsi_path_ancestor(path, depth), AFS_MKDIR_EXIST_OK,
                            NULL);
    if (rc == AFS_OK)
        rc = make_directory(path, flags, attrs);
    return afsi_change_end(path->fs, rc);
}

int afs_mkdir(const afs_path_t *path, uint32_t flags,
              const struct afs_attrs *attrs)
{
    int rc = afsi_known_flags(flags, AFS_MKDIR_PARENTS | AFS_MKDIR_EXIST_OK);

    if (rc == AFS_OK)
        rc = afsi_may_change_at(path);
    if (rc == AFS_OK)
        rc = make_directory(path, flags, attrs);
    if (rc == AFS_ERR_NOT_FOUND && flags & AFS_MKDIR_PARENTS)
        rc = make_with_parents(path, flags, attrs);
    return afsi_about(path, rc);
}

/* Find an object that is to leave its place, if it may. */
static int find_to_move(const afs_path_t *path, const struct afsi_node **node)
{
    int rc = afsi_may_change_at(path);

    if (rc == AFS_OK)
        rc = afsi_resolve(path, node);
    if (rc < 0)
        return rc;
    if (!path->parent)
        return afsi_fail(AFS_ERR_BAD_NAME, "the root must stay");
    if (path->resource)
        return afsi_fail(AFS_ERR_INVALID, "a fork goes only with its file");
    rc = afsi_permit(path, AFSI_OWN, *node, 0);
    return rc < 0 ? rc : afsi_refuse_locked(*node);
}

static int refuse_entry(void *context, const char *name,
                        const struct afsi_node *node)
{
    (void)context;
    (void)name;
    (void)node;
    return afsi_fail(AFS_ERR_NOT_EMPTY, "the directory is not empty");
}

static int remove_entry(const afs_path_t *path, bool only_directory)
{
    const struct afsi_node *node;
    afs_t *fs;
    int rc = find_to_move(path, &node);

    if (rc < 0)
        return rc;
    fs = path->fs;
    if (afsi_is_dir(node))
        rc = fs->format->list(&fs->vol, node, refuse_entry, NULL);
    else if (only_directory)
        rc = afsi_fail(AFS_ERR_NOTDIR, "it is not a directory");
    if (rc == AFS_OK)
        rc = afsi_change_begin(fs);
    if (rc < 0)
        return rc;
    return afsi_change_end(fs, fs->format->remove(&fs->vol, node, path->name));
}

int afs_unlink(const afs_path_t *path)
{
    return afsi_about(path, remove_entry(path, false));
}

int afs_rmdir(const afs_path_t *path)
{
    return afsi_about(path, remove_entry(path, true));
}

/* By identity, since one directory can have several spellings. */
static int refuse_inside(const struct afsi_node *moved, const afs_path_t *to)
{
    for (const afs_path_t *up = to->parent; up; up = up->parent) {
        const struct afsi_node *dir;
        int rc = afsi_resolve(up, &dir);

        if (rc < 0)
            return rc;
        if (dir->id == moved->id)
            return afsi_fail(AFS_ERR_BAD_RENAME,
                             "a directory cannot move into itself");
    }
    return AFS_OK;
}

static int may_replace(const struct afsi_node *moved,
                       const struct afsi_node *old, uint32_t flags)
{
    if (!(flags & AFS_RENAME_REPLACE))
        return afsi_fail(AFS_ERR_EXISTS, "it exists already");
    if (afsi_is_dir(moved))
        return afsi_fail(AFS_ERR_BAD_RENAME,
                         "a directory cannot replace anything");
    if (afsi_is_dir(old))
        return afsi_fail(AFS_ERR_TYPE_MISMATCH, "a directory has that name");
    return afsi_refuse_locked(old);
}

/* Check the target. *old is the file to replace, or NULL. */
static int may_move_to(const afs_path_t *from, const afs_path_t *to,
                       uint32_t flags, const struct afsi_node **old)
{
    const struct afsi_node *moved = &from->memo->node;
    const struct afsi_node *dir;
    int rc = afsi_resolve_new(to, &dir, old);

    if (rc == AFS_OK && (!to->parent || to->resource))
        rc = afsi_fail(AFS_ERR_BAD_RENAME, "nothing can take its place");
    /* An object may keep a name that we would not have given it. */
    if (rc == AFS_OK && strcmp(from->name, to->name) != 0)
        rc = afs_name_check(to->fs, to->name,
                            afsi_is_dir(moved) ? AFS_NAME_DIRECTORY : 0U);
    if (rc == AFS_OK && afsi_is_dir(moved))
        rc = refuse_inside(moved, to);
    if (rc == AFS_OK)
        rc = afsi_permit(to, AFSI_OWN, *old, 0);
    if (rc < 0 || !*old)
        return rc;
    if (!afsi_same_node(moved, *old))
        return may_replace(moved, *old, flags);
    *old = NULL;
    return AFS_OK;
}

static int move(const afs_path_t *from, const afs_path_t *to)
{
    afs_t *fs = from->fs;
    const struct afsi_node *moved;
    const struct afsi_node *dir;
    int rc = afsi_resolve(from, &moved);

    if (rc == AFS_OK)
        rc = afsi_resolve(to->parent, &dir);
    if (rc == AFS_OK)
        rc = fs->format->rename(&fs->vol, moved, from->name, dir, to->name);
    fs->generation++;
    return rc;
}

static int move_over(const afs_path_t *from, const afs_path_t *to,
                     const struct afsi_node *old)
{
    struct afsi_meta meta = from->memo->node.meta;
    afs_t *fs = from->fs;
    int rc;

    meta.access = old->meta.access;
    rc = fs->format->remove(&fs->vol, old, to->name);
    fs->generation++;
    if (rc == AFS_OK)
        rc = move(from, to);
    return rc < 0 ? rc : afsi_store_meta(to, &meta);
}

int afs_rename(const afs_path_t *from, const afs_path_t *to, uint32_t flags)
{
    const struct afsi_node *moved;
    const struct afsi_node *old;
    int rc =
        to ? afsi_known_flags(flags, AFS_RENAME_REPLACE) : afsi_null_argument();

    if (rc == AFS_OK)
        rc = find_to_move(from, &moved);
    if (rc == AFS_OK && from->fs != to->fs)
        rc = afsi_fail(AFS_ERR_BAD_RENAME, "it cannot move to another volume");
    if (rc < 0)
        return afsi_about(from, rc);
    rc = may_move_to(from, to, flags, &old);
    if (rc == AFS_OK)
        rc = afsi_change_begin(to->fs);
    if (rc == AFS_OK)
        rc = afsi_change_end(to->fs,
                             old ? move_over(from, to, old) : move(from, to));
    return afsi_about(to, rc);
}
