/* An open Augmented File System volume, and the parts that work on it. */
#ifndef AFSI_AUGMENTED_VOLUME_H
#define AFSI_AUGMENTED_VOLUME_H

#include "formats/augmented/layout.h"
#include "formats/format.h"

struct aug_tag {
    uint32_t file;
    uint32_t fork;
    uint32_t sequence;
};

struct aug_extent {
    uint32_t start;
    uint16_t count;
    uint8_t fork;
};

/* What a record or a leader page says of a file or a directory. */
struct aug_entry {
    uint32_t number; /* file number, or directory ID */
    uint32_t created;
    uint32_t modified;
    uint32_t length[FORKS];
    uint32_t finder_type;
    uint16_t finder_flags;
    uint16_t parent;
    uint8_t type;
    uint8_t flags;
    uint8_t private_bytes[PRIVATE_SIZE];
    char name[MAX_NAME + 1];
};

struct aug_file {
    struct aug_entry entry;
    uint32_t count;
    struct aug_extent extents[MAX_EXTENTS];
};

struct aug_info {
    uint32_t created;
    uint32_t backed_up;
    uint32_t attributes;
    uint32_t files;
    uint32_t nodes;
    uint32_t free_node;
    uint32_t next_dir;
    uint32_t backup;
    uint32_t units;
    uint32_t clump;
    uint32_t next_file;
    uint32_t free_units;
    char title[MAX_TITLE + 1];
};

struct aug_node {
    uint32_t block; /* 0 if this holds nothing */
    uint32_t level;
    uint32_t count;
    uint32_t at; /* the record that the last descent chose */
    bool sound;  /* its records are well formed and in order */
    uint8_t bytes[UNIT_DATA + RECORD_SIZE]; /* an edit may overfill it */
};

struct aug_table {
    uint32_t unit;
    bool dirty;
};

/* The free extents. There are no tables until they have been loaded. */
struct aug_space {
    struct aug_extent *slots; /* as the tables have them */
    uint32_t *order;          /* slot numbers, by rising start */
    size_t count;
    size_t slot_capacity;
    size_t order_capacity;
    struct aug_table *tables;
    size_t table_count;
    size_t table_capacity;
    uint32_t total; /* units */
    uint32_t fence; /* units below this are the directory's */
};

enum { BATCH_UNITS = 8, BATCH_BLOCKS = BATCH_UNITS * UNIT_BLOCKS };

struct aug {
    struct afsi_store *store;
    struct aug_info info;
    const char *info_fault; /* what is wrong with its copies, or NULL */
    const char *doubt;      /* why the image may be something else, or NULL */
    bool guessed;           /* neither copy could be read */
    uint32_t now;           /* the date for tags */
    struct aug_space space;
    uint32_t *backups;    /* unit of each group's node; NULL until loaded */
    uint32_t spare_nodes; /* the free list has at least this many */
    uint32_t threaded;    /* the last directory ID that was seen to be real */
    uint32_t reused_id;   /* the last directory ID that was used again */
    struct aug_node path[MAX_LEVEL]; /* the last descent, kept as a cache */
    uint32_t depth;                  /* where in `path` its leaf is */
    struct aug_node other;           /* scratch */
    struct aug_file file;            /* the file that was last read */
    uint64_t file_slot;              /* where its record is, or 0 */
    uint8_t batch[BATCH_BLOCKS * BLOCK_SIZE]; /* scratch */
};

static inline uint64_t aug_offset(uint32_t block)
{
    return (uint64_t)block * BLOCK_SIZE;
}

static inline uint64_t aug_bytes(uint32_t units)
{
    return (uint64_t)units * UNIT_SIZE;
}

/* Files lie from the first of these units up to, but not in, the second. */
static inline uint32_t aug_first_unit(const struct aug *fs)
{
    return ROOT_UNIT + fs->info.nodes;
}

static inline uint32_t aug_end_unit(const struct aug *fs)
{
    return fs->info.units - 1;
}

