/*
 * The image's own bytes, as they lie, through the write buffer; and the
 * savepoints that guard them. store.c builds the format's view on this.
 */
#include "base/bytes.h"
#include "base/fail.h"
#include "io/checksum.h"
#include "io/transaction.h"

/* Past the committed length is only the work of a flush that did not happen. */
static int read_device(struct afsi_store *store, uint64_t offset, uint8_t *to,
                       size_t size)
{
    const size_t there =
        offset < store->length ? (size_t)MIN(size, store->length - offset) : 0;

    memset(to + there, 0, size - there);
    return there ? afsi_watch_read(&store->watch, store->device, offset, to,
                                   there)
                 : AFS_OK;
}

/* Take buffered blocks from the buffer, and each run between in one read. */
int afsi_raw_read(struct afsi_store *store, uint64_t offset, uint8_t *to,
                  size_t size, bool before)
{
    size_t missed = 0;
    int rc = AFS_OK;

    if (!store->buffer.used.slots)
        return read_device(store, offset, to, size);
    for (size_t done = 0, step; done < size && rc == AFS_OK; done += step) {
        size_t skip = (offset + done) % AFSI_BLOCK;
        const uint8_t *bytes = afsi_buffer_find(
            &store->buffer, (offset + done) / AFSI_BLOCK, before);

        step = MIN(size - done, AFSI_BLOCK - skip);
        if (!bytes)
            continue;
        memcpy(to + done, bytes + skip, step);
        if (missed < done)
            rc =
                read_device(store, offset + missed, to + missed, done - missed);
        missed = done + step;
    }
    if (rc == AFS_OK && missed < size)
        rc = read_device(store, offset + missed, to + missed, size - missed);
    return rc;
}

/*
 * With no stamp, the only way to notice that another program has overwritten a
 * file in place is to have read the block. A job has read all that it moves.
 */
static bool must_read_first(struct afsi_store *store, uint64_t block)
{
    return store->writable && store->watch.recording && !store->watch.stamped &&
           !store->buffer.distrust &&
           !afsi_buffer_is_spare(&store->buffer, block);
}

static int write_in_block(struct afsi_store *store, uint64_t place,
                          const uint8_t *from, size_t size)
{
    size_t skip = place % AFSI_BLOCK;
    uint8_t *bytes;
    int rc = afsi_buffer_open(&store->buffer, place / AFSI_BLOCK, &bytes);

    if (rc > 0 &&
        (size < AFSI_BLOCK || must_read_first(store, place / AFSI_BLOCK)))
        rc = read_device(store, place - skip, bytes, AFSI_BLOCK);
    if (rc < 0)
        return rc;
    /* gcc would turn a memcpy of this bounded size into a slow `rep movs`. */
    memmove(bytes + skip, from, size);
    return AFS_OK;
}

int afsi_raw_write(void *context, uint64_t offset, const void *data,
                   size_t size)
{
    struct afsi_store *store = context;
    int rc = AFS_OK;

    store->pending.changed = true;
    for (size_t done = 0, step; done < size && rc == AFS_OK; done += step) {
        step = MIN(size - done,
                   AFSI_BLOCK - (size_t)((offset + done) % AFSI_BLOCK));
        rc = write_in_block(store, offset + done, (const uint8_t *)data + done,
                            step);
    }
    return rc;
}

int afsi_raw_resize(struct afsi_store *store, uint64_t size)
{
    const struct afsi_device *device = store->device;

    if (!device->resizable && !store->pending.pretends_to_grow)
        return afsi_device_could_hold(device, size);
    /* What is cut off may be claimed again, yet the old state needs it. */
    if (size < store->pending.size)
        store->buffer.distrust = true;
    size = DIV_UP(size, device->unit) * device->unit;
    store->pending.changed |= size != store->pending.size;
    store->pending.size = size;
    return AFS_OK;
}

int afsi_raw_checksum(struct afsi_store *store, uint64_t *checksum)
{
    uint8_t bytes[4 * AFSI_TRACK];
    struct afsi_checksum sum = {{0}};
    int rc = AFS_OK;

    store->watch.contents = (uintptr_t)bytes;
    store->watch.contents_size = sizeof bytes;
    for (uint64_t at = 0; at < store->pending.size && rc == AFS_OK;
         at += sizeof bytes) {
        rc = afsi_raw_read(store, at, bytes, sizeof bytes, false);
        afsi_checksum_add(&sum, bytes, sizeof bytes);
    }
    store->watch.contents = store->watch.contents_size = 0;
    *checksum = afsi_checksum_value(&sum);
    return rc;
}

void afsi_store_save(struct afsi_store *store, struct afsi_savepoint *point)
{
    point->outer = afsi_buffer_save(&store->buffer);
    point->pending = store->pending;
    point->released = store->buffer.released;
    point->distrust = store->buffer.distrust;
}

/* A job that found nothing to do must not make the next flush any dearer. */
void afsi_store_keep(struct afsi_store *store,
                     const struct afsi_savepoint *point)
{
    if (afsi_buffer_is_as_saved(&store->buffer) &&
        store->pending.size == point->pending.size)
        store->buffer.distrust = point->distrust;
    afsi_buffer_keep(&store->buffer, point->outer);
}

void afsi_store_undo(struct afsi_store *store,
                     const struct afsi_savepoint *point)
{
    afsi_buffer_undo(&store->buffer, point->outer);
    store->pending = point->pending;
    store->buffer.released = point->released;
    store->buffer.distrust = point->distrust;
}

void afsi_store_reset(struct afsi_store *store, uint64_t length)
{
    afsi_buffer_clear(&store->buffer);
    store->length = length;
    store->pending = (struct afsi_pending){.size = length};
}

bool afsi_store_is_dirty(const struct afsi_store *store)
{
    return store->pending.changed || store->pending.drop_journal;
}

const char *afsi_store_stale_journal(const struct afsi_store *store)
{
    return store->pending.drop_journal ? NULL : store->stale_journal;
}
