/* Acorn's Level 2 format, as the core sees it. */
#include "base/date.h"
#include "formats/level2/create.h"
#include "formats/level2/files.h"
#include "formats/level2/open.h"
#include "formats/level2/upkeep/upkeep.h"
#include "formats/level2/users.h"

static void describe(struct afsi_volume *vol, struct afs_info *info)
{
    const struct level2 *disc = vol->state;

    info->title = disc->title;
    info->sector_size = SECTOR;
    info->sectors = disc->sectors;
}

static uint64_t offset_of(struct afsi_volume *vol, uint64_t sector)
{
    return afsi_l2_offset(vol->state, (uint32_t)sector);
}

static int set_title(struct afsi_volume *vol, const char *title)
{
    struct level2 *disc = vol->state;
    const int rc = afsi_info_set_title(disc->info, title);

    afsi_l2_use_info(disc, disc->info);
    return rc < 0 ? rc : afsi_l2_write_info(disc);
}

static int free_runs(struct afsi_volume *vol, afs_run_fn visit, void *context)
{
    const struct level2 *disc = vol->state;
    int rc = AFS_OK;

    for (uint32_t n = 0, run = 0; n <= disc->sectors && rc == AFS_OK; n++) {
        if (n < disc->sectors && disc->is_free[n]) {
            run++;
        } else if (run) {
            rc = visit(context, n - run, run);
            run = 0;
        }
    }
    if (rc == AFS_OK && disc->found.free_broken)
        return afsi_fail(AFS_ERR_CORRUPT,
                         "the chain of free sectors is broken");
    return rc;
}

static void root(struct afsi_volume *vol, struct afsi_node *node)
{
    const struct level2 *disc = vol->state;

    node->id = l2_root(disc);
    node->meta.access = AFS_ACCESS_DIRECTORY;
    node->meta.date = afs_date_unpack(get_le16(disc->info + L2_DATE));
}

const struct afsi_format afsi_level2_format = {
    .name = "level2",
    .description = "an Acorn Level 2 disc",
    .features = AFS_HAS_ADDRESSES | AFS_HAS_DATE,
    .access_mask = UINT8_MAX,
    .first_year = ACORN_FIRST_YEAR,
    .last_year = ACORN_LAST_YEAR,
    .max_length = (uint64_t)L2_MAX_SECTORS * SECTOR,
    .max_entries = L2_GROWN_ENTRIES,
    .names = LEVEL2_NAME_RULES,
    .save_respells = true,
    .directories_lack_rw = true,
    .accounts = &afsi_l2_accounts,
    .create = afsi_l2_create,
    .open = afsi_l2_open,
    .close = afsi_l2_close,
    .describe = describe,
    .sector_offset = offset_of,
    .set_title = set_title,
    .free_runs = free_runs,
    .root = root,
    .lookup = afsi_l2_lookup,
    .list = afsi_l2_list,
    .measure = afsi_l2_measure,
    .extents = afsi_l2_extents,
    .raw_entry = afsi_l2_raw_entry,
    .read = afsi_l2_read,
    .write = afsi_l2_write,
    .truncate = afsi_l2_truncate,
    .make = afsi_l2_make,
    .remove = afsi_l2_remove,
    .rename = afsi_l2_rename,
    .set_meta = afsi_l2_set_meta,
    .check = afsi_l2_check,
    .repair = afsi_l2_repair,
    .compact = afsi_l2_compact,
};
