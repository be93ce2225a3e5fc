/* The caller's callbacks as a device. They move only whole sectors. */
#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"
#include "io/device.h"

enum { SECTOR = AFS_DEVICE_SECTOR, MAX_TRANSFER = 1 << 20 };

struct adapter {
    struct afsi_device device;
    struct afs_device caller;
};

static const struct afs_device *caller_of(struct afsi_device *device)
{
    return &((struct adapter *)device)->caller;
}

static int fault(const char *verb, uint64_t offset)
{
    return afsi_fail(AFS_ERR_IO, "the device failed to %s sector %" PRIu64,
                     verb, offset / SECTOR);
}

static int callback_read(struct afsi_device *device, uint64_t offset,
                         void *data, size_t size)
{
    const struct afs_device *caller = caller_of(device);
    uint8_t *to = data;

    while (size) {
        uint8_t sector[SECTOR];
        size_t skip = offset % SECTOR;
        bool whole = skip == 0 && size >= SECTOR;
        size_t step = whole ? MIN(size, MAX_TRANSFER) / SECTOR * SECTOR
                            : MIN(size, SECTOR - skip);

        if (caller->read(caller->context, offset / SECTOR,
                         (uint32_t)DIV_UP(step, SECTOR), whole ? to : sector))
            return fault("read", offset);
        if (!whole)
            memcpy(to, sector + skip, step);
        to += step;
        offset += step;
        size -= step;
    }
    return AFS_OK;
}

static int callback_write(struct afsi_device *device, uint64_t offset,
                          const void *data, size_t size)
{
    const struct afs_device *caller = caller_of(device);

    if (caller->write(caller->context, offset / SECTOR,
                      (uint32_t)(size / SECTOR), data))
        return fault("write", offset);
    return AFS_OK;
}

static int callback_sync(struct afsi_device *device)
{
    const struct afs_device *caller = caller_of(device);

    if (caller->sync && caller->sync(caller->context))
        return afsi_fail(AFS_ERR_IO, "the device failed to sync");
    return AFS_OK;
}

static int callback_resize(struct afsi_device *device, uint64_t size)
{
    const struct afs_device *caller = caller_of(device);

    if (caller->resize(caller->context, size / SECTOR))
        return fault("resize to", size);
    return AFS_OK;
}

int afsi_callback_device(const struct afs_device *callbacks,
                         struct afsi_device **device)
{
    static const struct afsi_device_ops ops = {callback_read, callback_write,
                                               callback_sync, callback_resize,
                                               NULL,          NULL};
    struct afs_device caller;
    struct adapter *adapter;
    int rc = afsi_struct_in(&caller, sizeof caller, callbacks);

    if (rc == AFS_OK)
        rc = afsi_known_flags(caller.flags, 0);
    if (rc < 0)
        return rc;
    if (!caller.read || caller.sectors > INT64_MAX / SECTOR)
        return afsi_fail(AFS_ERR_INVALID,
                         "a device needs a read callback and a real size");
    adapter = afsi_alloc(1, sizeof *adapter);
    if (!adapter)
        return AFS_ERR_NOMEM;
    adapter->device = (struct afsi_device){.ops = &ops,
                                           .size = caller.sectors * SECTOR,
                                           .unit = SECTOR,
                                           .writable = caller.write != NULL,
                                           .resizable = caller.resize != NULL};
    adapter->caller = caller;
    *device = &adapter->device;
    return AFS_OK;
}
