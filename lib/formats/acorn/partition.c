/* Taking the end of an ADFS disc that is in use, or taking it afresh. */
#include "formats/acorn/partition.h"
#include "formats/acorn/create.h"
#include "formats/acorn/initialise.h"
#include "formats/adfs/host.h"

/* The drive that a `.dsc` describes, if ADFS fills it or nearly does. */
static bool shape_from_descriptor(struct afsi_store *store, uint32_t sectors,
                                  uint32_t *per_cylinder, uint32_t *total)
{
    uint32_t cylinders;
    uint32_t heads;

    if (!afsi_descriptor_get(store, &cylinders, &heads))
        return false;
    *per_cylinder = heads * SECTORS_PER_TRACK;
    *total = cylinders * *per_cylinder;
    return *total >= sectors && *total - sectors <= sectors / 16;
}

static bool is_servable(uint32_t sectors, uint32_t per_cylinder)
{
    return sectors / per_cylinder <= SERVER_MOST_CYLINDERS;
}

/* A size that divides the disc, and leaves the server memory to work in. */
static uint32_t guess_per_cylinder(uint32_t sectors)
{
    const uint32_t largest = MOST_USUAL_HEADS * SECTORS_PER_TRACK;
    uint32_t usual = USUAL_HEADS * SECTORS_PER_TRACK;

    if (sectors <= FLOPPY_SECTORS && sectors % (40 * FLOPPY_TRACK) == 0)
        return FLOPPY_TRACK;
    if (!is_servable(sectors, usual))
        usual = largest;
    for (uint32_t size = largest; sectors % usual && size;
         size -= SECTORS_PER_TRACK)
        if (sectors % size == 0 && is_servable(sectors, size))
            return size;
    return usual;
}

static int refuse_partitioned(struct afsi_store *store,
                              const struct afsi_adfs_host *host)
{
    for (size_t i = 0; i < 2; i++) {
        uint8_t raw[4];
        int rc = afsi_store_read(store, sector_offset(host->pointer[i]), raw,
                                 sizeof raw);

        if (rc < 0)
            return rc;
        if (afsi_info_has_magic(raw) || host->pointer[i] == host->sectors + 1)
            return afsi_fail(AFS_ERR_PARTITIONED,
                             "the disc has an AFS partition already");
    }
    return AFS_OK;
}

/*
 * Returns 1 with the shape of the partition that is there, or 0. Info sectors
 * that disagree, or that claim part of ADFS, are not believed.
 */
static int find_existing(struct afsi_store *store, struct geometry *geo)
{
    struct afsi_adfs_host host;
    uint8_t info[2][SECTOR];
    int rc = afsi_adfs_read_host(store, &host);

    for (size_t i = 0; i < 2 && rc == AFS_OK; i++)
        rc = afsi_store_read(store, sector_offset(host.pointer[i]), info[i],
                             SECTOR);
    if (rc < 0)
        return rc;
    return afsi_info_has_magic(info[0]) &&
           memcmp(info[0], info[1], INFO_SIZE) == 0 &&
           afsi_info_parse(info[0], geo) &&
           (!host.valid || host.sectors <= geo->first);
}

static void describe_plan(const struct geometry *geo,
                          struct afs_partition_plan *plan)
{
    plan->sectors_per_cylinder = geo->per_cylinder;
    plan->start_cylinder = geo->first / geo->per_cylinder;
    plan->afs_sectors = geo->end - geo->first;
    plan->afs_cylinders = plan->afs_sectors / geo->per_cylinder;
    plan->info_sector = geo->info[0];
    plan->info_copy = geo->info[1];
}

static int plan_afresh(struct afsi_store *store,
                       const struct afs_partition_options *options,
                       struct afs_partition_plan *plan)
{
    struct geometry old;
    struct geometry geo = afsi_geometry_filestore_floppy();
    int rc = find_existing(store, &old);

    if (rc <= 0)
        return rc < 0 ? rc
                      : afsi_fail(AFS_ERR_INFO_SECTOR,
                                  "it is not certain where the AFS partition "
                                  "lies; repair the disc first");
    if (options->size_kind || options->sectors_per_cylinder)
        return afsi_fail(AFS_ERR_INVALID,
                         "a partition that is initialised afresh keeps its "
                         "size and geometry");
    if (old.packed && (old.first != geo.first || old.end != geo.end ||
                       old.per_cylinder != geo.per_cylinder))
        return afsi_fail(AFS_ERR_UNSUPPORTED,
                         "only a FileStore floppy can be given packed bitmaps");
    if (!old.packed)
        geo = afsi_geometry_plain(old.end / old.per_cylinder, old.per_cylinder,
                                  old.first / old.per_cylinder);
    describe_plan(&geo, plan);
    return afsi_geometry_check(geo.end / geo.per_cylinder, geo.per_cylinder,
                               plan->start_cylinder);
}

