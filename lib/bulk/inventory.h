/* A list of every object on a volume, and of how much of each can be read. */
#ifndef AFSI_INVENTORY_H
#define AFSI_INVENTORY_H

#include "bulk/damage.h"

/* How much a finding says against an object. */
enum afsi_suspicion { AFSI_UNSUSPECTED, AFSI_UNTIDY, AFSI_SUSPECT };

struct afsi_sighting {
    afs_path_t *path; /* NULL if only a report tells of it */
    char *text;       /* the path, as reports spell it */
    size_t parent;    /* its index; the root's is its own */
    bool directory;
    bool excluded;
    bool broken; /* damage hides its end, or some of its entries */
    uint64_t id;
    uint64_t length;   /* AFS_LENGTH_UNKNOWN if damage hides it */
    uint64_t readable; /* bytes before any damage but bad sectors */
    uint64_t digest;   /* of those */
    uint64_t fork_digest;
    struct afsi_losses losses;

    /* The rest is filled in as a rescue goes on. */
    struct afsi_sighting *twin; /* the same object in the other inventory */
    bool shares_sectors;
    bool is_changed;   /* the repair has not kept all that could be read */
    bool is_explained; /* the repair has said what its contents are worth */
    bool is_rebuilt;
    bool is_guess;
    enum afsi_suspicion suspicion;
    uint32_t outcome;
    char *finding; /* the reason for the suspicion */
    char *message; /* the reason for the outcome */
    char *saved_as;
    int save_error;
};

/* All zeros is an empty one. Objects are in the order of afs_walk(). */
struct afsi_inventory {
    AFSI_ARRAY(struct afsi_sighting) objects;
    struct afsi_table by_path;
};

/* Read the task's whole volume. Damage is recorded, and is no failure. */
int afsi_inventory_take(struct afsi_inventory *inventory,
                        struct afsi_task *task);

/* Add an object by its printable path. It may move the others. */
int afsi_inventory_add(struct afsi_inventory *inventory, const char *text);

/* The first object that has this printable path, or whose fork has; or NULL. */
struct afsi_sighting *
afsi_inventory_find(const struct afsi_inventory *inventory, const char *text);

/* Set `shares_sectors` where it is true. The volume must not have changed. */
int afsi_inventory_find_sharing(struct afsi_inventory *inventory);

/* Whether a file, as it is now, starts with all that was read of another. */
int afsi_starts_with(struct afsi_task *task, const struct afsi_sighting *file,
                     const struct afsi_sighting *other);

/*
 * Whether an object is, or is under, the root's entry with this name. `wanted`
 * is in capitals, and the entry's name may have a number after it.
 */
bool afsi_lies_under(const struct afsi_sighting *object, const char *wanted);

void afsi_inventory_free(struct afsi_inventory *inventory);

#endif
