/* Acorn's Level 3 format, as the core sees it. */
#include "base/date.h"
#include "formats/acorn/access.h"
#include "formats/acorn/census.h"
#include "formats/acorn/create.h"
#include "formats/acorn/files.h"
#include "formats/acorn/open.h"
#include "formats/acorn/partition.h"
#include "formats/acorn/passwords.h"
#include "formats/acorn/quota.h"
#include "formats/acorn/space.h"
#include "formats/acorn/upkeep/check.h"
#include "formats/acorn/upkeep/relocate.h"
#include "formats/acorn/upkeep/repair.h"
#include "formats/acorn/upkeep/short_image.h"
#include "formats/acorn/upkeep/undelete.h"
#include "formats/acorn/users.h"

/* Map blocks that seem out of place do not matter if the disc checks clean. */
static int clear_order_doubt_if_sound(struct disc *disc)
{
    struct afsi_job quiet = {0};
    int rc;

    if (!disc->vol->order_doubt || disc->has_rival_order ||
        disc->vol->needs_repair)
        return AFS_OK;
    rc = afsi_acorn_check(disc->vol, &quiet);
    if (rc == AFS_OK && !quiet.damage)
        disc->vol->order_doubt = NULL;
    return rc == AFS_ERR_IO || rc == AFS_ERR_NOMEM ? rc : AFS_OK;
}

static int open_disc(struct afsi_volume *vol)
{
    int rc = afsi_disc_open(vol);

    return rc < 0 ? rc : clear_order_doubt_if_sound(vol->state);
}

static void describe(struct afsi_volume *vol, struct afs_info *info)
{
    const struct disc *disc = vol->state;

    info->title = disc->title;
    info->sector_size = SECTOR;
    info->sectors_per_cylinder = disc->geo.per_cylinder;
    info->first_sector = disc->geo.first;
    info->sectors = disc->geo.end - disc->geo.first;
}

static void get_info(struct afsi_volume *vol, struct afs_acorn_info *info)
{
    const struct disc *disc = vol->state;
    const struct geometry *geo = &disc->geo;

    info->info_sector = geo->info[0];
    info->info_copy = geo->info[1];
    info->cylinders = geo->end / geo->per_cylinder;
    info->sectors = get_le24(disc->info + INFO_SECTORS);
    info->sectors_per_cylinder = geo->per_cylinder;
    info->start_cylinder = geo->first / geo->per_cylinder;
    info->bitmap_sectors = disc->info[INFO_BITMAP_SIZE];
    info->packed_bytes = geo->packed;
    info->root_sin = root_sin(disc);
    info->date = afs_date_unpack(get_le16(disc->info + INFO_DATE));
    info->track_order = afsi_store_order(disc->store);
    memcpy(info->raw, disc->info, sizeof info->raw);
}

static int set_title(struct afsi_volume *vol, const char *title)
{
    struct disc *disc = vol->state;
    int rc = afsi_info_set_title(disc->info, title);

    if (rc < 0)
        return rc;
    memmove(disc->title, title, strlen(title) + 1);
    return afsi_info_write(disc->store, &disc->geo, disc->info);
}

static void root(struct afsi_volume *vol, struct afsi_node *node)
{
    const struct disc *disc = vol->state;

    node->id = root_sin(disc);
    node->meta.access = AFS_ACCESS_DIRECTORY;
    node->meta.date = afs_date_unpack(get_le16(disc->info + INFO_DATE));
}

/*
 * Opening looks no further than a sound root. The faults beyond it may be those
 * of a healthy floppy in a track order that we do not know.
 */
static int repair_if_in_order(struct afsi_volume *vol, struct afsi_job *job)
{
    struct disc *disc = vol->state;
    struct map_census census = {0};
    const char *doubt;
    int rc = AFS_OK;

    if (disc->geo.end <= FLOPPY_SECTORS &&
        !afsi_store_order_is_stated(disc->store))
        rc = afsi_census_take(disc, &census);
    if (rc < 0)
        return rc;
    doubt = afsi_census_order_doubt(disc, &census);
    if (doubt)
        return afsi_fail(AFS_ERR_UNCERTAIN,
                         "%s; if you are sure, state the track order", doubt);
    return afsi_acorn_repair(vol, job);
}

/*
 * The operations that may take or free sectors. On a short image they can do so
 * only once it has been examined.
 */
