/* Saving a whole volume as a new image, in the same layout or another. */
#include "core/volume.h"

enum { CHUNK = 65536, SECTOR = AFS_DEVICE_SECTOR, SECTORS_PER_TRACK = 33 };

struct saving {
    struct afsi_store *from;
    struct afsi_store to;
    struct afsi_job job;
    uint8_t room[CHUNK];
};

static int choose_layout(afs_t *fs, const struct afs_save_options *options,
                         struct afsi_layout *layout)
{
    const uint64_t size = afsi_store_size(&fs->store);

    *layout = fs->store.layout;
    if (options->layout > AFS_LAYOUT_SPARE_BYTES ||
        options->track_order > AFS_TRACKS_BY_SIDE ||
        options->offset > AFSI_LONGEST_HEADER ||
        (options->offset && !options->layout) ||
        (options->track_order && !(options->flags & AFS_SAVE_REORDER)))
        return afsi_fail(AFS_ERR_INVALID, "there is no such layout");
    if (options->layout) {
        layout->spacing = (enum afs_layout)options->layout;
        layout->offset = options->offset;
    }
    if (options->flags & AFS_SAVE_REORDER)
        layout->order = (enum afs_track_order)options->track_order;
    if (layout->order == fs->store.layout.order)
        return AFS_OK;
    if (layout->order != AFS_TRACKS_LINEAR &&
        (!fs->format->has_track_order || size > AFSI_FLOPPY ||
         size <= AFSI_FLOPPY / 4))
        return afsi_fail(AFS_ERR_GEOMETRY,
                         "only Acorn's two-sided floppies have a track order");
    return afsi_require_certain(fs);
}

static bool are_alike(const struct afsi_layout *a, const struct afsi_layout *b)
{
    return a->offset == b->offset && a->order == b->order &&
           (a->spacing == b->spacing ||
            (!afsi_layout_has_gaps(a) && !afsi_layout_has_gaps(b)));
}

/* Copy the start of the image as it lies. Zeros are left as holes. */
static int copy_raw(struct saving *saving, uint64_t size)
{
    int rc = afsi_raw_resize(&saving->to, size);

    for (uint64_t at = 0; at < size && rc == AFS_OK; at += CHUNK) {
        const size_t step = (size_t)MIN(size - at, CHUNK);

        rc = afsi_raw_read(saving->from, at, saving->room, step, false);
        for (size_t i = 0; i < step && rc == AFS_OK; i += SECTOR)
            if (!all_zero(saving->room + i, MIN(step - i, SECTOR)))
                rc = afsi_raw_write(&saving->to, at + i, saving->room + i,
                                    MIN(step - i, SECTOR));
        if (rc == AFS_OK)
            rc = afsi_progress(&saving->job, at + step, size);
    }
    return rc;
}

/* A short image in another order lacks tracks from the middle of the disc. */
static uint64_t disc_length(const struct afsi_store *from)
{
    uint64_t length = afsi_store_size(from);

    if (from->layout.order == AFS_TRACKS_LINEAR || length >= AFSI_FLOPPY)
        return length;
    length = AFSI_FLOPPY;
    while (length && !afsi_store_holds(from, length - SECTOR, SECTOR))
        length -= SECTOR;
    return length;
}

static void fill(uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)AFSI_FILLER[i % AFSI_FILLER_SIZE];
}

/* What is bad or missing gets the filler, so that it is never taken for data.
 */
static int copy_track(struct saving *saving, uint64_t at, size_t size)
{
    int rc = afsi_store_read(saving->from, at, saving->room, size);

    for (size_t i = 0; i < size && rc == AFS_OK; i += SECTOR) {
        const size_t step = MIN(size - i, SECTOR);

        if (!afsi_store_holds(saving->from, at + i, step))
            fill(saving->room + i, step);
        if (!all_zero(saving->room + i, step))
            rc = afsi_store_write(&saving->to, at + i, saving->room + i, step);
    }
    return rc;
}

