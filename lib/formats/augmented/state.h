/*
 * What is kept in memory for an open Augmented File System volume.
 *
 * `path` holds the nodes from the root to the leaf that was last reached. It is
 * also the cache: a descent reads a node only if that level holds another
 * block. So whatever rewrites or frees a node without going through `path` must
 * set the `block` of any copy there to 0.
 */
#ifndef AFSI_AUGMENTED_STATE_H
#define AFSI_AUGMENTED_STATE_H

#include "formats/augmented/record.h"
#include "formats/format.h"

struct aug_info {
    uint32_t created;
    uint32_t backed_up;
    uint32_t attributes;
    uint32_t files;
    uint32_t nodes;
    uint32_t free_node;
    uint32_t next_dir;
    uint32_t backup;
    uint32_t units;
    uint32_t clump;
    uint32_t next_file;
    uint32_t free_units;
    char title[MAX_TITLE + 1];
};

struct aug_node {
    uint32_t block; /* 0 if this holds nothing */
    uint32_t level;
    uint32_t count;
    uint32_t at; /* the record that the last descent chose */
    bool sound;  /* its records are well formed and in order */
    uint8_t bytes[UNIT_DATA + RECORD_SIZE]; /* an edit may overfill it */
};

struct aug_table {
    uint32_t unit;
    bool dirty;
};

/* The free extents. There are no tables until they have been loaded. */
struct aug_space {
    struct aug_extent *slots; /* as the tables have them */
    uint32_t *order;          /* slot numbers, by rising start */
    size_t count;
    size_t slot_capacity;
    size_t order_capacity;
    struct aug_table *tables;
    size_t table_count;
    size_t table_capacity;
    uint32_t total; /* units */
    uint32_t fence; /* units below this are the directory's */
};

enum { BATCH_UNITS = 8, BATCH_BLOCKS = BATCH_UNITS * UNIT_BLOCKS };

struct aug {
    struct afsi_store *store;
    struct aug_info info;
    const char *info_fault; /* what is wrong with its copies, or NULL */
    const char *doubt;      /* why the image may be something else, or NULL */
    bool guessed;           /* neither copy could be read */
    uint32_t now;           /* the date for tags */
    struct aug_space space;
    uint32_t *backups;       /* unit of each group's node; NULL until loaded */
    uint32_t spare_nodes;    /* the free list has at least this many */
    uint32_t last_known_dir; /* the last directory whose thread was found */
    uint32_t reused_id;      /* the last directory ID that was used again */
    struct aug_node path[MAX_LEVEL]; /* the last descent, kept as a cache */
    uint32_t depth;                  /* where in `path` its leaf is */
    struct aug_node other;           /* scratch */
    struct aug_file file;            /* the file that was last read */
    uint64_t file_slot;              /* where its record is, or 0 */
    uint8_t batch[BATCH_BLOCKS * BLOCK_SIZE]; /* scratch */
};

static inline uint64_t aug_offset(uint32_t block)
{
    return (uint64_t)block * BLOCK_SIZE;
}

static inline uint64_t aug_bytes(uint32_t units)
{
    return (uint64_t)units * UNIT_SIZE;
}

/* Files lie from the first of these units up to, but not in, the second. */
static inline uint32_t aug_first_unit(const struct aug *fs)
{
    return ROOT_UNIT + fs->info.nodes;
}

static inline uint32_t aug_end_unit(const struct aug *fs)
{
    return fs->info.units - 1;
}

static inline bool aug_in_storage(const struct aug *fs, uint32_t start,
                                  uint32_t count)
{
    return start >= aug_first_unit(fs) && start + count <= aug_end_unit(fs);
}

/* Whether a failure is the disc's fault, and not the host's. */
static inline bool aug_is_damage(int rc)
{
    return rc == AFS_ERR_CORRUPT || rc == AFS_ERR_BROKEN_MAP ||
           rc == AFS_ERR_BROKEN_DIR;
}

#endif
