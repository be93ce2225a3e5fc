/* Choosing the shape of a new disc. */
#include "formats/acorn/create.h"
#include "formats/acorn/guard.h"
#include "formats/acorn/initialise.h"
#include "formats/adfs/host.h"

enum {
    USUAL_CYLINDERS = 306, /* a 10 MB Winchester */
    MOST_USUAL_CYLINDERS = 1024,
    MOST_UNGUARDED_CYLINDERS = 2048, /* they cost the server 4 KiB */
    ADFS_HEADROOM = 71               /* what WFSINIT leaves free in ADFS */
};

uint32_t afsi_usual_start(uint32_t adfs_used, uint32_t per_cylinder)
{
    return DIV_UP(adfs_used + ADFS_HEADROOM, per_cylinder);
}

/*
 * The server spends memory on each cylinder, so a big disc gets big ones. But
 * cylinders that need no guards are better while it can afford them, since
 * another tool may take guards for leaks and free them.
 */
static uint64_t level3_heads(uint64_t sectors, uint64_t per_track)
{
    const uint64_t unguarded = MIN(GUARD_SPACING / per_track, MOST_USUAL_HEADS);

    if (sectors <= MOST_USUAL_CYLINDERS * per_track * USUAL_HEADS)
        return USUAL_HEADS;
    if (sectors <= MOST_UNGUARDED_CYLINDERS * per_track * unguarded)
        return unguarded;
    return MAX(MOST_USUAL_HEADS,
               DIV_UP(sectors, SERVER_MOST_CYLINDERS * per_track));
}

static uint32_t choose_heads(const struct afs_create_options *options,
                             uint64_t sectors, uint64_t per_track)
{
    const uint64_t most = MIN(MAX_PER_CYLINDER / per_track, UINT8_MAX);
    uint64_t heads;

    if (options->heads)
        return options->heads;
    if (options->medium == AFS_MEDIUM_FILESTORE_HARD_DISC)
        heads = MAX(USUAL_HEADS,
                    DIV_UP(sectors, FILESTORE_MOST_CYLINDERS * per_track));
    else
        heads = level3_heads(sectors, per_track);
    return (uint32_t)MAX(MIN(heads, most), 1);
}

/* A capacity rounds up, unless that would pass a limit that it keeps to. */
static uint64_t choose_cylinders(const struct afsi_store *store,
                                 uint64_t sectors, uint64_t per_cylinder)
{
    const uint64_t there = afsi_store_size(store) / SECTOR;
    const uint64_t limit = there ? MIN(there, MAX_SECTORS) : MAX_SECTORS;
    const uint64_t cylinders = DIV_UP(sectors, per_cylinder);

    if (!sectors)
        return USUAL_CYLINDERS;
    return sectors <= limit ? MIN(cylinders, limit / per_cylinder) : cylinders;
}

static int shape_hard_disc(struct afsi_store *store,
                           const struct afs_create_options *options,
                           struct geometry *geo)
{
    const uint64_t per_track = options->sectors_per_track
                                   ? options->sectors_per_track
                                   : SECTORS_PER_TRACK;
    uint64_t sectors = DIV_UP(options->capacity, SECTOR);
    uint64_t cylinders = options->cylinders;
    uint64_t per_cylinder;
    uint32_t heads;
    uint32_t start;
    int rc;

    if (!sectors && !cylinders)
        sectors = MIN(afsi_store_size(store) / SECTOR, MAX_SECTORS);
    heads = choose_heads(options, sectors, per_track);
    per_cylinder = heads * per_track;
    if (!cylinders)
        cylinders = choose_cylinders(store, sectors, per_cylinder);
    start = options->medium == AFS_MEDIUM_FILESTORE_HARD_DISC
                ? 1
                : afsi_usual_start(ADFS_FIXED_SECTORS,
                                   (uint32_t)MIN(per_cylinder, UINT32_MAX));
    rc = afsi_geometry_check(cylinders, per_cylinder, start);
    if (rc == AFS_OK && heads > UINT8_MAX)
        rc = afsi_fail(AFS_ERR_GEOMETRY, "a disc has at most 255 heads");
    if (rc < 0)
        return rc;
    *geo =
        afsi_geometry_plain((uint32_t)cylinders, (uint32_t)per_cylinder, start);
    afsi_store_set_geometry(store, (uint32_t)cylinders, heads);
    return AFS_OK;
}