static inline bool aug_in_storage(const struct aug *fs, uint32_t start,
                                  uint32_t count)
{
    return start >= aug_first_unit(fs) && start + count <= aug_end_unit(fs);
}

/* Whether a failure is the disc's fault, and not the host's. */
static inline bool aug_is_damage(int rc)
{
    return rc == AFS_ERR_CORRUPT || rc == AFS_ERR_BROKEN_MAP ||
           rc == AFS_ERR_BROKEN_DIR;
}

/* block.c: tags and dates. */

uint32_t afsi_aug_pack_date(uint32_t date, uint32_t time);
uint32_t afsi_aug_unpack_date(uint32_t seconds, uint32_t *time);
void afsi_aug_read_clock(struct aug *fs);
struct aug_tag afsi_aug_get_tag(const uint8_t *block);
void afsi_aug_put_tag(uint8_t *block, struct aug_tag tag, uint32_t date);
/* Whether these blocks carry the tag, with the sequence counting up. */
bool afsi_aug_has_tags(const uint8_t *blocks, uint32_t count,
                       struct aug_tag tag);
/* Drop the tags of a unit. */
void afsi_aug_unpack_unit(const uint8_t *blocks, uint8_t *data);
/* Returns 1 if the blocks have these tags, or 0; the data is read anyway. */
int afsi_aug_read_blocks(struct aug *fs, uint32_t block, uint32_t count,
                         struct aug_tag tag, uint8_t *data);
/* Write up to a unit of anything but file contents. */
int afsi_aug_write_blocks(struct aug *fs, uint32_t block, uint32_t count,
                          struct aug_tag tag, const uint8_t *data);
/* Give a unit's first block file number 0, so that no scavenge takes it. */
int afsi_aug_retire(struct aug *fs, uint32_t unit);
/* How many units of the volume the image has. */
uint32_t afsi_aug_present_units(const struct aug *fs);

/* info.c: the volume information. */

/* Find and read it. Sets info_fault if the copies are not both good. */
int afsi_aug_info_load(struct aug *fs, bool salvage);
/* Write both copies, and any changes to the free space. */
int afsi_aug_commit(struct aug *fs);
int afsi_aug_set_title(struct aug_info *info, const char *title);
int afsi_aug_refuse_locked(const struct aug *fs);
/* The information of an empty volume of this size. */
struct aug_info afsi_aug_new_info(uint32_t units, uint32_t date);

/* create.c */

int afsi_aug_create(struct afsi_store *store,
                    const struct afs_create_options *options);

/* space.c: the free space. Load or reset it before the other calls. */

int afsi_aug_space_load(struct aug *fs);
/* Load it, and refuse it if the volume information disagrees. */
int afsi_aug_space_ready(struct aug *fs);
/* Start again with nothing free. */
int afsi_aug_space_reset(struct aug *fs);
int afsi_aug_space_save(struct aug *fs);
void afsi_aug_space_close(struct aug_space *space);
/*
 * Take 1 to `wanted` units: those at `hint` if it starts a free extent, else
 * the first run that is long enough, else the longest.
 */
int afsi_aug_take(struct aug *fs, uint32_t hint, uint32_t wanted,
                  struct aug_extent *taken);
/* Take the last free unit: the one furthest from the directory area. */
int afsi_aug_take_last(struct aug *fs, uint32_t *unit);
int afsi_aug_give(struct aug *fs, uint32_t start, uint32_t count);
/* Raise the fence. Returns how many units below it were free, or tables. */
int afsi_aug_space_fence(struct aug *fs, uint32_t fence);

/* record.c: keys, records and leader pages as bytes. */

