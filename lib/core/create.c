/* Making a volume: from nothing, or behind an ADFS partition. */
#include "core/volume.h"

enum {
    ACCOUNT_FLAGS = AFS_CREATE_OMIT_SYST | AFS_CREATE_OMIT_BOOT |
                    AFS_CREATE_OMIT_WELCOME | AFS_CREATE_ZERO_QUOTA,
    IMAGE_FLAGS = AFS_CREATE_REPLACE | AFS_CREATE_MBR | AFS_CREATE_NO_LOCK,
    BOOT_FLAGS = AFS_CREATE_BOOT_OFF | AFS_CREATE_BOOT_LOAD |
                 AFS_CREATE_BOOT_RUN | AFS_CREATE_BOOT_EXEC,
    CREATE_FLAGS = ACCOUNT_FLAGS | IMAGE_FLAGS | BOOT_FLAGS | AFS_CREATE_DRY_RUN
};

static int check_boot(const struct afsi_format *format, uint32_t flags)
{
    const uint32_t boot = flags & BOOT_FLAGS;

    if (boot & (boot - 1))
        return afsi_fail(AFS_ERR_INVALID, "a disc has only one boot option");
    if (boot && !format->is_host && !format->partition)
        return afsi_fail(AFS_ERR_UNSUPPORTED, "%s has no ADFS boot option",
                         format->description);
    return AFS_OK;
}

static int check_options(const struct afsi_format *format,
                         const struct afs_create_options *options)
{
    if (!format->create)
        return afsi_fail(AFS_ERR_UNSUPPORTED, "%s cannot be created",
                         format->description);
    if ((!format->accounts &&
         (options->flags & ACCOUNT_FLAGS || options->user_count ||
          options->default_quota)) ||
        (!format->has_media && (options->medium || options->drive_step)))
        return afsi_fail(AFS_ERR_UNSUPPORTED, "%s has no %s",
                         format->description,
                         format->accounts ? "media or drive step"
                                          : "accounts, media or drive step");
    if (options->user_count && !options->users)
        return afsi_null_argument();
    if (options->capacity && options->cylinders)
        return afsi_fail(AFS_ERR_GEOMETRY,
                         "give a size or a number of cylinders, not both");
    return afsi_known_flags(options->flags, CREATE_FLAGS);
}

static int take_options(const struct afs_create_options *caller,
                        struct afs_create_options *options,
                        const struct afsi_format **format)
{
    struct afsi_meta now;
    int rc = afsi_struct_in(options, sizeof *options, caller);

    if (rc == AFS_OK)
        rc = afsi_format_named(options->format, format);
    if (rc == AFS_OK)
        rc = check_options(*format, options);
    if (rc == AFS_OK)
        rc = check_boot(*format, options->flags);
    if (rc != AFS_OK)
        return rc;
    if (options->date)
        return afsi_date_check(*format, options->date, 0);
    afsi_now(*format, &now);
    options->date = now.date;
    return AFS_OK;
}

static int attach(afs_t *fs, const struct afsi_storage *storage,
                  const struct afs_create_options *options)
{
    struct afsi_store *store = &fs->store;
    int rc;

    if (options->journal && !storage->device)
        return afsi_fail(AFS_ERR_INVALID,
                         "a journal device goes only with a device");
    if (storage->image)
        rc = afsi_store_attach_draft(store, storage->image, options->flags);
    else
        rc = afsi_attach_device(fs, storage, options->journal);
    if (rc < 0)
        return rc;
    if (!store->device->writable)
        return afsi_fail(AFS_ERR_READ_ONLY, "the device cannot be written");
    store->writable = !(options->flags & AFS_CREATE_DRY_RUN);
    fs->may_change = true;
    if (storage->image)
        return AFS_OK;
    /* The old contents are of unknown shape, and a power cut must keep them. */
    rc = afsi_store_recover(store);
    store->pending.drop_journal = true;
    afsi_store_distrust(store);
    return rc;
}

static int start(afs_t *fs, const struct afsi_storage *storage,
                 const struct afs_create_options *caller)
{
    struct afs_create_options options;
    int rc = take_options(caller, &options, &fs->format);

    if (rc == AFS_OK)
        rc = attach(fs, storage, &options);
    if (rc == AFS_OK)
        rc = fs->format->create(&fs->store, &options);
    /* What we have just made is in no doubt. */
    fs->vol.format_stated = fs->store.order_stated = true;
    return rc < 0 ? rc : afsi_ready(fs);
}

