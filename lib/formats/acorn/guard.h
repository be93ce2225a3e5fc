/*
 * Guards, which keep a fault in Acorn's servers from damaging a disc.
 *
 * Servers 1.24 and 1.26 mark a used sector free when they allocate a run that
 * starts just past a multiple of 256 sectors in a cylinder and ends with a byte
 * of the bitmap. No such run exists while sectors 263, 519, 775... of every
 * cylinder are marked used. A guard is one of those sectors that is marked used
 * and belongs to nothing, so that no deletion can free it.
 */
#ifndef AFSI_ACORN_GUARD_H
#define AFSI_ACORN_GUARD_H

#include "formats/acorn/geometry.h"

enum { FIRST_GUARD = 263, GUARD_SPACING = 256 };

/*
 * The first place for a guard after a managed sector, or geo->end. From
 * geo->first, which is never one, this leads through them all.
 */
uint32_t afsi_guard_after(const struct geometry *geo, uint32_t sector);

static inline uint32_t first_guard(const struct geometry *geo)
{
    return afsi_guard_after(geo, geo->first);
}

/* The sectors of a cylinder that are neither guards nor its own bitmap. */
uint32_t afsi_cylinder_room(const struct geometry *geo);

#endif
