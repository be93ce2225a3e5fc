/* An open Acorn disc. doc/formats/acorn.md describes the format. */
#ifndef AFSI_ACORN_DISC_H
#define AFSI_ACORN_DISC_H

#include "formats/acorn/dir.h"
#include "formats/acorn/geometry.h"
#include "formats/acorn/object.h"
#include "formats/acorn/passwords.h"
#include "formats/acorn/space.h"
#include "formats/adfs/host.h"

enum { CACHED_OBJECTS = 16, CACHED_DIRS = 8 };

/* FileStore v1.23 has no ADFS root, and keeps its info sectors at 2 and 3. */
enum { EARLY_INFO = 2 };

struct disc {
    struct afsi_volume *vol;
    struct afsi_store *store;
    struct geometry geo;
    uint8_t info[SECTOR];
    char title[TITLE_SIZE + 1];
    bool bad_info[2];
    bool bad_pointer[2];
    bool has_twin;     /* another track order shows a sound root too */
    bool is_short;     /* the image ended before the disc when it was opened */
    bool like_wfsinit; /* directories keep sequence 0 and get no parent slot */
    struct space space;
    /* Most recently used first. */
    struct object *objects[CACHED_OBJECTS];
    struct object *dirs[CACHED_DIRS]; /* each is the start of a struct dir */
    struct account found; /* what the last struct afs_user points into */
};

static inline uint32_t root_sin(const struct disc *disc)
{
    return get_le24(disc->info + INFO_ROOT);
}

/* disc.c */
int afsi_disc_open(struct afsi_volume *vol);
void afsi_disc_close(struct afsi_volume *vol);
/* Whether the image has these bytes. */
bool afsi_disc_holds(const struct disc *disc, uint64_t offset, uint64_t size);
/* Whether the object at this sector is a directory that is called `$`. */
int afsi_disc_is_root(struct disc *disc, uint32_t sin);
/* Take in an info sector that was found at `where`; false if it is no good. */
bool afsi_disc_adopt(struct disc *disc, const uint8_t *info, uint32_t where);

/* pointers.c */
#define SEVERAL_ORDERS                                                         \
    "this floppy fits more than one track order, so its files may read "       \
    "wrongly"

/* Adopt the better info sector, and set the track order and any doubt. */
int afsi_disc_follow_pointers(struct disc *disc, const uint32_t pointer[2]);

/* census.c */
/* The map blocks in a partition, but for those that lie inside a file. */
struct map_census {
    uint32_t in_place;  /* their data starts in the next sector */
    uint32_t astray;    /* it starts elsewhere */
    uint32_t off_track; /* of those, a whole number of tracks from there */
};

int afsi_census_take(struct disc *disc, struct map_census *census);
/* Whether a few tracks of a floppy's second side show nothing off track. */
int afsi_census_spot_check(struct disc *disc);
/* Whether so few are in place that the disc cannot start where we think. */
bool afsi_census_is_displaced(const struct map_census *census);
/* Why a floppy's tracks seem out of order, or NULL. */
const char *afsi_census_order_doubt(const struct disc *disc,
                                    const struct map_census *census);
/* How many sectors a scan can meet, in the store's track order. */
uint32_t afsi_disc_reach(const struct afsi_store *store);
/* Set the bits of a map block's extents, where they lie below `sectors`. */
void afsi_map_mark(const uint8_t *raw, uint8_t *bits, uint32_t sectors);

/* salvage.c */
/* Receives a sector. Any result but 0 stops the scan and is returned. */
typedef int (*afsi_sector_fn)(void *context, uint32_t sector,
                              const uint8_t *raw);
/* Visit those sectors from `at` up to `end` that the image has. */
int afsi_disc_scan(struct disc *disc, uint32_t at, uint32_t end,
                   afsi_sector_fn visit, void *context);
/* AFS_ERR_UNKNOWN_FORMAT unless a partition lies where its numbers say. */
int afsi_disc_salvage(struct disc *disc, const struct afsi_adfs_host *host);
/* *sin is 0 if there is no directory called `$` anywhere. */
int afsi_disc_find_root(struct disc *disc, uint32_t *sin);

/* files.c: the operations of struct afsi_format. */
int afsi_acorn_lookup(struct afsi_volume *vol, const struct afsi_node *dir,
                      const char *name, struct afsi_node *node);
int afsi_acorn_list(struct afsi_volume *vol, const struct afsi_node *node,
                    afsi_entry_fn visit, void *context);
