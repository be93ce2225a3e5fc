/*
 * The scan that check and repair share.
 *
 * 1. It works on its own `struct fat`, and mends what it can as it goes. In a
 *    check those changes stay out of the store, so both find the same faults.
 * 2. It makes an object for each entry, and each object claims the clusters of
 *    its chain. Clusters that are in use and stay unclaimed are lost.
 * 3. No cluster is known to be free until every chain has been claimed. So the
 *    scan allocates nothing, and leaves such work to repair.c.
 */
#ifndef AFSI_FAT_SCAN_H
#define AFSI_FAT_SCAN_H

#include "formats/fat/dir.h"

enum { NO_DOTS = LINK_END };

#define LOST_DIRECTORY "LOST"

/* A file or directory. The root is the first, and owns no cluster. */
struct fat_object {
    uint32_t parent; /* another object */
    uint32_t slot;   /* in the parent */
    uint32_t length;
    size_t name;    /* in fat_scan.names */
    size_t list;    /* if `needs_copy`, its start in fat_scan.lists */
    uint16_t first; /* its cluster, or ROOT_ID */
    uint16_t up;    /* what ".." holds; NO_DOTS unless both dots are sound */
    uint16_t home;  /* if `lost`, the directory that it has been put in */
    bool directory;
    bool entered;    /* a directory that the walk has entered */
    bool lost;       /* no entry leads to it */
    bool changed;    /* its entry must be rewritten */
    bool dropped;    /* discarded; if `changed`, its entry is deleted */
    bool needs_copy; /* it needs copies of shared or bad clusters */
};

struct fat_scan {
    struct fat fat;
    struct afsi_job *job;
    uint16_t *found;     /* the FAT as it was found */
    uint16_t *other;     /* a copy that differs from it, or NULL */
    uint32_t *owners;    /* by cluster: an object, or 0 */
    uint8_t *other_data; /* bits: left out of a directory, as other data */
    uint8_t *cluster;    /* a buffer for one cluster's bytes */
    uint64_t trials;     /* links followed only to choose between the copies */
    uint32_t claimed;    /* clusters */
    uint32_t copies_needed; /* clusters to be copied */

    struct fat_chain chain; /* the one being claimed */
    struct fat_chain lists; /* of the files that need copies, end to end */

    struct fat_object *objects;
    size_t count;
    size_t capacity;
    char *names;
    size_t names_used;
    size_t names_capacity;
};

/* What a directory's ".." ought to hold. */
static inline uint32_t fat_expected_dot_dot(const struct fat_scan *scan,
                                            const struct fat_object *object)
{
    return fat_dot_dot(object->lost ? object->home
                                    : scan->objects[object->parent].first);
}

static inline bool fat_has_bad_dots(const struct fat_scan *scan,
                                    const struct fat_object *object)
{
    return object->directory && !object->dropped &&
           object->up != fat_expected_dot_dot(scan, object);
}

/* Add an object to the scan. This may move scan->objects. */
int afsi_fat_add_object(struct fat_scan *scan, const struct fat_object *object,
                        const char *name);

/* Report damage to an object. `cluster` may be 0, for none. */
void afsi_fat_report(struct fat_scan *scan, uint32_t object,
                     enum afs_report_code code, uint32_t cluster,
                     const char *action, const char *format, ...)
    AFSI_PRINTF(6, 7);

#endif
