/* What check and repair make of guards, which guard.h explains. */
#include "formats/acorn/upkeep/check_guards.h"
#include "base/bits.h"
#include "formats/acorn/guard.h"
#include "formats/acorn/space.h"

static bool is_guard(const struct survey *survey, uint32_t place)
{
    return !get_bit(survey->used, place) &&
           !get_bit(survey->disc->space.free, place);
}

void afsi_guards_mark_agreed(const struct survey *survey, uint8_t *agreed)
{
    const struct geometry *geo = &survey->disc->geo;

    for (uint32_t at = first_guard(geo); at < geo->end;
         at = afsi_guard_after(geo, at)) {
        if (is_guard(survey, at))
            put_bit(agreed, at, true);
    }
}

/* Whether the bitmap for a sector is in the image, and has no fault. */
static bool bitmap_is_sound(const struct disc *disc, const uint8_t *agreed,
                            uint32_t sector)
{
    const struct geometry *geo = &disc->geo;
    const uint32_t end = cylinder_end(geo, sector);

    return afsi_space_has_bitmap(disc, sector) &&
           afsi_bits_find(agreed, cylinder_start(geo, sector), end, false) ==
               end;
}

/* The sound bitmaps decide. With no evidence, guards are the safe choice. */
static bool was_guarded(const struct survey *survey, const uint8_t *agreed)
{
    const struct geometry *geo = &survey->disc->geo;
    int32_t balance = 0;

    for (uint32_t at = first_guard(geo); at < geo->end;
         at = afsi_guard_after(geo, at)) {
        if (!get_bit(survey->used, at) &&
            bitmap_is_sound(survey->disc, agreed, at))
            balance += is_guard(survey, at) ? 1 : -1;
    }
    return balance >= 0;
}

void afsi_guards_keep(struct survey *survey, const uint8_t *agreed)
{
    const struct geometry *geo = &survey->disc->geo;
    const bool all = was_guarded(survey, agreed);

    for (uint32_t at = first_guard(geo); at < geo->end;
         at = afsi_guard_after(geo, at)) {
        if (all ||
            (is_guard(survey, at) && bitmap_is_sound(survey->disc, agreed, at)))
            put_bit(survey->used, at, true);
    }
}

void afsi_guards_report(const struct survey *survey)
{
    const struct geometry *geo = &survey->disc->geo;
    uint32_t missing = 0;

    /* A bitmap or an info sector is never freed, so it does as well. */
    for (uint32_t at = first_guard(geo); at < geo->end;
         at = afsi_guard_after(geo, at)) {
        missing += !is_guard(survey, at) &&
                   !afsi_covers_reserved(geo, (struct extent){at, 1});
    }
    if (missing)
        afsi_report(survey->job, AFS_REPORT_GEOMETRY, AFS_SEVERITY_NOTICE, NULL,
                    "servers 1.24 and 1.26 can corrupt this disc: it has "
                    "%" PRIu32 " sectors a cylinder, and lacks %" PRIu32
                    " guard sector%s; compact it to add them",
                    geo->per_cylinder, missing, missing == 1 ? "" : "s");
}
