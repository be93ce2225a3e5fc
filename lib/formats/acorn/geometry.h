/* The info sector, and where it says that things are. */
#ifndef AFSI_ACORN_GEOMETRY_H
#define AFSI_ACORN_GEOMETRY_H

#include "formats/format.h"

enum {
    SECTOR = 256,
    MAX_SECTORS = 1 << 21, /* the top three address bits choose the drive */
    MAX_CYLINDERS = 65535,
    MAX_PER_CYLINDER = 2040, /* a plain bitmap's last byte is not for bits */
    MAX_LENGTH = 0xFFFFFF,
    FLOPPY_SECTORS = 2560,
    FLOPPY_TRACK = 16,
    SECTORS_PER_TRACK = 33,
    USUAL_HEADS = 4,
    MOST_USUAL_HEADS = 16,
    /* With more, these have too little memory left for a full directory. */
    SERVER_MOST_CYLINDERS = 5800,
    FILESTORE_MOST_CYLINDERS = 650,
    TITLE_SIZE = 16
};

/* The info sector. Integers are little-endian. */
enum {                         /* bytes  meaning */
       INFO_MAGIC = 0,         /*  4   "AFS0" */
       INFO_TITLE = 4,         /* 16   space-padded */
       INFO_CYLINDERS = 20,    /*  2   only a FileStore relies on it */
       INFO_SECTORS = 22,      /*  3   of the whole disc */
       INFO_DISCS = 25,        /*  1 */
       INFO_PER_CYLINDER = 26, /*  2 */
       INFO_BITMAP_SIZE = 28,  /*  1   the server ignores it */
       INFO_MAP_STEP = 29,     /*  1   to the next drive */
       INFO_DATA_STEP = 30,    /*  1 */
       INFO_ROOT = 31,         /*  3   the root's SIN */
       INFO_DATE = 34,         /*  2 */
       INFO_START = 36,        /*  2   the first cylinder */
       INFO_PACKED = 38,       /*  1   bytes in a packed bitmap; 0 for plain */
       INFO_SIZE = 39
};

/*
 * The shape of the partition. Each cylinder has a bitmap of its free sectors. A
 * plain bitmap is the cylinder's first sector; a FileStore floppy packs them
 * all together at the start of the partition.
 */
struct geometry {
    uint32_t per_cylinder;
    uint32_t packed;  /* bytes in a packed bitmap; 0 for plain ones */
    uint32_t first;   /* the first managed sector */
    uint32_t end;     /* one past the last; both start a cylinder */
    uint32_t info[2]; /* where the info sectors are, or belong */
};

/* A run of sectors. */
struct extent {
    uint32_t start;
    uint32_t count;
};

static inline uint64_t sector_offset(uint32_t sector)
{
    return (uint64_t)sector * SECTOR;
}

static inline uint32_t cylinder_start(const struct geometry *geo,
                                      uint32_t sector)
{
    return sector - sector % geo->per_cylinder;
}

static inline uint32_t cylinder_end(const struct geometry *geo, uint32_t sector)
{
    return cylinder_start(geo, sector) + geo->per_cylinder;
}

static inline bool is_managed(const struct geometry *geo, uint32_t sector)
{
    return sector >= geo->first && sector < geo->end;
}

bool afsi_info_has_magic(const uint8_t *info);

/* False if it describes no possible disc. geo->info is left alone. */
bool afsi_info_parse(const uint8_t *info, struct geometry *geo);

/*
 * For a sector that parses: whether its count of cylinders fits its other
 * fields, and correcting that count and the count of drives.
 */
bool afsi_info_counts_cylinders(const uint8_t *info);
void afsi_info_correct_counts(uint8_t *info);

/* A new info sector, with no title, date or root. */
void afsi_info_build(const struct geometry *geo, uint8_t info[SECTOR]);
int afsi_info_set_title(uint8_t *info, const char *title);
int afsi_info_write(struct afsi_store *store, const struct geometry *geo,
                    const uint8_t info[SECTOR]);

/* AFS_ERR_GEOMETRY unless a disc can have this shape. */
int afsi_geometry_check(uint64_t cylinders, uint64_t per_cylinder,
                        uint32_t start_cylinder);
/* Give a notice if the disc has too many cylinders for its server. */
void afsi_geometry_report(const struct geometry *geo, bool for_filestore,
                          struct afsi_job *job);
/* The shape that WFSINIT gives a disc. */
struct geometry afsi_geometry_plain(uint32_t cylinders, uint32_t per_cylinder,
                                    uint32_t start_cylinder);
struct geometry afsi_geometry_filestore_floppy(void);

/* Where, in bytes, the bitmap of a sector's cylinder is. */
uint64_t afsi_bitmap_offset(const struct geometry *geo, uint32_t sector);
/* Whether an extent within one cylinder covers a bitmap or an info sector. */
bool afsi_covers_reserved(const struct geometry *geo, struct extent extent);
bool afsi_may_hold_info(const struct geometry *geo, uint32_t sector);
/* Give `value` to the bit of each bitmap and info sector. */
void afsi_mark_reserved(const struct geometry *geo, uint8_t *bits, bool value);

/* The `.dsc` file. False if there is none. */
bool afsi_descriptor_get(struct afsi_store *store, uint32_t *cylinders,
                         uint32_t *heads);

#endif
