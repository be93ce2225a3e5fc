/*
 * Committing the buffer, and recovering when a commit was cut short.
 *
 * 1. Spare blocks (free at the last flush, or past the end) are written first,
 *    unjournalled. The old state does not care what they hold.
 * 2. No other block is written until the spare ones and a journal of the
 *    others are synced.
 * 3. The journal is retired only once the image is synced. Retiring it is the
 *    moment of commit.
 * 4. Recovery only writes old contents, so it can be cut short and repeated.
 * 5. A journal is replayed only if every block that the flush wrote or freed
 *    is as the flush could have left it.
 * 6. The image is cut shorter only after the commit.
 */
#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"
#include "io/host.h"
#include "io/journal.h"

enum run_kind { RUN_SPARE = 1, RUN_IN_USE = 2, RUN_FREED = 4 };

/* Neighbouring blocks of one kind. */
struct run {
    enum run_kind kind;
    uint64_t first;
    uint32_t count;
};

struct afsi_flush {
    struct afsi_store *store;
    struct afsi_journal_writer writer; /* no device: nothing to roll back */
    struct afsi_journal_facts facts;
    bool wrote_spare;
    bool overwriting; /* blocks in use may have changed */
    bool retiring;    /* the journal may have lost its header */
    uint8_t after[AFSI_RUN_BYTES];
    uint8_t before[AFSI_RUN_BYTES];
};

static bool uses_journal_file(const struct afsi_store *store)
{
    return store->files.journal && !store->files.draft;
}

static enum run_kind kind_of(const struct afsi_flush *flush,
                             const struct afsi_touched *touched)
{
    if (!touched->bytes)
        return RUN_FREED;
    if (touched->spare || touched->block * AFSI_BLOCK >= flush->facts.old_size)
        return RUN_SPARE;
    return RUN_IN_USE;
}

/* Gather the next run of the kinds wanted into flush->after. */
static bool next_run(struct afsi_flush *flush, uint64_t *cursor, unsigned kinds,
                     struct run *run)
{
    const struct afsi_store *store = flush->store;
    struct afsi_touched touched;
    uint64_t ahead = *cursor;

    run->count = 0;
    while (run->count < AFSI_RUN_BLOCKS &&
           afsi_buffer_next(&store->buffer, &ahead, &touched) &&
           touched.block * AFSI_BLOCK < store->pending.size) {
        enum run_kind kind = kind_of(flush, &touched);

        if (run->count &&
            (kind != run->kind || touched.block != run->first + run->count))
            break;
        *cursor = ahead;
        if (!(kinds & kind))
            continue;
        if (!run->count)
            *run = (struct run){kind, touched.block, 0};
        if (touched.bytes)
            memcpy(flush->after + (size_t)run->count * AFSI_BLOCK,
                   touched.bytes, AFSI_BLOCK);
        run->count++;
    }
    return run->count;
}

static int write_run(struct afsi_flush *flush, const struct run *run)
{
    struct afsi_device *device = flush->store->device;
    uint64_t offset = run->first * AFSI_BLOCK;
    uint64_t size = (uint64_t)run->count * AFSI_BLOCK;

    return afsi_device_write(device, offset, flush->after,
                             (size_t)MIN(size, device->size - offset));
}

static int journal_run(struct afsi_flush *flush, const struct run *run)
{
    struct afsi_journal_writer *writer = &flush->writer;
    int rc;

    if (run->kind == RUN_SPARE)
        return afsi_journal_witness(writer, run->first, run->count,
                                    flush->after);
    rc = afsi_device_read(flush->store->device, run->first * AFSI_BLOCK,
                          flush->before, (size_t)run->count * AFSI_BLOCK);
    if (rc < 0)
        return rc;
    if (run->kind == RUN_FREED)
        return afsi_journal_witness(writer, run->first, run->count,
                                    flush->before);
    return afsi_journal_change(writer, run->first, run->count, flush->before,
                               flush->after);
}

/* With nowhere else, a journal in memory still undoes a failed flush. */
static int start_journal(struct afsi_flush *flush)
{
    struct afsi_store *store = flush->store;
    int rc = AFS_OK;

    if (store->files.draft || store->device->memory)
        return AFS_OK;
    if (uses_journal_file(store) && !store->no_journal_file)
        rc = afsi_files_open_journal(store, true);
    else if (!store->journal)
        rc = afsi_heap_device(&store->journal);
    flush->writer.device = store->journal;
    return rc;
}

