/* Finding a partition whose pointers, or info sectors too, are gone. */
#include "acorn/disc.h"
#include "base/bits.h"

enum { SCAN_SECTORS = 64, NOT_A_BITMAP = UINT16_MAX };

int afsi_disc_scan(struct disc *disc, uint32_t at, uint32_t end,
                   afsi_sector_fn visit, void *context)
{
    uint64_t there = afsi_store_size(disc->store) / SECTOR;
    uint8_t raw[SCAN_SECTORS * SECTOR];
    int rc = AFS_OK;

    if (afsi_store_order(disc->store) == AFS_TRACKS_LINEAR)
        end = (uint32_t)MIN(end, there);
    for (; at < end && rc == AFS_OK; at += SCAN_SECTORS) {
        uint32_t count = MIN(end - at, SCAN_SECTORS);

        rc = afsi_store_read(disc->store, sector_offset(at), raw,
                             (size_t)count * SECTOR);
        for (uint32_t i = 0; i < count && rc == AFS_OK; i++)
            rc = visit(context, at + i, raw + (size_t)i * SECTOR);
    }
    return rc;
}

static int stop_at_root(void *context, uint32_t sector, const uint8_t *raw)
{
    int rc = afsi_map_is_live(raw) ? afsi_disc_is_root(context, sector) : 0;

    return rc > 0 ? (int)sector : rc;
}

int afsi_disc_find_root(struct disc *disc, uint32_t *sin)
{
    int rc = afsi_disc_scan(disc, disc->geo.first, disc->geo.end, stop_at_root,
                            disc);

    *sin = (uint32_t)MAX(rc, 0);
    return MIN(rc, AFS_OK);
}

/* What one pass over the image shows. */
struct evidence {
    struct disc *disc;
    const struct afsi_adfs_host *host;
    uint32_t sectors;
    uint32_t first_held;
    /* For each sector, the fewest sectors that it could be the bitmap of. */
    uint16_t *span;
    uint8_t *held; /* live map blocks, and the sectors that they list */
};

static uint16_t bitmap_span(const uint8_t *raw)
{
    uint32_t bytes = SECTOR;
    uint32_t span;

    if (raw[0] & 1)
        return NOT_A_BITMAP;
    if (all_zero(raw, SECTOR))
        return 0;
    while (!raw[bytes - 1])
        bytes--;
    for (span = 8 * bytes; !get_bit(raw, span - 1);)
        span--;
    return (uint16_t)span;
}

static void note_map(struct evidence *evidence, uint32_t sector,
                     const uint8_t *raw)
{
    put_bit(evidence->held, sector, true);
    for (size_t at = MAP_EXTENTS; at < MAP_NEXT; at += MAP_EXTENT_SIZE) {
        uint32_t start = get_le24(raw + at);
        uint32_t count = MIN(get_le16(raw + at + 3), MAX_PER_CYLINDER);

        if (start + count <= evidence->sectors)
            afsi_bits_fill(evidence->held, start, start + count, true);
    }
}

/* An info sector in a file, or from before a reformat, is in the wrong place.
 */
static int look_at(void *context, uint32_t sector, const uint8_t *raw)
{
    struct evidence *evidence = context;
    const struct geometry *geo = &evidence->disc->geo;
    const struct afsi_adfs_host *host = evidence->host;

    evidence->span[sector] = bitmap_span(raw);
    if (afsi_map_is_live(raw) && (!host->valid || sector >= host->sectors))
        note_map(evidence, sector, raw);
    if (sector < ADFS_FIXED_SECTORS ||
        !afsi_disc_adopt(evidence->disc, raw, sector) ||
        (host->valid && host->sectors > geo->first))
        return 0;
    if (sector < geo->first)
        return afsi_disc_is_root(evidence->disc, root_sin(evidence->disc));
    return sector == geo->first + 1 ||
           sector == geo->first + geo->per_cylinder + 1;
}

/* Where the partition would start: behind ADFS, or else at its first bitmap. */
static uint32_t start_for(const struct evidence *evidence,
                          uint32_t per_cylinder)
{
    const struct afsi_adfs_host *host = evidence->host;
    uint32_t start = evidence->first_held - evidence->first_held % per_cylinder;

    if (host->valid)
        return host->sectors % per_cylinder ? 0 : host->sectors;
    /* The two cylinders with the info sectors are the last to be filled. */
    while (start > per_cylinder && evidence->span[start - per_cylinder] &&
           evidence->span[start - per_cylinder] <= per_cylinder)
        start -= per_cylinder;
    return start;
}

