/*
 * Adding and deleting the slots of a directory. A change is made to the cached
 * bytes and then saved, so the cache and the store agree.
 */
#include "formats/fat/edit.h"

#include "formats/fat/allocate.h"
#include "formats/fat/census.h"
#include "formats/fat/gaps.h"
#include "formats/fat/index.h"

int afsi_fat_save_slots(struct fat *fat, const struct fat_dir *dir, size_t slot,
                        size_t count)
{
    const size_t offset = slot * SLOT_SIZE;

    if (fat->check_only)
        return AFS_OK;
    if (dir->id == ROOT_ID)
        return afsi_store_write(fat->store, fat->shape.root + offset,
                                dir->bytes + offset, count * SLOT_SIZE);
    return afsi_fat_write_chain(fat, &dir->chain, offset, dir->bytes + offset,
                                count * SLOT_SIZE);
}

int afsi_fat_extend_dir(struct fat *fat, struct fat_dir *dir)
{
    const size_t more = fat->shape.cluster_size / SLOT_SIZE;
    const size_t old = dir->slots;
    int rc;

    if (dir->id == ROOT_ID || old + more > MAX_SLOTS)
        return afsi_fail(AFS_ERR_DIR_FULL,
                         "the %sdirectory is full: it has %" PRIu32 " slots",
                         dir->id == ROOT_ID ? "root " : "", (uint32_t)old);
    rc = afsi_fat_resize_chain(fat, &dir->chain, dir->chain.count + 1);
    if (rc == AFS_OK)
        rc = afsi_fat_grow_slots(fat, dir, old + more);
    if (rc < 0)
        return rc;
    memset(fat_slot(dir, old), 0, more * SLOT_SIZE);
    return afsi_fat_save_slots(fat, dir, old, more);
}

/*
 * The first of `count` free slots together, which may run on past the end. The
 * root of a rescue has room to leave deleted entries alone.
 */
static size_t find_room(const struct fat *fat, struct fat_dir *dir,
                        size_t count)
{
    size_t start;

    if (fat->rescuing && dir->id == ROOT_ID)
        return dir->end;
    if (!dir->holes)
        dir->lowest = dir->end;
    while (dir->lowest < dir->end &&
           *fat_slot(dir, dir->lowest) != MARK_DELETED)
        dir->lowest++;
    start = dir->lowest;
    for (size_t i = start; i < dir->end && i - start < count; i++)
        if (*fat_slot(dir, i) != MARK_DELETED)
            start = i + 1;
    return start;
}

/*
 * On a disc with lost clusters, a directory that ends exactly between sectors
 * is taken to have lost one (see gaps.c). So if an insertion leaves it that
 * long, add a deleted slot to move the end.
 */
static int avoid_suspect_length(struct fat *fat, struct fat_dir *dir)
{
    int rc;

    if (fat->scanning || !fat_ends_between_sectors(dir))
        return AFS_OK;
    rc = afsi_fat_census(fat);
    if (rc < 0 || !fat->has_lost)
        return rc;
    *fat_slot(dir, dir->end + 1) = MARK_END;
    rc = afsi_fat_save_slots(fat, dir, dir->end + 1, 1);
    return rc < 0 ? rc : afsi_fat_erase(fat, dir, dir->end++, 0);
}

/*
 * The root cannot grow, so its holes are closed up if only that makes room for
 * a long name.
 */
static int gather_room(struct fat *fat, struct fat_dir *dir, size_t count)
{
    if (dir->id != ROOT_ID || dir->slots - dir->end + dir->holes < count ||
        find_room(fat, dir, count) + count <= dir->slots)
        return AFS_OK;
    afsi_fat_pack(dir);
    return afsi_fat_save_slots(fat, dir, 0, dir->slots);
}

int afsi_fat_insert(struct fat *fat, struct fat_dir *dir, const uint8_t *slots,
                    size_t count)
{
    int rc = gather_room(fat, dir, count);
    const size_t start = find_room(fat, dir, count);
    const size_t end = start + count;

    /*
     * A broken chain may end in a cluster that is marked free, which could
     * later be given to a file.
     */
    if (dir->chain.fault)
        return afsi_fat_broken_dir(dir);
    while (rc == AFS_OK && end > dir->slots)
        rc = afsi_fat_extend_dir(fat, dir);
    if (rc < 0)
        return rc;
    memcpy(fat_slot(dir, start), slots, count * SLOT_SIZE);
    dir->holes -= MIN(end, dir->end) - start;
    /* Keep an end mark, or old bytes beyond it would become entries. */
    if (end > dir->end && end < dir->slots && *fat_slot(dir, end)) {
        *fat_slot(dir, end) = MARK_END;
        count++;
    }
    dir->end = MAX(dir->end, end);
    rc = afsi_fat_save_slots(fat, dir, start, count);
    if (rc == AFS_OK)
        rc = avoid_suspect_length(fat, dir);
    return rc < 0 ? rc : afsi_fat_index(fat, dir, end - 1);
}

int afsi_fat_erase(struct fat *fat, struct fat_dir *dir, size_t slot,
                   size_t before)
{
    for (size_t i = slot - before; i <= slot; i++)
        *fat_slot(dir, i) = MARK_DELETED;
    dir->holes += before + 1;
    dir->lowest = MIN(dir->lowest, slot - before);
    return afsi_fat_save_slots(fat, dir, slot - before, before + 1);
}

int afsi_fat_erase_entry(struct fat *fat, struct fat_dir *dir, size_t slot)
{
    struct fat_names names;

    afsi_fat_get_names(dir->bytes, slot, &names);
    return afsi_fat_erase(fat, dir, slot, names.long_slots);
}

void afsi_fat_pack(struct fat_dir *dir)
{
    size_t kept = 0;

    for (size_t i = 0; i < dir->end; i++)
        if (*fat_slot(dir, i) != MARK_DELETED)
            memmove(fat_slot(dir, kept++), fat_slot(dir, i), SLOT_SIZE);
    memset(fat_slot(dir, kept), 0, (dir->slots - kept) * SLOT_SIZE);
    afsi_fat_recount(dir);
}
