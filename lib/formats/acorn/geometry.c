/*
 * Reading and building the info sector, and working out from it where the
 * bitmaps are. Also the `.dsc` file, which gives an emulator the shape of the
 * drive.
 */
#include "formats/acorn/geometry.h"
#include "formats/adfs/host.h"

/* A SCSI mode parameter list. Integers are big-endian. */
enum { DSC_CYLINDERS = 13, DSC_HEADS = 15 };

static const uint8_t magic[] = {'A', 'F', 'S', '0'};

bool afsi_info_has_magic(const uint8_t *info)
{
    return memcmp(info + INFO_MAGIC, magic, sizeof magic) == 0;
}

bool afsi_info_parse(const uint8_t *info, struct geometry *geo)
{
    uint32_t sectors = get_le24(info + INFO_SECTORS);
    uint32_t per_cylinder = get_le16(info + INFO_PER_CYLINDER);
    uint32_t start = get_le16(info + INFO_START);
    uint32_t packed = info[INFO_PACKED];

    if (!afsi_info_has_magic(info) || info[INFO_DISCS] > 1 ||
        per_cylinder < 2 ||
        per_cylinder > (packed ? 8 * packed : MAX_PER_CYLINDER) ||
        sectors > MAX_SECTORS || sectors / per_cylinder > MAX_CYLINDERS ||
        start == 0 || start >= sectors / per_cylinder)
        return false;
    geo->per_cylinder = per_cylinder;
    geo->packed = packed;
    geo->first = start * per_cylinder;
    geo->end = sectors - sectors % per_cylinder;
    return afsi_bitmap_offset(geo, geo->end - 1) < sector_offset(geo->end);
}

/* A formatter may or may not count a last cylinder that is not whole. */
bool afsi_info_counts_cylinders(const uint8_t *info)
{
    const uint32_t sectors = get_le24(info + INFO_SECTORS);
    const uint32_t per_cylinder = get_le16(info + INFO_PER_CYLINDER);
    const uint32_t count = get_le16(info + INFO_CYLINDERS);

    return count == sectors / per_cylinder ||
           count == DIV_UP(sectors, per_cylinder);
}

void afsi_info_correct_counts(uint8_t *info)
{
    if (!afsi_info_counts_cylinders(info))
        put_le16(info + INFO_CYLINDERS, get_le24(info + INFO_SECTORS) /
                                            get_le16(info + INFO_PER_CYLINDER));
    info[INFO_DISCS] = 1;
}

static struct extent packed_bitmaps(const struct geometry *geo)
{
    uint32_t first = (uint32_t)(afsi_bitmap_offset(geo, geo->first) / SECTOR);
    uint32_t last = (uint32_t)(afsi_bitmap_offset(geo, geo->end - 1) / SECTOR);

    return (struct extent){first, last - first + 1};
}

void afsi_info_build(const struct geometry *geo, uint8_t info[SECTOR])
{
    memset(info, 0, SECTOR);
    memcpy(info + INFO_MAGIC, magic, sizeof magic);
    put_le16(info + INFO_CYLINDERS, geo->end / geo->per_cylinder);
    put_le24(info + INFO_SECTORS, geo->end);
    put_le16(info + INFO_PER_CYLINDER, geo->per_cylinder);
    put_le16(info + INFO_START, geo->first / geo->per_cylinder);
    info[INFO_DISCS] = info[INFO_DATA_STEP] = info[INFO_BITMAP_SIZE] = 1;
    if (geo->packed) {
        info[INFO_BITMAP_SIZE] = (uint8_t)packed_bitmaps(geo).count;
        info[INFO_MAP_STEP] = 1;
        info[INFO_PACKED] = (uint8_t)geo->packed;
    }
}

int afsi_info_set_title(uint8_t *info, const char *title)
{
    size_t length = 0;

    while (title[length] > ' ' && title[length] <= '~')
        length++;
    if (title[length] || length == 0 || length > TITLE_SIZE)
        return afsi_fail(AFS_ERR_DISC_NAME,
                         "'%s' is no disc name: it needs 1 to 16 ASCII "
                         "characters, with no spaces",
                         title);
    memset(info + INFO_TITLE, ' ', TITLE_SIZE);
    memcpy(info + INFO_TITLE, title, length);
    return AFS_OK;
}

int afsi_info_write(struct afsi_store *store, const struct geometry *geo,
                    const uint8_t info[SECTOR])
{
    int rc = AFS_OK;

    for (size_t i = 0; i < 2 && rc == AFS_OK; i++)
        rc =
            afsi_store_update(store, sector_offset(geo->info[i]), info, SECTOR);
    return rc;
}

