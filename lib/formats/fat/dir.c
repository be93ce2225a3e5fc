/* The cache of directories, and the use of their slots. */
#include "formats/fat/dir.h"

/* Room for three directories of the greatest size. */
enum { CACHE_BYTES = 3 * MAX_SLOTS * SLOT_SIZE };

static void unload(struct fat *fat, struct fat_dir *dir)
{
    fat->dir_bytes -= dir->slots * SLOT_SIZE;
    afsi_fat_drop_index(dir);
    free(dir->chain.clusters);
    free(dir->bytes);
    *dir = (struct fat_dir){.id = dir->id};
}

void afsi_fat_drop_dirs(struct fat *fat)
{
    while (fat->dir_count) {
        struct fat_dir *dir = fat->dirs[--fat->dir_count];

        unload(fat, dir);
        free(dir);
    }
    afsi_table_clear(&fat->dir_places);
}

void afsi_fat_trim(struct fat *fat)
{
    if (fat->dir_bytes + fat->dir_count * sizeof(struct fat_dir) > CACHE_BYTES)
        afsi_fat_drop_dirs(fat);
}

void afsi_fat_forget(struct fat *fat, uint32_t id)
{
    uint32_t place = afsi_table_get(&fat->dir_places, id);

    if (place)
        unload(fat, fat->dirs[place - 1]);
}

void afsi_fat_recount(struct fat_dir *dir)
{
    afsi_fat_drop_index(dir);
    dir->holes = dir->lowest = dir->end = 0;
    for (; dir->end < dir->slots && *fat_slot(dir, dir->end); dir->end++)
        dir->holes += *fat_slot(dir, dir->end) == MARK_DELETED;
}

static int set_slots(struct fat *fat, struct fat_dir *dir, size_t slots)
{
    int rc = afsi_reserve(&dir->bytes, &dir->capacity, slots * SLOT_SIZE, 1);

    if (rc == AFS_OK) {
        fat->dir_bytes += (slots - dir->slots) * SLOT_SIZE;
        dir->slots = slots;
    }
    return rc;
}

static int read_root(struct fat *fat, struct fat_dir *dir)
{
    int rc = set_slots(fat, dir, fat->shape.root_slots);

    return rc < 0 ? rc
                  : afsi_store_read(fat->store, fat->shape.root, dir->bytes,
                                    dir->slots * SLOT_SIZE);
}

int afsi_fat_broken_dir(const struct fat_dir *dir)
{
    return afsi_fail(AFS_ERR_BROKEN_DIR, "the directory's chain of clusters %s",
                     dir->chain.fault ? dir->chain.fault : "is missing");
}

static int read_subdirectory(struct fat *fat, struct fat_dir *dir)
{
    struct fat_chain *chain = &dir->chain;
    int rc = afsi_fat_trace(fat, dir->id, 1, fat_max_dir_clusters(fat), chain);

    if (rc == AFS_OK && !chain->count)
        rc = afsi_fat_broken_dir(dir);
    if (rc == AFS_OK)
        rc = set_slots(fat, dir,
                       chain->count * fat->shape.cluster_size / SLOT_SIZE);
    return rc < 0 ? rc
                  : afsi_fat_read_chain(fat, chain, 0, dir->bytes,
                                        dir->slots * SLOT_SIZE);
}

/* A directory's record in the cache, which is new and empty if need be. */
static struct fat_dir *find_record(struct fat *fat, uint32_t id)
{
    const uint32_t place = afsi_table_get(&fat->dir_places, id);
    const size_t count = fat->dir_count + 1;
    struct fat_dir *dir;

    if (place)
        return fat->dirs[place - 1];
    if (afsi_reserve(&fat->dirs, &fat->dir_capacity, count,
                     sizeof(struct fat_dir *)) < 0)
        return NULL;
    dir = afsi_alloc(1, sizeof *dir);
    if (!dir || afsi_table_put(&fat->dir_places, id, (uint32_t)count) < 0) {
        free(dir);
        return NULL;
    }
    dir->id = id;
    fat->dirs[fat->dir_count++] = dir;
    return dir;
}

