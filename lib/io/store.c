/*
 * The disc as a format sees it. The image's layout is undone here, and bad
 * sectors are kept from being believed, on top of raw.c's bytes.
 */
#include "base/bytes.h"
#include "base/fail.h"
#include "base/text.h"
#include "io/transaction.h"

enum { SECTOR = AFS_DEVICE_SECTOR };

uint64_t afsi_store_size(const struct afsi_store *store)
{
    return afsi_layout_disc_size(&store->layout, store->pending.size);
}

bool afsi_store_can_grow(const struct afsi_store *store)
{
    return store->device->resizable || store->pending.pretends_to_grow;
}

bool afsi_store_holds(const struct afsi_store *store, uint64_t offset,
                      uint64_t size)
{
    for (struct afsi_stretch at; size; offset += at.size, size -= at.size) {
        at = afsi_layout_locate(&store->layout, offset, size);
        if (at.start + at.span > store->pending.size)
            return false;
    }
    return true;
}

int afsi_store_resize(struct afsi_store *store, uint64_t size)
{
    if (size == afsi_store_size(store))
        return AFS_OK;
    return afsi_raw_resize(store, afsi_layout_image_size(&store->layout, size));
}

/* Read the disc's bytes, whether their sectors are good or bad. */
static int read_unscreened(struct afsi_store *store, uint64_t offset,
                           uint8_t *to, size_t size, bool before)
{
    const bool gaps = afsi_layout_has_gaps(&store->layout);
    uint8_t stretch[2 * AFSI_TRACK];
    int rc = AFS_OK;

    for (size_t done = 0; done < size && rc == AFS_OK;) {
        const struct afsi_stretch at =
            afsi_layout_locate(&store->layout, offset + done, size - done);

        rc = afsi_raw_read(store, at.start, gaps ? stretch : to + done,
                           (size_t)at.span, before);
        if (rc == AFS_OK && gaps)
            afsi_layout_gather(&store->layout, offset + done, stretch,
                               to + done, (size_t)at.size);
        done += (size_t)at.size;
    }
    return rc;
}

/* Write within one sector. The spare bytes in between are left as they are. */
static int write_unscreened(struct afsi_store *store, uint64_t offset,
                            const uint8_t *from, size_t size)
{
    const struct afsi_stretch at =
        afsi_layout_locate(&store->layout, offset, size);
    const uint64_t end = at.start + at.span;
    uint8_t stretch[2 * SECTOR];
    int rc = AFS_OK;

    if (end > store->pending.size)
        rc = afsi_store_resize(
            store, DIV_UP(afsi_layout_disc_size(&store->layout, end), SECTOR) *
                       SECTOR);
    if (rc < 0 || at.span == size)
        return rc < 0 ? rc : afsi_raw_write(store, at.start, from, size);
    rc = afsi_raw_read(store, at.start, stretch, (size_t)at.span, false);
    for (size_t i = 0; i < size; i++)
        stretch[2 * i] = from[i];
    return rc < 0 ? rc
                  : afsi_raw_write(store, at.start, stretch, (size_t)at.span);
}

/* Whether some bytes, which start at this offset of the disc, are the filler.
 */
static bool match_filler(const uint8_t *bytes, uint64_t offset, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (bytes[i] != (uint8_t)AFSI_FILLER[(offset + i) % AFSI_FILLER_SIZE])
            return false;
    return true;
}

/* Only a piece that matches costs a read of the whole sector. 1, 0 or an error.
 */
static int holds_filler(struct afsi_store *store, uint64_t offset,
                        const uint8_t *piece, size_t size, bool before)
{
    uint8_t sector[SECTOR];
    int rc;

    if (store->bad.filler_is_data || !match_filler(piece, offset, size))
        return 0;
    if (size == SECTOR)
        return 1;
    rc = read_unscreened(store, offset - offset % SECTOR, sector, SECTOR,
                         before);
    return rc < 0 ? rc : match_filler(sector, 0, SECTOR);
}

static bool is_in_bad_range(struct afsi_store *store, uint64_t sector,
                            bool before)
{
    const struct afsi_stretch at =
        afsi_layout_locate(&store->layout, sector * SECTOR, SECTOR);
    const uint64_t end = at.start + at.span;

    if (!afsi_ranges_meet(&store->bad.listed, at.start, end) &&
        !afsi_ranges_meet(&store->device->unreadable, at.start, end))
        return false;
    for (uint64_t block = at.start / AFSI_BLOCK; block * AFSI_BLOCK < end;
         block++)
        if (!afsi_buffer_find(&store->buffer, block, before) &&
            !afsi_ranges_meet(&store->bad.rewritten, block * AFSI_BLOCK,
                              (block + 1) * AFSI_BLOCK))
            return true;
    return false;
}