/* Rules 1 and 2. */
static int prepare(struct afsi_flush *flush)
{
    struct afsi_store *store = flush->store;
    uint64_t cursor = 0;
    struct run run;
    int rc = start_journal(flush);

    if (rc == AFS_OK && store->pending.size > store->device->size)
        rc = afsi_device_resize(store->device, store->pending.size);
    while (rc == AFS_OK &&
           next_run(flush, &cursor, RUN_SPARE | RUN_IN_USE | RUN_FREED, &run)) {
        if (run.kind == RUN_SPARE) {
            rc = write_run(flush, &run);
            flush->wrote_spare = true;
        }
        if (rc == AFS_OK && flush->writer.device)
            rc = journal_run(flush, &run);
    }
    if (rc < 0 || !flush->writer.device)
        return rc;
    if (flush->wrote_spare || store->device->size != flush->facts.old_size)
        rc = afsi_device_sync(store->device);
    if (rc == AFS_OK)
        rc = afsi_journal_finish(&flush->writer, &flush->facts);
    if (rc == AFS_OK)
        rc = afsi_device_sync(store->journal);
    if (rc == AFS_OK && uses_journal_file(store))
        rc = afsi_host_sync_name(store->files.journal);
    return rc;
}

static int overwrite(struct afsi_flush *flush)
{
    struct afsi_store *store = flush->store;
    uint64_t cursor = 0;
    struct run run;
    int rc = AFS_OK;

    while (rc == AFS_OK && next_run(flush, &cursor, RUN_IN_USE, &run))
        rc = write_run(flush, &run);
    if (rc == AFS_OK)
        rc = afsi_device_sync(store->device);
    if (rc == AFS_OK && flush->facts.changes_descriptor)
        rc = afsi_files_write_descriptor(store, &store->pending.descriptor);
    return rc;
}

/* The change of name has happened, and a failure here cannot take it back. */
static void sync_name(struct afsi_store *store)
{
    if (afsi_host_sync_name(store->files.image) < 0)
        store->warning = "the image's folder could not be synced, so a power "
                         "cut may undo the last flush";
}

static int retire_journal(struct afsi_store *store)
{
    static const uint8_t blank[AFSI_BLOCK];
    int rc;

    if (!store->journal)
        return AFS_OK;
    if (!uses_journal_file(store)) {
        rc = afsi_device_write(store->journal, 0, blank, sizeof blank);
        return rc < 0 ? rc : afsi_device_sync(store->journal);
    }
    rc = afsi_host_remove(store->files.journal);
    if (rc < 0)
        return rc;
    afsi_device_close(store->journal);
    store->journal = NULL;
    sync_name(store);
    return AFS_OK;
}

/* Filling a hole with zeros would fail on the full disc that stopped us. */
static int restore_on_device(struct afsi_store *store, uint64_t offset,
                             const void *data, size_t size)
{
    int rc = AFS_OK;

    for (size_t done = 0; done < size && rc == AFS_OK; done += AFSI_BLOCK) {
        const uint8_t *old = (const uint8_t *)data + done;
        const size_t step = MIN(size - done, AFSI_BLOCK);
        uint8_t there[AFSI_BLOCK] = {1};

        if (all_zero(old, step))
            rc = afsi_device_read(store->device, offset + done, there, step);
        if (rc == AFS_OK && !all_zero(there, step))
            rc = afsi_device_write(store->device, offset + done, old, step);
    }
    return rc;
}

/* Rule 4. */
static int restore(struct afsi_store *store, bool blocks,
                   const struct afsi_journal_facts *facts)
{
    int rc = blocks ? afsi_journal_replay(store, restore_on_device) : AFS_OK;

    /* Even blocks that look old may be so only in the device's cache. */
    if (rc == AFS_OK)
        rc = afsi_device_sync(store->device);
    if (rc == AFS_OK && facts->changes_descriptor)
        rc = afsi_files_write_descriptor(store, &facts->old_descriptor);
    return rc;
}

/*
 * Undo our own failed flush. The journal is known to be whole and to fit, but
 * retiring it may have got as far as its header.
 */
static int settle(struct afsi_store *store)
{
    struct afsi_flush *flush = store->unsettled;
    int rc = AFS_OK;

    if (flush->retiring && store->journal && !uses_journal_file(store)) {
        rc = afsi_device_write(store->journal, 0, flush->writer.header,
                               AFSI_BLOCK);
        if (rc == AFS_OK)
            rc = afsi_device_sync(store->journal);
    }
    if (rc == AFS_OK && flush->overwriting)
        rc = restore(store, flush->writer.device != NULL, &flush->facts);
    if (rc < 0)
        return rc;
    flush->retiring = flush->overwriting = false;
    rc = retire_journal(store);
    if (rc == AFS_OK)
        rc = afsi_device_resize(store->device, flush->facts.old_size);
    if (rc == AFS_OK) {
        free(flush);
        store->unsettled = NULL;
    }
    return rc;
}

