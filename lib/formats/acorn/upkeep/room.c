/*
 * Room for a repair's copies, maps and directories.
 *
 * A rescue must not fail on a full disc, and its result is only read, so it may
 * add cylinders. It does so too before a search for deleted files, which would
 * otherwise be written over.
 */
#include "formats/acorn/upkeep/room.h"
#include "base/bits.h"
#include "formats/acorn/space.h"

/* No less than acting on the survey can take. */
static uint64_t sectors_wanted(const struct survey *survey)
{
    const uint64_t largest_dir = DIR_MAX_SIZE / SECTOR + 1;
    uint64_t sectors = 4 * largest_dir + survey->orphans.count +
                       survey->fixes.count + survey->segments.count;

    for (size_t i = 0; i < survey->segments.count; i++) {
        const struct segment *segment = &survey->segments.at[i];

        if (segment->kind != SEGMENT_KEEP)
            sectors += segment->extent.count + segment->extent.count / 32;
    }
    for (size_t i = 0; i < survey->folders.count; i++)
        sectors += survey->folders.at[i].rebuild ? 2 : 0;
    return sectors;
}

/* Packed bitmaps cannot spread into another sector, which is the root's. */
static uint32_t most_cylinders(const struct geometry *geo)
{
    const uint32_t most = MIN(MAX_SECTORS / geo->per_cylinder, MAX_CYLINDERS);
    const uint32_t per_sector = geo->packed ? SECTOR / geo->packed : most;

    return MIN(DIV_UP(geo->end / geo->per_cylinder, per_sector) * per_sector,
               most);
}

static int grow(struct survey *survey, uint64_t sectors)
{
    struct disc *disc = survey->disc;
    struct geometry *geo = &disc->geo;
    const uint32_t cylinders = (uint32_t)MIN(
        geo->end / geo->per_cylinder + DIV_UP(sectors, geo->per_cylinder - 1),
        most_cylinders(geo));
    const uint32_t end = cylinders * geo->per_cylinder;
    uint8_t *used = afsi_bits_new(end);
    int rc;

    if (!used)
        return AFS_ERR_NOMEM;
    memcpy(used, survey->used, DIV_UP(geo->end, 8U));
    geo->end = end;
    put_le24(disc->info + INFO_SECTORS, end);
    put_le16(disc->info + INFO_CYLINDERS, cylinders);
    rc = afsi_store_resize(
        disc->store, MAX(sector_offset(end), afsi_store_size(disc->store)));
    if (rc == AFS_OK)
        rc = afsi_space_reset(disc, used);
    free(used);
    return rc;
}

int afsi_room_reset(struct survey *survey)
{
    struct disc *disc = survey->disc;
    const struct afsi_job *job = survey->job;
    const uint64_t wanted = sectors_wanted(survey);
    int rc = afsi_space_reset(disc, survey->used);

    if (rc == AFS_OK && job->rescuing &&
        (job->undeleting || disc->space.usable < wanted))
        rc = grow(survey, wanted);
    disc->space.blank_cursor = disc->geo.first;
    return rc;
}

/* Only a disc of a floppy's size is tried in other track orders. */
int afsi_room_finish(struct disc *disc)
{
    const size_t size = (size_t)FLOPPY_SECTORS * SECTOR;
    uint8_t *bytes;
    int rc;

    if (disc->geo.end <= FLOPPY_SECTORS ||
        afsi_store_order(disc->store) == AFS_TRACKS_LINEAR ||
        afsi_store_order_is_stated(disc->store))
        return AFS_OK;
    bytes = afsi_alloc(size, 1);
    rc = bytes ? afsi_store_read(disc->store, 0, bytes, size) : AFS_ERR_NOMEM;
    afsi_store_set_order(disc->store, AFS_TRACKS_LINEAR);
    if (rc == AFS_OK)
        rc = afsi_store_update(disc->store, 0, bytes, size);
    free(bytes);
    return rc;
}
