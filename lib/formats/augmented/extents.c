/* Giving space to files, taking it back, and moving them. */
#include "formats/augmented/extents.h"

#include "formats/augmented/block.h"
#include "formats/augmented/file.h"
#include "formats/augmented/record.h"
#include "formats/augmented/space.h"

enum { LIST_FULL = 1 };

static void remove_extent(struct aug_file *file, size_t at)
{
    memmove(file->extents + at, file->extents + at + 1,
            (--file->count - at) * sizeof *file->extents);
}

/*
 * When a whole fork is freed, its first tag is cleared, so that no scavenge
 * brings it back.
 */
static int shrink(struct aug *fs, struct aug_file *file, uint32_t fork,
                  uint32_t units)
{
    uint32_t have = afsi_aug_fork_units(file, fork);
    int rc = AFS_OK;

    for (size_t i = file->count; have > units && rc == AFS_OK; i--) {
        struct aug_extent *extent = &file->extents[i - 1];
        uint32_t cut = MIN(extent->count, have - units);

        if (extent->fork != fork)
            continue;
        have -= cut;
        extent->count = (uint16_t)(extent->count - cut);
        rc = afsi_aug_release(fs, extent->start + extent->count, cut);
        if (rc == AFS_OK && !have)
            rc = afsi_aug_clear_first_tag(fs, extent->start);
        if (!extent->count)
            remove_extent(file, i - 1);
    }
    return rc;
}

/* Returns LIST_FULL if it ran out of extents, keeping what it had by then. */
static int extend(struct aug *fs, struct aug_file *file, uint32_t fork,
                  uint32_t units, bool adjoin)
{
    for (uint32_t have = afsi_aug_fork_units(file, fork); have < units;) {
        struct aug_extent extent;
        uint32_t run;
        uint32_t hint = have && adjoin
                            ? afsi_aug_locate(file, fork, have - 1, &run) + 1
                            : 0;
        int rc = afsi_aug_allocate(fs, hint, units - have, &extent);

        if (rc < 0)
            return rc;
        extent.fork = (uint8_t)fork;
        if (!afsi_aug_append(file, extent)) {
            rc = afsi_aug_release(fs, extent.start, extent.count);
            return rc < 0 ? rc : LIST_FULL;
        }
        have += extent.count;
    }
    return AFS_OK;
}

/* Copy the first units of each fork, tags and all, to or from memory. */
static int transfer(struct aug *fs, const struct aug_file *file,
                    const uint32_t units[FORKS], uint8_t *bytes, bool write)
{
    int rc = AFS_OK;

    for (uint32_t fork = 0; fork < FORKS; fork++) {
        for (uint32_t done = 0, run; done < units[fork] && rc == AFS_OK;
             done += run) {
            uint64_t at = aug_bytes(afsi_aug_locate(file, fork, done, &run));
            size_t size;

            run = MIN(run, units[fork] - done);
            size = (size_t)aug_bytes(run);
            rc = write ? afsi_store_write(fs->store, at, bytes, size)
                       : afsi_store_read(fs->store, at, bytes, size);
            bytes += size;
        }
    }
    return rc;
}

/*
 * Give up all of a file's space, and take it again in the longest runs that
 * there are. Each fork gets `wanted` units, and the first `kept` are copied.
 */
static int reallocate_file(struct aug *fs, struct aug_file *file,
                           const uint32_t wanted[FORKS],
                           const uint32_t kept[FORKS])
{
    uint8_t *bytes;
    int rc;

    if (kept[DATA_FORK] + kept[RESOURCE_FORK] > afsi_aug_present_units(fs))
        return afsi_fail(AFS_ERR_BROKEN_MAP, "it is longer than the disc");
    bytes = afsi_alloc(kept[DATA_FORK] + kept[RESOURCE_FORK], UNIT_SIZE);
    rc = bytes ? transfer(fs, file, kept, bytes, false) : AFS_ERR_NOMEM;
    for (uint32_t fork = 0; fork < FORKS && rc == AFS_OK; fork++)
        rc = shrink(fs, file, fork, 0);
    for (uint32_t fork = 0; fork < FORKS && rc == AFS_OK; fork++)
        rc = extend(fs, file, fork, wanted[fork], false);
    if (rc == LIST_FULL)
        rc = afsi_fail(AFS_ERR_NO_SPACE,
                       "the free space is too fragmented for a file of at "
                       "most %d extents; compact the disc",
                       MAX_EXTENTS);
    if (rc == AFS_OK)
        rc = transfer(fs, file, kept, bytes, true);
    free(bytes);
    return rc;
}

