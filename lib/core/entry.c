/* Making directories, and removing and moving entries. */
#include "core/path.h"

static int make_directory(const afs_path_t *path, uint32_t flags,
                          const struct afs_attrs *attrs)
{
    afs_t *fs = path->fs;
    struct afsi_meta meta = afsi_new_meta(fs, true);
    const struct afsi_node *old;
    int rc;

    if (flags & AFS_MKDIR_EXIST_OK && (rc = afs_is_dir(path)) != 0)
        return MIN(rc, AFS_OK);
    rc = afsi_resolve_for(path, AFSI_MKDIR, 0, &old);
    if (rc == AFS_OK && !old)
        rc = afs_name_check(fs, path->name, AFS_NAME_DIRECTORY);
    if (rc < 0)
        return rc;
    if (old && afsi_is_dir(old))
        return afsi_fail(AFS_ERR_EXISTS, "the directory exists already");
    if (old)
        return afsi_refuse_type(fs, old);
    rc = afsi_apply_attrs(fs, attrs, &meta);
    if (rc == AFS_OK)
        rc = afsi_change_begin(fs);
    if (rc < 0)
        return rc;
    return afsi_change_end(fs, fs->format->make(&fs->vol, afsi_dir_of(path),
                                                path->name, &meta, NULL, 0));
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
    struct afs_attrs ours;
    int rc = afsi_known_flags(flags, AFS_MKDIR_PARENTS | AFS_MKDIR_EXIST_OK);

    if (rc == AFS_OK)
        rc = afsi_may_change_at(path);
    if (rc == AFS_OK)
        rc = afsi_struct_in(&ours, sizeof ours, attrs);
    /* Bad attributes are refused even if the directory exists already. */
    if (rc == AFS_OK)
        rc = afsi_known_flags(ours.set, AFS_ATTR_ALL | AFS_ATTR_COPIED);
    if (rc == AFS_OK && path->resource)
        rc = afsi_fail(AFS_ERR_INVALID, "a fork cannot be a directory");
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
        rc = afsi_resolve_owned(path, node);
    if (rc != AFS_OK)
        return rc;
    if (!path->parent)
        return afsi_fail(AFS_ERR_BAD_NAME, "the root must stay");
    if (path->resource)
        return afsi_fail(AFS_ERR_INVALID, "a fork goes only with its file");
    return afsi_refuse_locked(*node);
}

static int remove_entry(const afs_path_t *path, bool only_directory)
{
    const struct afsi_node *node;
    afs_t *fs;
    int rc = find_to_move(path, &node);

    if (rc != AFS_OK)
        return rc;
    fs = path->fs;
    if (afsi_is_dir(node))
        rc = afsi_refuse_occupied(fs, node);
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

/*
 * Whether a path leads through a directory. Entries are compared, not names,
 * since one directory can have several spellings. The path has just been looked
 * up, so each ancestor that exists has its entry cached.
 */
static bool is_inside(const struct afsi_node *dir, const afs_path_t *path)
{
    for (const afs_path_t *up = path->parent; up; up = up->parent)
        if (up->memo->generation == up->fs->generation &&
            afsi_is_dir(&up->memo->node) && up->memo->node.id == dir->id)
            return true;
    return false;
}

static int may_replace(const struct afsi_node *moved,
                       const struct afsi_node *old, uint32_t flags)
{
    int rc = flags & AFS_RENAME_REPLACE
                 ? afsi_refuse_locked(old)
                 : afsi_fail(AFS_ERR_EXISTS, "it exists already");

    if (rc == AFS_OK && afsi_is_dir(moved))
        return afsi_fail(AFS_ERR_BAD_RENAME,
                         "a directory cannot replace anything");
    if (rc == AFS_OK && afsi_is_dir(old))
        return afsi_fail(AFS_ERR_TYPE_MISMATCH, "a directory has that name");
    return rc;
}

/*
 * Check the target, with the refusals in the server's order. *old is the file
 * to replace, or NULL.
 */
static int may_move_to(const afs_path_t *from, const afs_path_t *to,
                       uint32_t flags, const struct afsi_node **old)
{
    const struct afsi_node *moved = &from->memo->node;
    int rc = afsi_resolve_for(to, AFSI_OWN, 0, old);

    if (rc == AFS_ERR_IO || afsi_is_fatal(rc))
        return rc;
    if (!to->parent || to->resource)
        return afsi_fail(AFS_ERR_BAD_RENAME, "nothing can take its place");
    if (*old && afsi_same_node(moved, *old))
        *old = NULL;
    if (rc == AFS_OK && *old)
        rc = may_replace(moved, *old, flags);
    if (!*old && afsi_is_dir(moved) && rc == AFS_ERR_ACCESS_DENIED)
        return AFS_ERR_BAD_RENAME;
    if (!*old && afsi_is_dir(moved) && is_inside(moved, to))
        return afsi_fail(AFS_ERR_BAD_RENAME,
                         "a directory cannot move into itself");
    /* An object may keep a name that we would not have given it. */
    if (rc < 0 || strcmp(from->name, to->name) == 0)
        return rc;
    return afs_name_check(to->fs, to->name,
                          afsi_is_dir(moved) ? AFS_NAME_DIRECTORY : 0U);
}

struct relocation {
    const afs_path_t *from;
    const afs_path_t *to;
};

static int refuse_out_of_reach(void *context, const afs_path_t *path, int event)
{
    const struct relocation *move = context;
    const size_t depth = path->depth - move->from->depth + move->to->depth;
    const size_t length =
        strlen(path->text) - strlen(move->from->text) + strlen(move->to->text);

    /* What damage hides is out of reach already, so it stops no move. */
    if (event < 0)
        return event == AFS_ERR_IO ? event : AFS_OK;
    if (depth <= AFS_PATH_MAX_DEPTH && length <= AFS_PATH_MAX_TEXT)
        return AFS_OK;
    return afsi_fail(AFS_ERR_LIMIT,
                     "something in it would be out of reach: a path may have "
                     "at most %d names and %d bytes",
                     AFS_PATH_MAX_DEPTH, AFS_PATH_MAX_TEXT);
}

/* Everything in a directory must still have a path after the move. */
static int require_reach(const afs_path_t *from, const afs_path_t *to)
{
    struct relocation move = {from, to};

    if (!afsi_is_dir(&from->memo->node) ||
        (to->depth <= from->depth && strlen(to->text) <= strlen(from->text)))
        return AFS_OK;
    return afs_walk(from, refuse_out_of_reach, &move);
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

    /* For a rename, the server says "not found" before it checks ownership. */
    if (rc == AFS_OK)
        rc = afsi_resolve(from, &moved);
    if (rc == AFS_OK)
        rc = find_to_move(from, &moved);
    if (rc == AFS_OK && from->fs != to->fs)
        rc = afsi_fail(AFS_ERR_BAD_RENAME, "it cannot move to another volume");
    if (rc < 0)
        return afsi_about(from, rc);
    rc = may_move_to(from, to, flags, &old);
    if (rc == AFS_OK)
        rc = require_reach(from, to);
    if (rc == AFS_OK)
        rc = afsi_change_begin(to->fs);
    if (rc == AFS_OK)
        rc = afsi_change_end_at(to, old ? move_over(from, to, old)
                                        : move(from, to));
    return afsi_about(to, rc);
}