static int shape_floppy(struct afsi_store *store,
                        const struct afs_create_options *options,
                        struct geometry *geo)
{
    if (options->cylinders || options->heads || options->sectors_per_track ||
        (options->capacity && options->capacity != 640000 &&
         options->capacity != sector_offset(FLOPPY_SECTORS)))
        return afsi_fail(AFS_ERR_GEOMETRY,
                         "a floppy has 640K, and a geometry of its own");
    if (options->medium == AFS_MEDIUM_FILESTORE_FLOPPY)
        *geo = afsi_geometry_filestore_floppy();
    else
        *geo =
            afsi_geometry_plain(FLOPPY_SECTORS / FLOPPY_TRACK, FLOPPY_TRACK, 1);
    /* A FileStore's own numbering alternates between the sides already. */
    if (options->medium == AFS_MEDIUM_FLOPPY &&
        afsi_store_is_named(store, ".adl"))
        afsi_store_set_order(store, AFS_TRACKS_INTERLEAVED);
    return AFS_OK;
}

static int shape(struct afsi_store *store,
                 const struct afs_create_options *options, struct geometry *geo)
{
    if (options->flags & AFS_CREATE_MBR)
        return afsi_fail(AFS_ERR_UNSUPPORTED, "an Acorn disc has no MBR");
    switch (options->medium) {
    case AFS_MEDIUM_HARD_DISC:
    case AFS_MEDIUM_FILESTORE_HARD_DISC:
        return shape_hard_disc(store, options, geo);
    case AFS_MEDIUM_FLOPPY:
    case AFS_MEDIUM_FILESTORE_FLOPPY:
        return shape_floppy(store, options, geo);
    default:
        return afsi_fail(AFS_ERR_UNSUPPORTED, "there is no such medium");
    }
}

int afsi_acorn_format_filestore_floppy(struct afsi_store *store,
                                       const struct afs_create_options *options)
{
    static const uint8_t filler[SECTOR] = {0xFE, 0xFF, 0xFF, 0xFF};
    const struct geometry geo = afsi_geometry_filestore_floppy();
    struct afs_create_options contents = *options;
    int rc = afsi_adfs_blank(store, geo.first, true);

    if (options->flags &
        (AFS_CREATE_BOOT_LOAD | AFS_CREATE_BOOT_RUN | AFS_CREATE_BOOT_EXEC))
        return afsi_fail(AFS_ERR_UNSUPPORTED,
                         "a FileStore floppy has no ADFS to boot from");
    contents.medium = AFS_MEDIUM_FILESTORE_FLOPPY;
    contents.flags |= AFS_CREATE_OMIT_BOOT | AFS_CREATE_OMIT_WELCOME;
    for (uint32_t n = ADFS_FIXED_SECTORS; n < geo.end && rc == AFS_OK; n++)
        rc = afsi_store_write(store, sector_offset(n), filler, SECTOR);
    /* Packed bitmaps have places for cylinders that are not managed. */
    if (rc == AFS_OK)
        rc = afsi_store_zero(store, sector_offset(geo.first), 2 * SECTOR);
    if (rc == AFS_OK)
        rc = afsi_acorn_initialise(store, &geo, &contents);
    return rc < 0 ? rc : afsi_adfs_mimic_filestore(store);
}

int afsi_acorn_create(struct afsi_store *store,
                      const struct afs_create_options *options)
{
    const bool filestore = options->medium >= AFS_MEDIUM_FILESTORE_FLOPPY;
    struct afs_create_options contents = *options;
    struct geometry geo;
    int rc = shape(store, options, &geo);

    if (filestore)
        contents.flags |= AFS_CREATE_OMIT_BOOT | AFS_CREATE_OMIT_WELCOME;
    if (rc == AFS_OK)
        rc = afsi_store_resize(store, sector_offset(geo.end));
    if (rc == AFS_OK && geo.packed)
        return afsi_acorn_format_filestore_floppy(store, options);
    if (rc == AFS_OK)
        rc = afsi_adfs_blank(store, geo.first, filestore);
    return rc < 0 ? rc : afsi_acorn_initialise(store, &geo, &contents);
}
