/*
 * Opening a volume, and the tables of operations for FAT12 and FAT16, which
 * differ only in the width of the FAT's entries.
 */
#include "formats/fat/annex.h"
#include "formats/fat/cache.h"
#include "formats/fat/create.h"
#include "formats/fat/entry.h"
#include "formats/fat/file.h"
#include "formats/fat/label.h"
#include "formats/fat/locate.h"
#include "formats/fat/table.h"
#include "formats/fat/upkeep/upkeep.h"
#include "formats/fat/variant.h"

static void close_volume(struct afsi_volume *vol)
{
    afsi_fat_release(vol->state);
    free(vol->state);
}

static int find_volume(struct afsi_volume *vol, struct fat *fat)
{
    int rc = afsi_fat_locate(vol, fat->boot, &fat->shape);
    int first;

    if (vol->partition ||
        (rc != AFS_ERR_UNKNOWN_FORMAT && rc != AFS_ERR_INFO_SECTOR))
        return rc;
    first = afsi_fat_guess_floppy(vol->store, fat->boot, &fat->shape);
    if (first < 0)
        return first == AFS_ERR_UNKNOWN_FORMAT ? rc : first;
    if (first == FIRST_IS_DOS_1) {
        /* With no extended BPB, nothing is ever written to the sector. */
        fat->boot[BPB_EXTENDED] = 0;
        return AFS_OK;
    }
    if (!vol->salvage)
        return rc;
    fat->boot_guessed = true;
    if (first == FIRST_IS_IN_DOUBT)
        vol->format_doubt = "this floppy's boot sector may be damaged, or may "
                            "be that of another system";
    return AFS_OK;
}

static int open_volume(struct afsi_volume *vol, uint32_t bits)
{
    struct fat found = {.store = vol->store};
    struct fat *fat;
    int rc = find_volume(vol, &found);

    if (rc < 0)
        return rc;
    if (afsi_store_size(vol->store) < found.shape.data)
        return afsi_fail(AFS_ERR_CORRUPT,
                         "the image is cut short: it has %" PRIu64 " bytes, "
                         "and its FATs and root directory need %" PRIu64,
                         afsi_store_size(vol->store), found.shape.data);
    if (fat_has_annex(vol))
        afsi_fat_annex_shape(vol, &found.shape);
    else
        rc = afsi_fat_settle_width(vol, &found, bits);
    if (rc < 0)
        return rc;
    vol->state = fat = afsi_alloc(1, sizeof *fat);
    if (!fat)
        return AFS_ERR_NOMEM;
    *fat = found;
    vol->origin =
        fat->shape.data - (uint64_t)FIRST_CLUSTER * fat->shape.cluster_size;
    vol->needs_repair = fat->boot_guessed;
    if (fat->boot_guessed)
        vol->warning = "the boot sector is damaged";
    rc = fat_has_annex(vol) ? AFS_OK : afsi_fat_check_variant(vol);
    return rc < 0 ? rc : afsi_fat_read_title(fat);
}

static int open_12(struct afsi_volume *vol)
{
    return open_volume(vol, 12);
}

static int open_16(struct afsi_volume *vol)
{
    return open_volume(vol, 16);
}

static int create_12(struct afsi_store *store,
                     const struct afs_create_options *options)
{
    return afsi_fat_create(store, options, 12);
}

static int create_16(struct afsi_store *store,
                     const struct afs_create_options *options)
{
    return afsi_fat_create(store, options, 16);
}

static void describe(struct afsi_volume *vol, struct afs_info *info)
{
    const struct fat *fat = vol->state;

    info->title = fat->title;
    info->sector_size = fat->shape.cluster_size;
    info->first_sector = FIRST_CLUSTER;
    info->sectors = fat->shape.end - FIRST_CLUSTER;
}

static int free_runs(struct afsi_volume *vol, afs_run_fn visit, void *context)
{
    struct fat *fat = vol->state;
    uint32_t start = FIRST_CLUSTER;
    int rc = afsi_fat_load_table(fat);

    for (uint32_t at = start; rc == AFS_OK && at <= fat->shape.end; at++) {
        if (at < fat->shape.end && fat->links[at] == LINK_FREE)
            continue;
        if (at > start)
            rc = visit(context, start, at - start);
        start = at + 1;
    }
    return rc;
}

static int free_count(struct afsi_volume *vol, uint64_t *count)
{
    struct fat *fat = vol->state;
    int rc = afsi_fat_load_table(fat);

    *count = fat->free;
    return rc;
}

static void root(struct afsi_volume *vol, struct afsi_node *node)
{
    (void)vol;
    node->id = ROOT_ID;
    node->meta.access = AFS_ACCESS_DIRECTORY;
}

/* clang-format off */
#define FAT_FORMAT(bits) {                                                     \
    .name = "fat" #bits,                                                       \
    .description = "a FAT" #bits " disc",                                      \
    .features = AFS_HAS_DATE | AFS_HAS_TIME,                                   \
    .access_mask = AFS_ACCESS_LOCKED | AFS_ACCESS_HIDDEN | AFS_ACCESS_SYSTEM | \
                   AFS_ACCESS_ARCHIVE,                                         \
    .first_year = FIRST_YEAR,                                                  \
    .last_year = LAST_YEAR,                                                    \
    .max_length = UINT32_MAX,                                                  \
    .max_entries = MAX_SLOTS - 2,                                              \
    .has_partitions = true,                                                    \
    .names = FAT_NAME_RULES,                                                   \
    .create = create_##bits,                                                   \
    .open = open_##bits,                                                       \
    .close = close_volume,                                                     \
    .describe = describe,                                                      \
    .set_title = afsi_fat_set_title,                                           \
    .free_runs = free_runs,                                                    \
    .free_count = free_count,                                                  \
    .root = root,                                                              \
    .lookup = afsi_fat_lookup,                                                 \
    .list = afsi_fat_list,                                                     \
    .extents = afsi_fat_extents,                                               \
    .raw_entry = afsi_fat_raw_entry,                                           \
    .read = afsi_fat_read,                                                     \
    .write = afsi_fat_write,                                                   \
    .truncate = afsi_fat_truncate,                                             \
    .make = afsi_fat_make,                                                     \
    .remove = afsi_fat_remove,                                                 \
    .rename = afsi_fat_rename,                                                 \
    .set_meta = afsi_fat_set_meta,                                             \
    .check = afsi_fat_check,                                                   \
    .repair = afsi_fat_repair,                                                 \
    .undelete = afsi_fat_undelete,                                             \
    .compact = afsi_fat_compact,                                               \
}
/* clang-format on */

const struct afsi_format afsi_fat12_format = FAT_FORMAT(12);
const struct afsi_format afsi_fat16_format = FAT_FORMAT(16);
