/* The free space map of old-map ADFS. doc/formats/adfs.md has the reasons. */
#ifndef AFSI_ADFS_MAP_H
#define AFSI_ADFS_MAP_H

#include "formats/adfs/host.h"
#include "formats/format.h"

enum {
    SECTOR = 256,
    ROOT_SECTOR = 2,
    TRACK = 16, /* on a floppy */
    FLOPPY_SECTORS = 2560,
    MOST_SECTORS = 1 << 21 /* the top three address bits choose the drive */
};

/* The free space map: sectors 0 and 1. Integers are little-endian. */
enum {                      /* bytes  meaning */
       MAP_STARTS = 0x000,  /* 82 x 3 */
       MAP_POINTER = 0x0F6, /*  3   and again one sector on */
       MAP_SECTORS = 0x0FC, /*  3 */
       MAP_CHECKSUM = 0xFF, /*  1   and again one sector on */
       MAP_LENGTHS = 0x100, /* 82 x 3 */
       MAP_BOOT = 0x1FD,    /*  1   the boot option */
       MAP_END = 0x1FE,     /*  1   three times the number of runs */
       MAP_SIZE = 0x200,
       MAP_MAX_RUNS = 82
};

struct adfs_run {
    uint32_t start;
    uint32_t count;
};

struct adfs_map {
    uint8_t raw[MAP_SIZE];
    uint32_t sectors;
    uint32_t run_count;
    struct adfs_run runs[MAP_MAX_RUNS];
    bool valid;     /* its runs are in order, and on the disc */
    bool summed[2]; /* each sector's checksum is right */
    bool has_afs;   /* a pointer leads to an info sector */
    uint32_t limit; /* `sectors`, or less if AFS starts before that */
};

static inline uint64_t bytes_in(uint64_t sectors)
{
    return sectors * SECTOR;
}

/* Whether all the bytes are the same, as a formatter leaves them. */
static inline bool is_blank(const uint8_t *bytes, size_t size)
{
    return memcmp(bytes, bytes + 1, size - 1) == 0;
}

int afsi_adfs_map_read(struct afsi_store *store, struct adfs_map *map);
/* Set `limit` and `has_afs` afresh, after a change to `sectors`. */
int afsi_adfs_map_find_limit(struct afsi_store *store, struct adfs_map *map);
/* The last place in each table is left alone unless a run needs it. */
int afsi_adfs_map_write(struct afsi_store *store, struct adfs_map *map);
/* Leave one free run, from `used` to the end. */
void afsi_adfs_map_set_used(struct adfs_map *map, uint32_t used);
uint32_t afsi_adfs_map_count_free(const struct adfs_map *map);

#endif