static int create_on(const struct afsi_storage *storage,
                     const struct afs_create_options *options, afs_t **fs)
{
    int rc;

    if (!fs)
        return afsi_null_argument();
    *fs = afsi_volume_new();
    rc = *fs ? start(*fs, storage, options) : AFS_ERR_NOMEM;
    return afsi_discard_on_error(fs, rc);
}

int afs_create(const char *image, const struct afs_create_options *options,
               afs_t **fs)
{
    return create_on(&(struct afsi_storage){.image = image}, options, fs);
}

int afs_create_memory(void *data, size_t size,
                      const struct afs_create_options *options, afs_t **fs)
{
    return create_on(&(struct afsi_storage){.data = data, .size = size},
                     options, fs);
}

int afs_create_device(const struct afs_device *device,
                      const struct afs_create_options *options, afs_t **fs)
{
    return create_on(&(struct afsi_storage){.device = device}, options, fs);
}

static int make_plan(afs_t *fs, const struct afs_partition_options *caller,
                     struct afs_partition_plan *plan)
{
    struct afs_partition_options options;
    const struct afsi_format *guest;
    int rc = afsi_struct_in(&options, sizeof options, caller);

    if (rc == AFS_OK)
        rc = afsi_known_flags(options.flags,
                              AFS_PARTITION_COMPACT | AFS_PARTITION_REPLACE);
    if (rc == AFS_OK)
        rc = afsi_ready(fs);
    if (rc == AFS_OK)
        rc = afsi_format_behind_host(&guest);
    if (rc != AFS_OK)
        return rc;
    if (fs->format->partition && !(options.flags & AFS_PARTITION_REPLACE))
        return afsi_fail(AFS_ERR_PARTITIONED,
                         "the disc has an AFS partition already");
    if (!fs->format->is_host && !fs->format->partition)
        return afsi_unsupported(fs, "partitioning");
    *plan = (struct afs_partition_plan){0};
    if (fs->format->partition && fs->vol.needs_repair)
        return afsi_fail(AFS_ERR_INFO_SECTOR, "%s; repair the disc first",
                         fs->vol.warning);
    return guest->partition->plan(&fs->store, &options, plan);
}

int afs_plan_partition(afs_t *fs, const struct afs_partition_options *options,
                       struct afs_partition_plan *plan)
{
    struct afs_partition_plan ours;
    int rc = make_plan(fs, options, &ours);

    return rc < 0 ? rc : afsi_struct_out(plan, &ours, sizeof ours);
}

static int check_contents(const struct afsi_format *format,
                          const struct afs_create_options *contents)
{
    if (!format->partition)
        return afsi_fail(AFS_ERR_UNSUPPORTED, "%s cannot lie behind ADFS",
                         format->description);
    if (contents->flags & IMAGE_FLAGS || contents->journal)
        return afsi_fail(AFS_ERR_INVALID,
                         "a partition goes into an image that is open already, "
                         "so it takes no journal, and no flag for a new file");
    return AFS_OK;
}

int afs_partition(afs_t *fs, const struct afs_partition_options *options,
                  const struct afs_create_options *contents,
                  const struct afs_job *job)
{
    const struct afsi_format *format;
    struct afs_create_options inside;
    struct afs_partition_plan plan;
    struct afs_job how;
    struct afsi_job work;
    int rc = make_plan(fs, options, &plan);

    if (rc == AFS_OK)
        rc = take_options(contents, &inside, &format);
    if (rc == AFS_OK)
        rc = check_contents(format, &inside);
    if (rc == AFS_OK)
        rc = afsi_struct_in(&how, sizeof how, job);
    if (rc != AFS_OK)
        return rc;
    how.struct_size = sizeof how;
    if (inside.flags & AFS_CREATE_DRY_RUN)
        how.flags |= AFS_JOB_DRY_RUN;
    rc = afsi_job_begin(fs, &work, &how);
    if (rc != AFS_OK)
        return rc;
    work.only_free_space = !plan.will_compact;
    /* Damage does not matter in a partition that is about to be wiped. */
    rc = fs->format->partition ? AFS_OK : afsi_require_sound(fs, &work);
    if (rc == AFS_OK) {
        afsi_unload(fs);
        fs->format = format;
        rc = format->partition->partition(&fs->store, &plan, &inside, &work);
    }
    return afsi_job_end(fs, rc < 0 ? rc : afsi_ready(fs));
}
