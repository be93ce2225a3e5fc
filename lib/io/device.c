/* What all devices share: their size, and reads and writes at their end. */
#include "io/device.h"

#include "base/bytes.h"
#include "base/fail.h"

#include <stdlib.h>

int afsi_device_read(struct afsi_device *device, uint64_t offset, void *data,
                     size_t size)
{
    size_t there = 0;

    if (offset < device->size)
        there = (size_t)MIN(size, device->size - offset);
    memset((uint8_t *)data + there, 0, size - there);
    return there ? device->ops->read(device, offset, data, there) : AFS_OK;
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
    free(device);
}
