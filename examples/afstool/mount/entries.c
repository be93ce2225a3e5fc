/* Making, removing and renaming. The disc changes first, and then the nodes. */
#include "mount.h"

#include <sys/stat.h>

/* Linux's RENAME_NOREPLACE, which not every C library names. */
enum { NO_REPLACE = 1 };

/*
 * Editors save by putting a new file in the old one's place. Without its
 * addresses a program would no longer run, so they pass to the new file.
 */
static int inherit_addresses(const afs_path_t *path, const struct afs_stat *old)
{
    struct afs_attrs attrs = AFS_ATTRS_INIT;
    struct afs_stat own = AFS_STAT_INIT;
    int rc = old->load || old->exec ? afs_get_stat(path, &own) : AFS_OK;

    if (rc < 0 || own.load || own.exec || !(old->load || old->exec))
        return rc;
    attrs.set = AFS_ATTR_LOAD | AFS_ATTR_EXEC;
    attrs.load = old->load;
    attrs.exec = old->exec;
    return afs_set_attrs(path, &attrs);
}

/* The other way to save moves the old file to NAME~ first. */
static int inherit_from_backup(struct mount *mount, const struct place *place)
{
    struct afs_stat old = AFS_STAT_INIT;
    char shown[HOST_NAME_LIMIT + 2];
    struct node *backup;

    snprintf(shown, sizeof shown, "%s~", place->shown);
    if (dir_find(mount, place->dir, shown, &backup) != 0 || !backup ||
        !backup->named || afs_get_stat(node_path(backup), &old) < 0)
        return AFS_OK;
    return inherit_addresses(place->path, &old);
}

static int make_on_disc(struct mount *mount, const struct place *place,
                        mode_t mode)
{
    struct afs_attrs attrs = AFS_ATTRS_INIT;
    int rc;

    if (S_ISDIR(mode))
        return afs_mkdir(place->path, 0, NULL);
    attrs.set = AFS_ATTR_ACCESS | AFS_ATTR_COPIED;
    attrs.access = access_from_mode(mount, 0, mode);
    rc = afs_touch(place->path, AFS_TOUCH_EXCLUSIVE, &attrs);
    return rc < 0 ? rc : inherit_from_backup(mount, place);
}

static void attach_node(struct place *place, struct node *node)
{
    if (node->parent)
        node_touch(node->parent);
    node_touch(place->dir);
    place_take(place, node);
    node->named = true;
}

static int make(fuse_req_t request, fuse_ino_t dir, const char *name,
                mode_t mode, struct node **node)
{
    struct mount *mount = mount_of(request);
    struct place place = {0};
    int error = dir_find(mount, node_of(request, dir), name, node);

    if (error || *node)
        return error ? error : EEXIST;
    *node = node_new(mount, S_ISDIR(mode));
    error = *node ? place_prepare(&place, node_of(request, dir), name) : ENOMEM;
    if (!error)
        error = place_choose(mount, &place, *node);
    if (!error)
        error = change_begin(mount);
    if (!error)
        error = change_end(mount, make_on_disc(mount, &place, mode));
    if (!error) {
        attach_node(&place, *node);
        node_touch(*node);
    } else {
        node_release(mount, *node);
        *node = NULL;
    }
    place_free(&place);
    return error;
}

static void on_mkdir(fuse_req_t request, fuse_ino_t dir, const char *name,
                     mode_t mode)
{
    struct node *node;
    const int error = make(request, dir, name, mode | S_IFDIR, &node);

    reply_entry(request, node, error);
}

static void on_mknod(fuse_req_t request, fuse_ino_t dir, const char *name,
                     mode_t mode, dev_t device)
{
    struct node *node = NULL;
    const int error =
        S_ISREG(mode) ? make(request, dir, name, mode, &node) : EPERM;

    (void)device;
    reply_entry(request, node, error);
}

static void on_create(fuse_req_t request, fuse_ino_t dir, const char *name,
                      mode_t mode, struct fuse_file_info *file)
{
    struct fuse_entry_param entry;
    struct node *node;
    int error = make(request, dir, name, mode, &node);

    if (!error)
        error = node_entry(mount_of(request), node, &entry);
    if (error) {
        fuse_reply_err(request, error);
    } else if (fuse_reply_create(request, &entry, file) == 0) {
        node->lookups++;
        node->opens++;
        node->creating = true;
    }
}

static void on_symlink(fuse_req_t request, const char *target, fuse_ino_t dir,
                       const char *name)
{
    (void)target;
    (void)dir;
    (void)name;
    fuse_reply_err(request, EPERM);
}

