/* Somewhere to keep bytes: a file, memory, or the caller's callbacks. */
#ifndef AFSI_DEVICE_H
#define AFSI_DEVICE_H

#include "base/ranges.h"

#include <afs/device.h>

#include <stdbool.h>

struct afsi_device;

/* What any write to a file changes. */
struct afsi_stamp {
    uint64_t time;
    uint64_t size;
};

/* Call these through the functions below, which keep `size` and the bounds. */
struct afsi_device_ops {
    int (*read)(struct afsi_device *device, uint64_t offset, void *data,
                size_t size);
    int (*write)(struct afsi_device *device, uint64_t offset, const void *data,
                 size_t size);
    int (*sync)(struct afsi_device *device); /* NULL if there is no need */
    int (*resize)(struct afsi_device *device, uint64_t size);
    void (*close)(struct afsi_device *device); /* NULL if free() is enough */
    /*
     * NULL if there is none. A fresh start may wait a moment, until the stamp
     * is one that the next write is sure to change.
     */
    int (*stamp)(struct afsi_device *device, bool fresh_start,
                 struct afsi_stamp *stamp);
};

struct afsi_device {
    const struct afsi_device_ops *ops;
    uint64_t size;
    uint32_t unit;         /* sizes and writes are multiples of this */
    const uint8_t *memory; /* the bytes themselves, if they stay in one place */
    /* If it may have bad sectors, these bytes are in those that it has met. */
    bool may_be_bad;
    struct afsi_ranges unreadable;
    bool writable;
    bool resizable;
    bool is_drive;       /* a block device of the host */
    bool self_extending; /* a write past the end needs no resize first */
};

/* The caller's memory. */
int afsi_memory_device(void *data, size_t size, struct afsi_device **device);

/* Memory of our own, which starts empty and can grow. */
int afsi_heap_device(struct afsi_device **device);

/* The caller's callbacks. Writes must be whole sectors. */
int afsi_callback_device(const struct afs_device *callbacks,
                         struct afsi_device **device);

/* Bytes past the end read as zeros. So do unreadable ones, if it may be bad. */
int afsi_device_read(struct afsi_device *device, uint64_t offset, void *data,
                     size_t size);
int afsi_device_write(struct afsi_device *device, uint64_t offset,
                      const void *data, size_t size);
int afsi_device_sync(struct afsi_device *device);
int afsi_device_resize(struct afsi_device *device, uint64_t size);

/* AFS_OK if it has, or can be given, that many bytes. */
int afsi_device_could_hold(const struct afsi_device *device, uint64_t size);

/* NULL is allowed. */
void afsi_device_close(struct afsi_device *device);

#endif
