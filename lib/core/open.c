/* Opening a file, memory or the caller's device. */
#include "core/volume.h"
#include "io/ddrescue.h"

enum {
    ORDER_FLAGS = AFS_OPEN_TRACKS_LINEAR | AFS_OPEN_TRACKS_INTERLEAVED |
                  AFS_OPEN_TRACKS_BY_SIDE,
    OPEN_FLAGS = AFS_OPEN_READ_ONLY | AFS_OPEN_MUST_WRITE | AFS_OPEN_DRY_RUN |
                 AFS_OPEN_SALVAGE | AFS_OPEN_NO_QUOTA | AFS_OPEN_NO_JOURNAL |
                 AFS_OPEN_NO_LOCK | AFS_OPEN_KEEP_UNDO |
                 AFS_OPEN_FILLER_IS_DATA | AFS_OPEN_DELAY_WRITERS | ORDER_FLAGS
};

afs_t *afsi_volume_new(void)
{
    afs_t *fs = afsi_alloc(1, sizeof *fs);

    if (fs) {
        fs->references = 1;
        fs->generation = 1;
        fs->vol.store = &fs->store;
    }
    return fs;
}

int afsi_discard_on_error(afs_t **fs, int rc)
{
    if (rc < 0) {
        afs_discard(*fs);
        *fs = NULL;
    }
    return rc;
}

int afsi_attach_device(afs_t *fs, const struct afsi_storage *storage,
                       const struct afs_device *journal)
{
    struct afsi_store *store = &fs->store;
    int rc;

    if (storage->data)
        return afsi_memory_device(storage->data, storage->size, &store->device);
    if (!storage->device)
        return afsi_null_argument();
    rc = afsi_callback_device(storage->device, &store->device);
    if (rc == AFS_OK && journal)
        rc = afsi_callback_device(journal, &store->journal);
    if (rc == AFS_OK && journal && !store->journal->writable)
        store->device->writable = false;
    return rc;
}

static int check_options(const struct afs_open_options *options,
                         const struct afsi_storage *storage)
{
    if (options->flags & AFS_OPEN_READ_ONLY &&
        options->flags & (AFS_OPEN_MUST_WRITE | AFS_OPEN_DRY_RUN))
        return afsi_fail(AFS_ERR_INVALID,
                         "a read-only volume cannot take changes");
    if (options->journal && !storage->device)
        return afsi_fail(AFS_ERR_INVALID,
                         "a journal device goes only with a device");
    if (options->journal_file && !storage->image)
        return afsi_fail(AFS_ERR_INVALID,
                         "a journal file goes only with an image file");
    if (options->journal_file && options->flags & AFS_OPEN_NO_JOURNAL)
        return afsi_fail(AFS_ERR_INVALID,
                         "name a journal or ask for none, not both");
    if (options->flags & AFS_OPEN_DELAY_WRITERS && !storage->image)
        return afsi_fail(AFS_ERR_INVALID,
                         "only an image file's writers can be delayed");
    if (options->flags & AFS_OPEN_KEEP_UNDO &&
        (!storage->image || options->flags & AFS_OPEN_NO_JOURNAL))
        return afsi_fail(AFS_ERR_INVALID,
                         "only a flush with a journal file can be taken back");
    if (options->layout > AFS_LAYOUT_SPARE_BYTES ||
        options->offset > AFSI_LONGEST_HEADER)
        return afsi_fail(AFS_ERR_INVALID, "there is no such layout");
    return afsi_known_flags(options->flags, OPEN_FLAGS);
}

static int choose_mode(afs_t *fs, uint32_t flags)
{
    fs->store.writable = fs->store.device->writable &&
                         !(flags & (AFS_OPEN_READ_ONLY | AFS_OPEN_DRY_RUN));
    fs->may_change = fs->store.writable || flags & AFS_OPEN_DRY_RUN;
    fs->vol.salvage = flags & AFS_OPEN_SALVAGE;
    fs->vol.no_quota = flags & AFS_OPEN_NO_QUOTA;
    if (flags & AFS_OPEN_MUST_WRITE && !fs->may_change)
        return afsi_fail(AFS_ERR_READ_ONLY, "the device cannot be written");
    return AFS_OK;
}

static int take_track_order(struct afsi_store *store, uint32_t flags)
{
    const uint32_t given = flags & ORDER_FLAGS;

    if (given & (given - 1))
        return afsi_fail(AFS_ERR_INVALID, "state only one track order");
    if (given == AFS_OPEN_TRACKS_INTERLEAVED)
        store->layout.order = AFS_TRACKS_INTERLEAVED;
    if (given == AFS_OPEN_TRACKS_BY_SIDE)
        store->layout.order = AFS_TRACKS_BY_SIDE;
    store->order_stated = given != 0;
    return AFS_OK;
}

