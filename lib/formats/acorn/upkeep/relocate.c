/*
 * Compacting and resizing. Both list the objects, choose new places for some,
 * and copy each from the disc as it was, so neither needs any free space.
 * Both start from an empty disc with every guard, so both add any it lacked.
 */
#include "formats/acorn/upkeep/relocate.h"
#include "base/bits.h"
#include "formats/acorn/dir_store.h"
#include "formats/acorn/guard.h"
#include "formats/acorn/space.h"
#include "formats/acorn/upkeep/layout.h"

static bool is_free(const struct disc *disc, struct extent extent)
{
    const uint32_t end = extent.start + extent.count;

    return end <= disc->geo.end &&
           afsi_bits_find(disc->space.free, extent.start, end, false) == end;
}

/* The object's extents, then its map blocks. */
static int note_extents(struct layout *layout, struct item *item,
                        const struct object *object)
{
    int rc = AFS_OK;

    item->length = object->length;
    item->first_extent = (uint32_t)layout->extents.count;
    item->extent_count = (uint32_t)(object->piece_count + object->block_count);
    for (size_t i = 0; i < item->extent_count && rc == AFS_OK; i++) {
        struct extent extent = {0, 1};

        if (i < object->piece_count)
            extent = (struct extent){object->pieces[i].start,
                                     object->pieces[i].count};
        else
            extent.start = object->blocks[i - object->piece_count].sector;
        rc = AFSI_PUSH(layout->extents, extent);
    }
    return rc;
}

static int list_item(struct layout *layout, uint32_t index)
{
    struct item *item = &layout->items.at[index];
    struct dir *dir = &layout->dir;
    int rc = afsi_object_load(layout->disc, item->sin, &dir->object);

    if (rc == AFS_OK)
        rc = note_extents(layout, item, &dir->object);
    if (rc < 0 || !item->is_dir)
        return rc;
    item->first_child = (uint32_t)layout->items.count;
    rc = afsi_dir_read(layout->disc, dir);
    if (rc == AFS_OK && index == 0)
        layout->for_filestore = dir->has_parent;
    for (size_t i = 0; rc == AFS_OK && i < dir->count; i++) {
        const uint8_t *entry = dir->raw + dir->slots[i];
        const struct item child = {.sin = get_le24(entry + ENT_SIN),
                                   .parent = index,
                                   .is_dir = entry[ENT_ACCESS] &
                                             AFS_ACCESS_DIRECTORY};

        rc = AFSI_PUSH(layout->items, child);
    }
    return rc;
}

/* An object stays only if all of it can. */
static int keep_if_possible(struct layout *layout, struct item *item)
{
    const struct extent *old = &layout->extents.at[item->first_extent];
    int rc = AFS_OK;

    for (size_t i = 0; i < item->extent_count; i++)
        item->moves |= !is_free(layout->disc, old[i]);
    for (size_t i = 0; i < item->extent_count && !item->moves && rc == AFS_OK;
         i++)
        rc = afsi_space_mark(layout->disc, old[i], false);
    return rc;
}

static int copy_part(struct disc *disc, struct extent to, struct extent **from)
{
    int rc = AFS_OK;

    while (to.count && rc == AFS_OK) {
        struct extent *old = *from;
        const uint32_t count = MIN(to.count, old->count);

        if (to.start != old->start)
            rc = afsi_store_move(disc->store, sector_offset(to.start),
                                 sector_offset(old->start),
                                 sector_offset(count));
        to = (struct extent){to.start + count, to.count - count};
        *old = (struct extent){old->start + count, old->count - count};
        *from += old->count == 0;
    }
    return rc;
}

static int move_item(struct layout *layout, const struct item *item)
{
    struct extent *from = &layout->extents.at[item->first_extent];
    struct object *object = &layout->dir.object;
    int rc = afsi_map_start(object, item->new_sin);

    for (uint32_t i = item->first_part; i && rc == AFS_OK;
         i = layout->parts.at[i].next) {
        rc = copy_part(layout->disc, layout->parts.at[i].extent, &from);
        if (rc == AFS_OK)
            rc = afsi_map_append(layout->disc, object,
                                 layout->parts.at[i].extent);
    }
    object->length = item->length;
    return rc < 0 ? rc : afsi_map_write(layout->disc, object, 0);
}

static void set_sin(struct dir *dir, uint32_t slot, uint32_t sin)
{
    if (get_le24(dir->raw + slot + ENT_SIN) != sin)
        put_le24(afsi_dir_modify(dir, slot + ENT_SIN, 3), sin);
}

static int update_links(struct layout *layout, const struct item *item)
{
    const struct item *items = layout->items.at;
    struct dir *dir = &layout->dir;
    int rc = afsi_object_load(layout->disc, item->new_sin, &dir->object);

    if (rc == AFS_OK)
        rc = afsi_dir_read(layout->disc, dir);
    if (rc < 0)
        return rc;
    for (size_t i = 0; i < dir->count; i++)
        set_sin(dir, dir->slots[i], items[item->first_child + i].new_sin);
    if (dir->has_parent)
        set_sin(dir, DIR_SLOTS, items[item->parent].new_sin);
    return dir->dirty ? afsi_dir_save(layout->disc, dir) : AFS_OK;
}

