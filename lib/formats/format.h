/*
 * What a file system provides. The core does the rest, once for all formats:
 * paths, argument checks, locks, existence and type checks, name rules,
 * defaults and dates, atomicity, dry runs, and putting the path in messages.
 *
 * 1. All lasting state is in the store by the time an operation returns.
 *    Caches are write-through.
 * 2. When a change fails, the core rolls the store back, closes the format and
 *    opens it again. It does the same after create, repair, compact and
 *    resize. So no operation undoes anything, and open must be cheap.
 * 3. A node is good until the next change of any kind.
 * 4. Every byte from the store is untrusted. Time and memory stay in
 *    proportion to afsi_store_size(), whatever a header says.
 * 5. An operation left NULL gives AFS_ERR_UNSUPPORTED.
 */
#ifndef AFSI_FORMAT_H
#define AFSI_FORMAT_H

#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"
#include "formats/job.h"
#include "formats/names.h"
#include "io/store.h"

#include <afs/afs.h>

struct afsi_meta {
    uint32_t access; /* with AFS_ACCESS_DIRECTORY on a directory */
    uint32_t load;
    uint32_t exec;
    uint32_t date; /* YYYYMMDD, or 0 if the format has none */
    uint32_t time; /* hhmmss */
};

/* A directory entry. The core zeroes it, and the format fills it. */
struct afsi_node {
    uint64_t id;     /* no two directories share one */
    uint64_t parent; /* the id of its directory */
    uint64_t slot;   /* the format's own; parent, slot and id identify it */
    uint64_t length; /* may be left to the measure operation */
    uint64_t resource_length;
    struct afsi_meta meta;
    bool incomplete; /* set by measure: damage hides the file's end, and the
                        length counts only what can be found */
    bool resource;   /* set by the core: read, write, truncate and extents are
                        to act on the resource fork */
};

static inline bool afsi_is_dir(const struct afsi_node *node)
{
    return node->meta.access & AFS_ACCESS_DIRECTORY;
}

/*
 * What a server keeps in memory for a user who is logged on, so that the user
 * outlives their record in the list of accounts.
 */
struct afsi_logon {
    bool begun;
    uint32_t flags; /* the record's, as they first were */
    uint32_t quota;
};

/* An open volume, as its format sees it. */
struct afsi_volume {
    /* Set by the core. */
    struct afsi_store *store;
    const char *user;   /* the acting user, or NULL */
    uint32_t partition; /* the one asked for, counting from 1; or 0 */
    bool no_quota;
    bool salvage;       /* open may scan for a lost header */
    bool format_stated; /* the caller named this format */
    bool bulk; /* many files are coming: place them one after another */

    /* The format's own. It outlasts close, and is undone with a change. */
    struct afsi_logon logon;

    /* Set by open. */
    void *state;
    /* Where afs_info::first_sector's numbering starts, in bytes; it may wrap.
     */
    uint64_t origin;
    uint32_t tag_bytes;  /* each sector takes so many more than its size */
    const char *warning; /* static text, or NULL */
    bool needs_repair;   /* refuse all changes but repair; give a warning */
    /*
     * Why the image may not be of this format, or its tracks not in the order
     * that open chose; NULL if that is sure. The text lasts until close. The
     * core refuses every change, and gives no verdict from a check, until the
     * caller states what is in doubt.
     */
    const char *format_doubt;
    const char *order_doubt;
};

/* Receives an entry. Any result but 0 stops the listing and is returned. */
typedef int (*afsi_entry_fn)(void *context, const char *name,
                             const struct afsi_node *node);

/* What an acting user is about to do. */
enum afsi_action {
    AFSI_READ,
    AFSI_UPDATE, /* write into the file, or truncate it */
    AFSI_SAVE,   /* create or replace the file */
    AFSI_MKDIR,
    AFSI_OWN /* delete, rename, or set access or addresses */
};

