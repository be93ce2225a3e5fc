/**
 * @file
 * Storage that the caller provides, as an emulator does.
 */
#ifndef AFS_DEVICE_H
#define AFS_DEVICE_H

#include <afs/base.h>

AFS_BEGIN_DECLS

/** Bytes in a device's sector, whatever the format on it. */
#define AFS_DEVICE_SECTOR 256

/**
 * A run of 256-byte sectors. Each callback returns 0, or anything else for a
 * fault. The library copies the struct; `context` must outlive the volume.
 */
struct afs_device {
    uint32_t struct_size; /**< Set by AFS_DEVICE_INIT. */
    uint32_t flags;       /**< None is defined: leave it 0. */
    uint64_t sectors;     /**< How many sectors there are now. */
    void *context;        /**< Passed to each callback. */
    /** Read @p count sectors. Required. */
    int (*read)(void *context, uint64_t sector, uint32_t count, void *data);
    /** Write @p count sectors. NULL makes the device read-only. */
    int (*write)(void *context, uint64_t sector, uint32_t count,
                 const void *data);
    /** Make all writes so far survive a power cut. NULL if they all do. */
    int (*sync)(void *context);
    /** Change the size; new sectors read as zeros. NULL if it is fixed. */
    int (*resize)(void *context, uint64_t sectors);
};

/** Initialiser for struct afs_device. */
#define AFS_DEVICE_INIT AFS_STRUCT_INIT(afs_device)

AFS_END_DECLS

#endif
