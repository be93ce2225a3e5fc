/* A list of every object on an ADFS disc, and of who has each sector. */
#ifndef AFSI_ADFS_TREE_H
#define AFSI_ADFS_TREE_H

#include "formats/adfs/dir.h"
#include "formats/report_path.h"

struct adfs_object {
    struct adfs_run place;
    uint32_t length;    /* in bytes */
    uint32_t parent;    /* an index into the tree */
    uint32_t entry;     /* its offset in that directory */
    uint32_t new_start; /* for compaction: where it goes */
    /* 0, or the report code for why it owns no sectors and is not followed. */
    uint32_t fault;
    bool is_dir;
    bool looks_cut; /* see afsi_adfs_dir_looks_cut() */
    bool is_shared; /* see SHARED_IN_RESCUE */
    char name[ENTRY_NAME_SIZE + 1];
};

/*
 * A sequence number that ADFS never writes. A rescue that has no room to copy
 * a file gives it to the entry, to show that the sharing has been reported.
 */
enum { SHARED_IN_RESCUE = 0xFF };

struct adfs_tree;

/* Called for each directory, before it is read. */
typedef int adfs_mend_fn(void *context, const struct adfs_tree *tree,
                         uint32_t index);

/* Each object that can be reached, the root first, parents before children. */
struct adfs_tree {
    adfs_mend_fn *mend; /* the caller may set these two */
    void *context;

    struct adfs_map map;
    struct adfs_object *objects;
    size_t count;
    size_t capacity;
    uint8_t *owned;  /* a bit for each sector below map.limit */
    uint8_t *free;   /* likewise, as the map says */
    uint32_t faults; /* objects with one */
    bool has_leaks;  /* some sector is neither owned nor free */
};

/* As afsi_adfs_map_read(), but a broken map is given a likely size. */
int afsi_adfs_read_or_guess_map(struct afsi_store *store, struct adfs_map *map);

/* Fill a zeroed tree. `job` is only for progress, and may be NULL. */
int afsi_adfs_survey(struct afsi_store *store, struct afsi_job *job,
                     struct adfs_tree *tree);
/* Free it, whether or not the survey worked, and zero it. */
void afsi_adfs_tree_free(struct adfs_tree *tree);

/* The path of `name` in an object, or of the object itself if that is NULL. */
const char *afsi_adfs_path(const struct adfs_tree *tree, size_t index,
                           const char *name, struct afsi_report_path *path);
/* Move `run` on to the next that is neither owned nor free. Start from zeros.
 */
bool afsi_adfs_next_leak(const struct adfs_tree *tree, struct adfs_run *run);
/* Whether the map offers any of these sectors, which are below its limit. */
bool afsi_adfs_is_offered(const struct adfs_tree *tree, struct adfs_run run);
/* Whether it is only a FileStore's stand-in for ADFS: empty, with no space. */
bool afsi_adfs_is_token(const struct adfs_tree *tree);

#endif
