/* What all devices share: their size, and reads and writes at their end. */
#include "io/device.h"

#include "base/bytes.h"
#include "base/fail.h"

#include <stdlib.h>

enum { SECTOR = AFS_DEVICE_SECTOR, PROBES = 4 };

/* A device that has gone away fails everywhere. That is no fault of the disc.
 */
static bool is_alive(struct afsi_device *device)
{
    uint8_t byte;

    for (uint64_t i = 0; i <= PROBES; i++)
        if (device->ops->read(device, (device->size - 1) / PROBES * i, &byte,
                              1) == AFS_OK)
            return true;
    return false;
}

/*
 * After a failure, try again a sector at a time. If every sector then reads,
 * the device is unreliable, which is an error too.
 */
static int read_round_bad_sectors(struct afsi_device *device, uint64_t offset,
                                  uint8_t *to, size_t size)
{
    bool explained = false;
    int rc = AFS_OK;

    for (size_t done = 0, step; done < size && rc == AFS_OK; done += step) {
        const uint64_t at = offset + done;
        const bool known = afsi_ranges_meet(&device->unreadable, at, at + 1);

        step = MIN(size - done, SECTOR - (size_t)(at % SECTOR));
        if (device->ops->read(device, at, to + done, step) == AFS_OK)
            continue;
        if (!known && !is_alive(device))
            return AFS_ERR_IO;
        explained = true;
        memset(to + done, 0, step);
        rc = afsi_ranges_add(&device->unreadable, at - at % SECTOR,
                             at - at % SECTOR + SECTOR);
    }
    return explained ? rc : AFS_ERR_IO;
}

int afsi_device_read(struct afsi_device *device, uint64_t offset, void *data,
                     size_t size)
{
    size_t there = 0;
    int rc;

    if (offset < device->size)
        there = (size_t)MIN(size, device->size - offset);
    memset((uint8_t *)data + there, 0, size - there);
    rc = there ? device->ops->read(device, offset, data, there) : AFS_OK;
    if (rc == AFS_ERR_IO && device->may_be_bad)
        return read_round_bad_sectors(device, offset, data, there);
    return rc;
}

int afsi_device_write(struct afsi_device *device, uint64_t offset,
                      const void *data, size_t size)
{
    if (offset + size > device->size && !device->self_extending) {
        int rc = afsi_device_resize(device, offset + size);

        if (rc < 0)
            return rc;
    }
    /* Even a write that fails may lengthen it. */
    device->size = MAX(device->size, offset + size);
    return device->ops->write(device, offset, data, size);
}

int afsi_device_sync(struct afsi_device *device)
{
    return device->ops->sync ? device->ops->sync(device) : AFS_OK;
}

int afsi_device_could_hold(const struct afsi_device *device, uint64_t size)
{
    if (size > device->size && !device->resizable)
        return afsi_fail(AFS_ERR_NO_SPACE,
                         "the device has %" PRIu64 " bytes and cannot grow "
                         "to %" PRIu64,
                         device->size, size);
    return AFS_OK;
}

int afsi_device_resize(struct afsi_device *device, uint64_t size)
{
    int rc = afsi_device_could_hold(device, size);

    if (rc < 0 || !device->resizable || size == device->size)
        return rc;
    rc = device->ops->resize(device, size);
    if (rc == AFS_OK)
        device->size = size;
    return rc;
}

void afsi_device_close(struct afsi_device *device)
{
    if (device && device->ops->close)
        device->ops->close(device);
    if (device)
        free(device->unreadable.at);
    free(device);
}
