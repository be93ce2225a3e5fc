/* Finding the info sectors, and with them the geometry and track order. */
#include "acorn/disc.h"

bool afsi_disc_holds(const struct disc *disc, uint64_t offset, uint64_t size)
{
    return !disc->is_short || afsi_store_holds(disc->store, offset, size);
}

uint32_t afsi_disc_orders(const struct afsi_store *store)
{
    return afsi_store_size(store) <= sector_offset(FLOPPY_SECTORS)
               ? AFS_TRACKS_BY_SIDE + 1
               : AFS_TRACKS_LINEAR + 1;
}

int afsi_disc_is_root(struct disc *disc, uint32_t sin)
{
    uint8_t raw[SECTOR];
    uint32_t start;
    int rc = afsi_store_read(disc->store, sector_offset(sin), raw, SECTOR);

    if (rc < 0 || !is_managed(&disc->geo, sin) || !afsi_map_has_magic(raw))
        return rc;
    start = get_le24(raw + MAP_EXTENTS);
    rc = afsi_store_read(disc->store, sector_offset(start), raw, DIR_SLOTS);
    return rc < 0 ? rc : memcmp(raw + DIR_NAME, "$         ", NAME_SIZE) == 0;
}

bool afsi_disc_adopt(struct disc *disc, const uint8_t *info, uint32_t where)
{
    struct geometry *geo = &disc->geo;

    if (!afsi_info_parse(info, geo) || !afsi_may_hold_info(geo, where) ||
        (afsi_store_order(disc->store) != AFS_TRACKS_LINEAR &&
         geo->end > FLOPPY_SECTORS))
        return false;
    memcpy(disc->info, info, SECTOR);
    /* Where a formatter would have put both, given where this one is. */
    geo->info[0] = where < geo->first ? where & ~1U : geo->first + 1;
    geo->info[1] = geo->info[0] + (where < geo->first ? 1 : geo->per_cylinder);
    if (!afsi_may_hold_info(geo, geo->info[0]) ||
        !afsi_may_hold_info(geo, geo->info[1]))
        geo->info[0] = geo->info[1] = where;
    return true;
}

/* Each field that matters has something else that it should agree with. */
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

/* How much speaks for the info sector that a pointer leads to. 0: nothing. */
static int weigh(struct disc *disc, const uint32_t pointer[2], size_t copy,
                 bool *seen_magic)
{
    const uint32_t where = pointer[copy];
    uint8_t info[SECTOR];
    int rc = afsi_store_read(disc->store, sector_offset(where), info, SECTOR);

    if (rc < 0 || where < ADFS_FIXED_SECTORS)
        return rc;
    *seen_magic |= afsi_info_has_magic(info);
    if (!afsi_disc_adopt(disc, info, where))
        return 0;
    rc = afsi_disc_is_root(disc, root_sin(disc));
    return rc < 0 ? rc : 1 + 8 * rc + agreements(disc, where, copy);
}

/* Adopt the best copy, in the track order that makes most sense of both. */
static int follow_pointers(struct disc *disc, const uint32_t pointer[2])
{
    enum afs_track_order best_order = AFS_TRACKS_LINEAR;
    uint32_t best_copy = 0;
    bool seen_magic = false;
    int best = 0;

    for (uint32_t order = 0; order < afsi_disc_orders(disc->store); order++) {
        int weight[2];

        afsi_store_set_order(disc->store, order);
        for (size_t i = 0; i < 2; i++) {
            weight[i] = weigh(disc, pointer, i, &seen_magic);
            if (weight[i] < 0)
                return weight[i];
        }
        if (weight[0] + weight[1] > best) {
            best = weight[0] + weight[1];
            best_order = order;
            best_copy = weight[1] > weight[0];
        }
    }
    afsi_store_set_order(disc->store, best_order);
    if (!best)
        return seen_magic ? AFS_ERR_INFO_SECTOR : AFS_ERR_UNKNOWN_FORMAT;
    best = weigh(disc, pointer, best_copy, &seen_magic);
    return MIN(best, AFS_OK);
}

