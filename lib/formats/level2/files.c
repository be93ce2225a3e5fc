/* Files and directories, as the core asks for them. */
#include "formats/level2/files.h"
#include "formats/level2/survey.h"

int afsi_l2_lookup(struct afsi_volume *vol, const struct afsi_node *dir,
                   const char *name, struct afsi_node *node)
{
    return afsi_l2_folder_lookup(vol->state, (uint32_t)dir->id, name, node);
}

int afsi_l2_list(struct afsi_volume *vol, const struct afsi_node *dir,
                 afsi_entry_fn visit, void *context)
{
    return afsi_l2_folder_list(vol->state, (uint32_t)dir->id, visit, context);
}

int afsi_l2_measure(struct afsi_volume *vol, struct afsi_node *node)
{
    struct l2_chain chain;

    afsi_l2_chain_follow(vol->state, (uint32_t)node->id, &chain);
    node->length = chain.sound;
    node->incomplete = chain.faults != 0;
    return chain.sound ? AFS_OK : afsi_l2_chain_refuse(&chain);
}

int afsi_l2_extents(struct afsi_volume *vol, const struct afsi_node *node,
                    afs_run_fn visit, void *context)
{
    struct l2_chain chain;
    int rc = AFS_OK;

    afsi_l2_chain_follow(vol->state, (uint32_t)node->id, &chain);
    if (chain.faults)
        chain.count = chain.sound / SECTOR;
    for (uint32_t i = 0, run; i < chain.count && rc == AFS_OK; i += run) {
        const uint32_t start = l2_sector(&chain, i);

        run = 1;
        while (i + run < chain.count &&
               l2_sector(&chain, i + run) == start + run)
            run++;
        rc = visit(context, start, run);
    }
    return rc ? rc : afsi_l2_chain_refuse(&chain);
}

int afsi_l2_raw_entry(struct afsi_volume *vol, const struct afsi_node *node,
                      const uint8_t **raw)
{
    struct l2_folder *folder;
    const int rc =
        afsi_l2_folder_load(vol->state, (uint32_t)node->parent, &folder);

    if (rc != AFS_OK)
        return rc;
    *raw = folder->raw + node->slot;
    return ENT_SIZE;
}

int afsi_l2_read(struct afsi_volume *vol, const struct afsi_node *file,
                 uint64_t offset, void *data, size_t size)
{
    struct l2_chain chain;

    afsi_l2_chain_follow(vol->state, (uint32_t)file->id, &chain);
    if (offset + size > chain.sound)
        return afsi_fail(AFS_ERR_BROKEN_MAP,
                         "its chain changed while the disc was open");
    return afsi_l2_chain_read(vol->state, &chain, (uint32_t)offset, data,
                              (uint32_t)size);
}

static int open_to_change(struct level2 *disc, const struct afsi_node *node,
                          struct l2_chain *chain)
{
    const int rc = afsi_l2_require_safe(disc);

    return rc != AFS_OK ? rc
                        : afsi_l2_chain_open(disc, (uint32_t)node->id, chain);
}

static int finish(struct level2 *disc, int rc)
{
    return rc < 0 ? rc : afsi_l2_map_save(disc);
}

int afsi_l2_write(struct afsi_volume *vol, const struct afsi_node *file,
                  uint64_t offset, const void *data, size_t size)
{
    struct l2_chain chain;
    int rc = open_to_change(vol->state, file, &chain);

    if (rc == AFS_OK)
        rc = afsi_l2_chain_write(vol->state, &chain, (uint32_t)offset, data,
                                 (uint32_t)size);
    return finish(vol->state, rc);
}

int afsi_l2_truncate(struct afsi_volume *vol, const struct afsi_node *file,
                     uint64_t length)
{
    struct l2_chain chain;
    int rc = open_to_change(vol->state, file, &chain);

    if (rc == AFS_OK)
        rc = afsi_l2_chain_resize(vol->state, &chain, (uint32_t)length);
    return finish(vol->state, rc);
}

