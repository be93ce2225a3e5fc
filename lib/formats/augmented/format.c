/* The table of operations for Apple's Augmented File System. */
#include "formats/augmented/block.h"
#include "formats/augmented/create.h"
#include "formats/augmented/data.h"
#include "formats/augmented/entry.h"
#include "formats/augmented/file.h"
#include "formats/augmented/info.h"
#include "formats/augmented/lookup.h"
#include "formats/augmented/names.h"
#include "formats/augmented/record.h"
#include "formats/augmented/tables.h"
#include "formats/augmented/tree.h"
#include "formats/augmented/upkeep/check.h"
#include "formats/augmented/upkeep/rebuild.h"

static void close_volume(struct afsi_volume *vol)
{
    struct aug *fs = vol->state;

    afsi_aug_space_close(&fs->space);
    free(fs->backups);
    free(fs);
}

static int open_volume(struct afsi_volume *vol)
{
    struct aug *fs = afsi_alloc(1, sizeof *fs);
    int rc;

    vol->state = fs;
    if (!fs)
        return AFS_ERR_NOMEM;
    fs->store = vol->store;
    vol->tag_bytes = UNIT_SIZE - UNIT_DATA;
    rc = afsi_aug_info_load(fs, vol->salvage);
    vol->warning = fs->info_fault;
    vol->format_doubt = fs->doubt;
    vol->needs_repair = fs->info_fault != NULL;
    return rc;
}

static int begin_change(struct aug *fs)
{
    int rc = afsi_aug_refuse_locked(fs);

    afsi_aug_read_clock(fs);
    fs->file_slot = 0;
    return rc < 0 ? rc : afsi_aug_space_load_checked(fs);
}

static int begin_change_of(struct aug *fs, const struct afsi_node *node,
                           const uint8_t **record)
{
    int rc = begin_change(fs);

    return rc < 0 ? rc : afsi_aug_fetch(fs, node->slot, record);
}

static int end_change(struct aug *fs, int rc)
{
    return rc < 0 ? rc : afsi_aug_commit(fs);
}

static void describe(struct afsi_volume *vol, struct afs_info *info)
{
    const struct aug *fs = vol->state;

    info->title = fs->info.title;
    info->sector_size = UNIT_DATA;
    info->sectors = fs->info.units;
}

static int set_title(struct afsi_volume *vol, const char *title)
{
    struct aug *fs = vol->state;
    int rc = begin_change(fs);

    return end_change(fs, rc < 0 ? rc : afsi_aug_set_title(&fs->info, title));
}

/* Extents that touch are given to the caller as one run. */
struct runs {
    afs_run_fn visit;
    void *context;
    uint32_t start;
    uint32_t count;
};

static int end_run(const struct runs *runs)
{
    return runs->count ? runs->visit(runs->context, runs->start, runs->count)
                       : 0;
}

static int add_to_runs(struct runs *runs, const struct aug_extent *extent)
{
    int rc = 0;

    if (extent->start != runs->start + runs->count) {
        rc = end_run(runs);
        runs->start = extent->start;
        runs->count = 0;
    }
    runs->count += extent->count;
    return rc;
}

static int free_runs(struct afsi_volume *vol, afs_run_fn visit, void *context)
{
    struct aug *fs = vol->state;
    struct runs runs = {visit, context, 0, 0};
    int rc = afsi_aug_space_load(fs);

    for (size_t i = 0; i < fs->space.count && rc == 0; i++)
        rc = add_to_runs(&runs, &fs->space.slots[fs->space.order[i]]);
    return rc ? rc : end_run(&runs);
}

static void root(struct afsi_volume *vol, struct afsi_node *node)
{
    const struct aug *fs = vol->state;
    const struct aug_entry entry = {.type = TYPE_DIRECTORY,
                                    .modified = fs->info.created};

    node->meta = afsi_aug_get_meta(&entry);
}

static int raw_entry(struct afsi_volume *vol, const struct afsi_node *node,
                     const uint8_t **raw)
{
    int rc = afsi_aug_fetch(vol->state, node->slot, raw);

    return rc < 0 ? rc : RECORD_SIZE;
}

/* Make fs->file this file, for reading. */
static int open_file(struct aug *fs, const struct afsi_node *node)
{
    const uint8_t *record;
    int rc;

    if (fs->file_slot == node->slot)
        return AFS_OK;
    rc = afsi_aug_fetch(fs, node->slot, &record);
    if (rc == AFS_OK)
        rc = afsi_aug_file_load(fs, record, false, &fs->file);
    fs->file_slot = rc == AFS_OK ? node->slot : 0;
    return rc;
}

/*
 * An empty fork is never read, so a record whose lengths and extents were wiped
 * would pass for an empty file. Loading the file here shows the damage.
 */
static int measure(struct afsi_volume *vol, struct afsi_node *node)
{
    if (afsi_is_dir(node) || node->length || node->resource_length)
        return AFS_OK;
    return open_file(vol->state, node);
}

static uint32_t fork_of(const struct afsi_node *node)
{
    return node->resource ? RESOURCE_FORK : DATA_FORK;
}

