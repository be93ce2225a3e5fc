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
    DIR_CHECK = 0x4FF,    /*  1   0, or a sum that only RISC OS keeps */
    DIR_SIZE = 0x500,
    DIR_SECTORS = 5,
    DIR_MAX_ENTRIES = 47,
    DIR_TITLE_SIZE = 19
};

enum {
    ENTRY_NAME = 0,      /* 10   bit 7 of each holds an attribute */
    ENTRY_LOAD = 10,     /*  4 */
    ENTRY_EXEC = 14,     /*  4 */
    ENTRY_LENGTH = 18,   /*  4 */
    ENTRY_START = 22,    /*  3 */
    ENTRY_SEQUENCE = 25, /*  1   the directory's, when it was written */
    ENTRY_SIZE = 26,
    ENTRY_NAME_SIZE = 10
};

static inline size_t entry_offset(uint32_t index)
{
    return DIR_ENTRIES + (size_t)index * ENTRY_SIZE;
}

/* The bit of afs_access that bit 7 of each byte of a name holds. */
extern const uint16_t afsi_adfs_attributes[8];

/* AFS_ERR_BROKEN_DIR unless it is a whole directory. */
int afsi_adfs_dir_read(struct afsi_store *store, uint64_t sector,
                       uint8_t raw[DIR_SIZE]);
/* Whether "Hugo" is at either end. */
bool afsi_adfs_dir_has_mark(const uint8_t raw[DIR_SIZE]);
void afsi_adfs_dir_blank(uint8_t raw[DIR_SIZE], const char *name,
                         uint32_t parent);
void afsi_adfs_dir_blank_root(uint8_t raw[DIR_SIZE]);
/* The empty root that a FileStore writes, whose tail is out of place. */
void afsi_adfs_dir_filestore_root(uint8_t raw[DIR_SIZE]);
uint32_t afsi_adfs_dir_count(const uint8_t raw[DIR_SIZE]);
/*
 * Whether the last entry runs into a sector of zeros. Either it is an empty
 * file with no place, or that sector is lost, with the entries from there on.
 */
bool afsi_adfs_dir_looks_cut(const uint8_t raw[DIR_SIZE]);
/*
 * As strcmp(), in ADFS's order. It takes ` { | } ~ for the small forms of
 * @ [ \ ] ^, as it does a to z for those of A to Z.
 */
int afsi_adfs_compare(const char *a, const char *b);
/* The index of the entry with this name, else of one ADFS takes for it, or -1.
 */
int afsi_adfs_dir_find(const uint8_t raw[DIR_SIZE], const char *wanted);
/* False past the last entry. node->slot is the entry's offset. */
bool afsi_adfs_dir_entry(const uint8_t raw[DIR_SIZE], uint32_t index,
                         char name[ENTRY_NAME_SIZE + 1],
                         struct afsi_node *node);
/* Text that ends at a control character. */
void afsi_adfs_text(const uint8_t *raw, size_t size, char *text);
void afsi_adfs_put_text(uint8_t *raw, size_t size, const char *text);

/* A macro, because the table in format.c needs a constant copy. */
#define ADFS_NAME_RULES                                                        \
    {                                                                          \
        .root = "$", .prefix = "$.", .separators = ".",                        \
        .max_length = ENTRY_NAME_SIZE, .ascii = true,                          \
        .forbidden = " \"#$&*:@^"                                              \
    }

extern const struct afsi_names afsi_adfs_names;

#endif
