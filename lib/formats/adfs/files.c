/* Making, changing, renaming and deleting objects. */
#include "formats/adfs/files.h"
#include "formats/adfs/create.h"
#include "formats/adfs/dir_edit.h"
#include "formats/adfs/order.h"
#include "formats/adfs/space.h"
#include "formats/adfs/tree.h"

/* Whether no write can reach another object's sectors, or those of AFS. */
static bool is_safe_to_change(const struct adfs_tree *tree)
{
    const struct adfs_map *map = &tree->map;
    const struct adfs_run *last = &map->runs[MAX(map->run_count, 1U) - 1];

    if (tree->faults || map->limit < ADFS_FIXED_SECTORS ||
        (map->run_count && last->start + last->count > map->limit))
        return false;
    /* Writing the map would put new checksums on what may be rubbish. */
    if (!(map->summed[0] && map->summed[1]) && !afsi_adfs_is_token(tree))
        return false;
    for (size_t i = 0; i < tree->count; i++)
        if (afsi_adfs_is_offered(tree, tree->objects[i].place) ||
            (tree->objects[i].looks_cut && tree->has_leaks))
            return false;
    return true;
}

/* Start a change to the directory at `sector`, by reading it to adfs->dir. */
static int begin(struct adfs *adfs, uint64_t sector)
{
    int rc = AFS_OK;

    if (!adfs->surveyed) {
        struct adfs_tree tree = {0};

        rc = afsi_adfs_survey(adfs->store, NULL, &tree);
        if (rc == AFS_OK && !is_safe_to_change(&tree))
            rc = afsi_fail(AFS_ERR_CORRUPT,
                           "ADFS is damaged; repair it before writing to it");
        afsi_adfs_tree_free(&tree);
        adfs->surveyed = rc == AFS_OK;
    }
    return rc < 0 ? rc : afsi_adfs_dir_read(adfs->store, sector, adfs->dir);
}

static int finish(struct adfs *adfs, uint64_t sector)
{
    int rc = afsi_adfs_dir_write(adfs->store, sector, adfs->dir);

    return rc < 0 ? rc : afsi_adfs_save_map(adfs->store, &adfs->map);
}

static struct adfs_run place_of(const struct afsi_node *node)
{
    return (struct adfs_run){(uint32_t)node->id,
                             (uint32_t)DIV_UP(node->length, SECTOR)};
}

/* Write bytes that end an object, and clear the rest of their last sector. */
static int write_last(struct adfs *adfs, uint64_t offset, const void *data,
                      size_t size)
{
    const uint64_t end = offset + size;
    int rc = size ? afsi_store_write(adfs->store, offset, data, size) : AFS_OK;

    if (rc < 0 || end % SECTOR == 0)
        return rc;
    return afsi_store_zero(adfs->store, end, SECTOR - end % SECTOR);
}

/* Zeros past the end of a short image must be there, to belong to a file. */
static int lengthen_image(struct adfs *adfs, struct adfs_run place)
{
    static const uint8_t zeros[SECTOR];
    int rc = AFS_OK;

    if (afsi_store_holds(adfs->store, bytes_in(place.start),
                         bytes_in(place.count)))
        return AFS_OK;
    for (uint32_t n = place.start;
         n < place.start + place.count && rc == AFS_OK; n++)
        if (!afsi_store_holds(adfs->store, bytes_in(n), SECTOR))
            rc = afsi_store_write(adfs->store, bytes_in(n), zeros, SECTOR);
    return rc;
}

/* Give a file its new length in adfs->dir, moving it if need be. */
static int set_length(struct adfs *adfs, const struct afsi_node *file,
                      uint64_t length, struct adfs_run *place)
{
    const uint64_t kept = MIN(file->length, length);
    int rc = afsi_adfs_space_resize(&adfs->map, place,
                                    (uint32_t)DIV_UP(length, SECTOR));

    if (rc == AFS_OK && place->count)
        rc = lengthen_image(adfs, *place);
    if (rc == AFS_OK && kept && place->start != file->id)
        rc = afsi_store_move(adfs->store, bytes_in(place->start),
                             bytes_in(file->id), kept);
    if (rc == AFS_OK && length > kept)
        rc = afsi_store_zero(adfs->store, bytes_in(place->start) + kept,
                             bytes_in(place->count) - kept);
    afsi_adfs_entry_set_place(adfs->dir + file->slot, place->start, length);
    return rc;
}

