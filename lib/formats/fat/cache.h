/* Reading directories, through a cache. */
#ifndef AFSI_FAT_CACHE_H
#define AFSI_FAT_CACHE_H

#include "formats/fat/dir.h"

/*
 * Get a directory, reading it if it is not in the cache. The pointer is good
 * until the cache is trimmed or emptied.
 */
int afsi_fat_dir(struct fat *fat, uint64_t id, struct fat_dir **dir);

/* Get the directory that holds a node's entry. */
int afsi_fat_parent_dir(struct fat *fat, const struct afsi_node *node,
                        struct fat_dir **dir);

/* Empty the cache if it has grown large. Hold no directory across this call. */
void afsi_fat_trim_cache(struct fat *fat);

/* Empty the cache, whatever its size. */
void afsi_fat_drop_dirs(struct fat *fat);

/* Have the cache read a directory again, should it be wanted. */
void afsi_fat_forget_dir(struct fat *fat, uint32_t id);

/* Find the end and the holes afresh, after a change to many slots. */
void afsi_fat_recount(struct fat_dir *dir);

/* Give a directory more slots in memory. The caller fills them. */
int afsi_fat_grow_slots(struct fat *fat, struct fat_dir *dir, size_t slots);

/* Free the FAT and both caches, but not `fat` itself. */
void afsi_fat_release(struct fat *fat);

#endif
