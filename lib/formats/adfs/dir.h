/* The directories of old-map ADFS, and the rules for their names. */
#ifndef AFSI_ADFS_DIR_H
#define AFSI_ADFS_DIR_H

#include "formats/adfs/map.h"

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

/* A macro, because the table in format.c needs a constant copy. */
#define ADFS_NAME_RULES                                                        \
    {                                                                          \
        .root = "$", .prefix = "$.", .separators = ".",                        \
        .max_length = ENTRY_NAME_SIZE, .ascii = true,                          \
        .forbidden = " \"#$&*:@^"                                              \
    }

extern const struct afsi_names afsi_adfs_names;

#endif