static int copy_disc(struct saving *saving)
{
    const uint64_t size = saving->to.layout.order == AFS_TRACKS_LINEAR
                              ? disc_length(saving->from)
                              : AFSI_FLOPPY;
    int rc = afsi_store_resize(&saving->to, size);

    saving->from->bad.policy = AFSI_BAD_AS_FILLER;
    for (uint64_t at = 0; at < size && rc == AFS_OK; at += AFSI_TRACK) {
        rc = copy_track(saving, at, (size_t)MIN(size - at, AFSI_TRACK));
        if (rc == AFS_OK)
            rc = afsi_progress(&saving->job, at, size);
    }
    saving->from->bad.policy = AFSI_BAD_AS_ZEROS;
    return rc;
}

static int copy_bytes(struct saving *saving)
{
    const struct afsi_store *from = saving->from;
    const bool alike = are_alike(&from->layout, &saving->to.layout);
    int rc = AFS_OK;

    if (alike)
        rc = copy_raw(saving, from->pending.size);
    else if (from->layout.offset == saving->to.layout.offset)
        rc = copy_raw(saving, from->layout.offset);
    if (rc < 0 || (alike && !afsi_store_has_bad_ranges(from)))
        return rc;
    return copy_disc(saving);
}

/* A hard disc keeps its descriptor, or gets one from its cylinders. */
static void copy_descriptor(afs_t *fs, struct afsi_store *to)
{
    uint8_t raw[AFSI_DESCRIPTOR_SIZE];
    struct afs_info info = {0};
    uint32_t per_cylinder;

    if (!fs->format->partition && !fs->format->is_host)
        return;
    fs->format->describe(&fs->vol, &info);
    per_cylinder = info.sectors_per_cylinder;
    if (afsi_store_get_descriptor(&fs->store, raw))
        afsi_store_set_descriptor(to, raw);
    else if (per_cylinder && per_cylinder % SECTORS_PER_TRACK == 0)
        afsi_store_set_geometry(
            to, (uint32_t)((info.first_sector + info.sectors) / per_cylinder),
            per_cylinder / SECTORS_PER_TRACK);
}

static int save(afs_t *fs, struct saving *saving, const char *image,
                const struct afs_save_options *options)
{
    const bool dry_run = saving->job.caller.flags & AFS_JOB_DRY_RUN;
    struct afsi_store *to = &saving->to;
    int rc = choose_layout(fs, options, &to->layout);

    if (rc == AFS_OK)
        rc = afsi_store_attach_draft(
            to, image,
            (options->flags & AFS_SAVE_REPLACE ? AFS_CREATE_REPLACE : 0U) |
                (options->flags & AFS_SAVE_NO_LOCK ? AFS_CREATE_NO_LOCK : 0U) |
                (dry_run ? AFS_CREATE_DRY_RUN : 0U));
    if (rc < 0)
        return rc;
    to->writable = !dry_run;
    saving->from = &fs->store;
    copy_descriptor(fs, to);
    fs->store.watch.contents = (uintptr_t)saving->room;
    fs->store.watch.contents_size = sizeof saving->room;
    rc = copy_bytes(saving);
    fs->store.watch.contents_size = 0;
    if (rc == AFS_OK)
        rc = afs_check_unchanged(fs);
    if (rc == AFS_OK)
        rc = afsi_store_flush(to);
    if (rc == AFS_OK && to->warning)
        afsi_report(&saving->job, AFS_REPORT_GEOMETRY, AFS_SEVERITY_NOTICE,
                    NULL, "%s", to->warning);
    return rc;
}

int afs_save_as(afs_t *fs, const char *image,
                const struct afs_save_options *options,
                const struct afs_job *job)
{
    struct afs_save_options ours;
    struct saving *saving;
    int rc = image ? afsi_ready(fs) : afsi_null_argument();

    if (rc == AFS_OK)
        rc = afsi_struct_in(&ours, sizeof ours, options);
    if (rc == AFS_OK)
        rc = afsi_known_flags(ours.flags, AFS_SAVE_REPLACE | AFS_SAVE_REORDER |
                                              AFS_SAVE_NO_LOCK);
    if (rc == AFS_OK && fs->store.pending.pretends_to_grow)
        rc = afsi_fail(AFS_ERR_INVALID, "what a rescue finds can only be read");
    if (rc != AFS_OK)
        return rc;
    saving = afsi_alloc(1, sizeof *saving);
    if (!saving)
        return AFS_ERR_NOMEM;
    rc = afsi_job_init(&saving->job, job);
    if (rc == AFS_OK)
        rc = save(fs, saving, image, &ours);
    afsi_store_close(&saving->to);
    free(saving);
    return rc;
}