struct afsi_request {
    enum afsi_action action;
    const char *top[2];           /* the first two names of its directory's
                                     path; NULL where it is shorter */
    const struct afsi_node *node; /* NULL if it does not exist yet */
    uint64_t length;              /* for AFSI_SAVE */
};

/* User accounts, and the rules that a file server applies to its users. */
struct afsi_account_ops {
    const char *file; /* the name, in the root, of the file that holds them */
    int (*permit)(struct afsi_volume *vol, const struct afsi_request *request);
    /* Put the acting user's quota in their record, if there is one. */
    int (*store_quota)(struct afsi_volume *vol);
    /* From a cursor of 0: 1 with the next account, 0 at the end, or an error.
     */
    int (*user_next)(struct afsi_volume *vol, uint32_t *cursor,
                     struct afs_user *user);
    int (*user_find)(struct afsi_volume *vol, const char *name,
                     struct afs_user *user);
    int (*user_add)(struct afsi_volume *vol, const struct afs_user *user,
                    uint32_t flags, uint32_t date);
    int (*user_update)(struct afsi_volume *vol, const struct afs_user *user);
    int (*user_remove)(struct afsi_volume *vol, const char *name);
};

/* Putting a volume behind a host. These work on the store, with none open. */
struct afsi_partition_ops {
    int (*plan)(struct afsi_store *store,
                const struct afs_partition_options *options,
                struct afs_partition_plan *plan);
    int (*partition)(struct afsi_store *store,
                     const struct afs_partition_plan *plan,
                     const struct afs_create_options *contents,
                     struct afsi_job *job);
};

struct afsi_format {
    const char *name;
    const char *description;
    uint32_t features;    /* AFS_HAS_ADDRESSES, _DATE, _TIME and _FORKS */
    uint32_t access_mask; /* the bits that it stores; the core drops others */
    uint32_t first_year;  /* the core keeps dates within these */
    uint32_t last_year;
    uint64_t max_length;  /* the core keeps files within this */
    uint32_t max_entries; /* of a new directory; 0 if only space limits it */
    bool is_host;         /* another format may lie behind it on the disc */
    bool has_partitions;  /* open heeds afsi_volume::partition */
    bool has_track_order; /* its floppies come in several orders */
    struct afsi_names names;
    /* These follow Acorn's servers. */
    bool has_media;           /* create takes a medium and a drive step */
    bool save_respells;       /* replacing a file gives it the case now typed */
    bool directories_lack_rw; /* read and write bits cannot be set on one */
    const struct afsi_account_ops *accounts;    /* or NULL */
    const struct afsi_partition_ops *partition; /* or NULL */

    /*
     * Lay out an empty volume, and size the store. The store may hold rubbish.
     * options->date is set. If options->capacity and cylinders are both 0,
     * fill the store, or use the usual size if that is empty. The core refuses
     * accounts, a medium or a drive step for a format that has none.
     */
    int (*create)(struct afsi_store *store,
                  const struct afs_create_options *options);

    /*
     * AFS_ERR_UNKNOWN_FORMAT, with no message, passes the image to the next
     * format. Any other error means "mine, but unusable". It must not write.
     * close is called after a failed open too, unless state is NULL.
     */
    int (*open)(struct afsi_volume *vol);
    void (*close)(struct afsi_volume *vol);

    /* Fill in title, sector_size, first_sector, sectors and any cylinders. */
    void (*describe)(struct afsi_volume *vol, struct afs_info *info);
    void (*info_sector)(struct afsi_volume *vol, struct afs_acorn_info *info);
    /* Optional: where a sector lies, if they are not in order from the origin.
     */
    uint64_t (*sector_offset)(struct afsi_volume *vol, uint64_t sector);
    int (*set_title)(struct afsi_volume *vol, const char *title);
    int (*free_runs)(struct afsi_volume *vol, afs_run_fn visit, void *context);
    /* Optional: quicker than adding up free_runs. */
    int (*free_count)(struct afsi_volume *vol, uint64_t *count);

