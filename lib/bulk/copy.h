/*
 * Copying a tree onto a volume. An origin says what the tree holds: merge.c has
 * one for volumes, and import.h one for everything else.
 */
#ifndef AFSI_COPY_H
#define AFSI_COPY_H

#include "bulk/task.h"

/* One name in a folder of the origin. */
struct afsi_entry {
    char *name;
    char *wanted; /* its name for the volume, before any fitting */
    bool directory;
    bool respelled; /* `wanted` is not what the origin calls it */
    bool claimed;   /* `wanted` will do as it is */
    bool hidden;    /* it is part of another entry, or left out */

    /* The rest is the origin's own. */
    bool special; /* neither a file nor a folder */
    uint64_t key;
    afs_path_t *path;
    const struct afsi_entry *sidecar;
    const struct afsi_entry *fork;
    struct afs_sidecar metadata; /* by its sidecar */
};

/* An open file, fork or folder of the origin. */
struct afsi_item {
    const struct afsi_entry *entry; /* NULL for the top folder */
    void *handle;
    uint64_t length;
    bool has_fork;
    struct afs_attrs attrs; /* as a disc had them */
    uint32_t date;          /* failing that, the host's date and time */
    uint32_t time;

    /* The rest is the origin's own. */
    bool trailer;
    uint32_t crc16;
    uint32_t crc32;
};

struct afsi_folder {
    struct afsi_folder *parent;
    struct afsi_item item;
    afs_path_t *target;
    bool existed; /* on the volume */
    struct afsi_entry *entries;
    size_t count;
    size_t capacity;
    size_t next;
    struct afsi_table claims;
};

struct afsi_copy;

/* Each call concerns the copy's current folder. */
struct afsi_origin {
    /* Add its entries. Give each that is not hidden a wanted name. */
    int (*list)(struct afsi_copy *copy);
    /* Open item->entry, and fill in the rest. */
    int (*open)(struct afsi_copy *copy, struct afsi_item *item);
    int (*open_fork)(struct afsi_copy *copy, const struct afsi_item *file,
                     struct afsi_item *fork);
    /* Fill the task's buffer. The attributes may change with the last read. */
    int (*read)(struct afsi_copy *copy, struct afsi_item *item, uint64_t offset,
                size_t size);
    void (*close)(struct afsi_copy *copy, struct afsi_item *item);
};

struct afsi_copy {
    struct afsi_task task;
    struct afsi_origin origin;
    uint32_t flags;           /* any of enum afs_copy_flag */
    const char *top;          /* the origin's top folder in messages, or NULL */
    const afs_path_t *single; /* the target of its one file, or NULL */
    afs_t *source;            /* the origin's volume, or NULL */
    bool preview_first;       /* find conflicts before writing */
    bool previewing;          /* this is the pass that only looks and counts */
    struct afsi_folder *folder;
    char location[AFSI_MESSAGE_SIZE / 2];
};

/* Do it all, as one change to the volume. */
int afsi_copy_tree(struct afsi_copy *copy, const afs_path_t *target,
                   const struct afs_job *job);

/* Store one open file. `exists` says that it replaces another. */
int afsi_copy_file(struct afsi_copy *copy, struct afsi_item *item,
                   const afs_path_t *target, bool exists);

/* Give a directory its attributes. */
int afsi_copy_directory(struct afsi_copy *copy, struct afsi_item *item,
                        const afs_path_t *target);

/* A new entry in the current folder, or NULL. It may move the others. */
struct afsi_entry *afsi_entry_add(struct afsi_copy *copy, const char *name);

/* Set an entry's wanted name, with dots and slashes as suits the volume. */
int afsi_entry_want(struct afsi_copy *copy, struct afsi_entry *entry,
                    const char *name);

/* Hide an entry, and report why. */
void afsi_entry_skip(struct afsi_copy *copy, struct afsi_entry *entry,
                     enum afs_severity severity, const char *why);

/* Where an entry is in the origin, for a message. NULL is the folder. */
const char *afsi_entry_location(struct afsi_copy *copy,
                                const struct afsi_entry *entry);

/* Let the names that need no fitting claim their places first. */
int afsi_entries_claim(struct afsi_copy *copy);

/* The path that an entry is to have, with its name fitted if need be. */
int afsi_entry_target(struct afsi_copy *copy, const struct afsi_entry *entry,
                      afs_path_t **target);

void afsi_entries_free(struct afsi_folder *folder);

/* Whether a path is a server's list of accounts. */
bool afsi_is_passwords(const afs_path_t *path, const struct afs_info *volume);

#endif
