/*
 * Loading, caching and saving directories. Their bytes are parsed in dir.c and
 * edited in dir_edit.c, neither of which knows how objects are stored.
 */
#include "formats/acorn/dir_store.h"
#include "formats/acorn/dir_recover.h"

int afsi_dir_read(struct disc *disc, struct dir *dir)
{
    const uint32_t length = dir->object.length;
    int rc;

    memset(dir->raw, 0, DIR_MIN_SIZE);
    rc = afsi_object_read(disc, &dir->object, 0, dir->raw,
                          MIN(length, DIR_MAX_SIZE));
    /* After a failure, no slots of the previous directory may remain. */
    afsi_dir_parse(dir, rc < 0 ? 0 : length);
    return rc;
}

int afsi_dir_refuse(const struct dir *dir, unsigned faults)
{
    if (!(dir->faults & faults))
        return AFS_OK;
    return afsi_fail(
        AFS_ERR_BROKEN_DIR, "broken directory at SIN &%06" PRIX32 ": %s",
        dir->object.sin, afsi_acorn_fault(dir->faults & faults)->message);
}

int afsi_dir_refuse_partial(const struct dir *dir)
{
    int rc = afsi_map_refuse_partial(&dir->object);

    if (rc == AFS_OK)
        rc = afsi_dir_refuse(dir, DIR_BROKEN);
    if (rc < 0 || !dir->has_lost)
        return rc;
    return afsi_fail(AFS_ERR_BROKEN_DIR,
                     "broken directory at SIN &%06" PRIX32
                     ": its list of entries is cut short or wiped",
                     dir->object.sin);
}

int afsi_dir_get(struct disc *disc, uint32_t sin, struct dir **out)
{
    /* A directory starts with its object, so one kind of cache serves both. */
    struct dir *dir = (struct dir *)afsi_cache_promote(disc->dirs, CACHED_DIRS,
                                                       sin, sizeof *dir);
    int rc;

    *out = dir;
    if (!dir)
        return AFS_ERR_NOMEM;
    if (sin && dir->object.sin == sin)
        return AFS_OK;
    rc = afsi_object_load_part(disc, sin, &dir->object);
    if (rc == AFS_OK)
        rc = afsi_dir_read(disc, dir);
    if (rc == AFS_OK &&
        (dir->has_lost || dir->faults & (DIR_LOOP | DIR_BAD_LINK)))
        rc = afsi_dir_recover(disc, dir);
    if (rc < 0)
        dir->object.sin = 0;
    return rc;
}

int afsi_dir_lookup(struct disc *disc, uint32_t sin, const char *name,
                    struct afsi_node *node)
{
    struct dir *dir;
    uint32_t slot;
    int rc = afsi_dir_get(disc, sin, &dir);

    if (rc < 0)
        return rc;
    slot = afsi_dir_find(dir, name);
    if (slot) {
        afsi_entry_node(dir, slot, node);
        return AFS_OK;
    }
    /* In a broken directory, we cannot say that it is not there. */
    rc = afsi_dir_refuse_partial(dir);
    return rc < 0 ? rc : AFS_ERR_NOT_FOUND;
}

int afsi_dir_edit(struct disc *disc, uint32_t sin, struct dir **dir)
{
    int rc = afsi_dir_get(disc, sin, dir);

    if (rc == AFS_OK)
        rc = afsi_dir_refuse_partial(*dir);
    return rc < 0 ? rc : afsi_dir_refuse(*dir, DIR_UNCHANGEABLE);
}

int afsi_dir_save(struct disc *disc, struct dir *dir)
{
    const uint8_t sequence =
        (uint8_t)(dir->raw[DIR_SEQUENCE] + !disc->like_wfsinit);
    int rc;

    *afsi_dir_modify(dir, DIR_SEQUENCE, 1) = sequence;
    *afsi_dir_modify(dir, dir->size - 1, 1) = sequence;
    rc = afsi_object_truncate(disc, &dir->object, dir->size);
    for (uint32_t at = 0; at < dir->size && rc == AFS_OK; at += SECTOR)
        if (dir->dirty >> at / SECTOR & 1)
            rc = afsi_object_write(disc, &dir->object, at, dir->raw + at,
                                   MIN(dir->size - at, SECTOR));
    dir->dirty = 0;
    return rc;
}

int afsi_dir_create(struct disc *disc, const char *name, uint32_t parent,
                    uint32_t *sin)
{
    struct dir *dir = afsi_alloc(1, sizeof *dir);
    struct object *object;
    int rc;

    if (!dir)
        return AFS_ERR_NOMEM;
    afsi_dir_format(dir, name, parent);
    rc = afsi_object_create(disc, dir->raw, dir->size, &object);
    free(dir);
    if (rc < 0)
        return rc;
    *sin = object->sin;
    /* From now on the cache of directories has the only copy of its map. */
    object->sin = 0;
    return AFS_OK;
}
