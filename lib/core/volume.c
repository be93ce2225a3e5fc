/* The life of a volume handle, and what it says about itself. */
#include "core/volume.h"

const char *afs_version(void)
{
    return PACKAGE_VERSION;
}

void afsi_unload(afs_t *fs)
{
    if (fs->vol.state)
        fs->format->close(&fs->vol);
    fs->vol.state = NULL;
    fs->vol.warning = NULL;
    fs->vol.format_doubt = fs->vol.order_doubt = NULL;
    fs->vol.needs_repair = false;
    fs->loaded = false;
    fs->generation++;
}

int afsi_ready(afs_t *fs)
{
    int rc = AFS_OK;

    if (!fs)
        return afsi_null_argument();
    if (fs->loaded)
        return AFS_OK;
    if (fs->closed)
        return afsi_fail(AFS_ERR_CLOSED, "the volume has been closed");
    if (fs->unrecovered)
        rc = afsi_store_recover(&fs->store);
    fs->unrecovered = rc < 0;
    if (rc == AFS_OK)
        rc = fs->format->open(&fs->vol);
    if (rc == AFS_ERR_UNKNOWN_FORMAT)
        afsi_explain("the image does not hold %s", fs->format->description);
    if (rc < 0)
        afsi_unload(fs);
    fs->loaded = rc == AFS_OK;
    return rc;
}

const char *afsi_doubt(const afs_t *fs)
{
    if (fs->vol.format_doubt && !fs->vol.format_stated)
        return fs->vol.format_doubt;
    return fs->store.order_stated ? NULL : fs->vol.order_doubt;
}

int afsi_require_certain(const afs_t *fs)
{
    const char *doubt = afsi_doubt(fs);
    const bool order = fs->vol.order_doubt && !fs->store.order_stated;

    if (!doubt)
        return AFS_OK;
    return afsi_fail(AFS_ERR_UNCERTAIN, "%s; if you are sure, state the %s",
                     doubt,
                     !order                         ? "format"
                     : doubt == fs->vol.order_doubt ? "track order"
                                                    : "format and track order");
}

void afsi_volume_unref(afs_t *fs)
{
    if (--fs->references == 0)
        free(fs);
}

int afs_flush(afs_t *fs)
{
    bool has_work;
    int rc;

    if (!fs)
        return afsi_null_argument();
    if (fs->depth)
        return afsi_fail(AFS_ERR_INVALID,
                         "cannot flush between afs_begin() and afs_end()");
    has_work = fs->store.writable && afsi_store_is_dirty(&fs->store);
    rc = afsi_store_flush(&fs->store);
    /* The store now vouches only for what is read from here on. */
    if (rc == AFS_OK && has_work)
        afsi_unload(fs);
    return rc;
}

const char *afs_flush_notice(const afs_t *fs)
{
    return fs ? fs->store.warning : NULL;
}

void afs_discard(afs_t *fs)
{
    if (!fs)
        return;
    afsi_unload(fs);
    afsi_store_close(&fs->store);
    free(fs->user);
    fs->closed = true;
    afsi_volume_unref(fs);
}

int afs_close(afs_t *fs)
{
    int rc = fs ? afs_flush(fs) : AFS_OK;

    afs_discard(fs);
    return rc;
}

int afs_revert(afs_t *fs)
{
    int rc;

    if (!fs)
        return afsi_null_argument();
    if (fs->depth)
        return afsi_fail(AFS_ERR_INVALID,
                         "cannot revert between afs_begin() and afs_end()");
    if (afsi_store_is_draft(&fs->store))
        return afsi_fail(AFS_ERR_INVALID,
                         "a new image has no state to go back to");
    rc = afsi_store_finish_flush(&fs->store);
    if (rc < 0)
        return rc;
    afsi_unload(fs);
    afsi_store_reset(&fs->store, fs->store.length);
    fs->unrecovered = true;
    return afsi_ready(fs);
}

int afs_drop_caches(afs_t *fs)
{
    if (fs && (fs->depth || afsi_store_is_dirty(&fs->store)))
        return afsi_fail(AFS_ERR_BUSY, "changes are waiting for a flush");
    return afs_revert(fs);
}

int afs_check_unchanged(afs_t *fs)
{
    struct afsi_store *store;

    if (!fs)
        return afsi_null_argument();
    store = &fs->store;
    if (fs->closed)
        return afsi_ready(fs);
    return store->watch.stamped
               ? afsi_watch_compare_stamp(&store->watch, store->device)
               : afsi_watch_compare_all(&store->watch, store->device);
}