static int act_as(afs_t *fs, const char *name)
{
    struct afs_user user = AFS_USER_INIT;
    int rc = afs_user_find(fs, name, &user);

    if (rc < 0)
        return rc;
    fs->user = afsi_strdup(user.name);
    fs->vol.user = fs->user;
    return fs->user ? AFS_OK : AFS_ERR_NOMEM;
}

/* What the caller knows about the image, which is then not guessed. */
static int take_knowledge(afs_t *fs, const struct afs_open_options *options)
{
    struct afsi_store *store = &fs->store;
    int rc = take_track_order(store, options->flags);

    store->layout.offset = options->offset;
    store->layout.spacing = (enum afs_layout)options->layout;
    store->layout_stated = options->offset || options->layout;
    store->bad.filler_is_data = options->flags & AFS_OPEN_FILLER_IS_DATA;
    fs->vol.partition = options->partition;
    if (rc == AFS_OK && options->bad_sector_map)
        rc = afsi_ddrescue_parse(options->bad_sector_map, &store->bad.listed);
    if (rc < 0 || !options->name_hint)
        return rc;
    store->name_hint = afsi_strdup(options->name_hint);
    return store->name_hint ? AFS_OK : AFS_ERR_NOMEM;
}

static int attach(afs_t *fs, const struct afsi_storage *storage,
                  const struct afs_open_options *options)
{
    int rc = check_options(options, storage);

    if (rc == AFS_OK)
        rc = take_knowledge(fs, options);
    if (rc == AFS_OK && storage->image)
        rc = afsi_store_attach_file(&fs->store, storage->image,
                                    options->journal_file, options->flags);
    else if (rc == AFS_OK)
        rc = afsi_attach_device(fs, storage, options->journal);
    if (rc != AFS_OK)
        return rc;
    fs->store.device->may_be_bad = true;
    rc = choose_mode(fs, options->flags);
    return rc < 0 ? rc : afsi_store_recover(&fs->store);
}

int afsi_open_to_take_back(afs_t *fs, const char *image,
                           const struct afs_open_options *caller)
{
    struct afs_open_options options;
    const int rc = afsi_struct_in(&options, sizeof options, caller);

    if (rc < 0)
        return rc;
    if (options.flags & AFS_OPEN_KEEP_UNDO)
        return afsi_fail(AFS_ERR_INVALID, "taking back cannot be taken back");
    options.flags |= AFS_OPEN_MUST_WRITE;
    return attach(fs, &(struct afsi_storage){.image = image}, &options);
}

static int start(afs_t *fs, const struct afsi_storage *storage,
                 const struct afs_open_options *caller)
{
    struct afs_open_options options;
    int rc = afsi_struct_in(&options, sizeof options, caller);

    if (rc == AFS_OK)
        rc = attach(fs, storage, &options);
    if (rc < 0)
        return rc;
    rc = afsi_detect(fs, options.format);
    if (fs->store.watch.overtaken)
        rc = afsi_watch_overtaken(&fs->store.watch);
    if (rc == AFS_OK && options.partition && !fs->format->has_partitions)
        rc = afsi_unsupported(fs, "choosing a partition");
    if (rc < 0)
        return storage->image ? afsi_prefix_error(rc, storage->image) : rc;
    return options.user ? act_as(fs, options.user) : AFS_OK;
}

static int open_storage(const struct afsi_storage *storage,
                        const struct afs_open_options *options, afs_t **fs)
{
    int rc;

    if (!fs)
        return afsi_null_argument();
    *fs = afsi_volume_new();
    rc = *fs ? start(*fs, storage, options) : AFS_ERR_NOMEM;
    return afsi_discard_on_error(fs, rc);
}

int afs_open(const char *image, const struct afs_open_options *options,
             afs_t **fs)
{
    return open_storage(&(struct afsi_storage){.image = image}, options, fs);
}

int afs_open_memory(void *data, size_t size,
                    const struct afs_open_options *options, afs_t **fs)
{
    return open_storage(&(struct afsi_storage){.data = data, .size = size},
                        options, fs);
}

int afs_open_device(const struct afs_device *device,
                    const struct afs_open_options *options, afs_t **fs)
{
    return open_storage(&(struct afsi_storage){.device = device}, options, fs);
}