int afsi_l2_make(struct afsi_volume *vol, const struct afsi_node *dir,
                 const char *name, const struct afsi_meta *meta,
                 const void *data, size_t size)
{
    struct level2 *disc = vol->state;
    uint8_t entry[ENT_SIZE];
    uint32_t sin;
    int rc = afsi_l2_require_safe(disc);

    if (rc < 0)
        return rc;
    if (meta->access & AFS_ACCESS_DIRECTORY)
        rc = afsi_l2_folder_create(disc, name, L2_IN_ONE_PIECE, &sin);
    else
        rc = afsi_l2_chain_create(disc, data, (uint32_t)size, L2_IN_ONE_PIECE,
                                  &sin);
    if (rc < 0)
        return rc;
    afsi_entry_build(entry, name, meta, sin);
    return finish(disc, afsi_l2_folder_insert(disc, (uint32_t)dir->id, entry));
}

int afsi_l2_remove(struct afsi_volume *vol, const struct afsi_node *node,
                   const char *name)
{
    struct level2 *disc = vol->state;
    struct l2_chain chain;
    int rc = open_to_change(disc, node, &chain);

    (void)name;
    if (rc == AFS_OK)
        rc = afsi_l2_folder_remove(disc, (uint32_t)node->parent,
                                   (uint32_t)node->slot);
    if (rc == AFS_OK)
        afsi_l2_chain_free(disc, &chain);
    return finish(disc, rc);
}

static int copy_entry(struct afsi_volume *vol, const struct afsi_node *node,
                      uint8_t entry[ENT_SIZE])
{
    const uint8_t *raw = NULL;
    int rc = afsi_l2_require_safe(vol->state);

    if (rc == AFS_OK)
        rc = afsi_l2_raw_entry(vol, node, &raw);
    if (!raw)
        return rc;
    memcpy(entry, raw, ENT_SIZE);
    return AFS_OK;
}

int afsi_l2_rename(struct afsi_volume *vol, const struct afsi_node *node,
                   const char *name, const struct afsi_node *dir,
                   const char *new_name)
{
    struct level2 *disc = vol->state;
    uint8_t entry[ENT_SIZE] = {0};
    int rc = copy_entry(vol, node, entry);

    (void)name;
    if (vol->user && afsi_is_dir(node))
        return afsi_fail(AFS_ERR_BAD_RENAME,
                         "a Level 2 server lets no user rename a directory");
    afsi_name_pad(entry + ENT_NAME, new_name);
    if (rc == AFS_OK)
        rc = afsi_l2_folder_remove(disc, (uint32_t)node->parent,
                                   (uint32_t)node->slot);
    if (rc == AFS_OK)
        rc = afsi_l2_folder_insert(disc, (uint32_t)dir->id, entry);
    if (rc == AFS_OK && afsi_is_dir(node))
        rc = afsi_l2_folder_patch(disc, (uint32_t)node->id, DIR_NAME,
                                  entry + ENT_NAME, NAME_SIZE);
    return finish(disc, rc);
}

int afsi_l2_set_meta(struct afsi_volume *vol, const struct afsi_node *node,
                     const char *name, const struct afsi_meta *meta)
{
    const uint32_t public_bits =
        meta->access & (AFS_ACCESS_PUBLIC_READ | AFS_ACCESS_PUBLIC_WRITE);
    uint8_t entry[ENT_SIZE] = {0};
    int rc = copy_entry(vol, node, entry);

    (void)name;
    if (vol->user && meta->access != node->meta.access &&
        public_bits == AFS_ACCESS_PUBLIC_WRITE)
        return afsi_fail(AFS_ERR_BAD_ACCESS,
                         "a Level 2 server refuses public W without R");
    afsi_entry_set_meta(entry, meta);
    if (rc == AFS_OK)
        rc = afsi_l2_folder_patch(vol->state, (uint32_t)node->parent,
                                  (uint32_t)node->slot, entry, ENT_SIZE);
    return finish(vol->state, rc);
}