static int replace_bad_piece(struct afsi_store *store, uint64_t offset,
                             uint8_t *piece, size_t size)
{
    static const uint8_t zeros[SECTOR];
    const uint64_t start = offset - offset % SECTOR;
    const enum afsi_bad_policy policy = store->bad.policy;

    store->bad.meetings++;
    for (size_t i = 0; i < size; i++)
        piece[i] = policy == AFSI_BAD_AS_FILLER
                       ? (uint8_t)AFSI_FILLER[(offset + i) % AFSI_FILLER_SIZE]
                       : 0;
    if (policy != AFSI_BAD_REWRITTEN)
        return AFS_OK;
    if (afsi_store_holds(store, start, SECTOR))
        return write_unscreened(store, start, zeros, SECTOR);
    return write_unscreened(store, start, zeros,
                            (size_t)(afsi_store_size(store) % SECTOR));
}

/* Replace what came from bad sectors, among bytes that have just been read. */
static int screen(struct afsi_store *store, uint64_t offset, uint8_t *bytes,
                  size_t size, bool before)
{
    const bool ranges = afsi_store_has_bad_ranges(store);
    int rc = AFS_OK;

    for (size_t done = 0, step; done < size && rc == AFS_OK; done += step) {
        const uint64_t at = offset + done;

        step = MIN(size - done, SECTOR - (size_t)(at % SECTOR));
        if (ranges && is_in_bad_range(store, at / SECTOR, before) &&
            afsi_store_holds(store, at, 1))
            rc = 1;
        else
            rc = holds_filler(store, at, bytes + done, step, before);
        if (rc > 0)
            rc = replace_bad_piece(store, at, bytes + done, step);
    }
    return rc;
}

int afsi_store_read(struct afsi_store *store, uint64_t offset, void *data,
                    size_t size)
{
    const struct afsi_device *device = store->device;
    int rc = AFS_OK;

    /* An emulator's every sector comes this way. */
    if (device->memory && !store->buffer.used.slots &&
        afsi_watch_is_contents(&store->watch, data) &&
        afsi_layout_is_plain(&store->layout) && offset < device->size &&
        size <= device->size - offset)
        memcpy(data, device->memory + offset, size);
    else
        rc = read_unscreened(store, offset, data, size, false);
    return rc < 0 ? rc : screen(store, offset, data, size, false);
}

int afsi_store_read_before(struct afsi_store *store, uint64_t offset,
                           void *data, size_t size)
{
    const int rc = read_unscreened(store, offset, data, size, true);

    return rc < 0 ? rc : screen(store, offset, data, size, true);
}

/*
 * The first write to part of a sector writes it all, so that the rest of a bad
 * sector becomes zeros.
 */
static int write_part(struct afsi_store *store, uint64_t offset,
                      const uint8_t *from, size_t size)
{
    const uint64_t start = offset - offset % SECTOR;
    const uint64_t block =
        afsi_layout_locate(&store->layout, offset, 1).start / AFSI_BLOCK;
    uint8_t sector[SECTOR];
    int rc;

    if ((afsi_layout_is_plain(&store->layout) &&
         afsi_buffer_find(&store->buffer, block, false)) ||
        !afsi_store_holds(store, start, SECTOR))
        return write_unscreened(store, offset, from, size);
    rc = afsi_store_read(store, start, sector, SECTOR);
    memcpy(sector + offset % SECTOR, from, size);
    return rc < 0 ? rc : write_unscreened(store, start, sector, SECTOR);
}

int afsi_store_write(struct afsi_store *store, uint64_t offset,
                     const void *data, size_t size)
{
    const uint8_t *from = data;
    int rc = AFS_OK;

    for (size_t done = 0, step; done < size && rc == AFS_OK; done += step) {
        step = MIN(size - done, SECTOR - (size_t)((offset + done) % SECTOR));
        rc = step < SECTOR
                 ? write_part(store, offset + done, from + done, step)
                 : write_unscreened(store, offset + done, from + done, step);
    }
    return rc;
}

/* 1 if the image does not yet truly hold these bytes, 0 if it does, or an
 * error. */
