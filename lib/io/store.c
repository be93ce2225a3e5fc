/* Reading and writing through the buffer, in the image's track order. */
#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"
#include "base/text.h"
#include "io/transaction.h"

enum { TRACK = 4096, TRACKS = 80, FLOPPY = 2 * TRACKS * TRACK };

/* Where a byte really is. Cuts *size down to what lies together there. */
static uint64_t locate(const struct afsi_store *store, uint64_t offset,
                       uint64_t *size)
{
    uint64_t track = offset / TRACK;

    if (store->order == AFS_TRACKS_LINEAR || offset >= FLOPPY)
        return offset;
    *size = MIN(*size, TRACK - offset % TRACK);
    if (store->order == AFS_TRACKS_INTERLEAVED)
        track = track % TRACKS * 2 + track / TRACKS;
    else
        track = track % 2 * TRACKS + track / 2;
    return track * TRACK + offset % TRACK;
}

uint64_t afsi_store_size(const struct afsi_store *store)
{
    return store->pending.size;
}

bool afsi_store_can_grow(const struct afsi_store *store)
{
    return store->device->resizable;
}

bool afsi_store_holds(const struct afsi_store *store, uint64_t offset,
                      uint64_t size)
{
    for (uint64_t step; size; offset += step, size -= step) {
        uint64_t place;

        step = size;
        place = locate(store, offset, &step);
        if (place + step > store->pending.size)
            return false;
    }
    return true;
}

/* What lies past the committed length belongs to a flush that did not happen.
 */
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
static int read_through(struct afsi_store *store, uint64_t offset, uint8_t *to,
                        size_t size, bool before)
{
    size_t missed = 0;
    int rc = AFS_OK;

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

static int read_in_order(struct afsi_store *store, uint64_t offset, uint8_t *to,
                         size_t size, bool before)
{
    while (size) {
        uint64_t step = size;
        uint64_t place = locate(store, offset, &step);
        int rc = store->buffer.used.slots
                     ? read_through(store, place, to, (size_t)step, before)
                     : read_device(store, place, to, (size_t)step);

        if (rc < 0)
            return rc;
        offset += step;
        to += step;
        size -= (size_t)step;
    }
    return AFS_OK;
}

int afsi_store_read(struct afsi_store *store, uint64_t offset, void *data,
                    size_t size)
{
    const struct afsi_device *device = store->device;

    /* An emulator's every sector comes this way. */
    if (device->memory && !store->buffer.used.slots &&
        afsi_watch_is_contents(&store->watch, data) &&
        store->order == AFS_TRACKS_LINEAR && offset < device->size &&
        size <= device->size - offset) {
        memcpy(data, device->memory + offset, size);
        return AFS_OK;
    }
    return read_in_order(store, offset, data, size, false);
}

int afsi_store_read_before(struct afsi_store *store, uint64_t offset,
                           void *data, size_t size)
{
    return read_in_order(store, offset, data, size, true);
}

/*
 * With no stamp, the only way to notice that another program has overwritten a
 * file in place is to have read the block. A job has read all that it moves.
 */
static bool must_see(struct afsi_store *store, uint64_t block)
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

    if (rc > 0 && (size < AFSI_BLOCK || must_see(store, place / AFSI_BLOCK)))
        rc = read_device(store, place - skip, bytes, AFSI_BLOCK);
    if (rc < 0)
        return rc;
    /* gcc would turn a memcpy of this bounded size into a slow `rep movs`. */
    memmove(bytes + skip, from, size);
    return AFS_OK;
}

int afsi_store_write(struct afsi_store *store, uint64_t offset,
                     const void *data, size_t size)
{
    const uint8_t *from = data;
    int rc = AFS_OK;

    while (size && rc == AFS_OK) {
        uint64_t step = MIN(size, AFSI_BLOCK - offset % AFSI_BLOCK);
        uint64_t place = locate(store, offset, &step);

        if (place + step > store->pending.size)
            rc = afsi_store_resize(store, DIV_UP(place + step, AFSI_BLOCK) *
                                              AFSI_BLOCK);
        store->pending.changed = true;
        if (rc == AFS_OK)
            rc = write_in_block(store, place, from, (size_t)step);
        offset += step;
        from += step;
        size -= (size_t)step;
    }
    return rc;
}

int afsi_store_update(struct afsi_store *store, uint64_t offset,
                      const void *data, size_t size)
{
    const uint8_t *from = data;
    int rc = AFS_OK;

    for (size_t done = 0; done < size && rc == AFS_OK; done += AFSI_BLOCK) {
        uint8_t there[AFSI_BLOCK];
        size_t step = MIN(size - done, sizeof there);

        rc = afsi_store_read(store, offset + done, there, step);
        if (rc == AFS_OK && (memcmp(there, from + done, step) != 0 ||
                             !afsi_store_holds(store, offset + done, step)))
            rc = afsi_store_write(store, offset + done, from + done, step);
    }
    return rc;
}

