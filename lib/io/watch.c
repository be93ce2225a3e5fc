/* Noticing that another program has written to the image. See watch.h. */
#include "io/watch.h"

#include "base/bytes.h"
#include "base/fail.h"
#include "io/checksum.h"

enum {
    PIECE = 16384, /* the most bytes in one record */
    SIZE_BITS = 15 /* enough to hold that number */
};

int afsi_watch_overtaken(struct afsi_watch *watch)
{
    watch->overtaken = true;
    return afsi_fail(AFS_ERR_CHANGED, "another program has written to the "
                                      "image since it was last looked at");
}

void afsi_watch_clear(struct afsi_watch *watch)
{
    free(watch->records.at);
    afsi_table_clear(&watch->index);
    *watch = (struct afsi_watch){.stamp = watch->stamp,
                                 .stamped = watch->stamped,
                                 .recording = watch->recording};
}

int afsi_watch_start(struct afsi_watch *watch, struct afsi_device *device,
                     bool writer)
{
    afsi_watch_clear(watch);
    watch->stamped = device->ops->stamp && !device->is_drive;
    /*
     * A stamp can miss a write, as through a memory map. That is too great a
     * risk for a writer to take.
     */
    watch->recording = writer || !watch->stamped;
    return watch->stamped ? device->ops->stamp(device, true, &watch->stamp)
                          : AFS_OK;
}

/* If this fails, the old stamp stays, and the next read errs on the safe side.
 */
void afsi_watch_restamp(struct afsi_watch *watch, struct afsi_device *device)
{
    if (watch->stamped)
        device->ops->stamp(device, false, &watch->stamp);
}

int afsi_watch_compare_stamp(struct afsi_watch *watch,
                             struct afsi_device *device)
{
    struct afsi_stamp now = watch->stamp;
    const int rc =
        watch->stamped ? device->ops->stamp(device, false, &now) : AFS_OK;

    if (rc == AFS_OK && (watch->overtaken || now.time != watch->stamp.time ||
                         now.size != watch->stamp.size))
        return afsi_watch_overtaken(watch);
    return rc;
}

static uint64_t checksum_of(const uint8_t *bytes, size_t size)
{
    const size_t whole = size - size % AFSI_CHECKSUM_STRIDE;
    uint8_t rest[AFSI_CHECKSUM_STRIDE] = {0};
    struct afsi_checksum sum = {{0}};

    memcpy(rest, bytes + whole, size - whole);
    afsi_checksum_add(&sum, bytes, whole);
    afsi_checksum_add(&sum, rest, sizeof rest);
    return afsi_checksum_value(&sum);
}

/* Keep a checksum of what was read, or compare it with the one that is kept. */
static int record(struct afsi_watch *watch, uint64_t offset,
                  const uint8_t *bytes, size_t size)
{
    const struct afsi_read_record seen = {offset, checksum_of(bytes, size),
                                          (uint32_t)size};
    const uint64_t key = offset << SIZE_BITS | size;
    uint32_t place = afsi_table_get(&watch->index, key);
    const struct afsi_read_record *old =
        place ? &watch->records.at[place - 1] : NULL;

    if (old && old->offset == offset && old->size == size) {
        if (old->checksum != seen.checksum)
            return afsi_watch_overtaken(watch);
    } else {
        if (AFSI_PUSH(watch->records, seen) < 0)
            return AFS_ERR_NOMEM;
        place = (uint32_t)watch->records.count;
        if (afsi_table_put(&watch->index, key, place) < 0)
            return AFS_ERR_NOMEM;
    }
    watch->recent[watch->next_recent++ % AFSI_RECENT_READS] = place;
    return AFS_OK;
}

/* The stamp comes after the read, so that it vouches for the bytes. */
int afsi_watch_read(struct afsi_watch *watch, struct afsi_device *device,
                    uint64_t offset, void *data, size_t size)
{
    int rc = afsi_device_read(device, offset, data, size);

    if (rc == AFS_OK)
        rc = afsi_watch_compare_stamp(watch, device);
    if (!watch->recording || afsi_watch_is_contents(watch, data))
        return rc;
    for (size_t done = 0; done < size && rc == AFS_OK; done += PIECE)
        rc = record(watch, offset + done, (const uint8_t *)data + done,
                    MIN(size - done, PIECE));
    return rc;
}

static int compare(struct afsi_watch *watch, struct afsi_device *device,
                   const struct afsi_read_record *seen)
{
    uint8_t bytes[PIECE];
    const int rc = afsi_device_read(device, seen->offset, bytes, seen->size);

    if (rc == AFS_OK && seen->size &&
        checksum_of(bytes, seen->size) != seen->checksum)
        return afsi_watch_overtaken(watch);
    return rc;
}

int afsi_watch_compare_all(struct afsi_watch *watch, struct afsi_device *device)
{
    int rc = AFS_OK;

    for (size_t i = 0; i < watch->records.count && rc == AFS_OK; i++)
        rc = compare(watch, device, &watch->records.at[i]);
    return rc < 0 ? rc : afsi_watch_compare_stamp(watch, device);
}

int afsi_watch_compare_recent(struct afsi_watch *watch,
                              struct afsi_device *device)
{
    int rc = AFS_OK;

    for (size_t i = 0; i < AFSI_RECENT_READS && rc == AFS_OK; i++)
        if (watch->recent[i] && !watch->stamped)
            rc = compare(watch, device,
                         &watch->records.at[watch->recent[i] - 1]);
    return rc;
}