static uint32_t features_of(const struct afsi_format *format)
{
    return format->features | (format->make ? AFS_HAS_WRITE : 0U) |
           (format->accounts ? AFS_HAS_USERS : 0U) |
           (format->resize ? AFS_HAS_RESIZE : 0U) |
           (format->names.utf8 ? AFS_HAS_UTF8_NAMES : 0U) |
           (format->names.cased ? AFS_HAS_CASED_NAMES : 0U);
}

/* Nearly every `.adl` is interleaved: enough to read by, but not to write. */
static uint32_t certainty_of(const afs_t *fs)
{
    const char *doubt = afsi_doubt(fs);

    if (!doubt)
        return 0;
    if (doubt == fs->vol.order_doubt &&
        afsi_store_order(&fs->store) == AFS_TRACKS_INTERLEAVED &&
        afsi_store_is_named(&fs->store, ".adl"))
        return AFS_STATE_UNCERTAIN;
    return AFS_STATE_UNCERTAIN | AFS_STATE_UNRELIABLE;
}

static const char *warning_of(const afs_t *fs)
{
    if (afsi_doubt(fs))
        return afsi_doubt(fs);
    if (fs->detected && fs->format->is_host)
        return "this is a plain ADFS disc, with no AFS partition";
    return fs->vol.warning ? fs->vol.warning : fs->store.warning;
}

int afs_get_info(afs_t *fs, struct afs_info *info)
{
    struct afs_info ours = {.title = ""};
    const char *stale_journal;
    int rc = afsi_ready(fs);

    if (rc < 0)
        return rc;
    stale_journal = afsi_store_stale_journal(&fs->store);
    ours.features = features_of(fs->format);
    ours.state =
        (fs->may_change ? AFS_STATE_WRITABLE : 0U) |
        (fs->vol.needs_repair || stale_journal ? AFS_STATE_NEEDS_REPAIR : 0U) |
        certainty_of(fs) | (fs->store.recovered ? AFS_STATE_RECOVERED : 0U);
    ours.access_mask = fs->format->access_mask | AFS_ACCESS_DIRECTORY;
    ours.max_name = fs->format->names.max_length;
    ours.max_entries = fs->format->max_entries;
    ours.max_length = fs->format->max_length;
    if (fs->may_change)
        ours.unflushed = (uint64_t)fs->store.buffer.used.slots * AFSI_BLOCK;
    ours.track_order = afsi_store_order(&fs->store);
    ours.format = fs->format->name;
    ours.description = fs->format->description;
    ours.warning = stale_journal ? stale_journal : warning_of(fs);
    fs->format->describe(&fs->vol, &ours);
    return afsi_struct_out(info, &ours, sizeof ours);
}

int afs_get_acorn_info(afs_t *fs, struct afs_acorn_info *info)
{
    struct afs_acorn_info ours = {0};
    int rc = afsi_ready(fs);

    if (rc < 0)
        return rc;
    if (!fs->format->info_sector)
        return afsi_unsupported(fs, "an info sector");
    fs->format->info_sector(&fs->vol, &ours);
    return afsi_struct_out(info, &ours, sizeof ours);
}

int afs_set_title(afs_t *fs, const char *title)
{
    int rc = title ? afsi_may_change(fs) : afsi_null_argument();

    if (rc < 0)
        return rc;
    if (!fs->format->set_title)
        return afsi_unsupported(fs, "a title");
    rc = afsi_change_begin(fs);
    return rc < 0 ? rc
                  : afsi_change_end(fs, fs->format->set_title(&fs->vol, title));
}

int afs_list_free_runs(afs_t *fs, afs_run_fn visit, void *context)
{
    int rc = visit ? afsi_ready(fs) : afsi_null_argument();

    return rc < 0 ? rc : fs->format->free_runs(&fs->vol, visit, context);
}

static int add_run(void *context, uint64_t start, uint64_t count)
{
    (void)start;
    *(uint64_t *)context += count;
    return 0;
}

int afs_get_free_sectors(afs_t *fs, uint64_t *count)
{
    int rc = count ? afsi_ready(fs) : afsi_null_argument();

    if (rc < 0)
        return rc;
    *count = 0;
    if (fs->format->free_count)
        return fs->format->free_count(&fs->vol, count);
    return fs->format->free_runs(&fs->vol, add_run, count);
}