static int differs(struct afsi_store *store, uint64_t offset,
                   const uint8_t *wanted, size_t size)
{
    const uint64_t meetings = store->bad.meetings;
    uint8_t there[AFSI_TRACK];
    const int rc = afsi_store_read(store, offset, there, size);
    const bool was_bad = store->bad.meetings != meetings;

    store->bad.meetings = meetings;
    return rc < 0 ? rc
                  : was_bad || memcmp(there, wanted, size) != 0 ||
                        !afsi_store_holds(store, offset, size);
}

int afsi_store_update(struct afsi_store *store, uint64_t offset,
                      const void *data, size_t size)
{
    const uint8_t *from = data;
    int rc = AFS_OK;

    for (size_t done = 0; done < size && rc == AFS_OK; done += SECTOR) {
        const size_t step = MIN(size - done, SECTOR);

        rc = differs(store, offset + done, from + done, step);
        if (rc > 0)
            rc = afsi_store_write(store, offset + done, from + done, step);
    }
    return rc;
}

int afsi_store_zero(struct afsi_store *store, uint64_t offset, uint64_t size)
{
    const uint8_t zeros[AFSI_TRACK] = {0};
    int rc = AFS_OK;

    while (size && rc == AFS_OK) {
        const size_t step = (size_t)MIN(size, AFSI_TRACK - offset % AFSI_TRACK);

        rc = differs(store, offset, zeros, step);
        if (rc > 0)
            rc = afsi_store_write(store, offset, zeros, step);
        offset += step;
        size -= step;
    }
    return rc;
}

int afsi_store_move(struct afsi_store *store, uint64_t to, uint64_t from,
                    uint64_t size)
{
    uint8_t bytes[4 * AFSI_TRACK];
    int rc = AFS_OK;

    for (uint64_t done = 0; done < size && rc == AFS_OK; done += sizeof bytes) {
        const size_t step = (size_t)MIN(size - done, sizeof bytes);

        store->bad.policy = AFSI_BAD_AS_FILLER;
        rc = afsi_store_read_before(store, from + done, bytes, step);
        store->bad.policy = AFSI_BAD_AS_ZEROS;
        if (rc == AFS_OK)
            rc = afsi_store_write(store, to + done, bytes, step);
    }
    return rc;
}

int afsi_store_is_bad(struct afsi_store *store, uint64_t offset)
{
    const uint64_t meetings = store->bad.meetings;
    uint8_t byte;
    const int rc = afsi_store_read_before(store, offset, &byte, 1);

    return rc < 0 ? rc : store->bad.meetings != meetings;
}

/* A longer gap costs more to fill than to skip. */
enum { MAX_SLACK = 16384 };

static void note(struct afsi_store *store, uint64_t offset, uint64_t size,
                 enum afsi_note what)
{
    for (struct afsi_stretch at; size; offset += at.size, size -= at.size) {
        at = afsi_layout_locate(&store->layout, offset, size);
        /* Each rounds towards journalling a block that it shares. */
        if (what == AFSI_CLAIMED || what == AFSI_SLACK)
            afsi_buffer_note(&store->buffer, DIV_UP(at.start, AFSI_BLOCK),
                             (at.start + at.span) / AFSI_BLOCK, what);
        else
            afsi_buffer_note(&store->buffer, at.start / AFSI_BLOCK,
                             DIV_UP(at.start + at.span, AFSI_BLOCK), what);
    }
}

void afsi_store_slack(struct afsi_store *store, uint64_t offset, uint64_t size)
{
    if (size <= MAX_SLACK && !afsi_layout_has_gaps(&store->layout))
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
        store->layout.order = order;
}

bool afsi_store_order_is_stated(const struct afsi_store *store)
{
    return store->order_stated;
}

enum afs_track_order afsi_store_order(const struct afsi_store *store)
{
    return store->layout.order;
}

bool afsi_store_is_named(const struct afsi_store *store, const char *ending)
{
    const char *name = store->name_hint ? store->name_hint : store->files.image;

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

void afsi_store_set_geometry(struct afsi_store *store, uint32_t cylinders,
                             uint32_t heads)
{
    enum { CYLINDERS = 13, HEADS = 15 };
    /* A SCSI mode parameter list, for blocks of 256 bytes. */
    uint8_t raw[AFSI_DESCRIPTOR_SIZE] = {0, 0, 0, 8, 0, 0, 0,   0, 0,   0, 1,
                                         0, 1, 0, 0, 0, 0, 128, 0, 128, 0, 1};

    put_be16(raw + CYLINDERS, cylinders);
    raw[HEADS] = (uint8_t)heads;
    afsi_store_set_descriptor(store, raw);
}
