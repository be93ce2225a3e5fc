/* A list of every object on an ADFS disc, for check and compaction. */
#ifndef AFSI_ADFS_TREE_H
#define AFSI_ADFS_TREE_H

#include "formats/adfs/dir.h"

struct adfs_object {
    struct adfs_run place;
    uint32_t length;    /* in bytes */
    uint32_t parent;    /* an index into the tree */
    uint32_t entry;     /* its offset in that directory */
    uint32_t new_start; /* for compaction: where it goes */
    bool is_dir;
    char name[ENTRY_NAME_SIZE + 1];
};

/* Each object that can be reached, the root first, parents before children. */
struct adfs_tree {
    struct adfs_object *objects; /* to free() */
    size_t count;
    size_t capacity;
};

/* It reports the damage that it meets. */
int afsi_adfs_survey(struct afsi_store *store, struct afsi_job *job,
                     struct adfs_tree *tree);

#endif
