/*
 * Fitting objects into cylinders. An object is cut into as few parts as can
 * be: whole cylinders, and a remainder. Guards cut those further. Each free run
 * in turn then takes the largest parts that it has room for, and map blocks
 * fill what is left.
 */
#include "formats/acorn/guard.h"
#include "formats/acorn/space.h"
#include "formats/acorn/upkeep/layout.h"

static int add_part(struct layout *layout, uint32_t count, uint32_t *left)
{
    struct part part = {.extent.count = count};

    *left -= count;
    part.next = *left ? (uint32_t)layout->parts.count + 1 : 0;
    return AFSI_PUSH(layout->parts, part);
}

/* One part for each run of an empty cylinder, so that they leave no gaps. */
static int add_cylinder(struct layout *layout, uint32_t *left)
{
    const struct geometry *geo = &layout->disc->geo;
    int rc = AFS_OK;

    for (uint32_t at = !geo->packed, guard = FIRST_GUARD;
         at < geo->per_cylinder && rc == AFS_OK;
         at = guard + 1, guard += GUARD_SPACING)
        rc = add_part(layout, MIN(guard, geo->per_cylinder) - at, left);
    return rc;
}

static int cut(struct layout *layout, struct item *item)
{
    const struct geometry *geo = &layout->disc->geo;
    const uint32_t longest_run = FIRST_GUARD - (geo->packed ? 0U : 1U);
    uint32_t left = DIV_UP(item->length, (uint32_t)SECTOR);
    int rc = AFS_OK;

    item->first_part = left ? (uint32_t)layout->parts.count : 0;
    while (left >= afsi_cylinder_room(geo) && rc == AFS_OK)
        rc = add_cylinder(layout, &left);
    while (left && rc == AFS_OK)
        rc = add_part(layout, left <= longest_run ? left : GUARD_SPACING - 1,
                      &left);
    return rc;
}

static int fill_run(struct layout *layout, uint32_t *waiting, struct extent run)
{
    uint32_t size = run.count;
    int rc = AFS_OK;

    while (size && rc == AFS_OK) {
        struct part *part = &layout->parts.at[waiting[size]];

        if (!waiting[size]) {
            size--;
            continue;
        }
        waiting[size] = part->same_size;
        part->extent.start = run.start;
        run.start += size;
        run.count -= size;
        size = MIN(size, run.count);
        rc = afsi_space_mark(layout->disc, part->extent, false);
    }
    return rc;
}

static int place_whole_parts(struct layout *layout)
{
    const struct disc *disc = layout->disc;
    uint32_t *waiting = afsi_alloc(MAX_PER_CYLINDER + 1, sizeof *waiting);
    int rc = waiting ? AFS_OK : AFS_ERR_NOMEM;

    /* Backwards, so that parts of one size wait in the order of the tree. */
    for (size_t i = layout->parts.count; waiting && --i > 0;) {
        struct part *part = &layout->parts.at[i];

        part->same_size = waiting[part->extent.count];
        waiting[part->extent.count] = (uint32_t)i;
    }
    for (struct extent run = afsi_space_next_run(disc, disc->geo.first);
         run.count && rc == AFS_OK;
         run = afsi_space_next_run(disc, run.start + run.count))
        rc = fill_run(layout, waiting, run);
    free(waiting);
    return rc;
}

/* On a full disc a part may fit nowhere, and must be split over the gaps. */
static int place_leftovers(struct layout *layout)
{
    int rc = AFS_OK;

    for (size_t i = 1; i < layout->parts.count && rc == AFS_OK; i++) {
        struct part *part = &layout->parts.at[i];
        struct part rest = *part;
        uint32_t cursor;

        if (part->extent.start)
            continue;
        cursor = afsi_space_emptiest(layout->disc);
        rc = afsi_space_take(layout->disc, &cursor, rest.extent.count,
                             &part->extent);
        if (rc == AFS_OK && part->extent.count < rest.extent.count) {
            rest.extent.count -= part->extent.count;
            part->next = (uint32_t)layout->parts.count;
            rc = AFSI_PUSH(layout->parts, rest);
        }
    }
    return rc;
}

static int place_maps(struct layout *layout)
{
    uint32_t cursor = layout->disc->geo.first;
    int rc = AFS_OK;

    for (size_t i = 0; i < layout->items.count && rc == AFS_OK; i++) {
        struct item *item = &layout->items.at[i];
        struct extent block = {item->sin, 1};

        if (item->moves)
            rc = afsi_space_take(layout->disc, &cursor, 1, &block);
        item->new_sin = block.start;
    }
    return rc;
}

int afsi_layout_pack(struct layout *layout)
{
    int rc = AFSI_PUSH(layout->parts, (struct part){0});

    for (size_t i = 0; i < layout->items.count && rc == AFS_OK; i++)
        if (layout->items.at[i].moves)
            rc = cut(layout, &layout->items.at[i]);
    if (rc == AFS_OK)
        rc = place_whole_parts(layout);
    if (rc == AFS_OK)
        rc = place_leftovers(layout);
    return rc < 0 ? rc : place_maps(layout);
}
