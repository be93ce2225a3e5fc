/*
 * The scan that check and repair share. It works on its own copy of the volume
 * and mends what it can as it goes, which in a check stays out of the store.
 * Whatever needs a free cluster waits for repair.c, as none is known to be
 * free until every chain has been claimed.
 */
#ifndef AFSI_FAT_SCAN_H
#define AFSI_FAT_SCAN_H

#include "formats/fat/ops.h"

enum { NO_DOTS = LINK_END };

#define LOST_DIRECTORY "LOST"

/* A file or directory. The root is the first, and owns no cluster. */
struct fat_object {
    uint32_t parent; /* another object */
    uint32_t slot;   /* in the parent */
    uint32_t length;
    size_t name;    /* in fat_scan.names */
    size_t list;    /* if `shares`, where fat_scan.lists has its clusters */
    uint16_t first; /* its cluster, or ROOT_ID */
    uint16_t up;    /* what ".." holds; NO_DOTS unless both dots are sound */
    uint16_t home;  /* if `lost`, the directory that it has been put in */
    bool directory;
    bool settled; /* a directory that has been dealt with */
    bool lost;    /* no entry leads to it */
    bool changed; /* its entry must be brought into line */
    bool dropped; /* it is no more; if `changed`, nor is its entry */
    bool shares;  /* some of its clusters are not its own to keep */
};

struct fat_scan {
    struct fat fat;
    struct afsi_job *job;
    uint16_t *found;   /* the FAT as it was found */
    uint16_t *other;   /* a copy that differs from it, or NULL */
    uint32_t *owners;  /* by cluster: an object, or 0 */
    uint8_t *foreign;  /* bits: in a directory's chain, but not a directory's */
    uint8_t *cluster;  /* room for one */
    uint64_t trials;   /* links followed only to choose between the copies */
    uint32_t claimed;  /* clusters */
    uint32_t borrowed; /* clusters to be copied */

    struct fat_chain chain; /* the one being claimed */
    struct fat_chain lists;

    struct fat_object *objects;
    size_t count;
    size_t capacity;
    char *names;
    size_t names_used;
    size_t names_capacity;
};

/* What a directory's ".." ought to hold. */
static inline uint32_t fat_due_dot_dot(const struct fat_scan *scan,
                                       const struct fat_object *object)
{
    return fat_dot_dot(object->lost ? object->home
                                    : scan->objects[object->parent].first);
}

static inline bool fat_has_bad_dots(const struct fat_scan *scan,
                                    const struct fat_object *object)
{
    return object->directory && !object->dropped &&
           object->up != fat_due_dot_dot(scan, object);
}

/* check.c */

/* Call afsi_fat_scan_end() whatever the result. */
int afsi_fat_scan(struct fat_scan *scan, const struct fat *fat,
                  struct afsi_job *job, bool mend);
void afsi_fat_scan_end(struct fat_scan *scan);

/* It may move scan->objects. */
int afsi_fat_add_object(struct fat_scan *scan, const struct fat_object *object,
                        const char *name);

/* Report damage to an object. `cluster` may be 0, for none. */
void afsi_fat_fault(struct fat_scan *scan, uint32_t object,
                    enum afs_report_code code, uint32_t cluster,
                    const char *action, const char *format, ...)
    AFSI_PRINTF(6, 7);

/* walk.c: claim for the objects from this one on, and all they lead to. */

int afsi_fat_walk(struct fat_scan *scan, uint32_t from);

/* claim.c: give an object as much of its chain as is sound. */

int afsi_fat_claim_file(struct fat_scan *scan, uint32_t index);
int afsi_fat_claim_directory(struct fat_scan *scan, uint32_t index);

/* audit.c: mend a directory's slots, and add an object for each entry. */

int afsi_fat_audit(struct fat_scan *scan, uint32_t object);

/* lost.c */

/* Make objects of the chains that nothing has claimed. */
int afsi_fat_find_lost(struct fat_scan *scan);

void afsi_fat_report_lost(struct fat_scan *scan,
                          const struct fat_object *object, const char *action);

#endif