int afsi_aug_set_units(struct aug *fs, struct aug_file *file, uint32_t fork,
                       uint32_t units)
{
    const uint32_t had[FORKS] = {afsi_aug_fork_units(file, DATA_FORK),
                                 afsi_aug_fork_units(file, RESOURCE_FORK)};
    uint32_t wanted[FORKS] = {had[DATA_FORK], had[RESOURCE_FORK]};
    int rc;

    if (units <= had[fork])
        return shrink(fs, file, fork, units);
    if (units - had[fork] > fs->space.total)
        return afsi_fail(AFS_ERR_NO_SPACE,
                         "the disc is full: %" PRIu32 " more blocks of %d "
                         "bytes are needed, and %" PRIu32 " are free",
                         units - had[fork], UNIT_DATA, fs->space.total);
    wanted[fork] = units;
    rc = extend(fs, file, fork, units, true);
    return rc == LIST_FULL ? reallocate_file(fs, file, wanted, had) : rc;
}

static int copy_units(struct aug *fs, uint32_t to, uint32_t from,
                      uint32_t count)
{
    int rc = AFS_OK;

    for (uint32_t done = 0; done < count && rc == AFS_OK; done += BATCH_UNITS) {
        size_t size = MIN(count - done, BATCH_UNITS) * UNIT_SIZE;

        rc =
            afsi_store_read(fs->store, aug_bytes(from + done), fs->batch, size);
        if (rc == AFS_OK)
            rc = afsi_store_write(fs->store, aug_bytes(to + done), fs->batch,
                                  size);
    }
    return rc;
}

/* Move some of the front of an extent, which may split it. */
static int move_front(struct aug *fs, struct aug_file *file, size_t at,
                      uint32_t count)
{
    struct aug_extent *extent = &file->extents[at];
    struct aug_extent place;
    int rc;

    if (file->count == MAX_EXTENTS)
        return LIST_FULL;
    rc = afsi_aug_allocate(fs, 0, count, &place);
    if (rc == AFS_OK)
        rc = copy_units(fs, place.start, extent->start, place.count);
    if (rc < 0)
        return rc;
    place.fork = extent->fork;
    extent->start += place.count;
    extent->count = (uint16_t)(extent->count - place.count);
    if (extent->count)
        memmove(extent + 1, extent, (file->count++ - at) * sizeof *extent);
    *extent = place;
    return AFS_OK;
}

static uint32_t units_below(const struct aug_extent *extent, uint32_t fence)
{
    return extent->start < fence ? MIN(extent->count, fence - extent->start)
                                 : 0;
}

int afsi_aug_file_evict(struct aug *fs, struct aug_file *file)
{
    const uint32_t units[FORKS] = {afsi_aug_fork_units(file, DATA_FORK),
                                   afsi_aug_fork_units(file, RESOURCE_FORK)};
    uint32_t moved = 0;
    int rc = AFS_OK;

    for (size_t i = 0; i < file->count; i++)
        moved += units_below(&file->extents[i], fs->space.fence);
    for (size_t i = 0; i < file->count && rc == AFS_OK; i++) {
        uint32_t count = units_below(&file->extents[i], fs->space.fence);

        if (count)
            rc = move_front(fs, file, i, count);
    }
    if (rc == LIST_FULL)
        rc = reallocate_file(fs, file, units, units);
    return rc < 0 ? rc : (int)moved;
}
