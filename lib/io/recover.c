/*
 * Dealing with a flush that was cut short, by the rules in flush.c. A writer
 * mends the image. A reader mends only its own view, in the write buffer.
 */
#include "base/bytes.h"
#include "base/fail.h"
#include "io/host.h"
#include "io/journal.h"
#include "io/transaction.h"

void afsi_store_sync_name(struct afsi_store *store, const char *name)
{
    if (afsi_host_sync_name(name) < 0)
        store->warning = "the image's folder could not be synced, so a power "
                         "cut may undo the last flush";
}

int afsi_store_retire_journal(struct afsi_store *store)
{
    static const uint8_t blank[AFSI_BLOCK];
    int rc;

    if (!store->journal)
        return AFS_OK;
    if (!store->files.journal) {
        rc = afsi_device_write(store->journal, 0, blank, sizeof blank);
        return rc < 0 ? rc : afsi_device_sync(store->journal);
    }
    rc = afsi_host_remove(store->files.journal);
    if (rc < 0)
        return rc;
    afsi_device_close(store->journal);
    store->journal = NULL;
    afsi_store_sync_name(store, store->files.journal);
    return AFS_OK;
}

/*
 * Zeros are not written over zeros. They may be a hole in the file, and filling
 * it would fail if a full disc is what stopped the flush.
 */
static int restore_on_device(void *device, uint64_t offset, const void *data,
                             size_t size)
{
    int rc = AFS_OK;

    for (size_t done = 0; done < size && rc == AFS_OK; done += AFSI_BLOCK) {
        const uint8_t *old = (const uint8_t *)data + done;
        const size_t step = MIN(size - done, AFSI_BLOCK);
        uint8_t there[AFSI_BLOCK] = {1};

        if (all_zero(old, step))
            rc = afsi_device_read(device, offset + done, there, step);
        if (rc == AFS_OK && !all_zero(there, step))
            rc = afsi_device_write(device, offset + done, old, step);
    }
    return rc;
}

/* Sync even if nothing was written: it may be so only in the device's cache. */
static int set_length(struct afsi_store *store, uint64_t size)
{
    const int rc = afsi_device_resize(store->device, size);

    return rc < 0 ? rc : afsi_device_sync(store->device);
}

static int set_descriptor(const struct afsi_store *store,
                          const struct afsi_descriptor_change *change,
                          const struct afsi_descriptor *contents)
{
    if (!change->wanted || !store->files.image)
        return AFS_OK;
    return afsi_descriptor_store(store->files.image, change->name, contents);
}

/* A callback device has only whole blocks, whatever a journal may say. */
static uint64_t whole_units(const struct afsi_device *device, uint64_t size)
{
    return device->resizable ? DIV_UP(size, device->unit) * device->unit
                             : device->size;
}

int afsi_store_roll_back(struct afsi_store *store,
                         const struct afsi_journal_facts *facts, bool blocks)
{
    const uint64_t size = whole_units(store->device, facts->old_size);
    int rc = AFS_OK;

    if (blocks)
        rc = afsi_journal_replay(store->journal, size, restore_on_device,
                                 store->device);
    if (rc == AFS_OK)
        rc = set_length(store, size);
    return rc < 0 ? rc
                  : set_descriptor(store, &facts->descriptor,
                                   &facts->descriptor.before);
}

int afsi_store_roll_forward(struct afsi_store *store,
                            const struct afsi_journal_facts *facts)
{
    const int rc =
        set_length(store, whole_units(store->device, facts->new_size));

    return rc < 0 ? rc
                  : set_descriptor(store, &facts->descriptor,
                                   &facts->descriptor.after);
}

static int mend_image(struct afsi_store *store, int state,
                      const struct afsi_journal_facts *facts)
{
    int rc = AFS_OK;

    if (state == AFSI_JOURNAL_VOID && !store->files.journal)
        return AFS_OK;
    if (state == AFSI_JOURNAL_COMMITTED)
        rc = afsi_store_roll_forward(store, facts);
    else if (state != AFSI_JOURNAL_VOID)
        rc = afsi_store_roll_back(store, facts, state == AFSI_JOURNAL_HOT);
    if (rc == AFS_OK)
        rc = afsi_store_retire_journal(store);
    afsi_store_reset(store, store->device->size);
    afsi_watch_restamp(&store->watch, store->device);
    return rc;
}

