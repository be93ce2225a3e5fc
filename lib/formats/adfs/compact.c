/* Sliding every object down, to leave one run of free space. */
#include "formats/adfs/host.h"
#include "formats/adfs/order.h"
#include "formats/adfs/tree.h"

static int by_start(const void *a, const void *b)
{
    uint32_t x = ((const struct adfs_run *)a)->start;
    uint32_t y = ((const struct adfs_run *)b)->start;

    return (x > y) - (x < y);
}

/* Set each object's destination, in the order in which they lie. */
static int choose_places(struct adfs_tree *tree, uint32_t *used)
{
    /* Here `count` is an index into the tree. */
    struct adfs_run *order = afsi_alloc(tree->count, sizeof *order);

    if (!order)
        return AFS_ERR_NOMEM;
    for (uint32_t i = 0; i < tree->count; i++)
        order[i] = (struct adfs_run){tree->objects[i].place.start, i};
    qsort(order, tree->count, sizeof *order, by_start);
    *used = ROOT_SECTOR;
    for (size_t i = 0; i < tree->count; i++) {
        struct adfs_object *object = &tree->objects[order[i].count];

        object->new_start = *used;
        *used += object->place.count;
    }
    free(order);
    return AFS_OK;
}

static int set_link(struct afsi_store *store, const struct adfs_object *dir,
                    uint32_t offset, uint32_t sector)
{
    uint8_t raw[DIR_SIZE];
    int rc = afsi_adfs_dir_read(store, dir->new_start, raw);

    if (rc < 0 || get_le24(raw + offset) == sector)
        return rc;
    put_le24(raw + offset, sector);
    raw[DIR_CHECK] = 0;
    return afsi_store_update(store, bytes_in(dir->new_start), raw, DIR_SIZE);
}

/* Its directory has moved already. */
static int move(struct afsi_store *store, const struct adfs_object *object,
                const struct adfs_object *parent)
{
    int rc =
        set_link(store, parent, object->entry + ENTRY_START, object->new_start);

    if (rc == AFS_OK && object->new_start != object->place.start)
        rc = afsi_store_move(store, (uint64_t)object->new_start * SECTOR,
                             (uint64_t)object->place.start * SECTOR,
                             (uint64_t)object->place.count * SECTOR);
    if (rc == AFS_OK && object->is_dir)
        rc = set_link(store, object, DIR_PARENT, parent->new_start);
    return rc;
}

int afsi_adfs_compact(struct afsi_store *store, struct afsi_job *job)
{
    struct adfs_tree tree = {0};
    uint32_t used = 0;
    int rc = afsi_adfs_survey(store, job, &tree);

    if (rc == AFS_OK && tree.faults)
        rc = afsi_fail(AFS_ERR_CORRUPT, "ADFS is damaged, and needs repair");
    if (rc == AFS_OK)
        rc = choose_places(&tree, &used);
    for (size_t i = 1; i < tree.count && rc == AFS_OK; i++) {
        const struct adfs_object *object = &tree.objects[i];

        if (object->place.count)
            rc = move(store, object, &tree.objects[object->parent]);
        if (rc == AFS_OK)
            rc = afsi_progress(job, i + 1, tree.count);
    }
    if (rc == AFS_OK) {
        afsi_adfs_map_set_used(&tree.map, used);
        rc = afsi_adfs_save_map(store, &tree.map);
    }
    afsi_adfs_tree_free(&tree);
    return rc;
}
