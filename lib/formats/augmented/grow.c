/* Growing the directory area, by moving what follows it. */
#include "formats/augmented/grow.h"

#include "formats/augmented/backup.h"
#include "formats/augmented/extents.h"
#include "formats/augmented/file.h"
#include "formats/augmented/node.h"
#include "formats/augmented/record.h"
#include "formats/augmented/space.h"
#include "formats/augmented/tree.h"

/* Each growth reads the whole directory, so it is by a share of the area. */
enum { GROWTH_DIVISOR = 4, SPARE_NODES_COUNTED = 16 };

struct eviction {
    struct aug *fs;
    uint32_t cleared; /* units of the new part that are accounted for */
};

static int evict_file(void *context, const uint8_t *record, uint64_t slot)
{
    struct eviction *eviction = context;
    struct aug *fs = eviction->fs;
    struct aug_file file;
    bool below = false;
    int rc;

    (void)slot;
    if (record[RECORD_TYPE] != TYPE_FILE)
        return 0;
    rc = afsi_aug_file_load(fs, record, false, &file);
    if (rc < 0)
        return aug_is_damage(rc) ? 0 : rc;
    for (size_t i = 0; i < file.count; i++)
        below = below || file.extents[i].start < fs->space.fence;
    if (!below)
        return 0;
    rc = afsi_aug_file_load(fs, record, true, &file);
    if (rc == AFS_OK)
        rc = afsi_aug_file_evict(fs, &file);
    if (rc < 0)
        return rc;
    eviction->cleared += (uint32_t)rc;
    return afsi_aug_file_save(fs, &file);
}

/*
 * Move everything out of the `count` units after the directory area. Damage
 * elsewhere does not matter, so long as each of those units is accounted for.
 */
static int clear_units(struct aug *fs, uint32_t count)
{
    struct eviction eviction = {fs, 0};
    int rc = afsi_aug_raise_fence(fs, aug_first_unit(fs) + count);

    if (rc < 0)
        return rc;
    eviction.cleared = (uint32_t)rc;
    rc = afsi_aug_backups_evict(fs);
    if (rc < 0)
        return rc;
    eviction.cleared += (uint32_t)rc;
    rc = eviction.cleared < count
             ? afsi_aug_scan(fs, ROOT_ID, NO_ID, evict_file, &eviction)
             : AFS_OK;
    if (rc < 0 && !aug_is_damage(rc))
        return rc;
    if (eviction.cleared != count)
        return afsi_fail(AFS_ERR_CORRUPT,
                         "the directory area must grow, but what follows it "
                         "is damaged; the disc needs repair");
    return rc == AFS_ERR_BROKEN_DIR ? AFS_OK : rc;
}

/*
 * If the disc is full this does nothing, and succeeds: the insertion may not
 * need the nodes after all.
 */
static int grow(struct aug *fs, uint32_t needed)
{
    uint32_t old = fs->info.nodes;
    uint32_t count =
        MIN(old / GROWTH_DIVISOR, fs->space.total / GROWTH_DIVISOR);
    int rc;

    count = MAX(count, needed);
    count = MIN(count, MIN(fs->space.total, MAX_NODES - old));
    if (!count)
        return AFS_OK;
    rc = clear_units(fs, count);
    if (rc < 0)
        return rc;
    fs->info.nodes += count;
    return afsi_aug_free_nodes_from(fs, old);
}

static int count_spare_nodes(struct aug *fs)
{
    uint32_t block = fs->info.free_node;

    for (fs->spare_nodes = 0; block && fs->spare_nodes < SPARE_NODES_COUNTED;
         fs->spare_nodes++) {
        int rc = afsi_aug_next_free_node(fs, &block);

        if (rc < 0)
            return rc;
    }
    return AFS_OK;
}

/* Each full node on the path may split, and the root takes two. */
static uint32_t nodes_needed(const struct aug *fs)
{
    uint32_t full = 0;

    for (; full <= fs->depth; full++) {
        const struct aug_node *node = &fs->path[fs->depth - full];

        if (node->count < aug_node_room(node->level))
            return full;
    }
    return full + 1;
}

int afsi_aug_make_room(struct aug *fs, uint32_t parent, const char *name)
{
    uint8_t key[KEY_SIZE];
    uint32_t needed;
    int rc;

    afsi_aug_put_key(key, parent, name);
    rc = afsi_aug_seek(fs, key);
    if (rc != 0)
        return MIN(rc, 0);
    needed = nodes_needed(fs);
    if (fs->spare_nodes < needed)
        rc = count_spare_nodes(fs);
    if (rc == AFS_OK && fs->spare_nodes < needed)
        rc = grow(fs, needed - fs->spare_nodes);
    return rc;
}
