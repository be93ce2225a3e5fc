/*
 * The cache of directories.
 *
 * 1. A directory is read whole, and is known by its first cluster.
 * 2. Changes are written through, so the cache can be emptied with no loss.
 *    Only a check, which writes nothing, and compaction, which saves every
 *    directory at its end, hold changes here alone.
 * 3. Reading one directory never evicts another, so an operation may hold
 *    several. The cache shrinks only when a caller that holds none asks.
 * 4. When a directory's first cluster is freed or given out, its cached bytes
 *    must be forgotten.
 */
#include "formats/fat/cache.h"

#include "formats/fat/chain.h"
#include "formats/fat/gaps.h"
#include "formats/fat/index.h"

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

void afsi_fat_trim_cache(struct fat *fat)
{
    if (fat->dir_bytes + fat->dir_count * sizeof(struct fat_dir) > CACHE_BYTES)
        afsi_fat_drop_dirs(fat);
}

void afsi_fat_forget_dir(struct fat *fat, uint32_t id)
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

int afsi_fat_grow_slots(struct fat *fat, struct fat_dir *dir, size_t slots)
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
    int rc = afsi_fat_grow_slots(fat, dir, fat->shape.root_slots);

    return rc < 0 ? rc
                  : afsi_store_read(fat->store, fat->shape.root, dir->bytes,
                                    dir->slots * SLOT_SIZE);
}

static int read_subdirectory(struct fat *fat, struct fat_dir *dir)
{
    struct fat_chain *chain = &dir->chain;
    int rc = afsi_fat_follow_checked(fat, dir->id, 1, fat_max_dir_clusters(fat),
                                     chain);

    if (rc == AFS_OK && !chain->count)
        rc = afsi_fat_broken_dir(dir);
    if (rc == AFS_OK)
        rc = afsi_fat_grow_slots(
            fat, dir, chain->count * fat->shape.cluster_size / SLOT_SIZE);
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

int afsi_fat_parent_dir(struct fat *fat, const struct afsi_node *node,
                        struct fat_dir **dir)
{
    int rc = afsi_fat_dir(fat, node->parent, dir);

    /*
     * The entry may lie after a blank sector, or the directory may have been
     * read again since the node was made.
     */
    if (rc == AFS_OK && node->slot >= (*dir)->end)
        rc = afsi_fail(AFS_ERR_BROKEN_DIR, "the directory has lost the entry");
    return rc;
}

void afsi_fat_release(struct fat *fat)
{
    afsi_fat_drop_dirs(fat);
    free(fat->dirs);
    for (size_t i = 0; i < FAT_CHAINS; i++)
        free(fat->chains[i].clusters);
    free(fat->seen);
    free(fat->shared);
    free(fat->other_links);
    free(fat->links);
}
