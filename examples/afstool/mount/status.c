/* Modes, times and sizes: stat(), chmod(), utimens(), statfs() and the like. */
#include "mount.h"

#include <sys/stat.h>
#include <unistd.h>

/* Nothing else changes the volume, so the kernel may remember what it hears. */
#define CACHE_SECONDS 1.0

static const struct right {
    uint32_t access;
    mode_t asks;  /* the bit of a mode that grants it */
    mode_t shows; /* the bits that it appears as */
    bool assumed; /* where the format has no such bit */
} rights[] = {{AFS_ACCESS_OWNER_READ, S_IRUSR, S_IRUSR, true},
              {AFS_ACCESS_OWNER_WRITE, S_IWUSR, S_IWUSR, true},
              {AFS_ACCESS_OWNER_EXECUTE, S_IXUSR, S_IXUSR, false},
              {AFS_ACCESS_PUBLIC_READ, S_IROTH, S_IRGRP | S_IROTH, true},
              {AFS_ACCESS_PUBLIC_WRITE, S_IWOTH, S_IWGRP | S_IWOTH, false},
              {AFS_ACCESS_PUBLIC_EXECUTE, S_IXOTH, S_IXGRP | S_IXOTH, false}};

bool lock_is_mode(const struct mount *mount)
{
    return (mount->info.access_mask &
            (AFS_ACCESS_LOCKED | AFS_ACCESS_OWNER_WRITE)) == AFS_ACCESS_LOCKED;
}

static mode_t mode_from_access(const struct mount *mount, uint32_t access)
{
    mode_t mode = S_IFREG;

    if (access & AFS_ACCESS_DIRECTORY)
        return S_IFDIR | 0755;
    for (size_t i = 0; i < COUNT_OF(rights); i++)
        if (mount->info.access_mask & rights[i].access
                ? (access & rights[i].access) != 0
                : rights[i].assumed)
            mode |= rights[i].shows;
    if (lock_is_mode(mount) && access & AFS_ACCESS_LOCKED)
        mode &= ~(mode_t)S_IWUSR;
    return mode;
}

static uint32_t with_bit(uint32_t bits, uint32_t bit, bool set)
{
    return set ? bits | bit : bits & ~bit;
}

uint32_t access_from_mode(const struct mount *mount, uint32_t old, mode_t mode)
{
    uint32_t access = old;

    for (size_t i = 0; i < COUNT_OF(rights); i++)
        access = with_bit(access, rights[i].access, mode & rights[i].asks);
    if (lock_is_mode(mount))
        access = with_bit(access, AFS_ACCESS_LOCKED, !(mode & S_IWUSR));
    return access;
}

int set_access(const afs_path_t *path, uint32_t access)
{
    struct afs_attrs attrs = AFS_ATTRS_INIT;

    attrs.set = AFS_ATTR_ACCESS | AFS_ATTR_COPIED;
    attrs.access = access;
    return afs_set_attrs(path, &attrs);
}

int make_writable(const afs_path_t *path, uint32_t *old)
{
    struct afs_stat stat = AFS_STAT_INIT;
    int rc = afs_get_stat(path, &stat);

    *old = stat.access;
    if (rc < 0)
        return rc;
    return set_access(path, (stat.access & ~(uint32_t)AFS_ACCESS_LOCKED) |
                                AFS_ACCESS_OWNER_READ | AFS_ACCESS_OWNER_WRITE);
}

/* As in export, a time is local, and a date alone means its noon. */
static time_t time_from_disc(const struct mount *mount,
                             const struct afs_stat *stat)
{
    const time_t plain = (time_t)afs_date_to_seconds(
        stat->date, mount->info.features & AFS_HAS_TIME ? stat->time : 120000);
    struct tm fields;

    if (!stat->date || !gmtime_r(&plain, &fields))
        return mount->started;
    fields.tm_isdst = -1;
    return mktime(&fields);
}

static void time_to_disc(time_t when, struct afs_attrs *attrs)
{
    struct tm t;

    if (!localtime_r(&when, &t) || t.tm_year <= -1900 ||
        t.tm_year > 9999 - 1900) {
        attrs->date = afs_date_from_seconds(when, &attrs->time);
        return;
    }
    attrs->date = (uint32_t)((t.tm_year + 1900) * 10000 + (t.tm_mon + 1) * 100 +
                             t.tm_mday);
    attrs->time = (uint32_t)(t.tm_hour * 10000 + t.tm_min * 100 + t.tm_sec);
}

void node_touch(struct node *node)
{
    clock_gettime(CLOCK_REALTIME, &node->modified);
}

int node_describe(struct mount *mount, struct node *node, struct afs_stat *stat)
{
    *stat = (struct afs_stat)AFS_STAT_INIT;
    if (!node_is_removed(node))
        return mount_errno(mount, afs_get_stat(node_path(node), stat));
    *stat = node->final;
    return 0;
}

static int node_status(struct mount *mount, struct node *node,
                       struct stat *status)
{
    const uint64_t unit = mount->info.sector_size;
    struct timespec modified = node->modified;
    struct afs_stat stat;
    int error = node_describe(mount, node, &stat);

