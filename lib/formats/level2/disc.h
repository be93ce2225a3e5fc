/*
 * The state of an open Level 2 disc, and where its sectors lie in the image.
 * doc/formats/level2.md describes the format. Directories and the rules for
 * accounts are Level 3's, and come from formats/acorn.
 */
#ifndef AFSI_LEVEL2_DISC_H
#define AFSI_LEVEL2_DISC_H

#include "formats/acorn/account.h"
#include "formats/acorn/geometry.h"

enum {
    L2_TRACK = 10,
    L2_MAX_SECTORS = 4096, /* a link has 12 bits */
    L2_MAX_MAP = 33 * SECTOR,
    L2_INFO_COPY = 10
};

/* The info sector, after the magic and the title that Level 3 has too. */
enum {                      /* bytes  meaning */
       L2_PER_SIDE = 0x14,  /*  2   sectors on a side */
       L2_ROOT = 0x16,      /*  3   the root's first sector */
       L2_DATE = 0x19,      /*  2 */
       L2_MAP_START = 0x1B, /*  2 x 3: the first sectors of maps A and B */
       L2_MAP_SIZE = 0x21,  /*  3   bytes in each */
       L2_INFO_SIZE = 0x24
};

#define LEVEL2_NAME_RULES                                                      \
    {                                                                          \
        .root = "$", .prefix = "$.", .separators = ".",                        \
        .max_length = NAME_SIZE, .ascii = true,                                \
        .forbidden = " \"#*:", .is_reserved = afsi_l2_name_is_reserved         \
    }

/* Why the server would not start with the two maps as they are. */
enum l2_pairing { L2_PAIRED, L2_ONE_TORN, L2_BOTH_TORN, L2_MISNUMBERED };

/* What afsi_l2_map_study() finds in the current map. */
struct l2_findings {
    uint8_t links[L2_MAX_SECTORS]; /* how many words lead to each, up to 2 */
    bool garbled[L2_MAX_MAP / SECTOR]; /* these sectors of the map are noise */
    uint32_t usable; /* sectors, leaving out a second side that is not used */
    uint32_t flaws;  /* words that are impossible, or that meet another */
    bool free_broken;
    bool free_flagged; /* some word of the free chain is no bare link */
};

struct l2_folder;

struct level2 {
    struct afsi_volume *vol;
    struct afsi_store *store;
    uint8_t info[SECTOR];
    char title[TITLE_SIZE + 1];
    bool info_from_copy;
    bool alternating; /* the image has the sides by turns, as a .dsd does */
    uint32_t per_side;
    uint32_t sectors;
    uint32_t map_start[2];
    uint32_t map_size;

    uint8_t map[L2_MAX_MAP];
    uint8_t other_map[L2_MAX_MAP]; /* as it was when the disc was opened */
    uint32_t current;              /* 0 if `map` came from A, 1 if from B */
    enum l2_pairing pairing;
    struct l2_findings found;
    bool is_free[L2_MAX_SECTORS];
    uint32_t free_count;

    bool is_safe;             /* afsi_l2_require_safe() has passed it */
    struct l2_folder *folder; /* the directory last read, or NULL */
    struct account account;   /* what the last struct afs_user points into */
};

extern const struct afsi_names afsi_l2_names;

bool afsi_l2_name_is_reserved(const char *name);

static inline uint32_t l2_root(const struct level2 *disc)
{
    return get_le24(disc->info + L2_ROOT);
}

/* Take in an info sector; false if it describes no possible disc. */
bool afsi_l2_use_info(struct level2 *disc, const uint8_t info[SECTOR]);
/* Put a shape in disc->info, with map B right after map A, and take it in. */
void afsi_l2_set_shape(struct level2 *disc, uint32_t per_side);
int afsi_l2_write_info(struct level2 *disc);

/* Whether a sector is an info sector or in a map, or lies off the disc. */
bool afsi_l2_is_reserved(const struct level2 *disc, uint32_t sector);
/* Whether it holds the catalogue that keeps DFS from saving on the disc. */
bool afsi_l2_is_decoy(const struct level2 *disc, uint32_t sector);

uint64_t afsi_l2_offset(const struct level2 *disc, uint32_t sector);
bool afsi_l2_holds(const struct level2 *disc, uint32_t sector);
int afsi_l2_read_sectors(const struct level2 *disc, uint32_t first,
                         uint8_t *data, uint32_t count);
int afsi_l2_write_sectors(const struct level2 *disc, uint32_t first,
                          const uint8_t *data, uint32_t count);

#endif
