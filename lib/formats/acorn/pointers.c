/*
 * Following the ADFS map's pointers to the info sectors.
 *
 * A floppy's image may have its tracks in any of three orders, so the pointers
 * are followed in each. If just one order leads to a sound root, it is taken.
 * Otherwise a census of the map blocks decides, and any doubt is recorded.
 */
#include "formats/acorn/pointers.h"
#include "formats/acorn/census.h"
#include "formats/acorn/dir.h"
#include "formats/acorn/root.h"

enum { ORDERS = AFS_TRACKS_BY_SIDE + 1, ROOT_WEIGHT = 8 };

/* Where the pointers lead in one order. */
struct trail {
    int weight[2]; /* how much speaks for each info sector; 0 for nothing */
    bool has_root;
    bool sound; /* both copies, the root and its first entries are there */
    struct map_census census;
};

struct search {
    struct disc *disc;
    const uint32_t *pointer;
    bool seen_magic;
    struct trail trails[ORDERS];
};

/* Score an info sector by the fields that agree with other evidence. */
static int agreements(const struct disc *disc, uint32_t where, size_t copy)
{
    const struct geometry *geo = &disc->geo;
    const uint32_t sectors = get_le24(disc->info + INFO_SECTORS);
    const uint32_t usual_packed =
        where < geo->first ? DIV_UP(geo->per_cylinder, 8U) : 0;

    return 2 * (where == geo->info[copy]) + (geo->packed == usual_packed) +
           (get_le16(disc->info + INFO_CYLINDERS) * geo->per_cylinder ==
            sectors) +
           (DIV_UP(afsi_store_size(disc->store),
                   sector_offset(geo->per_cylinder)) ==
            geo->end / geo->per_cylinder);
}

/* Adopt the info sector that a pointer leads to, and return its weight. */
static int score_info_sector(struct search *search, size_t copy)
{
    struct disc *disc = search->disc;
    const uint32_t where = search->pointer[copy];
    uint8_t info[SECTOR];
    int rc = afsi_store_read(disc->store, sector_offset(where), info, SECTOR);

    if (rc < 0 || where < EARLY_INFO)
        return rc;
    search->seen_magic |= afsi_info_has_magic(info);
    if (!afsi_disc_use_info(disc, info, where))
        return 0;
    rc = afsi_disc_is_root(disc, root_sin(disc));
    return rc < 0 ? rc : 1 + ROOT_WEIGHT * rc + agreements(disc, where, copy);
}

static int total_weight(const struct trail *trail)
{
    return trail->weight[0] + trail->weight[1];
}

static int use_better_copy(struct search *search, enum afs_track_order order)
{
    const int *weight = search->trails[order].weight;
    int rc;

    afsi_store_set_order(search->disc->store, order);
    rc = score_info_sector(search, weight[1] > weight[0]);
    return MIN(rc, AFS_OK);
}

/* A root that is left over from before a reformat is marked free. */
static int root_is_in_use(struct disc *disc)
{
    const uint32_t bit = root_sin(disc) % disc->geo.per_cylinder;
    uint8_t bits;
    int rc = afsi_store_read(
        disc->store, afsi_bitmap_offset(&disc->geo, root_sin(disc)) + bit / 8,
        &bits, 1);

    return rc < 0 ? rc : !get_bit(&bits, bit % 8);
}

/* Whether the entries at the start of the root all lead to map blocks. */
static int root_entries_lead_to_maps(struct disc *disc)
{
    uint8_t dir[DIR_NEW_SIZE] = {0};
    uint8_t map[SECTOR];
    uint32_t link;
    size_t size;
    int rc = afsi_store_read(disc->store, sector_offset(root_sin(disc)), map,
                             SECTOR);

    if (rc < 0)
        return rc;
    size = get_le16(map + MAP_EXTENTS + 3) > 1 ? sizeof dir : SECTOR;
    rc = afsi_store_read(disc->store,
                         sector_offset(get_le24(map + MAP_EXTENTS)), dir, size);
    link = get_le16(dir + DIR_FIRST);
    for (size_t left = size / ENT_SIZE;
         rc == AFS_OK && left && link && link + ENT_SIZE <= size; left--) {
        rc = afsi_store_read(disc->store,
                             sector_offset(get_le24(dir + link + ENT_SIN)), map,
                             SECTOR);
        if (rc == AFS_OK && !afsi_map_has_magic(map))
            return 0;
        link = get_le16(dir + link + ENT_NEXT);
    }
    return rc < 0 ? rc : 1;
}

