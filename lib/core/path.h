/*
 * The inside of a path, and how it finds its object.
 *
 * A path is a name and a counted reference to its parent. The root holds one to
 * the volume, which is how a path can outlive it.
 *
 * Each path caches the directory entry that it last found, so that a second
 * read through it does no lookup:
 *
 * 1. The volume has a generation, which rises with every change, and whenever
 *    the format is closed.
 * 2. A cached entry is good only while its generation is the volume's. Nothing
 *    has to find the paths that a change affects: they all go stale at once.
 * 3. A stale path is looked up from its nearest ancestor that is still good.
 * 4. A listing fills the cache of each path that it gives out. That is how two
 *    entries of one name on a damaged disc can be told apart.
 */
#ifndef AFSI_PATH_H
#define AFSI_PATH_H

#include "core/volume.h"

/* What a path last found. Two paths are equal whatever they have cached. */
struct afsi_memo {
    uint64_t generation; /* of the volume; 0 for nothing */
    bool measured;
    struct afsi_node node;
    size_t references;
};

struct afs_path {
    afs_t *fs;
    const struct afsi_names *rules;
    afs_path_t *parent; /* NULL for the root */
    size_t depth;
    bool resource;
    const char *name;
    const char *text;
    /* These point to `own` and to the path, so that a const path can change. */
    struct afsi_memo *memo;
    afs_path_t *self;
    struct afsi_memo own;
    char strings[];
};

/* The length of the fork that a measured node stands for. */
static inline uint64_t afsi_fork_length(const struct afsi_node *node)
{
    return node->resource ? node->resource_length : node->length;
}

/* path.c */
const afs_path_t *afsi_path_ancestor(const afs_path_t *path, size_t depth);

/* resolve.c. None puts the path in its message: see afsi_about(). */

/* The object, which is good until the next change. */
int afsi_resolve(const afs_path_t *path, const struct afsi_node **node);
/* The same, with its lengths, though it may be incomplete. */
int afsi_measure_part(const afs_path_t *path, const struct afsi_node **node);
/* The error for a measured object that is incomplete; AFS_OK for any other. */
int afsi_refuse_incomplete(afs_t *fs, const struct afsi_node *node);
/* Both of those: the object, with lengths that are the whole truth. */
int afsi_measure(const afs_path_t *path, const struct afsi_node **node);
/* The object, or NULL if only its directory exists, if the action is allowed.
 */
int afsi_resolve_for(const afs_path_t *path, enum afsi_action action,
                     uint64_t length, const struct afsi_node **node);
/* The same for AFSI_OWN, where the object must exist. */
int afsi_resolve_owned(const afs_path_t *path, const struct afsi_node **node);
/* The directory of a path that was just found to be new. */
const struct afsi_node *afsi_dir_of(const afs_path_t *path);
/* Apply the acting user's rules, if there is such a user. */
int afsi_permit(const afs_path_t *path, enum afsi_action action,
                const struct afsi_node *node, uint64_t length);
/* afsi_may_change(), and a path that is not NULL. */
int afsi_may_change_at(const afs_path_t *path);
int afsi_refuse_locked(const struct afsi_node *node);
int afsi_refuse_occupied(afs_t *fs, const struct afsi_node *dir);
/* The error for a name that an object of the other type has. */
int afsi_refuse_type(afs_t *fs, const struct afsi_node *old);
bool afsi_same_node(const struct afsi_node *a, const struct afsi_node *b);
/* Whether an error ends a walk or search; others concern one directory. */
bool afsi_is_fatal(int rc);
/* If rc is an error, name the path in its message. Returns rc. */
int afsi_about(const afs_path_t *path, int rc);

/* user.c */
/* afsi_change_end(), for a change that may give Passwords new contents. */
int afsi_change_end_at(const afs_path_t *path, int rc);

/* attrs.c */
/* Store metadata for the object that is there now, inside a change. */
int afsi_store_meta(const afs_path_t *path, const struct afsi_meta *meta);

#endif
