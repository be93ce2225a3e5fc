/*
 * Whether a directory shows all its entries. A sector of zeros looks like the
 * directory's end, so the loss has to be inferred from what lies around it.
 */
#include "formats/fat/gaps.h"

#include "formats/fat/census.h"

int afsi_fat_broken_dir(const struct fat_dir *dir)
{
    return afsi_fail(AFS_ERR_BROKEN_DIR, "the directory's chain of clusters %s",
                     dir->chain.fault ? dir->chain.fault : "is missing");
}

void afsi_fat_find_gaps(const struct fat *fat, struct fat_dir *dir)
{
    const bool wiped = fat_ends_between_sectors(dir) &&
                       all_zero(fat_slot(dir, dir->end), BOOT_SIZE);

    for (size_t i = 0; i < dir->end; i++)
        dir->has_rubbish |=
            afsi_fat_kind(fat, fat_slot(dir, i)) == SLOT_RUBBISH;
    for (size_t i = dir->end; i < dir->slots; i++) {
        const uint8_t *slot = fat_slot(dir, i);
        const enum fat_kind kind = afsi_fat_kind(fat, slot);

        dir->has_tail |= kind != SLOT_FREE;
        if (wiped && kind == SLOT_ENTRY && !afsi_fat_count_flaws(fat, slot))
            dir->hidden_end = i + 1;
    }
}

/* Whether the image ends before the directory's end mark. */
static bool is_cut_short(const struct fat *fat, const struct fat_dir *dir)
{
    const size_t unit = fat->shape.cluster_size;
    const size_t needed = MIN(dir->end + 1, dir->slots) * SLOT_SIZE;

    if (afsi_store_holds(fat->store, 0, fat_offset(fat, fat->shape.end)))
        return false;
    for (size_t i = 0; i < dir->chain.count && i * unit < needed; i++)
        if (fat_bytes_held(fat, dir->chain.clusters[i]) <
            MIN(unit, needed - i * unit))
            return true;
    return false;
}

/* What the directory's own bytes prove to be wrong, or NULL. */
static const char *evident_fault(const struct fat *fat,
                                 const struct fat_dir *dir)
{
    if (is_cut_short(fat, dir))
        return "the image ends inside the directory";
    if (dir->has_rubbish)
        return "the directory has slots that make no sense";
    if (dir->hidden_end)
        return "a sector of the directory is blank";
    if (dir->id != ROOT_ID && !afsi_fat_dots(fat_slot(dir, 0)) &&
        !afsi_fat_dots(fat_slot(dir, 1)))
        return "the start of the directory is missing";
    if (fat_ends_between_sectors(dir) && dir->end &&
        afsi_fat_kind(fat, fat_slot(dir, dir->end - 1)) == SLOT_LONG_NAME)
        return "the directory ends in the middle of an entry";
    return NULL;
}

int afsi_fat_require_complete(struct fat *fat, const struct fat_dir *dir)
{
    const char *fault = evident_fault(fat, dir);
    int rc;

    if (fault)
        return afsi_fail(AFS_ERR_BROKEN_DIR, "%s", fault);
    if (dir->chain.fault && dir->end == dir->slots)
        return afsi_fat_broken_dir(dir);
    if (!fat_ends_between_sectors(dir) && !dir->has_tail)
        return AFS_OK;
    rc = afsi_fat_census(fat);
    if (rc == AFS_OK && fat->has_lost)
        return afsi_fail(AFS_ERR_BROKEN_DIR,
                         "the directory may have lost a sector, since there "
                         "are clusters that no entry leads to");
    return rc;
}
