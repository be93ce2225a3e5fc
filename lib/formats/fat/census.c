/*
 * A quick pass over every directory, to learn what no single one can show:
 * whether clusters are shared, lost, wrongly free or missing from the image.
 *
 * It is made once, and only when something depends on it. Our own changes never
 * cause any of those faults, so its findings hold until the volume is closed.
 */
#include "formats/fat/census.h"

#include "formats/fat/chain.h"
#include "formats/fat/slot.h"

struct count {
    struct fat *fat;
    uint8_t *reached;         /* a bit for each cluster */
    uint8_t *slots;           /* room for a cluster, or for the root */
    struct fat_chain waiting; /* the first clusters of directories to read */
};

/* Two chains that meet never part, so all that follows is shared too. */
static void mark_shared(struct fat *fat, uint32_t cluster)
{
    for (; fat_is_cluster(fat, cluster) && !get_bit(fat->shared, cluster);
         cluster = fat->links[cluster])
        put_bit(fat->shared, cluster, true);
    fat->has_shared = true;
}

/*
 * Mark a cluster as reached. False if it does not exist, or was reached before.
 */
static bool mark_reached(struct count *count, uint32_t cluster)
{
    if (!fat_is_cluster(count->fat, cluster))
        return false;
    if (get_bit(count->reached, cluster)) {
        mark_shared(count->fat, cluster);
        return false;
    }
    put_bit(count->reached, cluster, true);
    count->fat->has_free |= count->fat->links[cluster] == LINK_FREE;
    return true;
}

static void count_file(struct count *count, uint32_t cluster, uint32_t left)
{
    struct fat *fat = count->fat;

    for (; left && mark_reached(count, cluster);
         cluster = fat->links[cluster]) {
        const uint32_t here = MIN(left, fat->shape.cluster_size);

        fat->has_cut |= fat_bytes_held(fat, cluster) < here;
        left -= here;
    }
}

/* Count the entries in some bytes of a directory. Returns 1 at its end mark. */
static int count_slots(struct count *count, uint64_t offset, size_t size)
{
    int rc = afsi_store_read(count->fat->store, offset, count->slots, size);

    for (size_t at = 0; rc == AFS_OK && at + SLOT_SIZE <= size;
         at += SLOT_SIZE) {
        const uint8_t *slot = count->slots + at;
        const uint32_t first = fat_cluster_of(slot);

        if (*slot == MARK_END)
            return 1;
        if (afsi_fat_kind(count->fat, slot) != SLOT_ENTRY)
            continue;
        if (!fat_is_directory(slot))
            count_file(count, first, get_le32(slot + ENT_LENGTH));
        else if (mark_reached(count, first))
            rc = afsi_fat_append(&count->waiting, first);
    }
    return rc;
}

static int count_directory(struct count *count, uint32_t cluster)
{
    struct fat *fat = count->fat;
    int ended = 0;

    do {
        const uint32_t held = fat_bytes_held(fat, cluster);

        if (!ended)
            ended = count_slots(count, fat_offset(fat, cluster), held);
        fat->has_cut |= !ended && held < fat->shape.cluster_size;
        cluster = fat->links[cluster];
    } while (ended >= 0 && mark_reached(count, cluster));
    return MIN(ended, AFS_OK);
}

static int count_tree(struct count *count)
{
    struct fat *fat = count->fat;
    int rc = count_slots(count, fat->shape.root,
                         (size_t)fat->shape.root_slots * SLOT_SIZE);

    while (rc >= 0 && count->waiting.count)
        rc = count_directory(count,
                             count->waiting.clusters[--count->waiting.count]);
    for (uint32_t at = FIRST_CLUSTER; rc >= 0 && at < fat->shape.end; at++)
        fat->has_lost |=
            fat_is_used(fat->links[at]) && !get_bit(count->reached, at);
    return MIN(rc, AFS_OK);
}

int afsi_fat_census(struct fat *fat)
{
    const struct fat_shape *shape = &fat->shape;
    struct count count = {.fat = fat};
    int rc = afsi_fat_load_table(fat);

    if (rc < 0 || fat->shared)
        return rc;
    fat->shared = afsi_alloc(DIV_UP(shape->end, 8), 1);
    count.reached = afsi_alloc(DIV_UP(shape->end, 8), 1);
    count.slots =
        afsi_alloc(MAX(shape->cluster_size, shape->root_slots * SLOT_SIZE), 1);
    rc = fat->shared && count.reached && count.slots ? count_tree(&count)
                                                     : AFS_ERR_NOMEM;
    free(count.waiting.clusters);
    free(count.slots);
    free(count.reached);
    if (rc < 0) {
        free(fat->shared);
        fat->shared = NULL;
    }
    return rc;
}