static int mend_view(struct afsi_store *store, int state,
                     const struct afsi_journal_facts *facts)
{
    const struct afsi_descriptor_change *change = &facts->descriptor;
    const bool forward = state == AFSI_JOURNAL_COMMITTED;
    int rc = AFS_OK;

    if (state == AFSI_JOURNAL_VOID)
        return AFS_OK;
    afsi_store_reset(store,
                     whole_units(store->device,
                                 forward ? facts->new_size : facts->old_size));
    if (state == AFSI_JOURNAL_HOT)
        rc = afsi_journal_replay(store->journal, store->length, afsi_raw_write,
                                 store);
    store->pending.has_descriptor = change->wanted;
    store->pending.descriptor = forward ? change->after : change->before;
    store->pending.changed = false;
    return rc;
}

static int act_on_journal(struct afsi_store *store)
{
    struct afsi_journal_facts facts;
    const int state =
        afsi_journal_examine(store->journal, store->device, &facts);

    if (state < 0)
        return state;
    if (state == AFSI_JOURNAL_FOREIGN)
        return afsi_fail(AFS_ERR_JOURNAL,
                         "a later libafs left a journal beside the image; "
                         "open it with that version first");
    if (state == AFSI_JOURNAL_STALE) {
        store->stale_journal =
            "a flush was cut short and the image has changed "
            "since, so its journal was not replayed";
        return AFS_OK;
    }
    store->recovered = state == AFSI_JOURNAL_HOT;
    return store->writable ? mend_image(store, state, &facts)
                           : mend_view(store, state, &facts);
}

/*
 * An empty journal is not opened. A crash can leave one that has not yet been
 * given the image's permissions.
 */
static int open_journal_file(struct afsi_store *store)
{
    struct afsi_host_entry entry;
    int rc = afsi_host_probe(store->files.journal, &entry);

    afsi_device_close(store->journal);
    store->journal = NULL;
    if (rc < 0 || !entry.exists)
        return rc;
    if (entry.size == 0)
        return store->writable ? afsi_host_remove(store->files.journal)
                               : AFS_OK;
    rc = afsi_host_open(store->files.journal, AFSI_HOST_READ, NULL,
                        &store->journal);
    return rc == AFS_ERR_NOT_FOUND ? AFS_OK : rc;
}

static int look_afresh(struct afsi_store *store)
{
    int rc = afsi_watch_start(&store->watch, store->device, store->writable);

    if (rc == AFS_OK && store->files.image)
        rc = afsi_host_measure(store->device);
    afsi_store_reset(store, store->device->size);
    store->stale_journal = NULL;
    return rc == AFS_OK && store->journal ? act_on_journal(store) : rc;
}

/* No other writer can be at work, so only readers can be in the way. */
static int recover_file_to_write(struct afsi_store *store)
{
    int rc = afsi_host_require_named(store->device, store->files.image);

    if (rc == AFS_OK)
        rc = open_journal_file(store);
    if (rc == AFS_OK && store->journal)
        rc = afsi_host_take_turn(store->device, AFSI_TURN_COMMIT);
    if (rc == AFS_OK)
        rc = look_afresh(store);
    afsi_host_end_turn(store->device);
    return rc;
}

/* The turn keeps a commit from starting while we look for its journal. */
static int recover_file_to_read(struct afsi_store *store)
{
    int rc = afsi_host_take_turn(store->device, AFSI_TURN_READ);

    if (rc == AFS_OK)
        rc = open_journal_file(store);
    if (rc == AFS_OK)
        rc = look_afresh(store);
    if (!store->options.delay_commits)
        afsi_host_end_turn(store->device);
    return rc;
}

int afsi_store_recover(struct afsi_store *store)
{
    if (!store->files.image)
        return look_afresh(store);
    return store->writable ? recover_file_to_write(store)
                           : recover_file_to_read(store);
}