    if (error)
        return error;
    if (!modified.tv_sec && !modified.tv_nsec)
        modified.tv_sec = time_from_disc(mount, &stat);
    /* One link on a directory tells find(1) not to count its children by it. */
    *status = (struct stat){
        .st_ino = node->ino,
        .st_mode = mode_from_access(mount, stat.access),
        .st_nlink = !node_is_removed(node),
        .st_uid = getuid(),
        .st_gid = getgid(),
        .st_size = (off_t)stat.length,
        .st_blocks =
            (blkcnt_t)(((stat.length + unit - 1) / unit * unit + 511) / 512),
        .st_atim = modified,
        .st_mtim = modified,
        .st_ctim = modified};
    return 0;
}

int node_entry(struct mount *mount, struct node *node,
               struct fuse_entry_param *entry)
{
    /* If a node can have several spellings, one may outlast its removal. */
    *entry = (struct fuse_entry_param){
        .ino = node->ino,
        .attr_timeout = CACHE_SECONDS,
        .entry_timeout = mount->folds_case ? 0 : CACHE_SECONDS};
    return node_status(mount, node, &entry->attr);
}

static void on_getattr(fuse_req_t request, fuse_ino_t ino,
                       struct fuse_file_info *file)
{
    struct stat status;
    int error = node_status(mount_of(request), node_of(request, ino), &status);

    (void)file;
    if (error)
        fuse_reply_err(request, error);
    else
        fuse_reply_attr(request, &status, CACHE_SECONDS);
}

static int store_attrs(struct mount *mount, struct node *node,
                       const struct afs_attrs *attrs)
{
    int error;

    /* Neither the root nor a removed node has an entry to keep them in. */
    if (!node->parent || attrs->set == AFS_ATTR_COPIED)
        return 0;
    error = change_begin(mount);
    return error ? error
                 : change_end(mount, afs_set_attrs(node_path(node), attrs));
}

/*
 * A disc has no owners, and a directory no mode, so changes to those are
 * accepted and ignored.
 */
static int change_status(struct mount *mount, struct node *node,
                         const struct stat *status, int fields)
{
    struct afs_attrs attrs = AFS_ATTRS_INIT;
    struct timespec modified = status->st_mtim;
    struct afs_stat stat;
    int error = node_describe(mount, node, &stat);

    attrs.set = AFS_ATTR_COPIED;
    if (fields & FUSE_SET_ATTR_MODE && !node->is_dir) {
        attrs.set |= AFS_ATTR_ACCESS;
        attrs.access = access_from_mode(mount, stat.access, status->st_mode);
    }
    if (fields & FUSE_SET_ATTR_MTIME_NOW)
        clock_gettime(CLOCK_REALTIME, &modified);
    if (fields & (FUSE_SET_ATTR_MTIME | FUSE_SET_ATTR_MTIME_NOW)) {
        attrs.set |= AFS_ATTR_DATE;
        time_to_disc(modified.tv_sec, &attrs);
    }
    if (!error)
        error = store_attrs(mount, node, &attrs);
    if (!error && attrs.set & AFS_ATTR_DATE)
        node->modified = modified;
    return error;
}

static void on_setattr(fuse_req_t request, fuse_ino_t ino, struct stat *status,
                       int fields, struct fuse_file_info *file)
{
    struct mount *mount = mount_of(request);
    struct node *node = node_of(request, ino);
    int error = 0;

    if (fields & FUSE_SET_ATTR_SIZE)
        error = file_resize(mount, node, (uint64_t)status->st_size);
    if (!error)
        error = change_status(mount, node, status, fields);
    if (error)
        fuse_reply_err(request, error);
    else
        on_getattr(request, ino, file);
}

static void on_access(fuse_req_t request, fuse_ino_t ino, int wanted)
{
    struct mount *mount = mount_of(request);
    struct node *node = node_of(request, ino);
    struct stat status;
    int error = node_status(mount, node, &status);

    if (!error && wanted & X_OK && !(status.st_mode & S_IXUSR))
        error = EACCES;
    if (!error && wanted & W_OK && !node->is_dir)
        error = file_may_write(mount, node);
    fuse_reply_err(request, error);
}

static void on_statfs(fuse_req_t request, fuse_ino_t ino)
{
    const struct mount *mount = mount_of(request);
    const struct afs_info *info = &mount->info;
    uint64_t unused = 0;
    const int error =
        mount_errno(mount, afs_get_free_sectors(mount->fs, &unused));
    const struct statvfs space = {.f_bsize = info->sector_size,
                                  .f_frsize = info->sector_size,
                                  .f_blocks = info->sectors,
                                  .f_bfree = unused,
                                  .f_bavail = unused,
                                  .f_namemax = info->max_name < HOST_NAME_LIMIT
                                                   ? info->max_name
                                                   : HOST_NAME_LIMIT};

    (void)ino;
    if (error)
        fuse_reply_err(request, error);
    else
        fuse_reply_statfs(request, &space);
}

void add_status_operations(struct fuse_lowlevel_ops *operations)
{
    operations->getattr = on_getattr;
    operations->setattr = on_setattr;
    operations->access = on_access;
    operations->statfs = on_statfs;
}
