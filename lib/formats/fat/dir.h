/* Directories in memory, written through to the store and indexed by name. */
#ifndef AFSI_FAT_DIR_H
#define AFSI_FAT_DIR_H

#include "formats/fat/slot.h"

/* A directory's id is its first cluster. No cluster has the root's. */
enum { ROOT_ID = 1 };

/* In the smallest sector. */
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
    size_t beyond; /* past the last entry that follows a blank sector; or 0 */
    bool has_rubbish; /* before `end` */
    bool has_tail;    /* slots after `end` are not free */

    /* A name's hash to its slot, plus 1. It may be stale, but lacks none. */
    struct afsi_table index;
    bool indexed;
    bool ambiguous; /* two entries had one hash */
    uint32_t tag;   /* the last number that made a name unique */
};

static inline uint8_t *fat_slot(const struct fat_dir *dir, size_t slot)
{
    return dir->bytes + slot * SLOT_SIZE;
}

/* The slots from this one on have no entry that can be read. */
static inline size_t fat_reach(const struct fat_dir *dir)
{
    return MAX(dir->end, dir->beyond);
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

/* dir.c */

/* A directory from the cache. It lasts until afsi_fat_trim(). */
int afsi_fat_dir(struct fat *fat, uint64_t id, struct fat_dir **dir);

/* The error for a directory whose chain has a fault, or is missing. */
int afsi_fat_broken_dir(const struct fat_dir *dir);

/* Empty the cache: if it has grown large, or in any case. */
void afsi_fat_trim(struct fat *fat);
void afsi_fat_drop_dirs(struct fat *fat);

/* Have the cache read a directory again, should it be wanted. */
void afsi_fat_forget(struct fat *fat, uint32_t id);

/* Find the end and the holes afresh, after a change to many slots. */
void afsi_fat_recount(struct fat_dir *dir);

/* Write slots that were changed in memory. */
int afsi_fat_save(struct fat *fat, const struct fat_dir *dir, size_t slot,
                  size_t count);

/* Add a cluster of free slots. */
int afsi_fat_extend(struct fat *fat, struct fat_dir *dir);

/* Put an entry, with any long name before it, wherever there is room. */
int afsi_fat_insert(struct fat *fat, struct fat_dir *dir, const uint8_t *slots,
                    size_t count);

/* Delete a slot and the `before` that precede it. */
int afsi_fat_erase(struct fat *fat, struct fat_dir *dir, size_t slot,
                   size_t before);

/* Delete an entry and its long name. */
int afsi_fat_erase_entry(struct fat *fat, struct fat_dir *dir, size_t slot);

/* Close up the deleted slots, in memory alone. */
void afsi_fat_pack(struct fat_dir *dir);

/* gaps.c */

/* Note the signs of damage in a directory that has just been read. */
void afsi_fat_find_gaps(const struct fat *fat, struct fat_dir *dir);

/* An error if damage may hide some of a directory's entries. */
int afsi_fat_require_complete(struct fat *fat, const struct fat_dir *dir);

/*
 * After an insertion on a disc with lost clusters, add a deleted slot if the
 * directory would otherwise seem to have lost a sector.
 */
int afsi_fat_seal(struct fat *fat, struct fat_dir *dir);

/* index.c */

/* The entry with a long or short name, or AFS_ERR_NOT_FOUND, unexplained. */
int afsi_fat_search(const struct fat *fat, struct fat_dir *dir,
                    const char *name, size_t *slot);

/* Tell the index of an entry's new names. */
int afsi_fat_index(const struct fat *fat, struct fat_dir *dir, size_t slot);

void afsi_fat_drop_index(struct fat_dir *dir);

/* Number an entry's short name until `dir` lacks it. Its long name is first. */
int afsi_fat_make_unique(const struct fat *fat, struct fat_dir *dir,
                         uint8_t *slots, size_t long_slots);

/* The same, but only if `dir` has that name. */
int afsi_fat_free_name(const struct fat *fat, struct fat_dir *dir,
                       uint8_t *slots, size_t long_slots);

#endif