static int follow_in_order(struct search *search, enum afs_track_order order)
{
    struct trail *trail = &search->trails[order];
    int rc;

    afsi_store_set_order(search->disc->store, order);
    for (size_t i = 0; i < 2; i++) {
        trail->weight[i] = score_info_sector(search, i);
        if (trail->weight[i] < 0)
            return trail->weight[i];
    }
    trail->has_root = MAX(trail->weight[0], trail->weight[1]) > ROOT_WEIGHT;
    if (MIN(trail->weight[0], trail->weight[1]) <= ROOT_WEIGHT ||
        search->disc->geo.end > FLOPPY_SECTORS)
        return AFS_OK;
    rc = root_is_in_use(search->disc);
    if (rc > 0)
        rc = root_entries_lead_to_maps(search->disc);
    if (rc > 0)
        rc = afsi_census_spot_check(search->disc);
    trail->sound = rc > 0;
    return MIN(rc, AFS_OK);
}

/* One info sector alone may lie where a pointer leads by chance. */
static int confirm_numbers(struct disc *disc, const struct trail *trail)
{
    struct map_census census;
    int rc;

    if (trail->has_root || (trail->weight[0] && trail->weight[1]))
        return AFS_OK;
    rc = afsi_census_take(disc, &census);
    if (rc == AFS_OK && afsi_census_is_displaced(&census))
        disc->vol->format_doubt = "this has an AFS info sector, but its files "
                                  "are not where their sector numbers say";
    return rc;
}

static bool is_likelier(const struct trail *a, const struct trail *b)
{
    if (!total_weight(a) || !total_weight(b))
        return total_weight(a) != 0;
    if (a->sound != b->sound)
        return a->sound;
    if (a->has_root != b->has_root)
        return a->has_root;
    if (a->census.in_place != b->census.in_place)
        return a->census.in_place > b->census.in_place;
    return total_weight(a) > total_weight(b);
}

static enum afs_track_order likeliest(const struct search *search)
{
    enum afs_track_order best = AFS_TRACKS_LINEAR;

    for (uint32_t order = 1; order < ORDERS; order++)
        if (is_likelier(&search->trails[order], &search->trails[best]))
            best = order;
    return best;
}

static bool has_rival(const struct search *search, const struct trail *best)
{
    for (const struct trail *other = search->trails;
         other < search->trails + ORDERS; other++)
        if (other != best && (other->sound || !is_likelier(best, other) ||
                              other->census.in_place > best->census.in_place))
            return true;
    return false;
}

static int count_in_each_order(struct search *search)
{
    int rc = AFS_OK;

    for (uint32_t order = 0; order < ORDERS && rc == AFS_OK; order++) {
        afsi_store_set_order(search->disc->store, order);
        rc = afsi_census_take(search->disc, &search->trails[order].census);
    }
    return rc;
}

/* The pointers leave a floppy's order open, so its map blocks decide. */
static int choose_order_by_census(struct search *search)
{
    struct disc *disc = search->disc;
    const struct trail *best;
    enum afs_track_order order;
    int rc = count_in_each_order(search);

    if (rc < 0)
        return rc;
    order = likeliest(search);
    if (search->trails[AFS_TRACKS_INTERLEAVED].sound &&
        afsi_store_is_named(disc->store, ".adl"))
        order = AFS_TRACKS_INTERLEAVED;
    best = &search->trails[order];
    for (size_t i = 0; i < ORDERS; i++)
        disc->has_rival_order |= i != order && search->trails[i].sound;
    /* The true order may be one in which the info sectors are gone. */
    for (size_t i = 0; i < ORDERS && !best->has_root; i++)
        if (!total_weight(&search->trails[i]) &&
            search->trails[i].census.in_place > best->census.in_place)
            return AFS_ERR_INFO_SECTOR;
    rc = use_better_copy(search, order);
    disc->vol->order_doubt = has_rival(search, best)
                                 ? SEVERAL_ORDERS
                                 : afsi_census_order_doubt(disc, &best->census);
    return rc < 0 ? rc : confirm_numbers(disc, best);
}

int afsi_disc_follow_pointers(struct disc *disc, const uint32_t pointer[2])
{
    struct search search = {.disc = disc, .pointer = pointer};
    const bool stated = afsi_store_order_is_stated(disc->store);
    const struct trail *best;
    enum afs_track_order order;
    int rc = AFS_OK;

    for (uint32_t i = 0; i < (stated ? 1 : ORDERS) && rc == AFS_OK; i++)
        rc = follow_in_order(&search, i);
    order = likeliest(&search);
    best = &search.trails[order];
    afsi_store_set_order(disc->store, order);
    if (rc == AFS_OK && !total_weight(best))
        rc = search.seen_magic ? AFS_ERR_INFO_SECTOR : AFS_ERR_UNKNOWN_FORMAT;
    if (rc == AFS_OK)
        rc = use_better_copy(&search, order);
    if (rc < 0)
        return rc;
    if (stated || disc->geo.end > FLOPPY_SECTORS)
        return confirm_numbers(disc, best);
    return best->sound && !has_rival(&search, best)
               ? AFS_OK
               : choose_order_by_census(&search);
}