/* Only the true size finds a bitmap at the start of every cylinder. */
static int64_t score(const struct evidence *evidence, uint32_t start,
                     uint32_t per_cylinder)
{
    int64_t points = 0;

    for (uint32_t at = start; at < evidence->sectors; at += per_cylinder) {
        uint32_t span = evidence->span[at];

        if (span > per_cylinder || get_bit(evidence->held, at))
            points -= 4;
        else if (span)
            points += 1 + (span == per_cylinder);
        else /* a full cylinder's is blank, but objects step round it */
            points += get_bit(evidence->held, at - 1) &&
                      get_bit(evidence->held, at + 1);
    }
    return points;
}

static bool infer_plain(const struct evidence *evidence, struct geometry *geo)
{
    const uint32_t *pointer = evidence->host->pointer;
    int64_t best = 0;

    for (uint32_t size = 8; size <= MAX_PER_CYLINDER; size++) {
        uint32_t start = start_for(evidence, size);
        uint32_t cylinders =
            MIN(DIV_UP(evidence->sectors, size), MAX_SECTORS / size);
        int64_t points;

        if (!start || cylinders < start / size + 2 || cylinders > MAX_CYLINDERS)
            continue;
        points = score(evidence, start, size);
        if (pointer[0] == start + 1 && pointer[1] == start + size + 1)
            points += cylinders;
        if (points > best) {
            best = points;
            *geo = afsi_geometry_plain(cylinders, size, start / size);
        }
    }
    return best > 0;
}

static bool infer(const struct evidence *evidence, struct geometry *geo)
{
    const struct afsi_adfs_host *host = evidence->host;

    if (evidence->first_held == evidence->sectors)
        return false;
    if (infer_plain(evidence, geo))
        return true;
    *geo = afsi_geometry_filestore_floppy();
    return evidence->sectors == geo->end &&
           (host->valid ? host->sectors == geo->first
                        : evidence->first_held == geo->first + 2);
}

/* Build an info sector from the layout alone. 1 if it finds the root too. */
static int invent(struct disc *disc, const struct geometry *geo)
{
    uint32_t root;
    int rc;

    disc->geo = *geo;
    afsi_info_build(geo, disc->info);
    afsi_info_set_title(disc->info, "Recovered");
    put_le16(disc->info + INFO_DATE, afs_date_pack(0));
    rc = afsi_disc_find_root(disc, &root);
    put_le24(disc->info + INFO_ROOT, root);
    return rc < 0 ? rc : root != 0;
}

enum finding { NOTHING, LAYOUT, LAYOUT_AND_ROOT, INFO, INFO_AND_ROOT };

/* Returns one of enum finding, and leaves what it found in the disc. */
static int try_order(struct evidence *evidence, enum afs_track_order order)
{
    struct disc *disc = evidence->disc;
    struct geometry geo;
    int rc;

    afsi_store_set_order(disc->store, order);
    afsi_bits_fill(evidence->held, 0, evidence->sectors, false);
    rc = afsi_disc_scan(disc, 0, evidence->sectors, look_at, evidence);
    if (rc > 0) {
        rc = afsi_disc_is_root(disc, root_sin(disc));
        return rc < 0 ? rc : INFO + rc;
    }
    evidence->first_held =
        afsi_bits_find(evidence->held, 0, evidence->sectors, true);
    if (rc < 0 || !infer(evidence, &geo))
        return rc;
    rc = invent(disc, &geo);
    return rc < 0 ? rc : LAYOUT + rc;
}

int afsi_disc_salvage(struct disc *disc, const struct afsi_adfs_host *host)
{
    struct evidence evidence = {.disc = disc, .host = host};
    const uint32_t orders = afsi_disc_orders(disc->store);
    uint32_t best_order = AFS_TRACKS_LINEAR;
    int best = NOTHING;
    int rc = NOTHING;

    evidence.sectors =
        (uint32_t)MIN(afsi_store_size(disc->store) / SECTOR, MAX_SECTORS);
    evidence.span = afsi_alloc(evidence.sectors, sizeof *evidence.span);
    evidence.held = afsi_bits_new(evidence.sectors);
    if (!evidence.span || !evidence.held)
        rc = AFS_ERR_NOMEM;
    for (uint32_t order = 0; order < orders && rc >= 0; order++) {
        rc = try_order(&evidence, order);
        if (rc > best) {
            best = rc;
            best_order = order;
        }
    }
    if (rc >= 0 && orders > 1)
        rc = try_order(&evidence, best_order);
    free(evidence.span);
    free(evidence.held);
    return rc == NOTHING ? AFS_ERR_UNKNOWN_FORMAT : MIN(rc, AFS_OK);
}
