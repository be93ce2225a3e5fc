/* Changing a directory's bytes, as the server would have changed them. */
#include "formats/acorn/dir.h"

uint8_t *afsi_dir_modify(struct dir *dir, uint32_t offset, uint32_t size)
{
    for (uint32_t n = offset / SECTOR; n * SECTOR < offset + size; n++)
        dir->dirty |= 1U << n;
    return dir->raw + offset;
}

static void set_link(struct dir *dir, uint32_t at, uint32_t value)
{
    put_le16(afsi_dir_modify(dir, at, 2), value);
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
        memset(afsi_dir_modify(dir, at, ENT_SIZE + 1), 0, ENT_SIZE + 1);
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
    memset(afsi_dir_modify(dir, 0, dir->size), 0, dir->size);
    afsi_name_pad(dir->raw + DIR_NAME, name);
    if (parent) {
        put_le16(dir->raw + DIR_SLOTS + ENT_NEXT, PARENT_LINK);
        put_le24(dir->raw + DIR_SLOTS + ENT_SIN, parent);
    }
    extend(dir, DIR_NEW_SIZE / SECTOR);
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
    memcpy(afsi_dir_modify(dir, slot, ENT_SIZE), entry, ENT_SIZE);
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
