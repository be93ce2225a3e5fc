/*
 * The image as a format sees it: bytes that can be read and written anywhere.
 * Writes wait in memory until a flush, and can be undone to a savepoint, so a
 * format never cleans up after a failure and never orders its writes.
 */
#ifndef AFSI_STORE_H
#define AFSI_STORE_H

#include <afs/acorn.h>

#include <stdbool.h>

struct afsi_store;

/* The image's length, with what is buffered. */
uint64_t afsi_store_size(const struct afsi_store *store);

/* Whether the image can be made longer. */
bool afsi_store_can_grow(const struct afsi_store *store);

/* Whether the image is long enough to have all of these bytes. */
bool afsi_store_holds(const struct afsi_store *store, uint64_t offset,
                      uint64_t size);

/*
 * Bytes past the end read as zeros. Reads are not cached: each one that
 * misses the write buffer is a system call.
 */
int afsi_store_read(struct afsi_store *store, uint64_t offset, void *data,
                    size_t size);

/*
 * Read what was there when the present call of the format began, whatever it
 * has written since. So a compaction or repair can copy anything anywhere, in
 * any order, and needs no free space.
 */
int afsi_store_read_before(struct afsi_store *store, uint64_t offset,
                           void *data, size_t size);

/*
 * Writing past the end lengthens the image by whole blocks of 256 bytes, if its
 * device can grow. A write that covers only part of one first reads the rest.
 */
int afsi_store_write(struct afsi_store *store, uint64_t offset,
                     const void *data, size_t size);

/* Write only the 256-byte pieces that differ, so as to buffer less. */
int afsi_store_update(struct afsi_store *store, uint64_t offset,
                      const void *data, size_t size);

/* Write zeros. It buffers nothing where there are zeros already. */
int afsi_store_zero(struct afsi_store *store, uint64_t offset, uint64_t size);

/*
 * A bad sector (see bad.h) reads as zeros. This tells it from a blank one: 1 if
 * the byte was in one when the present call began, 0 if not, or an error.
 */
int afsi_store_is_bad(struct afsi_store *store, uint64_t offset);

/* Copy from afsi_store_read_before() to afsi_store_write(). */
int afsi_store_move(struct afsi_store *store, uint64_t to, uint64_t from,
                    uint64_t size);

/*
 * Lengthen the image with a hole, or cut off a tail that nothing uses. A
 * device of fixed size refuses to grow, and ignores a cut.
 */
int afsi_store_resize(struct afsi_store *store, uint64_t size);

/*
 * Tell the store what the allocator does. Space that is claimed, and was not
 * released since the last flush, holds nothing of value: it is written once
 * and not journalled. A format that claims MUST report every release.
 */
void afsi_store_claim(struct afsi_store *store, uint64_t offset, uint64_t size);
void afsi_store_release(struct afsi_store *store, uint64_t offset,
                        uint64_t size);

/*
 * These claimed bytes lie past the end of a file. The flush may zero them, so
 * that the file and its neighbour reach the host in one write.
 */
void afsi_store_slack(struct afsi_store *store, uint64_t offset, uint64_t size);

/* Journal these bytes at the next flush, even if they are claimed. */
void afsi_store_protect(struct afsi_store *store, uint64_t offset,
                        uint64_t size);

/* Disregard claims until the next flush. */
void afsi_store_distrust(struct afsi_store *store);

/*
 * How the first 640K is ordered. All offsets above are before this. An order
 * that the caller has stated stays, whatever a format sets.
 */
void afsi_store_set_order(struct afsi_store *store, enum afs_track_order order);
enum afs_track_order afsi_store_order(const struct afsi_store *store);
bool afsi_store_order_is_stated(const struct afsi_store *store);

/* Whether the image has a name that ends so, in either case. */
bool afsi_store_is_named(const struct afsi_store *store, const char *ending);

/* The `.dsc` file beside a hard disc image. */
enum { AFSI_DESCRIPTOR_SIZE = 22 };

/* False if there is none of the right length. */
bool afsi_store_get_descriptor(struct afsi_store *store,
                               uint8_t raw[AFSI_DESCRIPTOR_SIZE]);

/* The flush writes it, if the image is a file. */
void afsi_store_set_descriptor(struct afsi_store *store,
                               const uint8_t raw[AFSI_DESCRIPTOR_SIZE]);

/* The same, for the usual descriptor of a drive with 33 sectors a track. */
void afsi_store_set_geometry(struct afsi_store *store, uint32_t cylinders,
                             uint32_t heads);

#endif