/* A pointer is right if it leads to a copy, wherever that is. */
static int judge_copies(struct disc *disc, const uint32_t pointer[2])
{
    struct geometry *geo = &disc->geo;
    const uint32_t usual[2] = {geo->info[0], geo->info[1]};
    uint8_t copy[INFO_SIZE];
    bool leads[2];
    int rc = AFS_OK;

    for (size_t i = 0; i < 2 && rc == AFS_OK; i++) {
        rc = afsi_store_read(disc->store, sector_offset(pointer[i]), copy,
                             sizeof copy);
        leads[i] = rc == AFS_OK && afsi_may_hold_info(geo, pointer[i]) &&
                   afsi_info_has_magic(copy);
    }
    for (size_t i = 0; i < 2 && rc == AFS_OK; i++) {
        bool swapped = leads[!i] && pointer[!i] == usual[i];

        geo->info[i] = leads[i] ? pointer[i] : usual[swapped ? !i : i];
        rc = afsi_store_read(disc->store, sector_offset(geo->info[i]), copy,
                             sizeof copy);
        disc->bad_pointer[i] = pointer[i] != geo->info[i];
        disc->bad_info[i] =
            rc < 0 || memcmp(copy, disc->info, sizeof copy) != 0;
        disc->vol->needs_repair |= disc->bad_pointer[i] || disc->bad_info[i];
    }
    if (disc->vol->needs_repair)
        disc->vol->warning = "an info sector, or the pointer to it, is damaged";
    return rc;
}

/* ADFS that ends where a pointer leads has lost its partition's header. */
static bool was_partitioned(const struct afsi_adfs_host *host)
{
    return host->valid && host->pointer[0] &&
           (host->pointer[0] == host->sectors + 1 ||
            host->pointer[0] + 2 == host->sectors) &&
           host->pointer[1] > host->pointer[0];
}

/* Salvage would take such a volume for a damaged disc, and ruin it. */
static int refuse_several_drives(struct disc *disc, const uint32_t pointer[2])
{
    uint8_t info[2][INFO_SIZE];

    for (size_t i = 0; i < 2; i++) {
        int rc = afsi_store_read(disc->store, sector_offset(pointer[i]),
                                 info[i], INFO_SIZE);

        if (rc < 0)
            return rc;
    }
    if (afsi_info_has_magic(info[0]) && info[0][INFO_DISCS] > 1 &&
        memcmp(info[0], info[1], INFO_SIZE) == 0)
        return afsi_fail(
            AFS_ERR_UNSUPPORTED,
            "this is one drive of an AFS volume that spans several");
    return AFS_ERR_INFO_SECTOR;
}

static int find_partition(struct disc *disc, const struct afsi_adfs_host *host)
{
    int rc = follow_pointers(disc, host->pointer);

    if (rc == AFS_ERR_INFO_SECTOR)
        rc = refuse_several_drives(disc, host->pointer);
    if (rc == AFS_ERR_UNKNOWN_FORMAT && was_partitioned(host))
        rc = AFS_ERR_INFO_SECTOR;
    if (disc->vol->salvage &&
        (rc == AFS_ERR_UNKNOWN_FORMAT || rc == AFS_ERR_INFO_SECTOR)) {
        int found = afsi_disc_salvage(disc, host);

        rc = found == AFS_ERR_UNKNOWN_FORMAT ? rc : found;
    }
    if (rc == AFS_ERR_INFO_SECTOR)
        afsi_explain("this is an AFS disc, but neither info sector is "
                     "usable; it needs repair");
    return rc;
}

int afsi_disc_open(struct afsi_volume *vol)
{
    struct disc *disc = afsi_alloc(1, sizeof *disc);
    struct afsi_adfs_host host;
    size_t length = TITLE_SIZE;
    int rc;

    vol->state = disc;
    if (!disc)
        return AFS_ERR_NOMEM;
    disc->vol = vol;
    disc->store = vol->store;
    rc = afsi_adfs_read_host(disc->store, &host);
    if (rc == AFS_OK)
        rc = find_partition(disc, &host);
    if (rc < 0)
        return rc;
    disc->is_short =
        !afsi_store_holds(disc->store, 0, sector_offset(disc->geo.end));
    memcpy(disc->title, disc->info + INFO_TITLE, TITLE_SIZE);
    while (length &&
           (disc->title[length - 1] == ' ' || !disc->title[length - 1]))
        disc->title[--length] = '\0';
    return judge_copies(disc, host.pointer);
}

void afsi_disc_close(struct afsi_volume *vol)
{
    struct disc *disc = vol->state;

    afsi_cache_clear(disc->objects, CACHED_OBJECTS);
    afsi_cache_clear(disc->dirs, CACHED_DIRS);
    afsi_space_clear(&disc->space);
    free(disc);
}
