/* Changing a directory, as the server would have changed it. */
#include "formats/acorn/disc.h"

uint8_t *afsi_dir_touch(struct dir *dir, uint32_t offset, uint32_t size)
{
    for (uint32_t n = offset / SECTOR; n * SECTOR < offset + size; n++)
        dir->dirty |= 1U << n;
    return dir->raw + offset;
}

static void set_link(struct dir *dir, uint32_t at, uint32_t value)
{
    put_le16(afsi_dir_touch(dir, at, 2), value);
}

static void push_free(struct dir *dir, uint32_t slot)
{
    set_link(dir, slot + ENT_NEXT, get_le16(dir->raw + DIR_FREE));
    set_link(dir, DIR_FREE, slot);
}

/* Lay slots from the old last byte, and trim the size to the last of them. */
static void extend(struct dir *dir, uint32_t sectors)
{
    uint32_t at = dir->size - 1;

    for (; at + ENT_SIZE < sectors * SECTOR; at += ENT_SIZE) {
        memset(afsi_dir_touch(dir, at, ENT_SIZE + 1), 0, ENT_SIZE + 1);
        push_free(dir, at);
    }
    dir->size = at + 1;
}

void afsi_dir_format(struct dir *dir, const char *name, uint32_t parent)
{
    dir->count = dir->total = dir->faults = 0;
    dir->has_zeros = dir->has_lost = false;
    dir->has_parent = parent;
    dir->size = DIR_MIN_SIZE + (parent ? ENT_SIZE : 0);
    memset(afsi_dir_touch(dir, 0, dir->size), 0, dir->size);
    afsi_name_pad(dir->raw + DIR_NAME, name);
    if (parent) {
        put_le16(dir->raw + DIR_SLOTS + ENT_NEXT, PARENT_LINK);
        put_le24(dir->raw + DIR_SLOTS + ENT_SIN, parent);
    }
    extend(dir, DIR_NEW_SIZE / SECTOR);
}

int afsi_dir_edit(struct disc *disc, uint32_t sin, struct dir **dir)
{
    int rc = afsi_dir_get(disc, sin, dir);

    if (rc == AFS_OK)
        rc = afsi_dir_refuse_partial(*dir);
    return rc < 0 ? rc : afsi_dir_refuse(*dir, DIR_UNCHANGEABLE);
}

/* Where the link to the entry at an index is kept. */
static uint32_t link_to(const struct dir *dir, uint32_t index)
{
    return index ? dir->slots[index - 1] + (uint32_t)ENT_NEXT : DIR_FIRST;
}

static void set_count(struct dir *dir, uint32_t count)
{
    dir->count = dir->total = count;
    memset(dir->hidden, 0, sizeof dir->hidden);
    set_link(dir, DIR_COUNT, count);
}

int afsi_dir_make_room(struct dir *dir)
{
    const uint32_t sectors = DIV_UP(dir->size, (uint32_t)SECTOR) + 1;

    if (get_le16(dir->raw + DIR_FREE))
        return AFS_OK;
    if (sectors * SECTOR > DIR_MAX_SIZE)
        return afsi_fail(AFS_ERR_DIR_FULL,
                         "the directory is full, with %" PRIu32 " entries",
                         dir->count);
    extend(dir, sectors);
    return AFS_OK;
}

int afsi_dir_insert(struct dir *dir, const uint8_t entry[ENT_SIZE])
{
    const uint32_t index = afsi_dir_place(dir, entry + ENT_NAME);
    uint32_t slot;
    int rc = afsi_dir_make_room(dir);

    if (rc < 0)
        return rc;
    slot = get_le16(dir->raw + DIR_FREE);
    set_link(dir, DIR_FREE, get_le16(dir->raw + slot + ENT_NEXT));
    memcpy(afsi_dir_touch(dir, slot, ENT_SIZE), entry, ENT_SIZE);
    set_link(dir, slot + ENT_NEXT, get_le16(dir->raw + link_to(dir, index)));
    set_link(dir, link_to(dir, index), slot);
    memmove(dir->slots + index + 1, dir->slots + index,
            (dir->count - index) * sizeof *dir->slots);
    dir->slots[index] = (uint16_t)slot;
    set_count(dir, dir->count + 1);
    return AFS_OK;
}

void afsi_dir_drop_parent(struct dir *dir)
{
    dir->has_parent = false;
    push_free(dir, DIR_SLOTS);
}

void afsi_dir_unlink(struct dir *dir, uint32_t slot)
{
    for (uint32_t i = 0; i < dir->count; i++) {
        if (dir->slots[i] != slot)
            continue;
        set_link(dir, link_to(dir, i), get_le16(dir->raw + slot + ENT_NEXT));
        push_free(dir, slot);
        set_count(dir, dir->count - 1);
        memmove(dir->slots + i, dir->slots + i + 1,
                (dir->count - i) * sizeof *dir->slots);
        return;
    }
}

/* The server asks for a whole sector more, then trims what it need not keep. */
static int charge_growth(struct disc *disc, const struct dir *dir)
{
    const uint32_t asked = (dir->object.sectors + 1) * SECTOR;
    int rc = afsi_quota_charge(disc, dir->object.length, asked);

    return rc < 0 ? rc : afsi_quota_charge(disc, asked, dir->size);
}

int afsi_dir_save(struct disc *disc, struct dir *dir)
{
    const uint8_t sequence =
        (uint8_t)(dir->raw[DIR_SEQUENCE] + !disc->like_wfsinit);
    int rc = AFS_OK;

    *afsi_dir_touch(dir, DIR_SEQUENCE, 1) = sequence;
    *afsi_dir_touch(dir, dir->size - 1, 1) = sequence;
    if (dir->size > dir->object.length)
        rc = charge_growth(disc, dir);
    if (rc == AFS_OK)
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