struct aug_extent afsi_aug_get_extent(const uint8_t *raw);
void afsi_aug_put_extent(uint8_t *raw, struct aug_extent extent);
/* The name has at most MAX_NAME bytes. */
void afsi_aug_put_key(uint8_t *key, uint32_t parent, const char *name);
bool afsi_aug_key_is_good(const uint8_t *key);
int afsi_aug_compare_keys(const uint8_t *a, const uint8_t *b);
/* False if it is malformed. A thread gives the entry of its directory. */
bool afsi_aug_get_record(const uint8_t *record, struct aug_entry *entry);
/* A directory record and a thread come from the same entry. */
void afsi_aug_put_directory(uint8_t *record, const struct aug_entry *entry);
void afsi_aug_put_thread(uint8_t *record, const struct aug_entry *entry);
/* As afsi_aug_get_record(), with the extents that the record has. */
bool afsi_aug_get_file(const uint8_t *record, struct aug_file *file);
void afsi_aug_put_file(uint8_t *record, const struct aug_file *file);
bool afsi_aug_get_leader(const uint8_t *page, uint32_t number,
                         struct aug_file *file);
void afsi_aug_put_leader(uint8_t *page, const struct aug_file *file);

/* node.c: single nodes, and the list of free ones. */

static inline size_t aug_record_size(uint32_t level)
{
    return level == LEAF_LEVEL ? RECORD_SIZE : INDEX_SIZE;
}

static inline uint32_t aug_node_room(uint32_t level)
{
    return level == LEAF_LEVEL ? LEAF_RECORDS : INDEX_RECORDS;
}

static inline uint8_t *aug_record(struct aug_node *node, uint32_t index)
{
    return node->bytes + NODE_RECORDS + index * aug_record_size(node->level);
}

static inline uint8_t *aug_key(struct aug_node *node, uint32_t index)
{
    return aug_record(node, index) + RECORD_KEY;
}

static inline struct aug_tag aug_node_tag(uint32_t block)
{
    return (struct aug_tag){FILE_DIRECTORY, DATA_FORK, block - ROOT_BLOCK};
}

bool afsi_aug_is_node(const struct aug *fs, uint32_t block);
int afsi_aug_broken_node(uint32_t block);
/* Read a node of the tree. Returns 1 if its tags are right, or 0. */
int afsi_aug_node_read(struct aug *fs, uint32_t block, struct aug_node *node);
int afsi_aug_node_write(struct aug *fs, struct aug_node *node);
/* Whether a child is sound, and is what its index record says. */
bool afsi_aug_node_fits(struct aug_node *child, const uint8_t *index);
/* Make the index record for a node. */
void afsi_aug_put_index(uint8_t *index, struct aug_node *child);
/* Step along the free list. Returns 1 if the node's tags are right, or 0. */
int afsi_aug_next_free_node(struct aug *fs, uint32_t *block);
int afsi_aug_node_take(struct aug *fs, uint32_t *block);
int afsi_aug_node_give(struct aug *fs, uint32_t block);
/* Put the nodes from this one to the end of the area on the free list. */
int afsi_aug_free_nodes_from(struct aug *fs, uint32_t first);

/* tree.c: searching. A slot says where a record is, until the next edit. */

typedef int (*aug_record_fn)(void *context, const uint8_t *record,
                             uint64_t slot);

/*
 * Fill fs->path down to the leaf where a key belongs, which must be sound.
 * Returns 1 if the leaf's `at` has the key, or 0 if that is where it would go.
 */
int afsi_aug_seek(struct aug *fs, const uint8_t *key);
/* A record lasts until the next call on the tree. `slot` may be NULL. */
int afsi_aug_find(struct aug *fs, uint32_t parent, const char *name,
                  const uint8_t **record, uint64_t *slot);
int afsi_aug_fetch(struct aug *fs, uint64_t slot, const uint8_t **record);
/*
 * Visit the records whose parent is in a range. Damage is passed over, and is
 * the result at the end. The visitor may only replace the record it is given.
 */
int afsi_aug_scan(struct aug *fs, uint32_t first, uint32_t last,
                  aug_record_fn visit, void *context);

/* edit.c and build.c: changing the tree. */

/* Insert a record, or replace the one that has its key. */
int afsi_aug_put(struct aug *fs, const uint8_t *record);
int afsi_aug_delete(struct aug *fs, uint32_t parent, const char *name);
/* The fewest nodes that hold so many records. */
uint64_t afsi_aug_nodes_for(uint64_t records);
/* Fill the area afresh with records in order, which it then overwrites. */
int afsi_aug_build_tree(struct aug *fs, uint8_t *records, size_t count);

