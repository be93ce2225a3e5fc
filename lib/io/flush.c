/*
 * Committing the buffer, so that a crash leaves the old state or the new. That
 * state includes the image's length and its descriptor.
 *
 * 1. Nothing is written if another program has changed what we have read.
 * 2. Spare blocks, which were free at the last flush, are written first and
 *    unjournalled. The old state does not care what they hold.
 * 3. Nothing else is touched, the length included, until the spare blocks and
 *    a journal of the others are synced.
 * 4. The commit comes only once the image is synced. It is usually the retiring
 *    of the journal.
 * 5. Two things cannot be undone: cutting the image shorter, and renaming a new
 *    image over an old one. So a cut follows the commit, which is then a mark
 * in the journal; and the rename is the commit. Either way the journal stays
 *    until the rest is done, and recovery finishes the job.
 * 6. Recovery only puts in place what the journal holds, so it can be cut short
 *    and repeated.
 * 7. A journal is replayed only if every block that the flush wrote or freed
 *    is as the flush could have left it.
 */
#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"
#include "io/host.h"
#include "io/journal.h"
#include "io/transaction.h"

enum run_kind {
    RUN_SPARE = 1,
    RUN_IN_USE = 2,
    RUN_FREED = 4,
    RUN_GROWTH = 8, /* past the old end */
    RUN_ANY = 15
};

/* Neighbouring blocks of one kind. */
struct run {
    enum run_kind kind;
    uint64_t first;
    uint32_t count;
};

/* How far a flush has got, and so what a failure leaves to be done. */
enum stage {
    PREPARING,   /* the old state is untouched */
    OVERWRITING, /* it must be rolled back */
    COMMITTING,  /* and the journal's header must first be put back */
    COMMITTED    /* it must be rolled forward */
};

struct afsi_flush {
    struct afsi_store *store;
    struct afsi_journal_writer writer; /* no device: nothing to roll back */
    struct afsi_journal_facts facts;
    enum stage stage;
    bool wrote_spare;
    const char *notice;
    uint8_t after[AFSI_RUN_BYTES];
    uint8_t before[AFSI_RUN_BYTES];
};

static bool uses_journal_file(const struct afsi_store *store)
{
    return store->files.journal && !store->options.no_journal;
}

