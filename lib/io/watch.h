/*
 * Noticing that another program has written to the image.
 *
 * An emulator takes no lock, and two handles on one device know nothing of each
 * other. So there are two kinds of evidence. An image file has a stamp, which
 * every write changes and every read compares. And a checksum is kept of each
 * stretch of structure that has been read, because pending changes rest on it;
 * a flush reads them all again before it writes.
 */
#ifndef AFSI_WATCH_H
#define AFSI_WATCH_H

#include "base/memory.h"
#include "base/table.h"
#include "io/device.h"

enum { AFSI_RECENT_READS = 8 };

/* What one read from the device gave. */
struct afsi_read_record {
    uint64_t offset;
    uint64_t checksum;
    uint32_t size; /* 0 once it is forgotten */
};

/* All zeros is a watch that notices nothing. */
struct afsi_watch {
    AFSI_ARRAY(struct afsi_read_record) records;
    struct afsi_table index; /* offset and size to place in them, plus 1 */
    uint32_t recent[AFSI_RECENT_READS]; /* places plus 1, in a ring */
    uint32_t next_recent;
    struct afsi_stamp stamp;
    /* A file's contents on their way to the caller. Nothing rests on them. */
    uintptr_t contents;
    size_t contents_size;
    bool stamped;   /* the device has a stamp */
    bool recording; /* checksums are kept */
    bool overtaken; /* a change has been noticed, and every read now fails */
};

static inline bool afsi_watch_is_contents(const struct afsi_watch *watch,
                                          const void *data)
{
    return (uintptr_t)data - watch->contents < watch->contents_size;
}

/* Forget all, and watch from now on. `writer` says that flushes will follow. */
int afsi_watch_start(struct afsi_watch *watch, struct afsi_device *device,
                     bool writer);
void afsi_watch_clear(struct afsi_watch *watch);

/* Read from the device, or give AFS_ERR_CHANGED. */
int afsi_watch_read(struct afsi_watch *watch, struct afsi_device *device,
                    uint64_t offset, void *data, size_t size);

/* Each gives AFS_ERR_CHANGED if its evidence shows a change. */
int afsi_watch_compare_stamp(struct afsi_watch *watch,
                             struct afsi_device *device);
int afsi_watch_compare_all(struct afsi_watch *watch,
                           struct afsi_device *device);
/* Only the last few reads, and only on a device that has no stamp. */
int afsi_watch_compare_recent(struct afsi_watch *watch,
                              struct afsi_device *device);

/* We have written to the device ourselves, so take its new stamp. */
void afsi_watch_restamp(struct afsi_watch *watch, struct afsi_device *device);

/* Note a change that was found some other way. Returns AFS_ERR_CHANGED. */
int afsi_watch_overtaken(struct afsi_watch *watch);

#endif