static int commit(struct afsi_flush *flush)
{
    struct afsi_store *store = flush->store;
    int rc = AFS_OK;

    flush->facts.old_size = store->device->size;
    flush->facts.changes_descriptor = store->pending.descriptor.present;
    if (flush->facts.changes_descriptor)
        rc = afsi_files_read_descriptor(store, &flush->facts.old_descriptor);
    afsi_buffer_sort(&store->buffer);
    if (rc == AFS_OK)
        rc = prepare(flush);
    free(flush->writer.queue);
    if (rc < 0)
        return rc;
    flush->overwriting = true;
    rc = overwrite(flush);
    if (rc < 0)
        return rc;
    flush->retiring = true;
    if (!store->files.draft)
        return retire_journal(store);
    rc = afsi_files_publish(store);
    if (rc == AFS_OK)
        sync_name(store);
    return rc;
}

static int give_up(struct afsi_store *store, struct afsi_flush *flush, int rc)
{
    struct afsi_excuse excuse;

    afsi_excuse_keep(&excuse);
    store->unsettled = flush;
    if (settle(store) < 0 && store->unsettled->overwriting)
        return afsi_fail(rc,
                         "%s; undoing the flush failed too, and is left to "
                         "the next flush or open",
                         excuse.text);
    afsi_excuse_restore(&excuse);
    return rc;
}

int afsi_store_flush(struct afsi_store *store)
{
    struct afsi_flush *flush;
    int rc = store->unsettled ? settle(store) : AFS_OK;

    if (rc < 0 || !store->writable || !afsi_store_is_dirty(store))
        return rc;
    if (store->misfit) {
        rc = retire_journal(store);
        if (rc < 0)
            return rc;
        store->misfit = NULL;
    }
    flush = afsi_alloc(1, sizeof *flush);
    if (!flush)
        return AFS_ERR_NOMEM;
    flush->store = store;
    store->warning = NULL;
    rc = commit(flush);
    if (rc < 0)
        return give_up(store, flush, rc);
    free(flush);
    /* Rule 6. A surplus tail is harmless, and the flush has happened. */
    if (afsi_device_resize(store->device, store->pending.size) < 0)
        store->warning = "the image could not be cut to its new length";
    afsi_store_reset(store);
    return AFS_OK;
}

static int recover_by_state(struct afsi_store *store, int state,
                            const struct afsi_journal_facts *facts)
{
    int rc;

    if (state == AFSI_JOURNAL_FOREIGN)
        return afsi_fail(AFS_ERR_JOURNAL,
                         "a later libafs left a journal beside the image; "
                         "open it with that version first");
    if (state == AFSI_JOURNAL_MISFIT) {
        store->misfit = "a flush was cut short and the image has changed "
                        "since, so its journal was not replayed";
        return AFS_OK;
    }
    store->recovered = state == AFSI_JOURNAL_HOT;
    if (!store->writable)
        return store->recovered ? afsi_journal_replay(store, afsi_store_write)
                                : AFS_OK;
    if (state == AFSI_JOURNAL_VOID)
        return uses_journal_file(store) ? retire_journal(store) : AFS_OK;
    rc = restore(store, store->recovered, facts);
    return rc < 0 ? rc : retire_journal(store);
}

static int recover(struct afsi_store *store)
{
    struct afsi_journal_facts facts;
    int rc = AFS_OK;

    store->misfit = NULL;
    if (uses_journal_file(store)) {
        rc = afsi_host_measure(store->device);
        if (rc == AFS_OK)
            rc = afsi_files_open_journal(store, false);
    }
    afsi_store_reset(store);
    if (rc < 0 || !store->journal)
        return rc;
    rc = afsi_journal_examine(store->journal, store->device, &facts);
    return rc < 0 ? rc : recover_by_state(store, rc, &facts);
}

/* The journal counts blocks as they lie in the image, whatever the order. */
int afsi_store_recover(struct afsi_store *store)
{
    const enum afs_track_order order = store->order;
    int rc;

    store->order = AFS_TRACKS_LINEAR;
    rc = recover(store);
    if (store->order_stated)
        store->order = order;
    return rc;
}