    void (*root)(struct afsi_volume *vol, struct afsi_node *node);
    /* AFS_ERR_NOT_FOUND needs no message. The name may be any string. */
    int (*lookup)(struct afsi_volume *vol, const struct afsi_node *dir,
                  const char *name, struct afsi_node *node);
    /*
     * Names are not empty, are shorter than AFS_NAME_BUFFER, and can be looked
     * up. A damaged directory yields what it can before it returns its error.
     * `visit` never calls the format.
     */
    int (*list)(struct afsi_volume *vol, const struct afsi_node *dir,
                afsi_entry_fn visit, void *context);
    /* Optional: set the lengths, where that takes more than the entry. */
    int (*measure)(struct afsi_volume *vol, struct afsi_node *node);
    int (*extents)(struct afsi_volume *vol, const struct afsi_node *node,
                   afs_run_fn visit, void *context);
    /* Optional: point *raw at the entry's bytes, and return their number. */
    int (*raw_entry)(struct afsi_volume *vol, const struct afsi_node *node,
                     const uint8_t **raw);

    /*
     * The file is measured, and the range is inside it and not empty. The bytes
     * must come from the store and not from a cache, so that the core can tell
     * if they lie in a bad sector.
     */
    int (*read)(struct afsi_volume *vol, const struct afsi_node *file,
                uint64_t offset, void *data, size_t size);
    /*
     * The file is measured and size is not 0. A gap reads as zeros. The core
     * sets the date afterwards.
     */
    int (*write)(struct afsi_volume *vol, const struct afsi_node *file,
                 uint64_t offset, const void *data, size_t size);
    int (*truncate)(struct afsi_volume *vol, const struct afsi_node *file,
                    uint64_t length);

    /* Make a file, or a directory if meta says so. The name is good and new. */
    int (*make)(struct afsi_volume *vol, const struct afsi_node *dir,
                const char *name, const struct afsi_meta *meta,
                const void *data, size_t size);
    /* Never the root. A directory is empty. */
    int (*remove)(struct afsi_volume *vol, const struct afsi_node *node,
                  const char *name);
    /*
     * The new name is good or is `name`, and is free or names this same object.
     * `dir` is not inside the object.
     */
    int (*rename)(struct afsi_volume *vol, const struct afsi_node *node,
                  const char *name, const struct afsi_node *dir,
                  const char *new_name);
    int (*set_meta)(struct afsi_volume *vol, const struct afsi_node *node,
                    const char *name, const struct afsi_meta *meta);

    /* Report findings and return AFS_OK. Errors are for I/O and memory. */
    int (*check)(struct afsi_volume *vol, struct afsi_job *job);
    /*
     * Called only if check found damage, or set job->improvable. Report each
     * finding with its action. The core checks again, and allows a few rounds.
     */
    int (*repair)(struct afsi_volume *vol, struct afsi_job *job);
    /*
     * Optional, and only at the end of a rescue: link what can be guessed of
     * deleted objects under `Deleted` in the root, and report each outcome.
     */
    int (*undelete)(struct afsi_volume *vol, struct afsi_job *job);
    /* Called only if check found no damage. */
    int (*compact)(struct afsi_volume *vol, struct afsi_job *job);
    /* Likewise. */
    int (*resize)(struct afsi_volume *vol, uint32_t cylinders,
                  struct afsi_job *job);
};

/* Local time in seconds since 1970, or else SOURCE_DATE_EPOCH. */
int64_t afsi_clock(void);

extern const struct afsi_format afsi_acorn_format;
extern const struct afsi_format afsi_adfs_format;
extern const struct afsi_format afsi_level2_format;
extern const struct afsi_format afsi_dfs_format;
extern const struct afsi_format afsi_fat12_format;
extern const struct afsi_format afsi_fat16_format;
extern const struct afsi_format afsi_anc_format;
extern const struct afsi_format afsi_oberon_format;
extern const struct afsi_format afsi_augmented_format;

#endif