/* How many cylinders are asked for, of the `room` that ADFS could give. */
static int cylinders_wanted(const struct afs_partition_options *options,
                            uint32_t per_cylinder, uint32_t room,
                            uint64_t *wanted)
{
    const uint64_t amount = options->amount;

    switch (options->size_kind) {
    case AFS_SIZE_EXISTING_FREE:
    case AFS_SIZE_MAX:
        *wanted = MAX(room, 2);
        return AFS_OK;
    case AFS_SIZE_CYLINDERS:
        *wanted = amount;
        return AFS_OK;
    case AFS_SIZE_SECTORS:
        *wanted = DIV_UP(amount, per_cylinder);
        return AFS_OK;
    case AFS_SIZE_BYTES:
        *wanted = DIV_UP(amount, sector_offset(per_cylinder));
        return AFS_OK;
    case AFS_SIZE_RATIO:
        if (!amount || amount > UINT32_MAX || options->adfs_share > UINT32_MAX)
            return afsi_fail(AFS_ERR_INVALID, "that is no usable ratio");
        *wanted = DIV_UP(room * amount, amount + options->adfs_share);
        return AFS_OK;
    default:
        return afsi_fail(AFS_ERR_UNSUPPORTED, "there is no such kind of size");
    }
}

static int divide(const struct afs_partition_options *options, uint32_t used,
                  uint32_t cylinders, struct afs_partition_plan *plan)
{
    const uint32_t per_cylinder = plan->sectors_per_cylinder;
    const uint32_t least = options->size_kind == AFS_SIZE_EXISTING_FREE
                               ? afsi_usual_start(used, per_cylinder)
                               : DIV_UP(used, per_cylinder);
    const uint32_t room = cylinders - MIN(least, cylinders);
    struct geometry geo;
    uint64_t wanted;
    int rc = cylinders_wanted(options, per_cylinder, room, &wanted);

    if (rc < 0)
        return rc;
    if (wanted > room)
        return afsi_fail(AFS_ERR_ADFS_SPACE,
                         "AFS wants %" PRIu64 " cylinders, but ADFS can spare "
                         "only %" PRIu32 " of its %" PRIu32,
                         wanted, room, cylinders);
    if (wanted < 2)
        return afsi_fail(AFS_ERR_GEOMETRY, "AFS needs at least 2 cylinders");
    geo = afsi_geometry_plain(cylinders, per_cylinder,
                              cylinders - (uint32_t)wanted);
    describe_plan(&geo, plan);
    return AFS_OK;
}

int afsi_acorn_plan(struct afsi_store *store,
                    const struct afs_partition_options *options,
                    struct afs_partition_plan *plan)
{
    struct afsi_adfs_host host;
    uint32_t per_cylinder;
    uint32_t total;
    int rc = afsi_adfs_read_host(store, &host);

    if (rc == AFS_OK)
        rc = refuse_partitioned(store, &host);
    if (rc == AFS_ERR_PARTITIONED && options->flags & AFS_PARTITION_REPLACE)
        return plan_afresh(store, options, plan);
    if (rc < 0)
        return rc;
    if (host.fragmented && !(options->flags & AFS_PARTITION_COMPACT))
        return afsi_fail(AFS_ERR_FRAGMENTED, "the free space in ADFS is "
                                             "fragmented; compact it first");
    if (!shape_from_descriptor(store, host.sectors, &per_cylinder, &total)) {
        per_cylinder = guess_per_cylinder(host.sectors);
        total = host.sectors;
    }
    if (options->sectors_per_cylinder)
        per_cylinder = options->sectors_per_cylinder;
    plan->will_compact = host.fragmented;
    plan->sectors_per_cylinder = per_cylinder;
    rc = afsi_geometry_check(total / per_cylinder, per_cylinder, 1);
    return rc < 0 ? rc : divide(options, host.used, total / per_cylinder, plan);
}

int afsi_acorn_partition(struct afsi_store *store,
                         const struct afs_partition_plan *plan,
                         const struct afs_create_options *contents,
                         struct afsi_job *job)
{
    const uint32_t cylinders = plan->start_cylinder + plan->afs_cylinders;
    const struct geometry geo = afsi_geometry_plain(
        cylinders, plan->sectors_per_cylinder, plan->start_cylinder);
    uint32_t unused[2];
    int rc = AFS_OK;

    if (contents->medium || contents->capacity || contents->cylinders ||
        contents->heads || contents->sectors_per_track)
        return afsi_fail(AFS_ERR_GEOMETRY,
                         "the ADFS disc has its size and geometry already");
    /* Only a FileStore floppy has its info sectors in front of it. */
    if (plan->info_sector < geo.first)
        return afsi_acorn_format_filestore_floppy(store, contents);
    if (plan->will_compact)
        rc = afsi_adfs_compact(store, job);
    if (rc == AFS_OK && afsi_store_size(store) < sector_offset(geo.end))
        rc = afsi_store_resize(store, sector_offset(geo.end));
    if (geo.per_cylinder % SECTORS_PER_TRACK == 0 &&
        !afsi_descriptor_get(store, &unused[0], &unused[1]))
        afsi_store_set_geometry(store, cylinders,
                                geo.per_cylinder / SECTORS_PER_TRACK);
    if (rc == AFS_OK)
        rc = afsi_acorn_initialise(store, &geo, contents);
    if (rc == AFS_OK)
        afsi_geometry_report(&geo, false, job);
    return rc < 0 ? rc : afsi_progress(job, cylinders, cylinders);
}
