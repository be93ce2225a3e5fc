/* The life of a volume handle: loading its format, flushing and closing. */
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
    fs->vol.origin = fs->vol.tag_bytes = 0;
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
    /* What tells the format seldom changes, so it is left to a full check. */
    memset(fs->store.watch.recent, 0, sizeof fs->store.watch.recent);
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
    afsi_store_set_order(&fs->store, AFS_TRACKS_LINEAR);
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
    /* Until a failed flush is undone, the contents show our own writes. */
    return store->watch.stamped || store->unfinished
               ? afsi_watch_compare_stamp(&store->watch, store->device)
               : afsi_watch_compare_all(&store->watch, store->device);
}