int afsi_geometry_check(uint64_t cylinders, uint64_t per_cylinder,
                        uint32_t start_cylinder)
{
    uint64_t most;

    if (per_cylinder < 8 || per_cylinder > MAX_PER_CYLINDER)
        return afsi_fail(AFS_ERR_GEOMETRY,
                         "a cylinder needs 8 to 2040 sectors, not %" PRIu64,
                         per_cylinder);
    most = MIN(MAX_SECTORS / per_cylinder, MAX_CYLINDERS);
    /* Each info sector has a cylinder of its own. */
    if (cylinders < start_cylinder + 2 || cylinders > most)
        return afsi_fail(AFS_ERR_GEOMETRY,
                         "the disc needs %" PRIu32 " to %" PRIu64 " cylinders "
                         "of this size (512 MiB at most), not %" PRIu64,
                         start_cylinder + 2, most, cylinders);
    return AFS_OK;
}

void afsi_geometry_report(const struct geometry *geo, bool for_filestore,
                          struct afsi_job *job)
{
    const uint32_t cylinders = geo->end / geo->per_cylinder;
    const uint32_t most =
        for_filestore ? FILESTORE_MOST_CYLINDERS : SERVER_MOST_CYLINDERS;

    if (cylinders > most)
        afsi_report(job, AFS_REPORT_GEOMETRY, AFS_SEVERITY_NOTICE, NULL,
                    "with %" PRIu32 " cylinders, %s may lack the memory for a "
                    "full directory; keep to %" PRIu32 ", with a smaller disc "
                    "or more heads",
                    cylinders,
                    for_filestore ? "a FileStore" : "a Level 3 server", most);
}

struct geometry afsi_geometry_plain(uint32_t cylinders, uint32_t per_cylinder,
                                    uint32_t start_cylinder)
{
    const uint32_t first = start_cylinder * per_cylinder;

    return (struct geometry){.per_cylinder = per_cylinder,
                             .first = first,
                             .end = cylinders * per_cylinder,
                             .info = {first + 1, first + per_cylinder + 1}};
}

struct geometry afsi_geometry_filestore_floppy(void)
{
    return (struct geometry){.per_cylinder = 32,
                             .packed = 4,
                             .first = 32,
                             .end = FLOPPY_SECTORS,
                             .info = {30, 31}};
}

uint64_t afsi_bitmap_offset(const struct geometry *geo, uint32_t sector)
{
    uint32_t cylinder = sector / geo->per_cylinder;
    uint32_t per_sector;

    if (!geo->packed)
        return sector_offset(cylinder * geo->per_cylinder);
    per_sector = SECTOR / geo->packed;
    return sector_offset(geo->first + cylinder / per_sector) +
           cylinder % per_sector * geo->packed;
}

static bool overlap(struct extent a, struct extent b)
{
    return a.start < b.start + b.count && b.start < a.start + a.count;
}

static bool covers_bitmap(const struct geometry *geo, struct extent extent)
{
    if (geo->packed)
        return overlap(extent, packed_bitmaps(geo));
    return extent.start >= geo->first && extent.start % geo->per_cylinder == 0;
}

bool afsi_covers_reserved(const struct geometry *geo, struct extent extent)
{
    return overlap(extent, (struct extent){geo->info[0], 1}) ||
           overlap(extent, (struct extent){geo->info[1], 1}) ||
           covers_bitmap(geo, extent);
}

bool afsi_may_hold_info(const struct geometry *geo, uint32_t sector)
{
    return sector >= ADFS_FIXED_SECTORS && sector < geo->end &&
           !covers_bitmap(geo, (struct extent){sector, 1});
}

void afsi_mark_reserved(const struct geometry *geo, uint8_t *bits, bool value)
{
    for (uint32_t at = geo->first; at < geo->end; at += geo->per_cylinder)
        put_bit(bits, afsi_bitmap_offset(geo, at) / SECTOR, value);
    for (size_t i = 0; i < 2; i++)
        if (is_managed(geo, geo->info[i]))
            put_bit(bits, geo->info[i], value);
}

bool afsi_descriptor_get(struct afsi_store *store, uint32_t *cylinders,
                         uint32_t *heads)
{
    uint8_t raw[AFSI_DESCRIPTOR_SIZE];

    if (!afsi_store_get_descriptor(store, raw))
        return false;
    *cylinders = get_be16(raw + DSC_CYLINDERS);
    *heads = raw[DSC_HEADS];
    return true;
}
