/*
 * The ANC file system; doc/formats/anc.md has the bytes. A volume is under
 * 64K, so it is all held in memory, changed there, and then committed.
 */
#ifndef AFSI_ANC_H
#define AFSI_ANC_H

#include "formats/format.h"

/* Clusters and directories count from 1. Directory 0 is the root. */
enum { CLUSTERS = 196, CLUSTER_SIZE = 323, DIRS = 96, ROOT = 0 };

/* clang-format off */

/* Block info. */
enum {                /* bytes  meaning */
    INFO_DIR    =  0, /*   1    the directory that holds the file */
    INFO_USED   =  1, /*   1    enum anc_use */
    INFO_SIZE   =  2
};

/* Directory. */
enum {
    DIR_UPPER   =  0, /*   1    the directory that holds this one */
    DIR_NAME    =  1, /*  15    zero-padded; empty if the slot is free */
    DIR_SIZE    = 16
};

/* A file's first cluster. The others are a link alone. */
enum {
    FILE_STEM   =  0, /*  19    zero-padded */
    FILE_EXT    = 19, /*   3    zero-padded */
    FILE_LINK   = 22
};

/* Link. */
enum {
    LINK_NEXT   =  0, /*   1    the next cluster, or 0 */
    LINK_FILL   =  1, /*   2    bytes of data here, big-endian */
    LINK_DATA   =  3
};

/* Volume. */
enum {
    VOL_MAGIC   =  0, /*   1 */
    VOL_VERSION =  1, /*   1 */
    VOL_BOOT    =  2, /* 255    never looked at */
    VOL_INFO    = VOL_BOOT + 255,
    VOL_DIRS    = VOL_INFO + CLUSTERS * INFO_SIZE,
    VOL_DATA    = VOL_DIRS + DIRS * DIR_SIZE,
    VOL_SIZE    = VOL_DATA + CLUSTERS * CLUSTER_SIZE
};

/* clang-format on */

enum {
    MAGIC = 0xFE,
    VERSION_1 = 0x01,
    LARGEST_IMAGE = 65536,
    MAX_STEM = FILE_EXT - FILE_STEM,
    MAX_EXT = FILE_LINK - FILE_EXT,
    MAX_DIR_NAME = DIR_SIZE - DIR_NAME,
    NAME_BUFFER = MAX_STEM + 1 + MAX_EXT + 1,
    /* What we put in a cluster. Each has one byte more, which we only read. */
    FIRST_DATA = 297,
    LATER_DATA = 319,
    /* An object is a file's first cluster, or CLUSTERS plus a directory. */
    OBJECTS = CLUSTERS + DIRS
};

enum anc_use { USED_EMPTY, USED_FILE, USED_CONTINUATION };

struct anc {
    struct afsi_store *store;
    bool from_zero; /* the stored links count clusters from 0 */
    uint8_t image[VOL_SIZE];
    uint8_t stored[VOL_SIZE]; /* what the store has */
};

/* The clusters of one file. */
struct anc_chain {
    unsigned count;
    size_t length;
    uint8_t clusters[CLUSTERS];
};

static inline uint8_t *info_of(struct anc *anc, unsigned cluster)
{
    return anc->image + VOL_INFO + (cluster - 1) * INFO_SIZE;
}

static inline unsigned use_of(struct anc *anc, unsigned cluster)
{
    return info_of(anc, cluster)[INFO_USED];
}

static inline uint8_t *dir_of(struct anc *anc, unsigned dir)
{
    return anc->image + VOL_DIRS + (dir - 1) * DIR_SIZE;
}

static inline uint8_t *cluster_of(struct anc *anc, unsigned cluster)
{
    return anc->image + VOL_DATA + (cluster - 1) * CLUSTER_SIZE;
}

static inline uint8_t *link_of(struct anc *anc, unsigned cluster)
{
    return cluster_of(anc, cluster) +
           (use_of(anc, cluster) == USED_FILE ? FILE_LINK : 0);
}

static inline unsigned fill_of(struct anc *anc, unsigned cluster)
{
    return get_be16(link_of(anc, cluster) + LINK_FILL);
}

