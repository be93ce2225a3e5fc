/*
 * The catalogue at the start of each side of a DFS floppy. Nothing here touches
 * the disc. doc/formats/dfs.md describes the format.
 */
#ifndef AFSI_DFS_CATALOGUE_H
#define AFSI_DFS_CATALOGUE_H

#include "formats/format.h"

enum {
    DFS_SECTOR = 256,
    DFS_TRACK = 10,
    DFS_CATALOGUE_SIZE = 4 * DFS_SECTOR, /* with Watford's second part */
    DFS_MAX_FILES = 62,
    DFS_TITLE_SIZE = 12,
    DFS_ENTRY_SIZE = 16,
    DFS_NAME_BUFFER = 16
};

struct dfs_file {
    char name[DFS_NAME_BUFFER];
    char directory;
    bool is_repeat; /* an earlier file has its name, so it is given another */
    bool has_odd_name;
    uint32_t start;
    uint32_t length;
    struct afsi_meta meta;
    uint8_t raw[DFS_ENTRY_SIZE];
};

struct dfs_catalogue {
    char title[DFS_TITLE_SIZE + 1];
    uint32_t sectors;
    uint32_t first_data; /* the sector after the catalogue */
    uint32_t count;
    bool is_cut; /* Watford's second part is there, but makes no sense */
    struct dfs_file files[DFS_MAX_FILES];
};

static inline uint32_t dfs_end(const struct dfs_file *file)
{
    return file->start + DIV_UP(file->length, (uint32_t)DFS_SECTOR);
}

/* How much some bytes look like a catalogue. */
enum dfs_likeness { DFS_IMPOSSIBLE, DFS_POSSIBLE, DFS_LIKELY };

enum dfs_likeness afsi_dfs_parse(const uint8_t raw[DFS_CATALOGUE_SIZE],
                                 struct dfs_catalogue *catalogue);
/* Whether a file lies between the catalogue and the end of its side. */
bool afsi_dfs_is_inside(const struct dfs_catalogue *catalogue,
                        const struct dfs_file *file);

#endif
