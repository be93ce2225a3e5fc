/* Looking at objects, and reading files. */
#include "core/path.h"

/* A file with no holes is never longer than its volume. */
enum { MAX_HOLES = 64 << 20 };

enum { FLOPPY_UNIT = 5120, SMALLEST_FLOPPY = 102400, LARGEST_FLOPPY = 2949120 };

int afs_get_stat(const afs_path_t *path, struct afs_stat *info)
{
    const struct afsi_node *node;
    struct afs_stat ours;
    int rc = afsi_measure(path, &node);

    if (rc < 0)
        return afsi_about(path, rc);
    ours = (struct afs_stat){.access = node->meta.access,
                             .load = node->meta.load,
                             .exec = node->meta.exec,
                             .date = node->meta.date,
                             .time = node->meta.time,
                             .length = afsi_fork_length(node),
                             .resource_length = node->resource_length,
                             .id = node->id};
    return afsi_struct_out(info, &ours, sizeof ours);
}

static int is_one_of(const afs_path_t *path, bool file, bool directory)
{
    const struct afsi_node *node;
    int rc = afsi_resolve(path, &node);

    if (rc == AFS_ERR_NOT_FOUND || rc == AFS_ERR_NOTDIR)
        return 0;
    if (rc < 0)
        return afsi_about(path, rc);
    return afsi_is_dir(node) ? directory : file;
}

int afs_exists(const afs_path_t *path)
{
    return is_one_of(path, true, true);
}

int afs_is_dir(const afs_path_t *path)
{
    return is_one_of(path, false, true);
}

int afs_is_file(const afs_path_t *path)
{
    return is_one_of(path, true, false);
}

int afs_list_extents(const afs_path_t *path, afs_run_fn visit, void *context)
{
    const struct afsi_node *node;
    int rc = visit ? afsi_measure_part(path, &node) : afsi_null_argument();

    if (rc == AFS_OK)
        rc = path->fs->format->extents(&path->fs->vol, node, visit, context);
    if (rc == AFS_OK)
        rc = afsi_refuse_incomplete(path->fs, node);
    return afsi_about(path, rc);
}

int afs_get_raw_entry(const afs_path_t *path, void *raw, size_t size,
                      size_t *length)
{
    const struct afsi_node *node;
    const uint8_t *bytes;
    int rc = raw && length ? afsi_resolve(path, &node) : afsi_null_argument();

    if (rc == AFS_OK && !path->fs->format->raw_entry)
        rc = afsi_unsupported(path->fs, "a raw entry");
    if (rc == AFS_OK && !path->parent)
        rc = afsi_fail(AFS_ERR_INVALID, "the root has no entry");
    if (rc != AFS_OK)
        return afsi_about(path, rc);
    rc = path->fs->format->raw_entry(&path->fs->vol, node, &bytes);
    if (rc < 0)
        return afsi_about(path, rc);
    *length = (size_t)rc;
    memcpy(raw, bytes, MIN(size, *length));
    return AFS_OK;
}

static int open_to_read(const afs_path_t *path, const struct afsi_node **node)
{
    int rc = afsi_measure_part(path, node);

    if (rc < 0)
        return rc;
    if (afsi_is_dir(*node))
        return afsi_fail(AFS_ERR_ISDIR, "it is a directory");
    return afsi_permit(path, AFSI_READ, *node, 0);
}

/*
 * A hard disc may hold the image of a damaged floppy, whose filler is then just
 * the file's contents. Every usual floppy is a multiple of 5K.
 */
static bool may_be_floppy_image(const afs_t *fs, const struct afsi_node *file)
{
    return file->length >= SMALLEST_FLOPPY && file->length % FLOPPY_UNIT == 0 &&
           afsi_store_size(&fs->store) > LARGEST_FLOPPY;
}

/* The format may have cached the zeros, so it must start again. */
static int refuse_bad_sector(afs_t *fs, uint64_t offset, size_t size)
{
    afsi_unload(fs);
    return afsi_fail(AFS_ERR_BAD_SECTOR,
                     "a bad sector holds some of bytes %" PRIu64 " to %" PRIu64,
                     offset, offset + size - 1);
}

static int read_contents(afs_t *fs, const struct afsi_node *file,
                         uint64_t offset, void *buf, size_t size)
{
    struct afsi_store *store = &fs->store;
    const uint64_t meetings = store->bad.meetings;
    const bool filler_is_data = store->bad.filler_is_data;
    int rc;

    store->bad.filler_is_data |= may_be_floppy_image(fs, file);
    store->watch.contents = (uintptr_t)buf;
    store->watch.contents_size = size;
    rc = fs->format->read(&fs->vol, file, offset, buf, size);
    store->watch.contents_size = 0;
    store->bad.filler_is_data = filler_is_data;
    if (rc == AFS_OK && store->bad.meetings != meetings)
        return refuse_bad_sector(fs, offset, size);
    /*
     * Where the storage has no stamp, make sure that the entry and map just
     * used still stand. Once for each file is cheap enough.
     */
    if (rc < 0 || offset || store->unfinished)
        return rc;
    return afsi_watch_compare_recent(&store->watch, store->device);
}

int afs_read_at(const afs_path_t *path, uint64_t offset, void *buf, size_t size,
                size_t *nread)
{
    const struct afsi_node *node;
    int rc;

    if (!nread || (!buf && size))
        return afsi_null_argument();
    *nread = 0;
    rc = open_to_read(path, &node);
    /* A short read would say that the file ends where the damage starts. */
    if (rc == AFS_OK && (offset > afsi_fork_length(node) ||
                         size > afsi_fork_length(node) - offset))
        rc = afsi_refuse_incomplete(path->fs, node);
    if (rc < 0)
        return afsi_about(path, rc);
    if (offset >= afsi_fork_length(node) || size == 0)
        return AFS_OK;
    size = (size_t)MIN(size, afsi_fork_length(node) - offset);
    rc = read_contents(path->fs, node, offset, buf, size);
    if (rc < 0)
        return afsi_about(path, rc);
    *nread = size;
    return AFS_OK;
}

int afs_read_bytes(const afs_path_t *path, void **data, size_t *size)
{
    const struct afsi_node *node;
    uint64_t length;
    int rc;

    if (!data || !size)
        return afsi_null_argument();
    *data = NULL;
    *size = 0;
    rc = open_to_read(path, &node);
    if (rc == AFS_OK)
        rc = afsi_refuse_incomplete(path->fs, node);
    if (rc < 0)
        return afsi_about(path, rc);
    length = afsi_fork_length(node);
    if (length > afsi_store_size(&path->fs->store) + MAX_HOLES)
        return afsi_about(
            path, afsi_fail(AFS_ERR_LIMIT, "it is too long to read in one go"));
    *data = afsi_alloc(length + 1, 1);
    if (!*data)
        return afsi_about(path, AFS_ERR_NOMEM);
    rc = afs_read_at(path, 0, *data, (size_t)length, size);
    if (rc < 0) {
        free(*data);
        *data = NULL;
    }
    return rc;
}
