/* A directory as it is held in memory: an array of 32-byte slots. */
#ifndef AFSI_FAT_DIR_H
#define AFSI_FAT_DIR_H

#include "formats/fat/slot.h"

/* A directory's id is its first cluster. No cluster has the root's. */
enum { ROOT_ID = 1 };

/* The number of slots in the smallest sector. */
enum { SECTOR_SLOTS = BOOT_SIZE / SLOT_SIZE };

struct fat_dir {
    uint32_t id;
    struct fat_chain chain; /* empty for the root */
    uint8_t *bytes;
    size_t capacity; /* of `bytes` */
    size_t slots;
    size_t end;    /* the slot with MARK_END, or `slots` */
    size_t holes;  /* deleted slots before `end` */
    size_t lowest; /* no slot before this is free */

    /* Signs of damage, as it was read. A scan does not look for them. */
    size_t hidden_end; /* past the last entry after a blank sector, or 0 */
    bool has_rubbish;  /* before `end` */
    bool has_tail;     /* slots after `end` are not free */

    /*
     * Maps the hash of a name to its slot, plus 1. Every name is here, but so
     * may be some that have since been deleted.
     */
    struct afsi_table index;
    bool indexed;
    bool ambiguous; /* two entries had one hash */
    uint32_t tag;   /* the last number that made a name unique */
};

static inline uint8_t *fat_slot(const struct fat_dir *dir, size_t slot)
{
    return dir->bytes + slot * SLOT_SIZE;
}

/* One past the last slot that may hold a readable entry. */
static inline size_t fat_readable_end(const struct fat_dir *dir)
{
    return MAX(dir->end, dir->hidden_end);
}

/* What the ".." of a directory inside this one holds. */
static inline uint32_t fat_dot_dot(uint32_t id)
{
    return id == ROOT_ID ? 0 : id;
}

static inline size_t fat_max_dir_clusters(const struct fat *fat)
{
    return fat_clusters_for(fat, (uint64_t)MAX_SLOTS * SLOT_SIZE);
}

#endif