static void on_link(fuse_req_t request, fuse_ino_t ino, fuse_ino_t dir,
                    const char *name)
{
    (void)ino;
    on_symlink(request, NULL, dir, name);
}

/*
 * A read-only file may be moved and removed, as on any host. So may a
 * temporary one, which rsync locks before it gives it its real name.
 */
static bool may_ignore_lock(const struct mount *mount, const struct node *node)
{
    return lock_is_mode(mount) ||
           (node->named && is_temporary_name(node->shown));
}

static int remove_on_disc(const struct mount *mount, struct node *node)
{
    const afs_path_t *path = node_path(node);
    int rc = afs_unlink(path);

    if (rc != AFS_ERR_LOCKED || !may_ignore_lock(mount, node))
        return rc;
    rc = afs_unlock(path);
    return rc < 0 ? rc : afs_unlink(path);
}

/* Follow a removal, or give up the preparations for one that failed. */
static void finish_removal(struct mount *mount, struct node *node, int error)
{
    if (error) {
        node_drop_copy(node);
        return;
    }
    node_touch(node->parent);
    node_detach(node);
    node_release(mount, node);
}

/* The kernel has seen to it that unlink() and rmdir() meet the right type. */
static void on_remove(fuse_req_t request, fuse_ino_t dir, const char *name)
{
    struct mount *mount = mount_of(request);
    struct node *node;
    int error = dir_find(mount, node_of(request, dir), name, &node);

    if (!node) {
        fuse_reply_err(request, error ? error : ENOENT);
        return;
    }
    error = node_preserve(mount, node);
    if (!error)
        error = change_begin(mount);
    if (!error)
        error = change_end(mount, remove_on_disc(mount, node));
    finish_removal(mount, node, error);
    fuse_reply_err(request, error);
}

static int rename_on_disc(const struct mount *mount, struct node *node,
                          const afs_path_t *to)
{
    const afs_path_t *from = node_path(node);
    int rc = afs_rename(from, to, 0);

    if (rc != AFS_ERR_LOCKED || !may_ignore_lock(mount, node))
        return rc;
    rc = afs_unlock(from);
    if (rc == AFS_OK)
        rc = afs_rename(from, to, 0);
    return rc < 0 ? rc : afs_lock(to);
}

/* In two steps, as AFS_RENAME_REPLACE would keep the old file's access. */
static int move_on_disc(const struct mount *mount, struct node *node,
                        const afs_path_t *to, struct node *old)
{
    int rc = old ? remove_on_disc(mount, old) : AFS_OK;

    if (rc == AFS_OK)
        rc = rename_on_disc(mount, node, to);
    if (rc == AFS_OK && old && node->named && is_temporary_name(node->shown))
        rc = inherit_addresses(to, &old->final);
    return rc;
}

static int move(struct mount *mount, struct node *node, struct place *place,
                struct node *old)
{
    int error =
        old ? node_preserve(mount, old) : place_choose(mount, place, node);

    if (old)
        place->path = afs_path_keep(node_path(old));
    if (!error)
        error = change_begin(mount);
    if (!error)
        error = change_end(mount, move_on_disc(mount, node, place->path, old));
    if (old)
        finish_removal(mount, old, error);
    if (!error)
        attach_node(place, node);
    return error;
}

static void on_rename(fuse_req_t request, fuse_ino_t from, const char *name,
                      fuse_ino_t to, const char *new_name, unsigned flags)
{
    struct mount *mount = mount_of(request);
    struct place place = {0};
    struct node *node;
    struct node *old = NULL;
    int error = dir_find(mount, node_of(request, from), name, &node);

    if (!error)
        error = node ? dir_find(mount, node_of(request, to), new_name, &old)
                     : ENOENT;
    if (!error && flags & ~(unsigned)NO_REPLACE)
        error = EINVAL;
    if (!error && flags && old)
        error = EEXIST;
    if (!error)
        error = place_prepare(&place, node_of(request, to), new_name);
    if (!error && old != node)
        error = move(mount, node, &place, old);
    place_free(&place);
    fuse_reply_err(request, error);
}

void add_entry_operations(struct fuse_lowlevel_ops *operations)
{
    operations->create = on_create;
    operations->mknod = on_mknod;
    operations->mkdir = on_mkdir;
    operations->symlink = on_symlink;
    operations->link = on_link;
    operations->unlink = on_remove;
    operations->rmdir = on_remove;
    operations->rename = on_rename;
}