/* grow.c */

/*
 * Before a key is inserted: grow the area if it may run out of nodes. Files
 * may move, so every file must be in the tree, and none held in memory.
 */
int afsi_aug_make_room(struct aug *fs, uint32_t parent, const char *name);

/* backup.c: the copies of directory records. */

static inline struct aug_tag aug_backup_tag(uint32_t group)
{
    return (struct aug_tag){FILE_DIRECTORY, RESOURCE_FORK, group * UNIT_BLOCKS};
}

int afsi_aug_backups_load(struct aug *fs);
/* Start again with none. */
int afsi_aug_backups_reset(struct aug *fs);
int afsi_aug_backup_read(struct aug *fs, uint32_t group, uint8_t *node);
/* The entry in one place of a group's node; false if it has no good one. */
bool afsi_aug_get_backup(const uint8_t *node, uint32_t id,
                         struct aug_entry *entry);
/* With no entry, forget the directory. */
int afsi_aug_backup_put(struct aug *fs, uint32_t id,
                        const struct aug_entry *entry);
/* Move the nodes that are below the fence. Returns how many. */
int afsi_aug_backups_evict(struct aug *fs);

/* file.c: a file's record, leader page and extents. */

/* How many units a fork of this length needs, and how many it has. */
uint32_t afsi_aug_units_for(uint32_t fork, uint32_t length);
uint32_t afsi_aug_fork_units(const struct aug_file *file, uint32_t fork);
/* Which unit holds this one of a fork, and how many run on. 0 if none does. */
uint32_t afsi_aug_locate(const struct aug_file *file, uint32_t fork,
                         uint32_t index, uint32_t *run);
/* Add units to the end of a fork; false if there is no extent left. */
bool afsi_aug_append(struct aug_file *file, struct aug_extent extent);
/* Unless `whole`, the leader page is read only if the extents overflow. */
int afsi_aug_file_load(struct aug *fs, const uint8_t *record, bool whole,
                       struct aug_file *file);
/* Write the leader page and the record. */
int afsi_aug_file_save(struct aug *fs, const struct aug_file *file);

/* extents.c: allocating to files. The caller saves the file afterwards. */

/* Give a fork exactly this many units. New ones are not yet written. */
int afsi_aug_set_units(struct aug *fs, struct aug_file *file, uint32_t fork,
                       uint32_t units);
/* Move what is below the fence. Returns how many units that was. */
int afsi_aug_file_evict(struct aug *fs, struct aug_file *file);

/* data.c: the contents of forks. */

int afsi_aug_read(struct aug *fs, const struct aug_file *file, uint32_t fork,
                  uint32_t offset, uint8_t *data, size_t size);
/* With a size of 0, this only extends the fork to `offset`. */
int afsi_aug_write(struct aug *fs, struct aug_file *file, uint32_t fork,
                   uint32_t offset, const uint8_t *data, size_t size);

/* entry.c: making, moving and removing objects. */

int afsi_aug_make_file(struct aug *fs, const struct aug_entry *entry,
                       const uint8_t *data, size_t size);
int afsi_aug_make_directory(struct aug *fs, struct aug_entry *entry);
/* These take the object's record. */
int afsi_aug_remove(struct aug *fs, const uint8_t *record);
int afsi_aug_rename(struct aug *fs, const uint8_t *record, uint32_t parent,
                    const char *name);
int afsi_aug_set_meta(struct aug *fs, const uint8_t *record,
                      const struct afsi_meta *meta);
struct afsi_meta afsi_aug_get_meta(const struct aug_entry *entry);
void afsi_aug_put_meta(struct aug_entry *entry, const struct afsi_meta *meta);

/* check.c and rebuild.c */

int afsi_aug_check(struct afsi_volume *vol, struct afsi_job *job);
int afsi_aug_repair(struct afsi_volume *vol, struct afsi_job *job);
int afsi_aug_squish(struct afsi_volume *vol, struct afsi_job *job);

#endif
