/*
 * Finding a partition whose pointers, or info sectors too, are gone.
 *
 * One pass over the image looks for an info sector that lies where it says it
 * should. Failing that, each size of cylinder is scored by how many bitmaps it
 * would explain, and an info sector is built for the best. A floppy is tried in
 * each track order.
 */
#include "formats/acorn/salvage.h"
#include "base/bits.h"
#include "formats/acorn/census.h"
#include "formats/acorn/map.h"
#include "formats/acorn/root.h"

enum { NOT_A_BITMAP = UINT16_MAX };

/* What one pass over the image shows. */
struct evidence {
    struct disc *disc;
    const struct afsi_adfs_host *host;
    uint32_t sectors;
    uint32_t first_held;
    /* For each sector, the fewest sectors that it could be the bitmap of. */
    uint16_t *span;
    uint8_t *held; /* live map blocks, and the sectors that they list */
    uint8_t previous[SECTOR];
    bool sure_of_layout;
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

/*
 * A FileStore's formatter fills every sector with what looks like an empty
 * cylinder's bitmap. Real bitmaps are never neighbours, so a run of equal
 * sectors counts as blank.
 */
static void note_span(struct evidence *evidence, uint32_t sector,
                      const uint8_t *raw)
{
    evidence->span[sector] = bitmap_span(raw);
    if (sector && evidence->span[sector] != NOT_A_BITMAP &&
        memcmp(raw, evidence->previous, SECTOR) == 0)
        evidence->span[sector] = evidence->span[sector - 1] = 0;
    memcpy(evidence->previous, raw, SECTOR);
}

/*
 * Note what a sector could be, and stop at an info sector that is in its right
 * place. One inside a file, or from before a reformat, is not.
 */
static int examine_sector(void *context, uint32_t sector, const uint8_t *raw)
{
    struct evidence *evidence = context;
    const struct geometry *geo = &evidence->disc->geo;
    const struct afsi_adfs_host *host = evidence->host;

    note_span(evidence, sector, raw);
    if (afsi_map_is_live(raw) && (!host->valid || sector >= host->sectors)) {
        put_bit(evidence->held, sector, true);
        afsi_map_mark(raw, evidence->held, evidence->sectors);
    }
    if (sector < EARLY_INFO ||
        !afsi_disc_use_info(evidence->disc, raw, sector) ||
        (host->valid && host->sectors > geo->first))
        return 0;
    if (geo->packed &&
        (geo->info[0] == EARLY_INFO || geo->info[0] + 2 == geo->first))
        return 1;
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

static bool infer_plain(struct evidence *evidence, struct geometry *geo)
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
            evidence->sure_of_layout = 4 * points >= cylinders - start / size;
        }
    }
    return best > 0;
}

/* Whether the pointers lead to this pair of sectors. */
static bool points_at(const struct afsi_adfs_host *host, uint32_t sector)
{
    return host->pointer[0] == sector && host->pointer[1] == sector + 1;
}

/* Whether the partition starts and ends as a FileStore floppy's does. */
static bool fits_filestore(const struct evidence *evidence,
                           const struct geometry *geo)
{
    const struct afsi_adfs_host *host = evidence->host;

    if (evidence->sectors >= 2 * geo->end ||
        afsi_bits_find(evidence->held, MIN(geo->end, evidence->sectors),
                       evidence->sectors, true) < evidence->sectors)
        return false;
    if (host->valid)
        return host->sectors == geo->first;
    return evidence->first_held >= geo->first + 2 &&
           evidence->first_held < geo->first + geo->per_cylinder;
}

static bool infer_geometry(struct evidence *evidence, struct geometry *geo)
{
    const struct afsi_adfs_host *host = evidence->host;
    struct geometry floppy = afsi_geometry_filestore_floppy();
    bool plain;

    if (evidence->first_held == evidence->sectors)
        return false;
    plain = infer_plain(evidence, geo);
    if (!fits_filestore(evidence, &floppy))
        return plain;
    if (points_at(host, EARLY_INFO))
        memcpy(floppy.info, host->pointer, sizeof floppy.info);
    if (plain && evidence->sure_of_layout && !points_at(host, floppy.info[0]))
        return true;
    *geo = floppy;
    evidence->sure_of_layout =
        points_at(host, floppy.info[0]) || evidence->sectors == floppy.end;
    return true;
}

/*
 * Build an info sector from the layout alone. 1 if it finds a root whose data
 * follows its map: on a displaced disc, any file's map may lead to the `$`.
 */