/* The bytes from a cluster's data to its end. */
static inline unsigned room_of(struct anc *anc, unsigned cluster)
{
    return (use_of(anc, cluster) == USED_FILE ? FIRST_DATA : LATER_DATA) + 1U;
}

/* The next cluster, which may be out of range, or 0. */
static inline unsigned next_of(struct anc *anc, unsigned cluster)
{
    unsigned next = link_of(anc, cluster)[LINK_NEXT];

    return next ? next + anc->from_zero : 0;
}

/* No writer has a reason to end a file with this, but a bad sector leaves it.
 */
static inline bool is_blank_continuation(struct anc *anc, unsigned cluster)
{
    return use_of(anc, cluster) == USED_CONTINUATION &&
           all_zero(cluster_of(anc, cluster), LINK_DATA);
}

static inline void set_next(struct anc *anc, unsigned cluster, unsigned next)
{
    link_of(anc, cluster)[LINK_NEXT] =
        (uint8_t)(next ? next - anc->from_zero : 0);
}

/* The byte that says which directory holds an object. */
static inline uint8_t *parent_of(struct anc *anc, unsigned object)
{
    return object > CLUSTERS ? dir_of(anc, object - CLUSTERS) + DIR_UPPER
                             : info_of(anc, object) + INFO_DIR;
}

/* volume.c */
int afsi_anc_create(struct afsi_store *store,
                    const struct afs_create_options *options);
int afsi_anc_open(struct afsi_volume *vol);
/* If rc is AFS_OK, write what has changed to the store. */
int afsi_anc_commit(struct anc *anc, int rc);
bool afsi_anc_has_header(const struct anc *anc);
/* Whether the image is long enough for a cluster's link and data. */
bool afsi_anc_holds(struct anc *anc, unsigned cluster);

/* recognise.c: refuse the image in vol->state, or set any doubt about it. */
int afsi_anc_recognise(struct afsi_volume *vol);

/* object.c */
bool afsi_anc_exists(struct anc *anc, unsigned object);
/* False if the object has no name, and one was made up. */
bool afsi_anc_get_name(struct anc *anc, unsigned object,
                       char name[NAME_BUFFER]);
void afsi_anc_set_name(struct anc *anc, unsigned object, const char *name);
/* The first object with this name in a directory, or 0. */
unsigned afsi_anc_find(struct anc *anc, unsigned dir, const char *name);
/* A directory slot that nothing has or points to, as an object; or 0. */
unsigned afsi_anc_spare_dir(struct anc *anc);
/* Whether a cluster's bytes, whatever its block info, begin a file. */
bool afsi_anc_looks_like_file(struct anc *anc, unsigned cluster);
bool afsi_anc_looks_like_continuation(struct anc *anc, unsigned cluster);
/* Whether a field has no control code, and only zeros after its text. */
bool afsi_anc_is_padded_text(const uint8_t *field, size_t size);

/* chain.c */
int afsi_anc_chain(struct anc *anc, unsigned file, struct anc_chain *chain);
void afsi_anc_gather(struct anc *anc, const struct anc_chain *chain,
                     size_t offset, uint8_t *data, size_t size);
/* Take an empty cluster that no file leads to, and clear it. 0 if none. */
unsigned afsi_anc_allocate(struct anc *anc, enum anc_use use, unsigned dir);
void afsi_anc_release(struct anc *anc, unsigned cluster);
/* Give a file a new length, and put `size` bytes at an offset within that. */
int afsi_anc_rewrite(struct anc *anc, unsigned file, size_t length,
                     size_t offset, const void *data, size_t size);
int afsi_anc_compact(struct afsi_volume *vol, struct afsi_job *job);

/* repair.c */
/* An error if an object has lost its place, and so any directory may lack it.
 */
int afsi_anc_require_all_placed(struct anc *anc);
/* Whether some continuation holds data, and nothing links to it. */
bool afsi_anc_has_stray(struct anc *anc);
int afsi_anc_check(struct afsi_volume *vol, struct afsi_job *job);
int afsi_anc_repair(struct afsi_volume *vol, struct afsi_job *job);

#endif