static enum run_kind kind_of(const struct afsi_flush *flush,
                             const struct afsi_touched *touched)
{
    const uint64_t start = touched->block * AFSI_BLOCK;

    if (flush->facts.new_image)
        return touched->bytes ? RUN_SPARE : 0;
    if (start >= flush->facts.old_size)
        return touched->bytes ? RUN_GROWTH : 0;
    if (!touched->bytes)
        return RUN_FREED;
    /* Writing the block in which the image ends may lengthen it. */
    return touched->spare && start + AFSI_BLOCK <= flush->facts.old_size
               ? RUN_SPARE
               : RUN_IN_USE;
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
    if (run->kind == RUN_GROWTH)
        return afsi_journal_growth(writer, run->first, run->count,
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

/* Rule 1. */
static int require_unchanged(struct afsi_store *store)
{
    int rc = store->files.image
                 ? afsi_host_require_named(store->device, store->files.image)
                 : AFS_OK;

    if (rc == AFS_OK)
        rc = afsi_watch_compare_all(&store->watch, store->device);
    if (rc == AFS_OK && store->watch.stamped &&
        store->watch.stamp.size != store->length)
        return afsi_watch_overtaken(&store->watch);
    return rc;
}

static bool shrinks(const struct afsi_flush *flush)
{
    return flush->facts.new_size < flush->facts.old_size;
}

/* To be taken back byte for byte, even free blocks must be journalled. */
static int plan_undo(struct afsi_flush *flush)
{
    struct afsi_store *store = flush->store;

    if (shrinks(flush))
        return afsi_fail(AFS_ERR_UNSUPPORTED,
                         "a change that shortens the image "
                         "could not be taken back");
    store->buffer.distrust = true;
    flush->facts.kept = true;
    return afsi_raw_checksum(store, &flush->facts.image_checksum);
}

/* All that can refuse the flush before it has written anything. */
static int plan(struct afsi_flush *flush)
{
    struct afsi_store *store = flush->store;
    int rc = store->files.draft ? afsi_draft_prepare(store)
                                : require_unchanged(store);

    flush->facts.old_size = store->length;
    flush->facts.new_size = store->pending.size;
    flush->facts.new_image = store->files.draft != NULL;
    if (rc == AFS_OK && store->pending.has_descriptor && store->files.image)
        rc =
            afsi_descriptor_plan(store->files.image, &store->pending.descriptor,
                                 &flush->facts.descriptor, &flush->notice);
    if (rc == AFS_OK && store->options.keep_undo)
        rc = plan_undo(flush);
    if (rc == AFS_OK && store->stale_journal)
        rc = afsi_store_retire_journal(store);
    if (rc == AFS_OK)
        store->stale_journal = NULL;
    return rc;
}

/*
 * With nowhere else, a journal in memory still undoes a failed flush. Memory
 * itself cannot fail, and a new image needs a journal only for its descriptor.
 */
static int start_journal(struct afsi_flush *flush)
{
    struct afsi_store *store = flush->store;
    int rc = AFS_OK;

    if (store->device->memory ||
        (store->files.draft && !flush->facts.descriptor.wanted))
        return AFS_OK;
    if (uses_journal_file(store))
        rc = afsi_host_open(store->files.journal, AFSI_HOST_CREATE,
                            store->files.image, &store->journal);
    else if (!store->journal)
        rc = afsi_heap_device(&store->journal);
    flush->writer.device = store->journal;
    return rc;
}

static int grow(const struct afsi_flush *flush)
{
    if (flush->facts.new_size <= flush->facts.old_size)
        return AFS_OK;
    return afsi_device_resize(flush->store->device, flush->facts.new_size);
}

/* Rule 2. */
static int write_spare_and_records(struct afsi_flush *flush)
{
    uint64_t cursor = 0;
    struct run run;
    int rc = flush->facts.new_image ? grow(flush) : AFS_OK;

    afsi_buffer_sort(&flush->store->buffer);
    while (rc == AFS_OK && next_run(flush, &cursor, RUN_ANY, &run)) {
        if (run.kind == RUN_SPARE) {
            rc = write_run(flush, &run);
            flush->wrote_spare = true;
        }
        if (rc == AFS_OK && flush->writer.device)
            rc = journal_run(flush, &run);
    }
    if (flush->wrote_spare)
        afsi_watch_restamp(&flush->store->watch, flush->store->device);
    return rc;
}

/* Rule 3. Syncs are slow, so the stamp is compared once more after them. */
static int prepare(struct afsi_flush *flush)
{
    struct afsi_store *store = flush->store;
    int rc = start_journal(flush);

    if (rc == AFS_OK)
        rc = write_spare_and_records(flush);
    if (rc == AFS_OK && (flush->wrote_spare || flush->facts.new_image))
        rc = afsi_device_sync(store->device);
    if (rc == AFS_OK && flush->writer.device)
        rc = afsi_journal_finish(&flush->writer, &flush->facts);
    if (rc == AFS_OK && flush->writer.device && uses_journal_file(store))
        rc = afsi_host_sync_name(store->files.journal);
    free(flush->writer.queue);
    return rc < 0 ? rc : afsi_watch_compare_stamp(&store->watch, store->device);
}

static int overwrite(struct afsi_flush *flush)
{
    const struct afsi_descriptor_change *change = &flush->facts.descriptor;
    struct afsi_store *store = flush->store;
    uint64_t cursor = 0;
    struct run run;
    int rc = grow(flush);

    while (rc == AFS_OK &&
           next_run(flush, &cursor, RUN_IN_USE | RUN_GROWTH, &run))
        rc = write_run(flush, &run);
    if (rc == AFS_OK)
        rc = afsi_device_sync(store->device);
    if (rc == AFS_OK && change->wanted)
        rc = afsi_descriptor_store(store->files.image, change->name,
                                   &change->after);
    return rc;
}

/* Renaming the journal retires it as surely as deleting it. */
static int keep_journal(struct afsi_store *store)
{
    const int rc = afsi_host_rename(store->journal, store->files.undo, NULL);

    if (rc < 0)
        return rc;
    afsi_device_close(store->journal);
    store->journal = NULL;
    afsi_store_sync_name(store, store->files.undo);
    return AFS_OK;
}

/* Rules 4 and 5. */
static int commit(struct afsi_flush *flush)
{
    int rc;

    if (flush->facts.new_image)
        return afsi_draft_publish(flush->store);
    flush->stage = OVERWRITING;
    rc = overwrite(flush);
    if (rc < 0)
        return rc;
    if (flush->facts.kept)
        return keep_journal(flush->store);
    /* Deleting a file either happens or does not, so it spoils no header. */
    if (shrinks(flush) || !flush->store->files.journal)
        flush->stage = COMMITTING;
    return shrinks(flush) ? afsi_journal_mark(&flush->writer, true)
                          : afsi_store_retire_journal(flush->store);
}

/* Undo our own failed flush, whose journal is known to be whole and to fit. */
static int undo(struct afsi_flush *flush)
{
    struct afsi_store *store = flush->store;
    int rc = AFS_OK;

    if (flush->stage == COMMITTING)
        rc = afsi_journal_mark(&flush->writer, false);
    if (rc == AFS_OK && flush->stage != PREPARING)
        rc = afsi_store_roll_back(store, &flush->facts, true);
    if (flush->stage != PREPARING)
        afsi_watch_restamp(&store->watch, store->device);
    if (rc < 0)
        return rc;
    flush->stage = PREPARING;
    return flush->writer.device ? afsi_store_retire_journal(store) : AFS_OK;
}

/* Rule 5. */
static int complete(struct afsi_flush *flush)
{
    struct afsi_store *store = flush->store;
    int rc = AFS_OK;

    if (shrinks(flush) || (flush->facts.new_image && flush->writer.device)) {
        rc = afsi_store_roll_forward(store, &flush->facts);
        if (rc == AFS_OK)
            rc = afsi_store_retire_journal(store);
    }
    afsi_watch_restamp(&store->watch, store->device);
    return rc;
}

int afsi_store_finish_flush(struct afsi_store *store)
{
    struct afsi_flush *flush = store->unfinished;
    int rc;

    if (!flush)
        return AFS_OK;
    rc = flush->stage == COMMITTED ? complete(flush) : undo(flush);
    if (rc == AFS_OK) {
        free(flush);
        store->unfinished = NULL;
    }
    return rc;
}

/*
 * Spare blocks are not put back. So what was once read from them must not be
 * taken, at the next attempt, for the work of another program.
 */
static void forget_spare_blocks(struct afsi_store *store)
{
    for (size_t i = 0; i < store->watch.records.count; i++) {
        struct afsi_read_record *seen = &store->watch.records.at[i];

        for (uint64_t block = seen->offset / AFSI_BLOCK;
             seen->size && block * AFSI_BLOCK < seen->offset + seen->size;
             block++)
            if (afsi_buffer_is_spare(&store->buffer, block))
                seen->size = 0;
    }
}

static int give_up(struct afsi_flush *flush, int rc)
{
    struct afsi_store *store = flush->store;
    struct afsi_saved_error saved;

    afsi_error_save(&saved);
    if (flush->wrote_spare)
        forget_spare_blocks(store);
    if (afsi_store_finish_flush(store) < 0 &&
        store->unfinished->stage != PREPARING)
        return afsi_fail(rc,
                         "%s; undoing the flush failed too, and is left to "
                         "the next flush or open",
                         saved.text);
    afsi_error_restore(&saved);
    return rc;
}

/* If there is no memory to note one, it only goes on counting as bad. */
static void note_rewritten_sectors(struct afsi_store *store)
{
    struct afsi_touched touched;
    uint64_t cursor = 0;

    if (!afsi_store_has_bad_ranges(store))
        return;
    while (afsi_buffer_next(&store->buffer, &cursor, &touched))
        if (touched.bytes)
            afsi_ranges_add(&store->bad.rewritten, touched.block * AFSI_BLOCK,
                            (touched.block + 1) * AFSI_BLOCK);
}

/* The flush has happened, and nothing from here on can fail it. */
static void start_next_transaction(struct afsi_flush *flush)
{
    struct afsi_store *store = flush->store;

    flush->stage = COMMITTED;
    if (!store->warning)
        store->warning = flush->notice;
    note_rewritten_sectors(store);
    afsi_store_reset(store, flush->facts.new_size);
    afsi_watch_clear(&store->watch);
    if (flush->facts.new_image)
        afsi_watch_start(&store->watch, store->device, true);
    if (afsi_store_finish_flush(store) < 0)
        store->warning = "the change is made, but the image's length or .dsc "
                         "will be set only when it is next opened for writing";
}

static int flush_in_turn(struct afsi_store *store)
{
    struct afsi_flush *flush;
    int rc = afsi_store_finish_flush(store);

    if (rc < 0)
        return rc;
    flush = store->unfinished = afsi_alloc(1, sizeof *flush);
    if (!flush)
        return AFS_ERR_NOMEM;
    flush->store = store;
    store->warning = NULL;
    rc = plan(flush);
    if (rc == AFS_OK)
        rc = prepare(flush);
    if (rc == AFS_OK)
        rc = commit(flush);
    if (rc < 0)
        return give_up(flush, rc);
    start_next_transaction(flush);
    return AFS_OK;
}

int afsi_store_flush(struct afsi_store *store)
{
    int rc = AFS_OK;

    if (!store->writable || !afsi_store_is_dirty(store))
        return AFS_OK;
    if (store->files.image)
        rc = afsi_host_take_turn(store->device, AFSI_TURN_COMMIT);
    if (rc == AFS_OK)
        rc = flush_in_turn(store);
    if (store->files.image)
        afsi_host_end_turn(store->device);
    return rc;
}