int afsi_fat_dir(struct fat *fat, uint64_t id, struct fat_dir **dir)
{
    int rc;

    *dir = find_record(fat, (uint32_t)id);
    if (!*dir)
        return AFS_ERR_NOMEM;
    if ((*dir)->slots)
        return AFS_OK;
    rc = id == ROOT_ID ? read_root(fat, *dir) : read_subdirectory(fat, *dir);
    if (rc < 0) {
        unload(fat, *dir);
        return rc;
    }
    afsi_fat_recount(*dir);
    if (!fat->scanning)
        afsi_fat_find_gaps(fat, *dir);
    return AFS_OK;
}

int afsi_fat_save(struct fat *fat, const struct fat_dir *dir, size_t slot,
                  size_t count)
{
    const size_t offset = slot * SLOT_SIZE;

    if (fat->pretend)
        return AFS_OK;
    if (dir->id == ROOT_ID)
        return afsi_store_write(fat->store, fat->shape.root + offset,
                                dir->bytes + offset, count * SLOT_SIZE);
    return afsi_fat_write_chain(fat, &dir->chain, offset, dir->bytes + offset,
                                count * SLOT_SIZE);
}

int afsi_fat_extend(struct fat *fat, struct fat_dir *dir)
{
    const size_t more = fat->shape.cluster_size / SLOT_SIZE;
    const size_t old = dir->slots;
    int rc;

    if (dir->id == ROOT_ID || old + more > MAX_SLOTS)
        return afsi_fail(AFS_ERR_DIR_FULL,
                         "the %sdirectory is full: it has %" PRIu32 " slots",
                         dir->id == ROOT_ID ? "root " : "", (uint32_t)old);
    rc = afsi_fat_resize(fat, &dir->chain, dir->chain.count + 1);
    if (rc == AFS_OK)
        rc = set_slots(fat, dir, old + more);
    if (rc < 0)
        return rc;
    memset(fat_slot(dir, old), 0, more * SLOT_SIZE);
    return afsi_fat_save(fat, dir, old, more);
}

/* The first of `count` free slots together, which may run on past the end. */
static size_t find_room(struct fat_dir *dir, size_t count)
{
    size_t start;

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

int afsi_fat_insert(struct fat *fat, struct fat_dir *dir, const uint8_t *slots,
                    size_t count)
{
    const size_t start = find_room(dir, count);
    const size_t end = start + count;
    int rc = AFS_OK;

    /* Its last cluster may be marked free, and so be given out again. */
    if (dir->chain.fault)
        return afsi_fat_broken_dir(dir);
    while (rc == AFS_OK && end > dir->slots)
        rc = afsi_fat_extend(fat, dir);
    if (rc < 0)
        return rc;
    memcpy(fat_slot(dir, start), slots, count * SLOT_SIZE);
    dir->holes -= MIN(end, dir->end) - start;
    /* Whatever lay beyond the old end must not come to life. */
    if (end > dir->end && end < dir->slots && *fat_slot(dir, end)) {
        *fat_slot(dir, end) = MARK_END;
        count++;
    }
    dir->end = MAX(dir->end, end);
    rc = afsi_fat_save(fat, dir, start, count);
    if (rc == AFS_OK)
        rc = afsi_fat_seal(fat, dir);
    return rc < 0 ? rc : afsi_fat_index(fat, dir, end - 1);
}

int afsi_fat_erase(struct fat *fat, struct fat_dir *dir, size_t slot,
                   size_t before)
{
    for (size_t i = slot - before; i <= slot; i++)
        *fat_slot(dir, i) = MARK_DELETED;
    dir->holes += before + 1;
    dir->lowest = MIN(dir->lowest, slot - before);
    return afsi_fat_save(fat, dir, slot - before, before + 1);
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
