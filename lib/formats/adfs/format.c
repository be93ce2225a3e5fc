/* Old-map ADFS as a format: for reading, checking and compacting. */
#include "base/text.h"
#include "formats/adfs/order.h"
#include "formats/adfs/tree.h"

struct adfs {
    struct adfs_map map;
    char title[DIR_TITLE_SIZE + 1];
    uint8_t dir[DIR_SIZE]; /* the directory last read */
};

static int adfs_open(struct afsi_volume *vol)
{
    struct adfs *adfs = afsi_alloc(1, sizeof *adfs);
    int rc;

    vol->state = adfs;
    if (!adfs)
        return AFS_ERR_NOMEM;
    afsi_store_set_order(vol->store, AFS_TRACKS_LINEAR);
    rc = afsi_adfs_dir_read(vol->store, ROOT_SECTOR, adfs->dir);
    if (rc == AFS_ERR_BROKEN_DIR && memcmp(adfs->dir + 1, "Hugo", 4) != 0)
        return AFS_ERR_UNKNOWN_FORMAT;
    if (rc == AFS_OK)
        rc = afsi_adfs_map_read(vol->store, &adfs->map);
    if (rc < 0)
        return rc;
    if (!adfs->map.valid)
        return afsi_fail(AFS_ERR_CORRUPT,
                         "this is an ADFS disc with a broken free space map");
    afsi_adfs_text(adfs->dir + DIR_TITLE, DIR_TITLE_SIZE, adfs->title);
    return afsi_adfs_choose_order(vol, &adfs->map);
}

static void adfs_close(struct afsi_volume *vol)
{
    free(vol->state);
}

static void adfs_describe(struct afsi_volume *vol, struct afs_info *info)
{
    const struct adfs *adfs = vol->state;

    info->title = adfs->title;
    info->sector_size = SECTOR;
    info->sectors = adfs->map.sectors;
}

static int adfs_free_runs(struct afsi_volume *vol, afs_run_fn visit,
                          void *context)
{
    const struct adfs_map *map = &((struct adfs *)vol->state)->map;
    int rc = AFS_OK;

    for (size_t i = 0; i < map->run_count && rc == AFS_OK; i++)
        if (map->runs[i].count)
            rc = visit(context, map->runs[i].start, map->runs[i].count);
    return rc;
}

static void adfs_root(struct afsi_volume *vol, struct afsi_node *node)
{
    (void)vol;
    node->id = ROOT_SECTOR;
    node->length = DIR_SIZE;
    node->meta.access = AFS_ACCESS_DIRECTORY;
}

static int adfs_list(struct afsi_volume *vol, const struct afsi_node *dir,
                     afsi_entry_fn visit, void *context)
{
    struct adfs *adfs = vol->state;
    char name[ENTRY_NAME_SIZE + 1];
    struct afsi_node node;
    int rc = afsi_adfs_dir_read(vol->store, dir->id, adfs->dir);

    for (uint32_t i = 0;
         rc == AFS_OK && afsi_adfs_dir_entry(adfs->dir, i, name, &node); i++) {
        node.parent = dir->id;
        rc = visit(context, name, &node);
    }
    return rc;
}

static int adfs_lookup(struct afsi_volume *vol, const struct afsi_node *dir,
                       const char *wanted, struct afsi_node *node)
{
    struct adfs *adfs = vol->state;
    char name[ENTRY_NAME_SIZE + 1];
    int rc = afsi_adfs_dir_read(vol->store, dir->id, adfs->dir);

    if (rc < 0)
        return rc;
    for (uint32_t i = 0; afsi_adfs_dir_entry(adfs->dir, i, name, node); i++) {
        node->parent = dir->id;
        if (afsi_casecmp(name, wanted) == 0)
            return AFS_OK;
    }
    return AFS_ERR_NOT_FOUND;
}

static int adfs_measure(struct afsi_volume *vol, struct afsi_node *node)
{
    const struct adfs *adfs = vol->state;

    if (node->length &&
        (node->id + DIV_UP(node->length, SECTOR) > adfs->map.sectors ||
         !afsi_store_holds(vol->store, node->id * SECTOR, node->length)))
        return afsi_fail(AFS_ERR_BROKEN_MAP,
                         "it runs past the end of the disc or its image");
    return AFS_OK;
}

static int adfs_extents(struct afsi_volume *vol, const struct afsi_node *node,
                        afs_run_fn visit, void *context)
{
    (void)vol;
    if (!node->length)
        return AFS_OK;
    return visit(context, node->id, DIV_UP(node->length, SECTOR));
}

static int adfs_raw_entry(struct afsi_volume *vol, const struct afsi_node *node,
                          const uint8_t **raw)
{
    struct adfs *adfs = vol->state;
    int rc = afsi_adfs_dir_read(vol->store, node->parent, adfs->dir);

    *raw = adfs->dir + node->slot;
    return rc < 0 ? rc : ENTRY_SIZE;
}

static int adfs_read(struct afsi_volume *vol, const struct afsi_node *file,
                     uint64_t offset, void *data, size_t size)
{
    return afsi_store_read(vol->store, file->id * SECTOR + offset, data, size);
}

static int adfs_check(struct afsi_volume *vol, struct afsi_job *job)
{
    struct adfs_tree tree = {0};
    int rc = afsi_adfs_survey(vol->store, job, &tree);

    free(tree.objects);
    return rc;
}

static int adfs_compact(struct afsi_volume *vol, struct afsi_job *job)
{
    return afsi_adfs_compact(vol->store, job);
}

const struct afsi_format afsi_adfs_format = {
    .name = "adfs",
    .description = "an old-map ADFS disc",
    .features = AFS_HAS_ADDRESSES,
    .access_mask = 0x1F | AFS_ACCESS_OWNER_EXECUTE | AFS_ACCESS_PUBLIC_EXECUTE,
    .max_length = UINT32_MAX,
    .max_entries = DIR_MAX_ENTRIES,
    .is_host = true,
    .has_track_order = true,
    .names = ADFS_NAME_RULES,
    .open = adfs_open,
    .close = adfs_close,
    .describe = adfs_describe,
    .free_runs = adfs_free_runs,
    .root = adfs_root,
    .lookup = adfs_lookup,
    .list = adfs_list,
    .measure = adfs_measure,
    .extents = adfs_extents,
    .raw_entry = adfs_raw_entry,
    .read = adfs_read,
    .check = adfs_check,
    .compact = adfs_compact,
};
