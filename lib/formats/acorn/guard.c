/* Where guards go. See guard.h. */
#include "formats/acorn/guard.h"

/* How many guards lie in the first so many sectors of a cylinder. */
static uint32_t guards_within(uint32_t sectors)
{
    return DIV_UP(MAX(sectors, FIRST_GUARD) - FIRST_GUARD,
                  (uint32_t)GUARD_SPACING);
}

uint32_t afsi_guard_after(const struct geometry *geo, uint32_t sector)
{
    const uint32_t start = cylinder_start(geo, sector);
    uint32_t offset =
        FIRST_GUARD + guards_within(sector - start + 1) * GUARD_SPACING;

    if (!guards_within(geo->per_cylinder))
        return geo->end;
    if (offset >= geo->per_cylinder)
        offset = geo->per_cylinder + FIRST_GUARD;
    return MIN(start + offset, geo->end);
}

uint32_t afsi_cylinder_room(const struct geometry *geo)
{
    return geo->per_cylinder - !geo->packed - guards_within(geo->per_cylinder);
}
