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
#include "formats/report_path.h"

enum { NO_DOTS = LINK_END };

#define LOST_DIRECTORY "LOST"

/* A file or directory. The root is the first, and owns no cluster. */
struct fat_object {
    uint32_t parent; /* another object */
    uint32_t slot;   /* in the parent */
    uint32_t length;
    uint32_t cut;   /* bytes that it has lost from its end */
    uint32_t doubt; /* bytes before its end that may be another's */
    size_t folder;  /* if `home` is set and is not the root, its name */
    size_t name;    /* in fat_scan.names */
    size_t list;    /* if `needs_copy`, its start in fat_scan.lists */
    size_t listed;  /* and how many clusters it has there */
    uint16_t first; /* its cluster, or ROOT_ID */
    uint16_t up;    /* what ".." holds; NO_DOTS unless both dots are sound */
    uint16_t home;  /* if `lost`, the directory that it has been put in */
    bool directory;
    bool entered;    /* a directory that the walk has entered */
    bool lost;       /* no entry leads to it */
    bool changed;    /* its entry must be rewritten */
    bool dropped;    /* discarded; if `changed`, its entry is deleted */
    bool renamed;    /* it is listed under a new name */
    bool trimmed;    /* its chain went on after its length */
    bool needs_copy; /* it needs copies of shared or bad clusters */
};

struct fat_scan {
    struct fat fat;
    struct afsi_job *job;
    uint16_t *found;     /* the FAT as it was found */
    uint16_t *other;     /* a copy that differs from it, or NULL */
    uint32_t *owners;    /* by cluster: an object, or 0 */
    uint8_t *other_data; /* bits: left out of a directory, as other data */
    uint8_t *contested;  /* bits: a file came to it after its owner */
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

/* Note that a file's bytes from `offset` on may not be its own. */
static inline void fat_doubt_from(struct fat_object *object, uint64_t offset)
{
    if (offset < object->length)
        object->doubt = MAX(object->doubt, object->length - (uint32_t)offset);
}

/* Shorten a file, and note what it loses. */
static inline void fat_cut_to(struct fat_object *object, uint32_t length)
{
    const uint32_t loss = object->length - length;

    object->doubt -= MIN(object->doubt, loss);
    object->cut += loss;
    object->length = length;
    object->changed = true;
}

/* Keep a name in scan->names, which may move, and give its place. */
int afsi_fat_keep_name(struct fat_scan *scan, const char *name, size_t *place);

/* A lost object's path starts with /LOST until a repair has placed it. */
const char *afsi_fat_path_of(const struct fat_scan *scan, uint32_t index,
                             struct afsi_report_path *path);

/* Add an object to the scan. This may move scan->objects. */
int afsi_fat_add_object(struct fat_scan *scan, const struct fat_object *object,
                        const char *name);

/* Report damage to an object. `cluster` may be 0, for none. */
void afsi_fat_report(struct fat_scan *scan, uint32_t object,
                     enum afs_report_code code, uint32_t cluster,
                     const char *action, const char *format, ...)
    AFSI_PRINTF(6, 7);

#endif