static int examine_and_permit(struct afsi_volume *vol,
                              const struct afsi_request *request)
{
    int rc = request->action == AFSI_SAVE ? afsi_short_image_examine(vol->state)
                                          : AFS_OK;

    return rc < 0 ? rc : afsi_acorn_permit(vol, request);
}

static int examine_and_write(struct afsi_volume *vol,
                             const struct afsi_node *file, uint64_t offset,
                             const void *data, size_t size)
{
    int rc = afsi_short_image_examine(vol->state);

    return rc < 0 ? rc : afsi_acorn_write(vol, file, offset, data, size);
}

static int examine_and_truncate(struct afsi_volume *vol,
                                const struct afsi_node *file, uint64_t length)
{
    int rc = afsi_short_image_examine(vol->state);

    return rc < 0 ? rc : afsi_acorn_truncate(vol, file, length);
}

static int examine_and_make(struct afsi_volume *vol,
                            const struct afsi_node *dir, const char *name,
                            const struct afsi_meta *meta, const void *data,
                            size_t size)
{
    int rc = afsi_short_image_examine(vol->state);

    return rc < 0 ? rc : afsi_acorn_make(vol, dir, name, meta, data, size);
}

static int examine_and_remove(struct afsi_volume *vol,
                              const struct afsi_node *node, const char *name)
{
    int rc = afsi_short_image_examine(vol->state);

    return rc < 0 ? rc : afsi_acorn_remove(vol, node, name);
}

static int examine_and_rename(struct afsi_volume *vol,
                              const struct afsi_node *node, const char *name,
                              const struct afsi_node *dir, const char *new_name)
{
    int rc = afsi_short_image_examine(vol->state);

    return rc < 0 ? rc : afsi_acorn_rename(vol, node, name, dir, new_name);
}

static int examine_and_user_add(struct afsi_volume *vol,
                                const struct afs_user *user, uint32_t flags,
                                uint32_t date)
{
    int rc = afsi_short_image_examine(vol->state);

    return rc < 0 ? rc : afsi_acorn_user_add(vol, user, flags, date);
}

static const struct afsi_account_ops accounts = {
    .file = PASSWORDS,
    .permit = examine_and_permit,
    .store_quota = afsi_acorn_store_quota,
    .user_next = afsi_acorn_user_next,
    .user_find = afsi_acorn_user_find,
    .user_add = examine_and_user_add,
    .user_update = afsi_acorn_user_update,
    .user_remove = afsi_acorn_user_remove,
};

static const struct afsi_partition_ops partition = {
    .plan = afsi_acorn_plan,
    .partition = afsi_acorn_partition,
};

const struct afsi_format afsi_acorn_format = {
    .name = "acorn",
    .description = "an Acorn Level 3 disc",
    .features = AFS_HAS_ADDRESSES | AFS_HAS_DATE,
    .access_mask = UINT8_MAX,
    .first_year = ACORN_FIRST_YEAR,
    .last_year = ACORN_LAST_YEAR,
    .max_length = MAX_LENGTH,
    .max_entries = DIR_MAX_ENTRIES - 1,
    .has_track_order = true,
    .names = ACORN_NAME_RULES,
    .has_media = true,
    .save_respells = true,
    .directories_lack_rw = true,
    .accounts = &accounts,
    .partition = &partition,
    .create = afsi_acorn_create,
    .open = open_disc,
    .close = afsi_disc_close,
    .describe = describe,
    .info_sector = get_info,
    .set_title = set_title,
    .free_runs = afsi_acorn_free_runs,
    .root = root,
    .lookup = afsi_acorn_lookup,
    .list = afsi_acorn_list,
    .measure = afsi_acorn_measure,
    .extents = afsi_acorn_extents,
    .raw_entry = afsi_acorn_raw_entry,
    .read = afsi_acorn_read,
    .write = examine_and_write,
    .truncate = examine_and_truncate,
    .make = examine_and_make,
    .remove = examine_and_remove,
    .rename = examine_and_rename,
    .set_meta = afsi_acorn_set_meta,
    .check = afsi_acorn_check,
    .repair = repair_if_in_order,
    .undelete = afsi_acorn_undelete,
    .compact = afsi_acorn_compact,
    .resize = afsi_acorn_resize,
};
