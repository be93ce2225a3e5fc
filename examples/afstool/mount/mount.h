/*
 * A mounted volume. One thread serves it, one request at a time.
 *
 * Unless it says otherwise, a function here returns 0 or an errno value.
 */
#ifndef AFSTOOL_MOUNT_MOUNT_H
#define AFSTOOL_MOUNT_MOUNT_H

#define FUSE_USE_VERSION 31

#include "../message.h"

#include <afs/afs.h>

#include <errno.h>
#include <fuse_lowlevel.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { HOST_NAME_LIMIT = 255 };

/* What the kernel knows as an inode. The disc has no such lasting identity. */
struct node {
    fuse_ino_t ino;
    struct node *parent; /* NULL for the root, and once it is removed */
    char *shown;         /* its name in the mount */
    afs_path_t *path;    /* use node_path(): a directory above may have moved */
    uint64_t lookups;    /* the kernel's references */
    uint64_t opens;
    struct timespec modified; /* finer than a disc keeps; 0 if not known */
    bool is_dir;
    bool listed;            /* `children` is filled in */
    bool damaged;           /* but is not the whole directory */
    bool named;             /* it was given its name through this mount */
    bool creating;          /* it has been open ever since it was created */
    struct node **children; /* in the order of their shown names */
    size_t child_count;
    size_t child_room;
    FILE *orphan;          /* the contents of a file removed while open */
    struct afs_stat final; /* what it was when it was removed */
};

struct mount {
    struct fuse_session *fuse;
    afs_t *fs;
    struct afs_info info; /* without its strings */
    struct node **nodes;  /* by inode number, which is never used again */
    size_t node_count;
    size_t node_room;
    time_t started;
    bool read_only;
    bool fit_names;  /* any name may be fitted, not just a temporary one */
    bool folds_case; /* the format does not keep a name's case */
    bool detached;   /* messages go to the system log */
    FILE *image;     /* bears the mark of platform_mark_pending() */
    bool dirty;
    bool stuck; /* the last commit failed */
    bool lost;  /* changes were dropped, and no fsync has yet said so */
    bool ever_lost;
    uint64_t first_change;
    uint64_t last_change;
    uint64_t next_look; /* for the work of other writers */
};

/* commit.c */

void mount_log(const struct mount *mount, const char *subject,
               const char *what);

/* The errno value for a result of the library. */
int mount_errno(const struct mount *mount, int rc);

/* Group some calls into one change. The end takes the library's result. */
int change_begin(struct mount *mount);
int change_end(struct mount *mount, int rc);

/* Milliseconds until a commit is due, if the volume is dirty. */
uint64_t commit_delay(const struct mount *mount);
int commit(struct mount *mount);

/* If another program has written to the image, start again from what it left.
 */
void follow_other_writers(struct mount *mount);

/* tree.c */

int tree_start(struct mount *mount);
void tree_free(struct mount *mount);

/* The disc may hold anything now. Keep only the nodes that it still has. */
void tree_refresh(struct mount *mount);

/* The mount and the node that a request is about. */
struct mount *mount_of(fuse_req_t request);
struct node *node_of(fuse_req_t request, fuse_ino_t ino);

/* A node that is in no directory yet, or NULL. node_release() frees it. */
struct node *node_new(struct mount *mount, bool is_dir);

/* Free a node if no directory, handle or kernel has it. */
void node_release(struct mount *mount, struct node *node);

/* NULL if the node is removed, or memory is short; the library refuses that. */
const afs_path_t *node_path(struct node *node);
bool node_is_removed(const struct node *node);

int dir_list(struct mount *mount, struct node *dir);

/* Look in a directory. *child is NULL if there is no such name. */
int dir_find(struct mount *mount, struct node *dir, const char *shown,
             struct node **child);

/*
 * A place in a directory, prepared before the disc is changed. Taking it
 * afterwards cannot fail, so the nodes always agree with the disc.
 */
struct place {
    struct node *dir;
    char *shown;
    afs_path_t *path;
};

/* All but the path. Always call place_free() afterwards. */
int place_prepare(struct place *place, struct node *dir, const char *shown);
void place_take(struct place *place, struct node *node);
void place_free(struct place *place);

/* Take a node out of its directory, if it is in one. */
void node_detach(struct node *node);

/* names.c */

/* Whether a name is one that a program gives to a temporary file. */
bool is_temporary_name(const char *shown);

/* Choose the path on the disc for a node that is new, or is to move. */
int place_choose(struct mount *mount, struct place *place, struct node *node);

/* Log each name that the next mount will not show as this one does. */
void log_fitted_names(struct mount *mount);

/* Find out by a trial whether the volume changes the case of new names. */
bool volume_folds_case(afs_t *fs);

/* status.c */

int node_describe(struct mount *mount, struct node *node,
                  struct afs_stat *stat);
int node_entry(struct mount *mount, struct node *node,
               struct fuse_entry_param *entry);
void node_touch(struct node *node);

/* `old`, with its rights changed to those of a mode. */
uint32_t access_from_mode(const struct mount *mount, uint32_t old, mode_t mode);

/* Whether the lock is the format's only way to say read-only. */
bool lock_is_mode(const struct mount *mount);

/* These two return the library's result. */
int set_access(const afs_path_t *path, uint32_t access);

/* Make an object unlocked and writable, and tell what its access was. */
int make_writable(const afs_path_t *path, uint32_t *old);

/* files.c */

int file_may_write(struct mount *mount, struct node *node);
int file_resize(struct mount *mount, struct node *node, uint64_t length);

/* Before a removal: keep what open handles will still need. */
int node_preserve(struct mount *mount, struct node *node);

/* Undo node_preserve(), after a removal that failed. */
void node_drop_copy(struct node *node);

/* listing.c: answer with a node, or with an error if there is one. */
void reply_entry(fuse_req_t request, struct node *node, int error);

/* Each file adds the requests that it serves. */
void add_status_operations(struct fuse_lowlevel_ops *operations);
void add_xattr_operations(struct fuse_lowlevel_ops *operations);
void add_file_operations(struct fuse_lowlevel_ops *operations);
void add_listing_operations(struct fuse_lowlevel_ops *operations);
void add_entry_operations(struct fuse_lowlevel_ops *operations);

/* serve.c: mount, serve until the end, and commit. AFS_OK or FAILED. */
int mount_serve(struct mount *mount, const char *image, const char *folder,
                const char *fuse_options, bool foreground);

#endif
