/* Open files. One that is removed while open lives on in a temporary file. */
#include "mount.h"

#include <fcntl.h>
#include <unistd.h>

static int copy_out(struct mount *mount, struct node *node)
{
    char chunk[64 * 1024];
    size_t size = sizeof chunk;
    int error = 0;

    for (uint64_t at = 0; !error && size == sizeof chunk; at += size) {
        error = mount_errno(mount, afs_read_at(node_path(node), at, chunk,
                                               sizeof chunk, &size));
        if (!error && (fwrite(chunk, 1, size, node->orphan) < size ||
                       fflush(node->orphan) != 0))
            error = errno;
    }
    return error;
}

int node_preserve(struct mount *mount, struct node *node)
{
    int error = node_describe(mount, node, &node->final);

    if (error || !node->opens)
        return error;
    node->orphan = tmpfile();
    return node->orphan ? copy_out(mount, node) : errno;
}

void node_drop_copy(struct node *node)
{
    if (node->orphan)
        fclose(node->orphan);
    node->orphan = NULL;
}

/* With no data, `offset` is the file's new length. */
static int update_disc(const afs_path_t *path, uint64_t offset,
                       const char *data, size_t size)
{
    return data ? afs_write_at(path, offset, data, size)
                : afs_truncate(path, offset);
}

/* Whoever creates a file may fill it, whatever mode they give it. */
static int update_despite_access(const afs_path_t *path, uint64_t offset,
                                 const char *data, size_t size)
{
    uint32_t access;
    int rc = make_writable(path, &access);

    if (rc == AFS_OK)
        rc = update_disc(path, offset, data, size);
    return rc < 0 ? rc : set_access(path, access);
}

static int update_entry(struct mount *mount, struct node *node, uint64_t offset,
                        const char *data, size_t size)
{
    const afs_path_t *path = node_path(node);
    const int error = change_begin(mount);
    int rc;

    if (error)
        return error;
    rc = update_disc(path, offset, data, size);
    if (node->creating && (rc == AFS_ERR_LOCKED || rc == AFS_ERR_NOT_WRITABLE ||
                           rc == AFS_ERR_ACCESS_DENIED))
        rc = update_despite_access(path, offset, data, size);
    return change_end(mount, rc);
}

static int update_orphan(struct node *node, uint64_t offset, const char *data,
                         size_t size)
{
    if (!node->orphan)
        return ENOENT;
    /* A short write sets no errno. */
    errno = ENOSPC;
    if (data ? pwrite(fileno(node->orphan), data, size, (off_t)offset) !=
                   (ssize_t)size
             : ftruncate(fileno(node->orphan), (off_t)offset) != 0)
        return errno;
    if (!data || node->final.length < offset + size)
        node->final.length = offset + size;
    return 0;
}

static int update(struct mount *mount, struct node *node, uint64_t offset,
                  const char *data, size_t size)
{
    const int error = node_is_removed(node)
                          ? update_orphan(node, offset, data, size)
                          : update_entry(mount, node, offset, data, size);

    if (!error)
        node_touch(node);
    return error;
}

int file_resize(struct mount *mount, struct node *node, uint64_t length)
{
    return update(mount, node, length, NULL, 0);
}

/* A write of no bytes tests every rule that a real write would. */
int file_may_write(struct mount *mount, struct node *node)
{
    if (node_is_removed(node))
        return 0;
    return mount_errno(mount, afs_write_at(node_path(node), 0, NULL, 0));
}

static void close_handle(struct mount *mount, struct node *node)
{
    if (--node->opens)
        return;
    node->creating = false;
    node_drop_copy(node);
    node_release(mount, node);
}

static void on_open(fuse_req_t request, fuse_ino_t ino,
                    struct fuse_file_info *file)
{
    struct mount *mount = mount_of(request);
    struct node *node = node_of(request, ino);
    int error = node_is_removed(node) && !node->orphan ? ENOENT : 0;

    if (!error && (file->flags & O_ACCMODE) != O_RDONLY)
        error = file_may_write(mount, node);
    if (!error && file->flags & O_TRUNC)
        error = file_resize(mount, node, 0);
    if (error)
        fuse_reply_err(request, error);
    else if (fuse_reply_open(request, file) == 0)
        node->opens++;
}

static void on_release(fuse_req_t request, fuse_ino_t ino,
                       struct fuse_file_info *file)
{
    (void)file;
    close_handle(mount_of(request), node_of(request, ino));
    fuse_reply_err(request, 0);
}

static int read_node(struct mount *mount, struct node *node, off_t offset,
                     char *data, size_t *size)
{
    ssize_t got;

    if (!node->orphan)
        return mount_errno(mount, afs_read_at(node_path(node), (uint64_t)offset,
                                              data, *size, size));
    got = pread(fileno(node->orphan), data, *size, offset);
    *size = got < 0 ? 0 : (size_t)got;
    return got < 0 ? errno : 0;
}

static void on_read(fuse_req_t request, fuse_ino_t ino, size_t size,
                    off_t offset, struct fuse_file_info *file)
{
    char *data = malloc(size + 1);
    const int error = data ? read_node(mount_of(request), node_of(request, ino),
                                       offset, data, &size)
                           : ENOMEM;

    (void)file;
    if (error)
        fuse_reply_err(request, error);
    else
        fuse_reply_buf(request, data, size);
    free(data);
}

static void on_write(fuse_req_t request, fuse_ino_t ino, const char *data,
                     size_t size, off_t offset, struct fuse_file_info *file)
{
    const int error = update(mount_of(request), node_of(request, ino),
                             (uint64_t)offset, data, size);

    (void)file;
    if (error)
        fuse_reply_err(request, error);
    else
        fuse_reply_write(request, size);
}

static void on_fsync(fuse_req_t request, fuse_ino_t ino, int data_only,
                     struct fuse_file_info *file)
{
    struct mount *mount = mount_of(request);
    const int error = commit(mount);

    (void)ino;
    (void)data_only;
    (void)file;
    fuse_reply_err(request, mount->lost ? EIO : error);
    mount->lost = false;
}

void add_file_operations(struct fuse_lowlevel_ops *operations)
{
    operations->open = on_open;
    operations->release = on_release;
    operations->read = on_read;
    operations->write = on_write;
    operations->fsync = on_fsync;
    operations->fsyncdir = on_fsync;
}
