/* Old-map ADFS as a format. */
#include "base/text.h"
#include "formats/adfs/create.h"
#include "formats/adfs/files.h"
#include "formats/adfs/order.h"
#include "formats/adfs/tree.h"
#include "formats/adfs/upkeep/upkeep.h"

/* With its root's first sector gone, a disc is known by its map alone. */
static bool is_adfs(const struct afsi_volume *vol, const struct adfs *adfs)
{
    const struct adfs_map *map = &adfs->map;

    return memcmp(adfs->dir + 1, "Hugo", 4) == 0 ||
           (vol->salvage && map->valid && map->summed[0] && map->summed[1] &&
            map->limit >= ADFS_FIXED_SECTORS);
}

static int adfs_open(struct afsi_volume *vol)
{
    struct adfs *adfs = afsi_alloc(1, sizeof *adfs);
    int rc;

    vol->state = adfs;
    if (!adfs)
        return AFS_ERR_NOMEM;
    adfs->store = vol->store;
    afsi_store_set_order(vol->store, AFS_TRACKS_LINEAR);
    rc = afsi_adfs_read_or_guess_map(vol->store, &adfs->map);
    if (rc == AFS_OK)
        rc = afsi_adfs_dir_read(vol->store, ROOT_SECTOR, adfs->dir);
    if (rc == AFS_ERR_BROKEN_DIR && !is_adfs(vol, adfs))
        return AFS_ERR_UNKNOWN_FORMAT;
    if (rc == AFS_OK && !adfs->map.valid)
        rc = afsi_fail(AFS_ERR_CORRUPT,
                       "this is an ADFS disc with a broken free space map");
    if (vol->salvage && (rc == AFS_ERR_BROKEN_DIR || rc == AFS_ERR_CORRUPT)) {
        vol->needs_repair = true;
        vol->warning = "the free space map or the root directory is damaged";
    } else if (rc < 0) {
        return rc;
    }
    afsi_adfs_text(adfs->dir + DIR_TITLE, DIR_TITLE_SIZE, adfs->title);
    rc = afsi_adfs_choose_order(vol, &adfs->map);
    /* Where the pointers lead depends on the order. */
    if (rc == AFS_OK && afsi_store_order(vol->store) != AFS_TRACKS_LINEAR)
        rc = afsi_adfs_read_or_guess_map(vol->store, &adfs->map);
    return rc;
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

/* Entries that were lost would have left their sectors with no owner. */
static int require_all_entries(struct adfs *adfs, uint64_t sector)
{
    struct adfs_tree tree = {0};
    int rc = afsi_adfs_dir_looks_cut(adfs->dir)
                 ? afsi_adfs_survey(adfs->store, NULL, &tree)
                 : AFS_OK;

    if (rc == AFS_OK && tree.has_leaks)
        rc = afsi_fail(AFS_ERR_BROKEN_DIR,
                       "the ADFS directory at sector %" PRIu64
                       " has lost some of its entries",
                       sector);
    afsi_adfs_tree_free(&tree);
    return rc;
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
    return rc == AFS_OK ? require_all_entries(adfs, dir->id) : rc;
}

static int adfs_lookup(struct afsi_volume *vol, const struct afsi_node *dir,
                       const char *wanted, struct afsi_node *node)
{
    struct adfs *adfs = vol->state;
    char name[ENTRY_NAME_SIZE + 1];
    int rc = afsi_adfs_dir_read(vol->store, dir->id, adfs->dir);
    int index;

    if (rc < 0)
        return rc;
    index = afsi_adfs_dir_find(adfs->dir, wanted);
    /* If a sector is lost, it has taken part of the last entry with it. */
    if (index < 0 || (uint32_t)index + 1 == afsi_adfs_dir_count(adfs->dir))
        rc = require_all_entries(adfs, dir->id);
    if (rc < 0 || index < 0)
        return rc < 0 ? rc : AFS_ERR_NOT_FOUND;
    afsi_adfs_dir_entry(adfs->dir, (uint32_t)index, name, node);
    node->parent = dir->id;
    return afsi_casecmp(name, wanted) == 0 ? AFS_OK : AFS_ERR_NOT_FOUND;
}

static int adfs_measure(struct afsi_volume *vol, struct afsi_node *node)
{
    const struct adfs *adfs = vol->state;

    if (node->length &&
        (node->id < (afsi_is_dir(node) ? ROOT_SECTOR : ADFS_FIXED_SECTORS) ||
         node->id + DIV_UP(node->length, SECTOR) > adfs->map.limit ||
         !afsi_store_holds(vol->store, node->id * SECTOR, node->length)))
        return afsi_fail(
            AFS_ERR_BROKEN_MAP,
            "it lies outside the disc, or past the end of its image");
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
    .create = afsi_adfs_create,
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
    .write = afsi_adfs_write,
    .truncate = afsi_adfs_truncate,
    .make = afsi_adfs_make,
    .remove = afsi_adfs_remove,
    .rename = afsi_adfs_rename,
    .set_meta = afsi_adfs_set_meta,
    .set_title = afsi_adfs_set_title,
    .check = afsi_adfs_check,
    .repair = afsi_adfs_repair,
    .compact = adfs_compact,
};