static int extents(struct afsi_volume *vol, const struct afsi_node *node,
                   afs_run_fn visit, void *context)
{
    struct aug *fs = vol->state;
    struct runs runs = {visit, context, 0, 0};
    int rc;

    if (afsi_is_dir(node))
        return AFS_OK;
    rc = open_file(fs, node);
    for (size_t i = 0; rc == 0 && i < fs->file.count; i++)
        if (fs->file.extents[i].fork == fork_of(node))
            rc = add_to_runs(&runs, &fs->file.extents[i]);
    return rc ? rc : end_run(&runs);
}

static int read_file(struct afsi_volume *vol, const struct afsi_node *node,
                     uint64_t offset, void *data, size_t size)
{
    struct aug *fs = vol->state;
    int rc = open_file(fs, node);

    return rc < 0 ? rc
                  : afsi_aug_read(fs, &fs->file, fork_of(node),
                                  (uint32_t)offset, data, size);
}

/* Writing nothing sets the length, so this truncates too. */
static int write_file(struct afsi_volume *vol, const struct afsi_node *node,
                      uint64_t offset, const void *data, size_t size)
{
    struct aug *fs = vol->state;
    uint32_t *length = &fs->file.entry.length[fork_of(node)];
    const uint8_t *record;
    int rc = begin_change_of(fs, node, &record);

    if (rc == AFS_OK)
        rc = afsi_aug_file_load(fs, record, true, &fs->file);
    if (rc < 0)
        return rc;
    if (!size)
        *length = (uint32_t)MIN(*length, offset);
    if (!fs->file.entry.length[DATA_FORK] &&
        !fs->file.entry.length[RESOURCE_FORK])
        fs->file.entry.flags &= (uint8_t)~FLAG_HOLE;
    rc = afsi_aug_write(fs, &fs->file, fork_of(node), (uint32_t)offset, data,
                        size);
    return end_change(fs, rc < 0 ? rc : afsi_aug_file_save(fs, &fs->file));
}

static int truncate_file(struct afsi_volume *vol, const struct afsi_node *node,
                         uint64_t length)
{
    return write_file(vol, node, length, NULL, 0);
}

static int make(struct afsi_volume *vol, const struct afsi_node *dir,
                const char *name, const struct afsi_meta *meta,
                const void *data, size_t size)
{
    bool is_dir = meta->access & AFS_ACCESS_DIRECTORY;
    struct aug_entry entry = {.type = is_dir ? TYPE_DIRECTORY : TYPE_FILE,
                              .parent = (uint16_t)dir->id};
    struct aug *fs = vol->state;
    int rc = begin_change(fs);

    if (rc < 0)
        return rc;
    snprintf(entry.name, sizeof entry.name, "%s", name);
    afsi_aug_put_meta(&entry, meta);
    entry.created = entry.modified;
    return end_change(fs, is_dir ? afsi_aug_make_directory(fs, &entry)
                                 : afsi_aug_make_file(fs, &entry, data, size));
}

static int remove_node(struct afsi_volume *vol, const struct afsi_node *node,
                       const char *name)
{
    struct aug *fs = vol->state;
    const uint8_t *record;
    int rc = begin_change_of(fs, node, &record);

    (void)name;
    return end_change(fs, rc < 0 ? rc : afsi_aug_remove(fs, record));
}

static int rename_node(struct afsi_volume *vol, const struct afsi_node *node,
                       const char *name, const struct afsi_node *dir,
                       const char *new_name)
{
    struct aug *fs = vol->state;
    const uint8_t *record;
    int rc = begin_change_of(fs, node, &record);

    (void)name;
    if (rc == AFS_OK)
        rc = afsi_aug_rename(fs, record, (uint32_t)dir->id, new_name);
    return end_change(fs, rc);
}

static int set_meta(struct afsi_volume *vol, const struct afsi_node *node,
                    const char *name, const struct afsi_meta *meta)
{
    struct aug *fs = vol->state;
    const uint8_t *record;
    int rc = begin_change_of(fs, node, &record);

    (void)name;
    return end_change(fs, rc < 0 ? rc : afsi_aug_set_meta(fs, record, meta));
}

const struct afsi_format afsi_augmented_format = {
    .name = "augmented",
    .description = "an Apple Augmented File System volume",
    .features = AFS_HAS_DATE | AFS_HAS_TIME | AFS_HAS_FORKS,
    .access_mask = AFS_ACCESS_LOCKED | AFS_ACCESS_HIDDEN,
    .first_year = 1904,
    .last_year = 2039,
    .max_length = AUG_MAX_LENGTH,
    .names = AUG_NAME_RULES,
    .create = afsi_aug_create,
    .open = open_volume,
    .close = close_volume,
    .describe = describe,
    .set_title = set_title,
    .free_runs = free_runs,
    .root = root,
    .lookup = afsi_aug_lookup,
    .list = afsi_aug_list,
    .measure = measure,
    .extents = extents,
    .raw_entry = raw_entry,
    .read = read_file,
    .write = write_file,
    .truncate = truncate_file,
    .make = make,
    .remove = remove_node,
    .rename = rename_node,
    .set_meta = set_meta,
    .check = afsi_aug_check,
    .repair = afsi_aug_repair,
    .compact = afsi_aug_squish,
};
