/* Measuring free space and fragmentation zone by zone, for the map command. */
#include "survey.h"

#include "message.h"

#include <stdlib.h>

static uint64_t divide_up(uint64_t a, uint64_t b)
{
    return (a + b - 1) / b;
}

/* NULL for a sector beyond the volume, where a damaged object may point. */
static struct zone *zone_at(const struct survey *survey, uint64_t sector)
{
    const uint64_t index = (sector - survey->origin) / survey->zone_size;

    if (sector < survey->origin || index >= survey->count)
        return NULL;
    return &survey->zones[index];
}

enum tally { ALL_SECTORS, FREE_SECTORS, BAD_SECTORS };

/* Share a run among the zones that it touches. */
static void add_run_to_zones(struct survey *survey, uint64_t start,
                             uint64_t count, enum tally tally)
{
    struct zone *zone;

    while (count && (zone = zone_at(survey, start))) {
        const uint64_t room =
            survey->zone_size - (start - survey->origin) % survey->zone_size;
        const uint64_t part = count < room ? count : room;

        *(tally == FREE_SECTORS  ? &zone->free
          : tally == BAD_SECTORS ? &zone->bad
                                 : &zone->sectors) += part;
        start += part;
        count -= part;
    }
}

static int take_bad_run(void *context, uint64_t start, uint64_t count)
{
    struct survey *survey = context;
    const uint64_t outside =
        start < survey->origin ? survey->origin - start : 0;

    if (count > outside)
        add_run_to_zones(survey, start + outside, count - outside, BAD_SECTORS);
    survey->total.bad += count;
    return 0;
}

static int take_free_run(void *context, uint64_t start, uint64_t count)
{
    struct survey *survey = context;
    struct zone *zone = zone_at(survey, start);

    if (zone)
        zone->free_runs++;
    add_run_to_zones(survey, start, count, FREE_SECTORS);
    survey->total.free += count;
    survey->total.free_runs++;
    if (survey->longest_run < count)
        survey->longest_run = count;
    return 0;
}

struct trail {
    struct survey *survey;
    bool started;
    uint64_t end; /* of the last extent */
};

/* An extent that ends at its cylinder's end, or at a guard, could be no longer.
 */
static bool must_end_at(const struct survey *survey, uint64_t sector)
{
    const uint64_t place = survey->cylinder ? sector % survey->cylinder : 1;

    return place == 0 || (place > 256 && place % 256 == 7);
}

static int take_extent(void *context, uint64_t start, uint64_t count)
{
    struct trail *trail = context;
    struct survey *survey = trail->survey;
    struct zone *zone = zone_at(survey, start);
    const bool forced = must_end_at(survey, trail->end);

    if (zone && trail->started && start != trail->end && !forced) {
        zone->breaks++;
        survey->total.breaks++;
    }
    trail->started = true;
    trail->end = start + count;
    return 0;
}

static int take_object(void *context, const afs_path_t *path, int event)
{
    struct survey *survey = context;
    struct trail trail = {survey, false, 0};
    const uint64_t breaks = survey->total.breaks;
    int rc = event;

    if (event == AFS_WALK_FILE || event == AFS_WALK_ENTER) {
        rc = afs_list_extents(path, take_extent, &trail);
        survey->objects++;
        survey->fragmented += survey->total.breaks != breaks;
    }
    if (rc == AFS_ERR_CHANGED)
        return rc;
    if (explain(rc) < 0)
        survey->incomplete = true;
    return AFS_OK;
}

int survey_volume(struct survey *survey, afs_t *fs, const struct afs_info *info,
                  size_t most)
{
    const uint64_t unit =
        info->sectors_per_cylinder ? info->sectors_per_cylinder : 1;
    const uint64_t lead = info->first_sector % unit;
    const uint64_t units = divide_up(lead + info->sectors, unit);
    afs_path_t *root = NULL;
    int rc;

    *survey = (struct survey){
        .origin = info->first_sector - lead,
        .zone_size = (units > most ? divide_up(units, most) : 1) * unit,
        .cylinder = info->sectors_per_cylinder,
        .total.sectors = info->sectors};
    survey->count = (size_t)divide_up(units * unit, survey->zone_size);
    survey->zones = calloc(survey->count + 1, sizeof *survey->zones);
    if (!survey->zones)
        return out_of_memory();
    add_run_to_zones(survey, info->first_sector, info->sectors, ALL_SECTORS);
    rc = afs_list_bad_sectors(fs, take_bad_run, survey);
    if (rc == AFS_OK)
        rc = afs_list_free_runs(fs, take_free_run, survey);
    if (rc == AFS_OK)
        rc = afs_path_new(fs, "", &root);
    if (rc == AFS_OK)
        rc = afs_walk(root, take_object, survey);
    rc = explain(rc);
    afs_path_free(root);
    return rc;
}