int afsi_adfs_write(struct afsi_volume *vol, const struct afsi_node *file,
                    uint64_t offset, const void *data, size_t size)
{
    struct adfs *adfs = vol->state;
    struct adfs_run place = place_of(file);
    int rc = begin(adfs, file->parent);

    if (rc == AFS_OK && offset + size > file->length)
        rc = set_length(adfs, file, offset + size, &place);
    if (rc == AFS_OK)
        rc = afsi_store_write(adfs->store, bytes_in(place.start) + offset, data,
                              size);
    return rc < 0 ? rc : finish(adfs, file->parent);
}

int afsi_adfs_truncate(struct afsi_volume *vol, const struct afsi_node *file,
                       uint64_t length)
{
    struct adfs *adfs = vol->state;
    struct adfs_run place = place_of(file);
    int rc = begin(adfs, file->parent);

    if (rc == AFS_OK)
        rc = set_length(adfs, file, length, &place);
    return rc < 0 ? rc : finish(adfs, file->parent);
}

int afsi_adfs_make(struct afsi_volume *vol, const struct afsi_node *dir,
                   const char *name, const struct afsi_meta *meta,
                   const void *data, size_t size)
{
    struct adfs *adfs = vol->state;
    const bool is_dir = meta->access & AFS_ACCESS_DIRECTORY;
    const size_t length = is_dir ? DIR_SIZE : size;
    uint8_t entry[ENTRY_SIZE] = {0};
    uint8_t blank[DIR_SIZE];
    uint32_t start = ADFS_FIXED_SECTORS; /* for an empty file, any will do */
    int rc = begin(adfs, dir->id);

    if (rc == AFS_OK && length)
        rc = afsi_adfs_space_take(
            &adfs->map, (uint32_t)DIV_UP((uint64_t)length, SECTOR), &start);
    afsi_adfs_entry_set_name(entry, name);
    afsi_adfs_entry_set_meta(entry, meta);
    afsi_adfs_entry_set_place(entry, start, length);
    afsi_adfs_dir_blank(blank, name, (uint32_t)dir->id);
    if (rc == AFS_OK)
        rc = afsi_adfs_dir_insert(adfs->dir, entry);
    if (rc == AFS_OK)
        rc = write_last(adfs, bytes_in(start), is_dir ? blank : data, length);
    return rc < 0 ? rc : finish(adfs, dir->id);
}

int afsi_adfs_remove(struct afsi_volume *vol, const struct afsi_node *node,
                     const char *name)
{
    struct adfs *adfs = vol->state;
    int rc = begin(adfs, node->parent);

    (void)name;
    if (rc == AFS_OK)
        rc = afsi_adfs_space_give(&adfs->map, place_of(node));
    if (rc < 0)
        return rc;
    afsi_adfs_dir_delete(adfs->dir, (size_t)node->slot);
    return finish(adfs, node->parent);
}

int afsi_adfs_rename(struct afsi_volume *vol, const struct afsi_node *node,
                     const char *name, const struct afsi_node *dir,
                     const char *new_name)
{
    struct adfs *adfs = vol->state;
    uint8_t entry[ENTRY_SIZE];
    int rc = begin(adfs, node->parent);

    (void)name;
    if (rc < 0)
        return rc;
    memcpy(entry, adfs->dir + node->slot, ENTRY_SIZE);
    afsi_adfs_entry_set_name(entry, new_name);
    afsi_adfs_dir_delete(adfs->dir, (size_t)node->slot);
    rc = afsi_adfs_dir_write(adfs->store, node->parent, adfs->dir);
    if (rc == AFS_OK && afsi_is_dir(node))
        rc = afsi_adfs_dir_rehome(adfs->store, node->id, new_name, dir->id);
    if (rc == AFS_OK)
        rc = begin(adfs, dir->id);
    if (rc == AFS_OK)
        rc = afsi_adfs_dir_insert(adfs->dir, entry);
    return rc < 0 ? rc : finish(adfs, dir->id);
}

int afsi_adfs_set_meta(struct afsi_volume *vol, const struct afsi_node *node,
                       const char *name, const struct afsi_meta *meta)
{
    struct adfs *adfs = vol->state;
    int rc = begin(adfs, node->parent);

    (void)name;
    if (rc < 0)
        return rc;
    afsi_adfs_entry_set_meta(adfs->dir + node->slot, meta);
    return finish(adfs, node->parent);
}

int afsi_adfs_set_title(struct afsi_volume *vol, const char *title)
{
    struct adfs *adfs = vol->state;
    int rc = begin(adfs, ROOT_SECTOR);

    if (rc == AFS_OK)
        rc = afsi_adfs_write_title(adfs->store, title);
    if (rc == AFS_OK)
        memcpy(adfs->title, title, strlen(title) + 1);
    return rc;
}
