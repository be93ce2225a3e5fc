/*
 * The contents of files.
 *
 * The chains of the last few files are cached, so that reading a file piece by
 * piece does not follow its chain afresh each time. A cached chain is known by
 * its first cluster and by the number of clusters that the file's length needs,
 * since on a damaged disc two entries may start at the same cluster.
 */
#include "formats/fat/file.h"

#include "formats/fat/allocate.h"
#include "formats/fat/census.h"
#include "formats/fat/edit.h"

/* An empty chain, in place of the one that was cached longest ago. */
static struct fat_chain *new_chain(struct fat *fat)
{
    struct fat_chain *chain = &fat->chains[fat->next_chain++ % FAT_CHAINS];

    chain->count = 0;
    chain->fault = NULL;
    return chain;
}

/* A chain from the cache, which lasts until the next one is wanted. */
static int get_chain(struct fat *fat, const struct afsi_node *file,
                     struct fat_chain **chain)
{
    const size_t count = fat_clusters_for(fat, file->length);
    const uint32_t first = (uint32_t)file->id;

    for (size_t i = 0; first && i < FAT_CHAINS; i++) {
        *chain = &fat->chains[i];
        if (fat_first(*chain) == first && fat->chain_wanted[i] == count)
            return AFS_OK;
    }
    *chain = new_chain(fat);
    fat->chain_wanted[*chain - fat->chains] = count;
    return afsi_fat_follow_checked(fat, first, count, count, *chain);
}

/*
 * Resize a cached chain. Any other that starts at the same cluster, as one can
 * on a cross-linked disc, is out of date and is dropped.
 */
static int resize_cached_chain(struct fat *fat, struct fat_chain *chain,
                               uint64_t length)
{
    int rc = afsi_fat_resize_chain(fat, chain, fat_clusters_for(fat, length));

    fat->chain_wanted[chain - fat->chains] = chain->count;
    for (size_t i = 0; rc == AFS_OK && i < FAT_CHAINS; i++)
        if (&fat->chains[i] != chain &&
            fat_first(&fat->chains[i]) == fat_first(chain))
            fat->chains[i].count = 0;
    return rc;
}

static int fail_broken_chain(const struct fat_chain *chain,
                             const char *otherwise)
{
    return afsi_fail(AFS_ERR_BROKEN_MAP, "the chain of clusters %s",
                     chain->fault ? chain->fault : otherwise);
}

/*
 * Get a chain, but refuse one that does not fit its object's length, because it
 * may run into another object's clusters.
 */
static int get_sound_chain(struct fat *fat, const struct afsi_node *node,
                           struct fat_chain **chain)
{
    struct fat_dir *dir;
    int rc;

    if (afsi_is_dir(node)) {
        rc = afsi_fat_dir(fat, node->id, &dir);
        if (rc < 0)
            return rc;
        *chain = &dir->chain;
        return dir->chain.fault ? fail_broken_chain(*chain, "") : AFS_OK;
    }
    rc = get_chain(fat, node, chain);
    if (rc == AFS_OK &&
        ((*chain)->fault ||
         (*chain)->count != fat_clusters_for(fat, node->length)))
        return fail_broken_chain(*chain, "does not fit the file's length");
    return rc;
}

int afsi_fat_extents(struct afsi_volume *vol, const struct afsi_node *node,
                     afs_run_fn visit, void *context)
{
    struct fat_chain *chain;
    int rc;

    afsi_fat_trim_cache(vol->state);
    rc = get_sound_chain(vol->state, node, &chain);
    for (size_t i = 0, run; rc == AFS_OK && i < chain->count; i += run) {
        run = afsi_fat_run_length(chain, i, SIZE_MAX);
        rc = visit(context, chain->clusters[i], run);
    }
    return rc;
}

/*
 * Whether the image has all these bytes of a chain. A short image may have only
 * the start of its last cluster.
 */
static bool is_in_image(const struct fat *fat, const struct fat_chain *chain,
                        uint64_t offset, uint64_t end)
{
    const uint64_t unit = fat->shape.cluster_size;

    for (offset -= offset % unit; offset < end; offset += unit)
        if (fat_bytes_held(fat, chain->clusters[offset / unit]) <
            MIN(unit, end - offset))
            return false;
    return true;
}

/* A chain that can be changed with no harm to another object. */
static int get_unshared_chain(struct fat *fat, const struct afsi_node *node,
                              struct fat_chain **chain)
{
    int rc = get_sound_chain(fat, node, chain);

    if (rc == AFS_OK)
        rc = afsi_fat_census(fat);
    if (rc != AFS_OK)
        return rc;
    if (fat->has_cut && !is_in_image(fat, *chain, 0, node->length))
        return fail_broken_chain(*chain, "leads past the end of the image");
    for (size_t i = 0; fat->has_shared && i < (*chain)->count; i++)
        if (get_bit(fat->shared, (*chain)->clusters[i]))
            return fail_broken_chain(*chain,
                                     "is shared; repair the disc first");
    return AFS_OK;
}