static int carry_out(struct layout *layout)
{
    struct disc *disc = layout->disc;
    const size_t count = layout->items.count;
    int rc = AFS_OK;

    for (size_t i = 0; i < count && rc == AFS_OK; i++) {
        const struct item *item = &layout->items.at[i];

        if (item->moves)
            rc = move_item(layout, item);
        if (rc == AFS_OK && item->is_dir)
            rc = update_links(layout, item);
        if (rc == AFS_OK)
            rc = afsi_progress(layout->job, i + 1, count);
    }
    /* Or a later repair might take an old map block for a lost object. */
    for (size_t i = 0; i < count && rc == AFS_OK; i++)
        if (is_free(disc, (struct extent){layout->items.at[i].sin, 1}))
            rc = afsi_map_erase(disc, layout->items.at[i].sin);
    if (rc == AFS_OK)
        rc = afsi_guards_erase_maps(disc);
    put_le24(disc->info + INFO_ROOT, layout->items.at[0].new_sin);
    if (rc == AFS_OK)
        rc = afsi_space_write(disc);
    return rc < 0 ? rc : afsi_info_write(disc->store, &disc->geo, disc->info);
}

static int refuse_shortfall(const struct geometry *geo, uint64_t sectors)
{
    uint32_t guards = 0;

    for (uint32_t at = first_guard(geo); at < geo->end;
         at = afsi_guard_after(geo, at)) {
        guards++;
    }
    if (sectors <= guards)
        return afsi_fail(AFS_ERR_NO_SPACE,
                         "the disc is too full for the guard sectors that keep "
                         "servers 1.24 and 1.26 from corrupting it; free "
                         "%" PRIu64 " more sectors, or make it larger",
                         sectors);
    return afsi_fail(AFS_ERR_NO_SPACE,
                     "the contents need %" PRIu64 " more cylinders",
                     DIV_UP(sectors, afsi_cylinder_room(geo)));
}

static int plan(struct layout *layout, uint32_t end, bool move_all)
{
    const struct item root = {.sin = root_sin(layout->disc), .is_dir = true};
    struct disc *disc = layout->disc;
    uint64_t needed = 0;
    int rc = AFSI_PUSH(layout->items, root);

    for (uint32_t i = 0; i < layout->items.count && rc == AFS_OK; i++)
        rc = list_item(layout, i);
    disc->geo.end = end;
    if (rc == AFS_OK)
        rc = afsi_space_reset(disc, NULL);
    for (size_t i = 0; i < layout->items.count && rc == AFS_OK; i++) {
        struct item *item = &layout->items.at[i];

        item->moves = move_all;
        rc = keep_if_possible(layout, item);
        if (item->moves)
            needed += DIV_UP(item->length, (uint32_t)SECTOR) + 1;
    }
    if (rc == AFS_OK && needed > disc->space.usable)
        return refuse_shortfall(&disc->geo, needed - disc->space.usable);
    return rc < 0 ? rc : afsi_layout_pack(layout);
}

static int relocate(struct disc *disc, struct afsi_job *job, uint32_t end,
                    bool move_all)
{
    struct layout *layout = afsi_alloc(1, sizeof *layout);
    int rc;

    if (!layout)
        return AFS_ERR_NOMEM;
    layout->disc = disc;
    layout->job = job;
    rc = plan(layout, end, move_all);
    if (rc == AFS_OK)
        rc = carry_out(layout);
    if (rc == AFS_OK)
        afsi_geometry_report(&disc->geo, layout->for_filestore, job);
    free(layout->items.at);
    free(layout->extents.at);
    free(layout->parts.at);
    afsi_object_clear(&layout->dir.object);
    free(layout);
    return rc;
}

int afsi_acorn_compact(struct afsi_volume *vol, struct afsi_job *job)
{
    struct disc *disc = vol->state;

    return relocate(disc, job, disc->geo.end, true);
}

/* A drive has the heads that it had, unless they cannot be right. */
static void update_descriptor(struct disc *disc, uint32_t cylinders)
{
    const uint32_t per_cylinder = disc->geo.per_cylinder;
    uint32_t old_cylinders;
    uint32_t heads;

    if (per_cylinder % SECTORS_PER_TRACK == 0)
        heads = per_cylinder / SECTORS_PER_TRACK;
    else if (!afsi_descriptor_get(disc->store, &old_cylinders, &heads))
        return;
    afsi_store_set_geometry(disc->store, cylinders, heads);
}

int afsi_acorn_resize(struct afsi_volume *vol, uint32_t cylinders,
                      struct afsi_job *job)
{
    struct disc *disc = vol->state;
    const struct geometry *geo = &disc->geo;
    const uint32_t last_info = MAX(geo->info[0], geo->info[1]);
    const uint32_t end = cylinders * geo->per_cylinder;
    int rc = afsi_geometry_check(
        cylinders, geo->per_cylinder,
        MAX(geo->first, last_info - MIN(last_info, geo->per_cylinder)) /
            geo->per_cylinder);

    if (rc == AFS_OK && afsi_store_order(disc->store) != AFS_TRACKS_LINEAR)
        rc = afsi_fail(AFS_ERR_GEOMETRY, "an interleaved floppy has one size");
    /* A short image lacks only free space, or it would not have got here. */
    if (rc == AFS_OK &&
        (end > geo->end || (afsi_store_can_grow(disc->store) &&
                            afsi_store_size(disc->store) < sector_offset(end))))
        rc = afsi_store_resize(disc->store, sector_offset(end));
    if (rc < 0)
        return rc;
    put_le16(disc->info + INFO_CYLINDERS, cylinders);
    put_le24(disc->info + INFO_SECTORS, end);
    update_descriptor(disc, cylinders);
    rc = relocate(disc, job, end, false);
    if (rc == AFS_OK && afsi_store_size(disc->store) > sector_offset(end))
        rc = afsi_store_resize(disc->store, sector_offset(end));
    return rc;
}
