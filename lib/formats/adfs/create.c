/* Choosing the shape of a new ADFS disc: a floppy, or a hard disc. */
#include "formats/adfs/create.h"
#include "formats/adfs/dir_edit.h"

enum {
    PER_TRACK = 33,        /* on a hard disc */
    USUAL_CYLINDERS = 306, /* a 10 MB Winchester */
    MOST_USUAL_CYLINDERS = 1024,
    FEW_HEADS = 4,
    MANY_HEADS = 16
};

static const struct {
    char ending[5];
    uint32_t sectors;
} floppies[] = {{".ads", FLOPPY_SECTORS / 4},
                {".adm", FLOPPY_SECTORS / 2},
                {".adl", FLOPPY_SECTORS}};

int afsi_adfs_write_title(struct afsi_store *store, const char *title)
{
    uint8_t raw[DIR_SIZE];
    size_t length = 0;
    int rc;

    while (title[length] >= ' ' && title[length] <= '~')
        length++;
    if (title[length] || length > DIR_TITLE_SIZE)
        return afsi_fail(AFS_ERR_DISC_NAME,
                         "an ADFS title has at most %d printable ASCII "
                         "characters",
                         DIR_TITLE_SIZE);
    rc = afsi_adfs_dir_read(store, ROOT_SECTOR, raw);
    if (rc < 0)
        return rc;
    afsi_adfs_put_text(raw + DIR_TITLE, DIR_TITLE_SIZE, title);
    return afsi_adfs_dir_write(store, ROOT_SECTOR, raw);
}

/* The sectors of the floppy that is meant, 0 for a hard disc, or an error. */
static int choose_floppy(const struct afsi_store *store,
                         const struct afs_create_options *options)
{
    const bool shaped =
        options->cylinders || options->heads || options->sectors_per_track;
    const uint64_t size =
        options->capacity ? options->capacity : afsi_store_size(store);
    uint32_t sized = 0;

    /* 640KB means 640K, as it did at the time. */
    for (size_t i = 0; i < COUNT_OF(floppies) && !shaped; i++)
        if (size == bytes_in(floppies[i].sectors) ||
            options->capacity == floppies[i].sectors * 250ULL)
            sized = floppies[i].sectors;
    for (size_t i = 0; i < COUNT_OF(floppies); i++) {
        if (!afsi_store_is_named(store, floppies[i].ending))
            continue;
        if (shaped || (options->capacity && sized != floppies[i].sectors))
            return afsi_fail(AFS_ERR_GEOMETRY,
                             "a floppy named %s has %" PRIu32
                             "K, and a geometry of its own",
                             floppies[i].ending, floppies[i].sectors / 4);
        return (int)floppies[i].sectors;
    }
    return !size && !shaped && afsi_store_is_named(store, ".adf")
               ? FLOPPY_SECTORS
               : (int)sized;
}

/* Returns its sectors. A capacity rounds up, unless that would not fit. */
static int shape_hard_disc(struct afsi_store *store,
                           const struct afs_create_options *options)
{
    const uint64_t there = MIN(afsi_store_size(store) / SECTOR, MOST_SECTORS);
    const uint64_t room = there ? there : MOST_SECTORS;
    const uint64_t wanted =
        options->capacity ? DIV_UP(options->capacity, SECTOR) : there;
    const uint64_t per_track =
        options->sectors_per_track ? options->sectors_per_track : PER_TRACK;
    const bool is_large = wanted > MOST_USUAL_CYLINDERS * per_track * FEW_HEADS;
    const uint32_t usual_heads = is_large ? MANY_HEADS : FEW_HEADS;
    const uint32_t heads = options->heads ? options->heads : usual_heads;
    const uint64_t per_cylinder = heads * per_track;
    uint64_t cylinders = options->cylinders;

    /* Memory or a device is filled, whatever its size. */
    if (there > ADFS_FIXED_SECTORS && !options->capacity && !cylinders &&
        !options->heads && !options->sectors_per_track)
        return (int)there;
    if (!cylinders) {
        cylinders = wanted ? DIV_UP(wanted, per_cylinder) : USUAL_CYLINDERS;
        if (wanted && wanted <= room)
            cylinders = MIN(cylinders, room / per_cylinder);
    }
    if (heads > UINT8_MAX || cylinders > UINT16_MAX ||
        cylinders * per_cylinder > MOST_SECTORS ||
        cylinders * per_cylinder <= ADFS_FIXED_SECTORS)
        return afsi_fail(AFS_ERR_GEOMETRY,
                         "an ADFS hard disc has from 2K to 512M, in 1 to 65535 "
                         "cylinders, and at most 255 heads");
    afsi_store_set_geometry(store, (uint32_t)cylinders, heads);
    return (int)(cylinders * per_cylinder);
}

int afsi_adfs_create(struct afsi_store *store,
                     const struct afs_create_options *options)
{
    const int floppy = choose_floppy(store, options);
    const int sectors = floppy ? floppy : shape_hard_disc(store, options);
    int rc;

    if (options->flags & AFS_CREATE_MBR)
        return afsi_fail(AFS_ERR_UNSUPPORTED, "an ADFS disc has no MBR");
    if (sectors < 0)
        return sectors;
    rc = afsi_store_resize(store, bytes_in((uint32_t)sectors));
    /* What was there before would give false hints of the track order. */
    if (rc == AFS_OK && floppy)
        rc = afsi_store_zero(store, 0, bytes_in((uint32_t)sectors));
    if (afsi_store_is_named(store, ".adl"))
        afsi_store_set_order(store, AFS_TRACKS_INTERLEAVED);
    if (rc == AFS_OK)
        rc = afsi_adfs_blank(store, (uint32_t)sectors, false);
    if (rc == AFS_OK && options->title)
        rc = afsi_adfs_write_title(store, options->title);
    return rc < 0 ? rc : afsi_adfs_set_boot(store, options->flags);
}
