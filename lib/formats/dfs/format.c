/* Acorn's DFS as a format, for reading and checking. */
#include "formats/dfs/check.h"
#include "formats/dfs/tree.h"

static int dfs_open(struct afsi_volume *vol)
{
    vol->state = afsi_alloc(1, sizeof(struct dfs));
    return vol->state ? afsi_dfs_open(vol, vol->state) : AFS_ERR_NOMEM;
}

static void dfs_close(struct afsi_volume *vol)
{
    free(vol->state);
}

/* Where both sides are shown, the second's sectors follow the first's. */
static uint32_t first_sector(const struct dfs *dfs, uint32_t side)
{
    return side == dfs->top ? 0 : dfs->sides[0].sectors;
}

static void dfs_describe(struct afsi_volume *vol, struct afs_info *info)
{
    const struct dfs *dfs = vol->state;

    info->title = dfs->sides[dfs->top].title;
    info->sector_size = DFS_SECTOR;
    info->sectors = dfs->sides[dfs->top].sectors +
                    (dfs->shows_second ? dfs->sides[1].sectors : 0);
}

static uint64_t dfs_offset(struct afsi_volume *vol, uint64_t sector)
{
    const struct dfs *dfs = vol->state;
    const uint32_t side = sector < dfs->sides[dfs->top].sectors ? dfs->top : 1;

    return afsi_dfs_locate(
        dfs, side, ((uint32_t)sector - first_sector(dfs, side)) * DFS_SECTOR);
}

static bool is_free(const struct dfs_catalogue *catalogue, uint32_t sector)
{
    for (uint32_t i = 0; i < catalogue->count; i++)
        if (sector >= catalogue->files[i].start &&
            sector < dfs_end(&catalogue->files[i]))
            return false;
    return sector < catalogue->sectors;
}

static int list_gaps(const struct dfs *dfs, uint32_t side, afs_run_fn visit,
                     void *context)
{
    const struct dfs_catalogue *catalogue = &dfs->sides[side];
    uint32_t start = catalogue->first_data;
    int rc = AFS_OK;

    for (uint32_t n = start; n <= catalogue->sectors && rc == AFS_OK; n++) {
        if (is_free(catalogue, n))
            continue;
        if (start < n)
            rc = visit(context, first_sector(dfs, side) + start, n - start);
        start = n + 1;
    }
    return rc;
}

static int dfs_free_runs(struct afsi_volume *vol, afs_run_fn visit,
                         void *context)
{
    const struct dfs *dfs = vol->state;
    const int rc = list_gaps(dfs, dfs->top, visit, context);

    return rc || !dfs->shows_second ? rc : list_gaps(dfs, 1, visit, context);
}

static void dfs_root(struct afsi_volume *vol, struct afsi_node *node)
{
    const struct dfs *dfs = vol->state;

    node->id = dfs_id(dfs->top, '$');
    node->meta.access = AFS_ACCESS_DIRECTORY;
}

static int dfs_measure(struct afsi_volume *vol, struct afsi_node *node)
{
    const struct dfs *dfs = vol->state;
    const struct dfs_file *file;

    if (afsi_is_dir(node))
        return AFS_OK;
    file = dfs_file_of(dfs, node);
    node->length = afsi_dfs_held(dfs, dfs_side_of(node), file);
    node->incomplete = node->length < file->length;
    if (node->incomplete && !node->length)
        return afsi_fail(AFS_ERR_BROKEN_MAP, "the image ends before it starts");
    return AFS_OK;
}

static int dfs_extents(struct afsi_volume *vol, const struct afsi_node *node,
                       afs_run_fn visit, void *context)
{
    const struct dfs *dfs = vol->state;
    const struct dfs_file *file =
        afsi_is_dir(node) ? NULL : dfs_file_of(dfs, node);

    if (!file || !file->length)
        return AFS_OK;
    return visit(context, first_sector(dfs, dfs_side_of(node)) + file->start,
                 dfs_end(file) - file->start);
}

static int dfs_raw_entry(struct afsi_volume *vol, const struct afsi_node *node,
                         const uint8_t **raw)
{
    static const uint8_t none[1];

    *raw = afsi_is_dir(node) ? none : dfs_file_of(vol->state, node)->raw;
    return afsi_is_dir(node) ? 0 : DFS_ENTRY_SIZE;
}

static int dfs_read(struct afsi_volume *vol, const struct afsi_node *file,
                    uint64_t offset, void *data, size_t size)
{
    const uint32_t start = dfs_file_of(vol->state, file)->start * DFS_SECTOR;

    return afsi_dfs_read(vol->state, dfs_side_of(file),
                         start + (uint32_t)offset, data, (uint32_t)size);
}

const struct afsi_format afsi_dfs_format = {
    .name = "dfs",
    .description = "an Acorn DFS floppy",
    .features = AFS_HAS_ADDRESSES,
    .access_mask = AFS_ACCESS_LOCKED,
    .max_length = 0x3FFFF,
    .has_partitions = true,
    .names = DFS_NAME_RULES,
    .open = dfs_open,
    .close = dfs_close,
    .describe = dfs_describe,
    .sector_offset = dfs_offset,
    .free_runs = dfs_free_runs,
    .root = dfs_root,
    .lookup = afsi_dfs_lookup,
    .list = afsi_dfs_list,
    .measure = dfs_measure,
    .extents = dfs_extents,
    .raw_entry = dfs_raw_entry,
    .read = dfs_read,
    .check = afsi_dfs_check,
};