int afsi_store_zero(struct afsi_store *store, uint64_t offset, uint64_t size)
{
    uint8_t bytes[TRACK];
    int rc = AFS_OK;

    while (size && rc == AFS_OK) {
        size_t step = (size_t)MIN(size, TRACK - offset % TRACK);

        rc = afsi_store_read(store, offset, bytes, step);
        if (rc == AFS_OK &&
            !(all_zero(bytes, step) && afsi_store_holds(store, offset, step)))
            rc = afsi_store_write(store, offset, memset(bytes, 0, step), step);
        offset += step;
        size -= step;
    }
    return rc;
}

int afsi_store_move(struct afsi_store *store, uint64_t to, uint64_t from,
                    uint64_t size)
{
    uint8_t bytes[4 * TRACK];
    int rc = AFS_OK;

    for (uint64_t done = 0; done < size && rc == AFS_OK; done += sizeof bytes) {
        size_t step = (size_t)MIN(size - done, sizeof bytes);

        rc = afsi_store_read_before(store, from + done, bytes, step);
        if (rc == AFS_OK)
            rc = afsi_store_write(store, to + done, bytes, step);
    }
    return rc;
}

int afsi_store_resize(struct afsi_store *store, uint64_t size)
{
    const struct afsi_device *device = store->device;
    int rc = afsi_device_could_hold(device, size);

    if (rc < 0 || !device->resizable)
        return rc;
    /* What is cut off may be claimed again, yet the old state needs it. */
    if (size < store->pending.size)
        afsi_store_distrust(store);
    size = DIV_UP(size, device->unit) * device->unit;
    store->pending.changed |= size != store->pending.size;
    store->pending.size = size;
    return AFS_OK;
}

/* A longer gap costs more to fill than to skip. */
enum { MAX_SLACK = 16384 };

static void note(struct afsi_store *store, uint64_t offset, uint64_t size,
                 enum afsi_note what)
{
    for (uint64_t step; size; offset += step, size -= step) {
        uint64_t place;

        step = size;
        place = locate(store, offset, &step);
        /* Each rounds towards journalling a block that it shares. */
        if (what == AFSI_CLAIMED || what == AFSI_SLACK)
            afsi_buffer_note(&store->buffer, DIV_UP(place, AFSI_BLOCK),
                             (place + step) / AFSI_BLOCK, what);
        else
            afsi_buffer_note(&store->buffer, place / AFSI_BLOCK,
                             DIV_UP(place + step, AFSI_BLOCK), what);
    }
}

void afsi_store_slack(struct afsi_store *store, uint64_t offset, uint64_t size)
{
    if (size <= MAX_SLACK)
        note(store, offset, size, AFSI_SLACK);
}

void afsi_store_claim(struct afsi_store *store, uint64_t offset, uint64_t size)
{
    note(store, offset, size, AFSI_CLAIMED);
}

void afsi_store_release(struct afsi_store *store, uint64_t offset,
                        uint64_t size)
{
    note(store, offset, size, AFSI_RELEASED);
}

void afsi_store_protect(struct afsi_store *store, uint64_t offset,
                        uint64_t size)
{
    note(store, offset, size, AFSI_PROTECTED);
}

void afsi_store_distrust(struct afsi_store *store)
{
    store->buffer.distrust = true;
}

void afsi_store_set_order(struct afsi_store *store, enum afs_track_order order)
{
    if (!store->order_stated)
        store->order = order;
}

bool afsi_store_order_is_stated(const struct afsi_store *store)
{
    return store->order_stated;
}

enum afs_track_order afsi_store_order(const struct afsi_store *store)
{
    return store->order;
}

bool afsi_store_is_named(const struct afsi_store *store, const char *ending)
{
    const char *name = store->files.image;

    return name && strlen(name) >= strlen(ending) &&
           afsi_casecmp(name + strlen(name) - strlen(ending), ending) == 0;
}

bool afsi_store_get_descriptor(struct afsi_store *store,
                               uint8_t raw[AFSI_DESCRIPTOR_SIZE])
{
    struct afsi_descriptor descriptor = store->pending.descriptor;

    if (!store->pending.has_descriptor && store->files.image &&
        afsi_descriptor_load(store->files.image, &descriptor) < 0)
        return false;
    memcpy(raw, descriptor.raw, AFSI_DESCRIPTOR_SIZE);
    return descriptor.size == AFSI_DESCRIPTOR_SIZE;
}

void afsi_store_set_descriptor(struct afsi_store *store,
                               const uint8_t raw[AFSI_DESCRIPTOR_SIZE])
{
    store->pending.has_descriptor = store->pending.changed = true;
    store->pending.descriptor =
        (struct afsi_descriptor){.present = true, .size = AFSI_DESCRIPTOR_SIZE};
    memcpy(store->pending.descriptor.raw, raw, AFSI_DESCRIPTOR_SIZE);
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
