/* Finding names, and reading directories. */
#include "mount.h"

#include <sys/stat.h>

enum { DOT_ENTRIES = 2 };

/* The entries when reading began, so that removing some skips no other. */
struct snapshot {
    fuse_ino_t *inos;
    size_t count;
};

void reply_entry(fuse_req_t request, struct node *node, int error)
{
    struct fuse_entry_param entry;

    if (!error)
        error = node_entry(mount_of(request), node, &entry);
    if (error)
        fuse_reply_err(request, error);
    else if (fuse_reply_entry(request, &entry) == 0)
        node->lookups++;
}

static void on_lookup(fuse_req_t request, fuse_ino_t dir, const char *name)
{
    struct node *node;
    const int error =
        dir_find(mount_of(request), node_of(request, dir), name, &node);

    reply_entry(request, node, error || node ? error : ENOENT);
}

static void on_forget(fuse_req_t request, fuse_ino_t ino, uint64_t count)
{
    struct node *node = node_of(request, ino);

    if (node) {
        node->lookups -= count < node->lookups ? count : node->lookups;
        node_release(mount_of(request), node);
    }
    fuse_reply_none(request);
}

static struct snapshot *snapshot_of(const struct fuse_file_info *file)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): libfuse keeps a number */
    return (struct snapshot *)(uintptr_t)file->fh;
}

static void on_opendir(fuse_req_t request, fuse_ino_t ino,
                       struct fuse_file_info *file)
{
    const int error = dir_list(mount_of(request), node_of(request, ino));
    struct snapshot *snapshot = error ? NULL : calloc(1, sizeof *snapshot);

    file->fh = (uintptr_t)snapshot;
    if (!snapshot)
        fuse_reply_err(request, error ? error : ENOMEM);
    else if (fuse_reply_open(request, file) != 0)
        free(snapshot);
}

static void on_releasedir(fuse_req_t request, fuse_ino_t ino,
                          struct fuse_file_info *file)
{
    (void)ino;
    free(snapshot_of(file)->inos);
    free(snapshot_of(file));
    fuse_reply_err(request, 0);
}

static int take_snapshot(struct snapshot *snapshot, const struct node *dir)
{
    free(snapshot->inos);
    snapshot->count = 0;
    snapshot->inos =
        calloc(DOT_ENTRIES + dir->child_count, sizeof *snapshot->inos);
    if (!snapshot->inos)
        return ENOMEM;
    snapshot->inos[snapshot->count++] = dir->ino;
    snapshot->inos[snapshot->count++] = (dir->parent ? dir->parent : dir)->ino;
    for (size_t i = 0; i < dir->child_count; i++)
        snapshot->inos[snapshot->count++] = dir->children[i]->ino;
    return 0;
}

/* It returns how much of the buffer is filled. */
static size_t pack_entries(fuse_req_t request, const struct node *dir,
                           const struct snapshot *snapshot, size_t first,
                           char *buffer, size_t room)
{
    static const char *const dots[DOT_ENTRIES] = {".", ".."};
    size_t used = 0;

    for (size_t i = first; i < snapshot->count; i++) {
        const struct node *node = node_of(request, snapshot->inos[i]);
        struct stat status = {.st_ino = snapshot->inos[i]};
        size_t size;

        if (!node || (i >= DOT_ENTRIES && node->parent != dir))
            continue;
        status.st_mode = node->is_dir ? S_IFDIR : S_IFREG;
        size = fuse_add_direntry(request, buffer + used, room - used,
                                 i < DOT_ENTRIES ? dots[i] : node->shown,
                                 &status, (off_t)i + 1);
        if (size > room - used)
            break;
        used += size;
    }
    return used;
}

static void on_readdir(fuse_req_t request, fuse_ino_t ino, size_t room,
                       off_t offset, struct fuse_file_info *file)
{
    const struct node *dir = node_of(request, ino);
    struct snapshot *snapshot = snapshot_of(file);
    char *buffer = malloc(room);
    size_t used = 0;
    int error = buffer ? 0 : ENOMEM;

    if (!error && (offset == 0 || !snapshot->inos))
        error = take_snapshot(snapshot, dir);
    if (!error)
        used =
            pack_entries(request, dir, snapshot, (size_t)offset, buffer, room);
    /* A damaged directory gives what it has, and then says so. */
    if (error || (!used && dir->damaged))
        fuse_reply_err(request, error ? error : EIO);
    else
        fuse_reply_buf(request, buffer, used);
    free(buffer);
}

void add_listing_operations(struct fuse_lowlevel_ops *operations)
{
    operations->lookup = on_lookup;
    operations->forget = on_forget;
    operations->opendir = on_opendir;
    operations->readdir = on_readdir;
    operations->releasedir = on_releasedir;
}
