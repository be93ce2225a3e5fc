/* Old-map ADFS on the disc. doc/formats/adfs.md has the reasons. */
#ifndef AFSI_ADFS_H
#define AFSI_ADFS_H

#include "formats/adfs/host.h"
#include "formats/format.h"

enum { SECTOR = 256, ROOT_SECTOR = 2, FLOPPY_SECTORS = 2560 };

/* The free space map: sectors 0 and 1. Integers are little-endian. */
enum {                      /* bytes  meaning */
       MAP_STARTS = 0x000,  /* 82 x 3 */
       MAP_POINTER = 0x0F6, /*  3   and again one sector on */
       MAP_SECTORS = 0x0FC, /*  3 */
       MAP_CHECKSUM = 0xFF, /*  1   and again one sector on */
       MAP_LENGTHS = 0x100, /* 82 x 3 */
       MAP_END = 0x1FE,     /*  1   three times the number of runs */
       MAP_SIZE = 0x200,
       MAP_MAX_RUNS = 82
};

/* A directory. */
enum {
    DIR_SEQUENCE = 0x000, /*  1   then "Hugo" */
    DIR_ENTRIES = 0x005,  /* 47 x ENTRY_SIZE; a zero byte ends them */
    DIR_NAME = 0x4CC,     /* 10 */
    DIR_PARENT = 0x4D6,   /*  3 */
    DIR_TITLE = 0x4D9,    /* 19 */
    DIR_TAIL = 0x4FA,     /*  5   as the first five bytes */
    DIR_SIZE = 0x500,
    DIR_MAX_ENTRIES = 47,
    DIR_TITLE_SIZE = 19
};

enum {
    ENTRY_NAME = 0,    /* 10   bit 7 of each holds an attribute */
    ENTRY_LOAD = 10,   /*  4 */
    ENTRY_EXEC = 14,   /*  4 */
    ENTRY_LENGTH = 18, /*  4 */
    ENTRY_START = 22,  /*  3 */
    ENTRY_SIZE = 26,
    ENTRY_NAME_SIZE = 10
};

struct adfs_run {
    uint32_t start;
    uint32_t count;
};

/* map.c */
struct adfs_map {
    uint8_t raw[MAP_SIZE];
    uint32_t sectors;
    uint32_t run_count;
    struct adfs_run runs[MAP_MAX_RUNS];
    bool valid;
};

int afsi_adfs_map_read(struct afsi_store *store, struct adfs_map *map);
int afsi_adfs_map_write(struct afsi_store *store, struct adfs_map *map);
/* Leave one free run, from `used` to the end. */
void afsi_adfs_map_gather(struct adfs_map *map, uint32_t used);

/* dir.c */
/* AFS_ERR_BROKEN_DIR unless it is a whole directory. */
int afsi_adfs_dir_read(struct afsi_store *store, uint64_t sector,
                       uint8_t raw[DIR_SIZE]);
void afsi_adfs_dir_blank_root(uint8_t raw[DIR_SIZE]);
/* False past the last entry. node->slot is the entry's offset. */
bool afsi_adfs_dir_entry(const uint8_t raw[DIR_SIZE], uint32_t index,
                         char name[ENTRY_NAME_SIZE + 1],
                         struct afsi_node *node);
/* Text that ends at a control character. */
void afsi_adfs_text(const uint8_t *raw, size_t size, char *text);

/* tree.c */
struct adfs_object {
    struct adfs_run place;
    uint32_t length; /* in bytes */
    uint32_t parent; /* an index into the tree */
    uint32_t entry;  /* its offset in that directory */
    uint32_t moved;  /* for compaction: where it goes */
    bool is_dir;
    char name[ENTRY_NAME_SIZE + 1];
};

/* Each object that can be reached, the root first, parents before children. */
struct adfs_tree {
    struct adfs_object *objects; /* to free() */
    size_t count;
    size_t capacity;
};

/* It reports the damage that it meets. */
int afsi_adfs_survey(struct afsi_store *store, struct afsi_job *job,
                     struct adfs_tree *tree);

/* order.c */
/* Set the store's track order, and the volume's doubt about it. */
int afsi_adfs_choose_order(struct afsi_volume *vol, const struct adfs_map *map);

#endif