int afsi_fat_read(struct afsi_volume *vol, const struct afsi_node *file,
                  uint64_t offset, void *data, size_t size)
{
    struct fat *fat = vol->state;
    struct fat_chain *chain;
    int rc = get_chain(fat, file, &chain);

    if (rc < 0)
        return rc;
    if (fat_clusters_for(fat, offset + size) > chain->count)
        return fail_broken_chain(chain, "ends before the file does");
    if (!is_in_image(fat, chain, offset, offset + size))
        return fail_broken_chain(chain, "leads past the end of the image");
    return afsi_fat_read_chain(fat, chain, offset, data, size);
}

/*
 * Write the last bytes of a file, and zeros to the end of their sector. The
 * store then has no need to read what that sector held.
 */
static int write_file_end(struct fat *fat, const struct fat_chain *chain,
                          uint64_t offset, const uint8_t *data, size_t size)
{
    const size_t tail = (size_t)MIN((offset + size) % BOOT_SIZE, size);
    const uint64_t split = offset + size - tail;
    uint8_t sector[BOOT_SIZE] = {0};
    int rc = afsi_fat_write_chain(fat, chain, offset, data, size - tail);

    if (rc < 0 || !tail)
        return rc;
    memcpy(sector, data + size - tail, tail);
    return afsi_fat_write_chain(fat, chain, split, sector,
                                BOOT_SIZE - split % BOOT_SIZE);
}

/* Tell the store that the rest of the file's last cluster holds nothing. */
static void note_slack(struct fat *fat, const struct fat_chain *chain,
                       uint64_t length)
{
    const uint64_t unit = fat->shape.cluster_size;
    const uint64_t used = length % unit;

    if (used)
        afsi_store_slack(fat->store,
                         fat_offset(fat, chain->clusters[length / unit]) + used,
                         unit - used);
}

int afsi_fat_write_new_file(struct fat *fat, uint8_t *entry, const void *data,
                            size_t size)
{
    struct fat_chain *chain = new_chain(fat);
    int rc = resize_cached_chain(fat, chain, size);

    if (rc < 0)
        return rc;
    put_le16(entry + ENT_CLUSTER, fat_first(chain));
    put_le32(entry + ENT_LENGTH, (uint32_t)size);
    rc = write_file_end(fat, chain, 0, data, size);
    if (rc == AFS_OK)
        note_slack(fat, chain, size);
    return rc;
}

/* Give a file a length, with zeros from its old end up to `written`. */
static int set_length(struct fat *fat, const struct afsi_node *file,
                      struct fat_chain *chain, uint64_t length,
                      uint64_t written)
{
    struct fat_dir *dir;
    uint8_t *entry;
    int rc = resize_cached_chain(fat, chain, length);

    if (rc == AFS_OK && written > file->length)
        rc = afsi_fat_write_chain(fat, chain, file->length, NULL,
                                  written - file->length);
    if (rc == AFS_OK)
        rc = afsi_fat_parent_dir(fat, file, &dir);
    if (rc != AFS_OK)
        return rc;
    entry = fat_slot(dir, (size_t)file->slot);
    put_le16(entry + ENT_CLUSTER, fat_first(chain));
    put_le32(entry + ENT_LENGTH, (uint32_t)length);
    return afsi_fat_save_slots(fat, dir, (size_t)file->slot, 1);
}

int afsi_fat_write(struct afsi_volume *vol, const struct afsi_node *file,
                   uint64_t offset, const void *data, size_t size)
{
    struct fat *fat = vol->state;
    struct fat_chain *chain;
    int rc = get_unshared_chain(fat, file, &chain);

    if (rc < 0)
        return rc;
    if (offset + size <= file->length)
        return afsi_fat_write_chain(fat, chain, offset, data, size);
    rc = set_length(fat, file, chain, offset + size, offset);
    return rc < 0 ? rc : write_file_end(fat, chain, offset, data, size);
}

int afsi_fat_truncate(struct afsi_volume *vol, const struct afsi_node *file,
                      uint64_t length)
{
    struct fat_chain *chain;
    int rc = get_unshared_chain(vol->state, file, &chain);

    return rc < 0 ? rc : set_length(vol->state, file, chain, length, length);
}

int afsi_fat_free_clusters(struct fat *fat, const struct afsi_node *node)
{
    struct fat_chain *chain;
    int rc = get_unshared_chain(fat, node, &chain);

    if (rc == AFS_OK)
        rc = afsi_fat_resize_chain(fat, chain, 0);
    if (afsi_is_dir(node))
        afsi_fat_forget_dir(fat, (uint32_t)node->id);
    return rc;
}