int afsi_acorn_measure(struct afsi_volume *vol, struct afsi_node *node);
int afsi_acorn_extents(struct afsi_volume *vol, const struct afsi_node *node,
                       afs_run_fn visit, void *context);
int afsi_acorn_raw_entry(struct afsi_volume *vol, const struct afsi_node *node,
                         const uint8_t **raw);
int afsi_acorn_read(struct afsi_volume *vol, const struct afsi_node *file,
                    uint64_t offset, void *data, size_t size);
int afsi_acorn_write(struct afsi_volume *vol, const struct afsi_node *file,
                     uint64_t offset, const void *data, size_t size);
int afsi_acorn_truncate(struct afsi_volume *vol, const struct afsi_node *file,
                        uint64_t length);
int afsi_acorn_make(struct afsi_volume *vol, const struct afsi_node *dir,
                    const char *name, const struct afsi_meta *meta,
                    const void *data, size_t size);
int afsi_acorn_remove(struct afsi_volume *vol, const struct afsi_node *node,
                      const char *name);
int afsi_acorn_rename(struct afsi_volume *vol, const struct afsi_node *node,
                      const char *name, const struct afsi_node *dir,
                      const char *new_name);
int afsi_acorn_set_meta(struct afsi_volume *vol, const struct afsi_node *node,
                        const char *name, const struct afsi_meta *meta);
/* The same by SIN, for the format itself. A new object costs no quota. */
int afsi_acorn_find(struct disc *disc, uint32_t sin, const char *name,
                    struct afsi_node *node);
int afsi_acorn_add(struct disc *disc, uint32_t dir, const char *name,
                   const struct afsi_meta *meta, const void *data, size_t size,
                   uint32_t *made);
int afsi_acorn_link(struct disc *disc, uint32_t sin, const uint8_t *entry);
/* Tell a directory its name and its parent. */
int afsi_acorn_rehome(struct disc *disc, uint32_t sin, const char *name,
                      uint32_t parent);

/* access.c */
int afsi_acorn_permit(struct afsi_volume *vol,
                      const struct afsi_request *request);
/* Bring vol->logon up to date. Each call by an acting user starts with this. */
int afsi_logon_refresh(struct disc *disc);
int afsi_acorn_store_quota(struct afsi_volume *vol);
/* Charge the acting user for an object that changes length. */
int afsi_quota_charge(struct disc *disc, uint64_t old_length,
                      uint64_t new_length);

/* users.c */
int afsi_acorn_user_next(struct afsi_volume *vol, uint32_t *cursor,
                         struct afs_user *user);
int afsi_acorn_user_find(struct afsi_volume *vol, const char *name,
                         struct afs_user *user);
int afsi_acorn_user_add(struct afsi_volume *vol, const struct afs_user *user,
                        uint32_t flags, uint32_t date);
int afsi_acorn_user_update(struct afsi_volume *vol,
                           const struct afs_user *user);
int afsi_acorn_user_remove(struct afsi_volume *vol, const char *name);
/* Make `$.user` or `$.group.user`, unless it is there. */
int afsi_user_make_directory(struct disc *disc, const char *user,
                             uint32_t date);

/* initialise.c: fill a partition, and point the ADFS map at it. */
int afsi_acorn_initialise(struct afsi_store *store, const struct geometry *geo,
                          const struct afs_create_options *options);

/* create.c */
int afsi_acorn_create(struct afsi_store *store,
                      const struct afs_create_options *options);
/* The first cylinder that WFSINIT would take, behind so many ADFS sectors. */
uint32_t afsi_usual_start(uint32_t adfs_used, uint32_t per_cylinder);

/* partition.c */
int afsi_acorn_plan(struct afsi_store *store,
                    const struct afs_partition_options *options,
                    struct afs_partition_plan *plan);
int afsi_acorn_partition(struct afsi_store *store,
                         const struct afs_partition_plan *plan,
                         const struct afs_create_options *contents,
                         struct afsi_job *job);

/* check.c, repair.c */
int afsi_acorn_check(struct afsi_volume *vol, struct afsi_job *job);
int afsi_acorn_repair(struct afsi_volume *vol, struct afsi_job *job);
/* An error if an object lies past the end of a short image. */
int afsi_acorn_require_whole(struct disc *disc);

/* relocate.c */
int afsi_acorn_compact(struct afsi_volume *vol, struct afsi_job *job);
int afsi_acorn_resize(struct afsi_volume *vol, uint32_t cylinders,
                      struct afsi_job *job);

#endif