static int build_info_sector(struct disc *disc, const struct geometry *geo)
{
    uint8_t start[3];
    uint32_t root;
    int rc;

    disc->geo = *geo;
    afsi_info_build(geo, disc->info);
    afsi_info_set_title(disc->info, "Recovered");
    put_le16(disc->info + INFO_DATE, afs_date_pack(0));
    rc = afsi_disc_find_root(disc, &root);
    put_le24(disc->info + INFO_ROOT, root);
    if (rc < 0 || !root)
        return rc;
    rc = afsi_store_read(disc->store, sector_offset(root) + MAP_EXTENTS, start,
                         sizeof start);
    return rc < 0 ? rc : get_le24(start) == root + 1;
}

/* What one track order shows. */
struct finding {
    bool found;
    bool has_info; /* an info sector lies where it says that it should */
    bool has_root; /* and it proves the numbering */
    bool sure_of_layout;
    struct map_census census;
};

static int find_layout(struct evidence *evidence, struct finding *finding)
{
    struct disc *disc = evidence->disc;
    struct geometry geo;
    int rc =
        afsi_disc_scan(disc, 0, evidence->sectors, examine_sector, evidence);

    if (rc < 0)
        return rc;
    finding->has_info = rc > 0;
    evidence->first_held =
        afsi_bits_find(evidence->held, 0, evidence->sectors, true);
    finding->found = finding->has_info || infer_geometry(evidence, &geo);
    if (!finding->found)
        return AFS_OK;
    finding->sure_of_layout = finding->has_info || evidence->sure_of_layout;
    rc = finding->has_info ? afsi_disc_is_root(disc, root_sin(disc))
                           : build_info_sector(disc, &geo);
    finding->has_root = rc > 0;
    return MIN(rc, AFS_OK);
}

/* It leaves what it finds in the disc. */
static int try_order(struct disc *disc, const struct afsi_adfs_host *host,
                     enum afs_track_order order, struct finding *finding)
{
    struct evidence evidence = {.disc = disc, .host = host};
    int rc = AFS_ERR_NOMEM;

    *finding = (struct finding){0};
    afsi_store_set_order(disc->store, order);
    evidence.sectors = afsi_disc_scan_limit(disc->store);
    evidence.span = afsi_alloc(evidence.sectors, sizeof *evidence.span);
    evidence.held = afsi_bits_new(evidence.sectors);
    if (evidence.span && evidence.held)
        rc = find_layout(&evidence, finding);
    free(evidence.span);
    free(evidence.held);
    if (rc == AFS_OK && finding->found)
        rc = afsi_census_take(disc, &finding->census);
    if (!finding->has_root &&
        (afsi_census_is_displaced(&finding->census) ||
         !(finding->has_info || finding->census.in_place)))
        *finding = (struct finding){0};
    return rc;
}

/* The more that lies where it should, the higher. */
static uint32_t rank(const struct finding *finding)
{
    return 4 * finding->census.in_place + 4U * finding->has_root +
           finding->has_info;
}

static const char *format_doubt(const struct finding *finding)
{
    const struct map_census *census = &finding->census;

    if (!finding->sure_of_layout)
        return "this holds AFS files, but too few bitmaps to show the shape "
               "of their disc";
    if (finding->has_root || (census->in_place >= census->elsewhere &&
                              (finding->has_info || census->in_place > 1)))
        return NULL;
    return "this holds AFS map blocks, but too few lie where their sector "
           "numbers say";
}

/* A floppy's image may have a trailer, but not one as large as itself. */
static uint32_t orders_to_try(const struct afsi_store *store)
{
    return !afsi_store_order_is_stated(store) &&
                   afsi_store_size(store) < 2 * sector_offset(FLOPPY_SECTORS)
               ? AFS_TRACKS_BY_SIDE + 1
               : 1;
}

int afsi_disc_salvage(struct disc *disc, const struct afsi_adfs_host *host)
{
    const uint32_t orders = orders_to_try(disc->store);
    struct afsi_volume *vol = disc->vol;
    struct finding findings[AFS_TRACKS_BY_SIDE + 1];
    uint32_t best = AFS_TRACKS_LINEAR;
    int rc = AFS_OK;

    for (uint32_t order = 0; order < orders && rc == AFS_OK; order++) {
        rc = try_order(disc, host, order, &findings[order]);
        if (rank(&findings[order]) > rank(&findings[best]))
            best = order;
    }
    if (rc == AFS_OK && findings[best].found && best != orders - 1)
        rc = try_order(disc, host, best, &findings[best]);
    if (rc < 0 || !findings[best].found)
        return rc < 0 ? rc : AFS_ERR_UNKNOWN_FORMAT;
    if (!vol->format_doubt)
        vol->format_doubt = format_doubt(&findings[best]);
    vol->order_doubt = afsi_census_order_doubt(disc, &findings[best].census);
    for (uint32_t order = 0; order < orders; order++)
        if (order != best && 2 * rank(&findings[order]) > rank(&findings[best]))
            vol->order_doubt = SEVERAL_ORDERS;
    return AFS_OK;
}
