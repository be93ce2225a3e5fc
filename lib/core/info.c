/* What a volume says about itself: its format, state, title and free space. */
#include "core/volume.h"

static uint32_t features_of(const struct afsi_format *format)
{
    return format->features | (format->make ? AFS_HAS_WRITE : 0U) |
           (format->accounts ? AFS_HAS_USERS : 0U) |
           (format->resize ? AFS_HAS_RESIZE : 0U) |
           (format->has_track_order ? AFS_HAS_TRACK_ORDER : 0U) |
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
    ours.layout = MAX(fs->store.layout.spacing, AFS_LAYOUT_PLAIN);
    ours.offset = fs->store.layout.offset;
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
