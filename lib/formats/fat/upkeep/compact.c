/*
 * Compaction. Chains keep the order of their first clusters and close up from
 * the start of the disc, so what is in place already does not move. The new FAT
 * is planned whole, then the data is moved, and the FAT is changed last.
 */
#include "formats/fat/upkeep/upkeep.h"

#include "formats/fat/chain.h"
#include "formats/fat/edit.h"

struct compaction {
    struct fat *fat;
    uint16_t *needs;     /* by first cluster: how many the object is to have */
    uint16_t *new_first; /* by first cluster: where it is to start */
    uint16_t *links;     /* the new FAT */
    struct fat_chain from;
    struct fat_chain to;
    uint32_t used;
};

static int note_entry(struct compaction *work, const uint8_t *entry)
{
    struct fat *fat = work->fat;
    const uint32_t first = fat_cluster_of(entry);
    struct fat_dir *dir;

    if (fat_is_directory(entry))
        return afsi_fat_dir(fat, first, &dir);
    work->needs[first] =
        (uint16_t)fat_clusters_for(fat, get_le32(entry + ENT_LENGTH));
    return AFS_OK;
}

/*
 * Read and pack every directory, and note how many clusters each object needs.
 * The cache serves as the queue, since a directory joins its end when read.
 */
static int load_tree(struct compaction *work)
{
    struct fat *fat = work->fat;
    struct fat_dir *dir;
    int rc;

    afsi_fat_drop_dirs(fat);
    rc = afsi_fat_dir(fat, ROOT_ID, &dir);
    for (size_t i = 0; rc == AFS_OK && i < fat->dir_count; i++) {
        dir = fat->dirs[i];
        afsi_fat_pack(dir);
        work->needs[dir->id] =
            (uint16_t)fat_clusters_for(fat, dir->end * SLOT_SIZE);
        for (size_t slot = 0; rc == AFS_OK && slot < dir->end; slot++)
            if (afsi_fat_kind(fat, fat_slot(dir, slot)) == SLOT_ENTRY)
                rc = note_entry(work, fat_slot(dir, slot));
    }
    return rc;
}

/* Give each object its new clusters, stepping over the bad ones. */
static void plan_new_table(struct compaction *work)
{
    const struct fat *fat = work->fat;
    uint32_t next = FIRST_CLUSTER;

    for (uint32_t first = FIRST_CLUSTER; first < fat->shape.end; first++) {
        uint16_t *link = &work->new_first[first];

        if (fat->links[first] == LINK_BAD)
            work->links[first] = LINK_BAD;
        for (uint32_t i = 0; i < work->needs[first]; i++) {
            while (fat->links[next] == LINK_BAD)
                next++;
            *link = (uint16_t)next;
            link = &work->links[next++];
            *link = LINK_END;
        }
        work->used += work->needs[first];
    }
}

/* Point the entries, "." and ".." at the new first clusters. */
static void update_first_clusters(const struct compaction *work,
                                  const struct fat_dir *dir)
{
    for (size_t slot = 0; slot < dir->end; slot++) {
        uint8_t *entry = fat_slot(dir, slot);
        const enum fat_kind kind = afsi_fat_kind(work->fat, entry);

        if (kind == SLOT_ENTRY || kind == SLOT_DOT)
            put_le16(entry + ENT_CLUSTER,
                     work->new_first[fat_cluster_of(entry)]);
    }
}

static int move_file(struct compaction *work, uint32_t first)
{
    struct fat *fat = work->fat;
    const struct fat_chain *from = &work->from;
    const struct fat_chain *to = &work->to;
    int rc = afsi_fat_follow(fat, first, to->count, &work->from);

    for (size_t i = 0, run; rc == AFS_OK && i < from->count; i += run) {
        run =
            afsi_fat_run_length(to, i, afsi_fat_run_length(from, i, SIZE_MAX));
        if (to->clusters[i] != from->clusters[i])
            rc = afsi_store_move(fat->store, fat_offset(fat, to->clusters[i]),
                                 fat_offset(fat, from->clusters[i]),
                                 (uint64_t)run * fat->shape.cluster_size);
    }
    return rc;
}

static int move_object(struct compaction *work, uint32_t first)
{
    struct fat *fat = work->fat;
    const uint32_t place = afsi_table_get(&fat->dir_places, first);
    int rc = AFS_OK;

    work->to.count = 0;
    for (uint32_t cluster = work->new_first[first];
         rc == AFS_OK && cluster != LINK_END; cluster = work->links[cluster])
        rc = afsi_fat_append(&work->to, cluster);
    if (rc < 0)
        return rc;
    if (!place)
        return move_file(work, first);
    return afsi_fat_write_chain(fat, &work->to, 0, fat->dirs[place - 1]->bytes,
                                work->to.count * fat->shape.cluster_size);
}

static int move_everything(struct compaction *work, struct afsi_job *job)
{
    struct fat *fat = work->fat;
    const uint32_t end = fat->shape.end;
    uint32_t done = 0;
    int rc;

    for (size_t i = 0; i < fat->dir_count; i++)
        update_first_clusters(work, fat->dirs[i]);
    rc = afsi_fat_save_slots(fat, fat->dirs[0], 0, fat->shape.root_slots);
    for (uint32_t first = FIRST_CLUSTER; first < end && rc == AFS_OK; first++) {
        if (!work->needs[first])
            continue;
        done += work->needs[first];
        rc = move_object(work, first);
        if (rc == AFS_OK)
            rc = afsi_progress(job, done, work->used);
    }
    for (uint32_t at = FIRST_CLUSTER; at < end && rc == AFS_OK; at++)
        rc = afsi_fat_set_link(fat, at, work->links[at]);
    return rc;
}

int afsi_fat_compact(struct afsi_volume *vol, struct afsi_job *job)
{
    struct compaction work = {.fat = vol->state};
    const size_t end = work.fat->shape.end;
    uint16_t *arrays = afsi_alloc(3 * end, sizeof *arrays);
    int rc;

    if (!arrays)
        return AFS_ERR_NOMEM;
    work.needs = arrays;
    work.new_first = arrays + end;
    work.links = arrays + 2 * end;
    rc = afsi_fat_load_table(work.fat);
    if (rc == AFS_OK)
        rc = load_tree(&work);
    if (rc == AFS_OK) {
        plan_new_table(&work);
        rc = move_everything(&work, job);
    }
    free(work.from.clusters);
    free(work.to.clusters);
    free(arrays);
    return rc;
}
