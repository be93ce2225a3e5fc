/*
 * The Oberon Extended file system. An object's id is the sector of its header
 * page times 64, plus its place there.
 */
#ifndef AFSI_OBERON_H
#define AFSI_OBERON_H

#include "base/table.h"
#include "formats/format.h"
#include "formats/oberon/layout.h"

#define MAX_SECTORS UINT32_MAX
#define MAX_LENGTH INT64_MAX
#define MAX_BLOCKS (MAX_LENGTH / SECTOR + 1)
#define BAD_SECTOR UINT64_MAX

enum {
    MIN_SECTORS = 8,
    IDS_PER_PAGE = 64,
    CACHED_PAGES = 31,
    MAX_TREE_DEPTH = 24,
    /* A full page, a neighbour that is short of entries, and one between. */
    NODE_ENTRIES = PAGE_SLOTS + FEWEST_SLOTS
};

/* Where a volume's sectors lie, and how it addresses them. */
struct shape {
    uint64_t sectors;
    uint32_t stride; /* addresses to a sector */
    uint32_t origin; /* the sector at the start of the image */
    bool has_bitmaps;
};

/* Its addresses are as on the disc, so a bad one survives a rewrite. */
struct entry {
    uint64_t child;
    uint64_t page;
    uint8_t index;
    uint8_t slots;
    char name[LONGEST_NAME + 1];
};

/* A directory page, decoded. */
struct node {
    uint64_t sector; /* 0 if what was loaded is no page of the directory */
    uint64_t first;  /* the address of the first child */
    unsigned count;
    struct entry entries[NODE_ENTRIES];
};

/* A directory: the top page of its B-tree, which never moves, and its id. */
struct tree {
    uint64_t top;
    uint64_t owner;
};

enum label_state { LABEL_NONE, LABEL_GOOD, LABEL_BAD };

struct oberon {
    struct afsi_store *store;
    struct shape shape;
    enum label_state label;
    uint64_t promised; /* sectors, by the label of a short image; or 0 */
    char title[LONGEST_TITLE + 1];

    uint8_t *map;       /* the sectors in use, if we go by a survey; or NULL */
    bool map_only;      /* the bitmaps wait for afsi_oberon_store_map() */
    uint64_t next_free; /* no sector below it is free */
    uint64_t chain;     /* the address of a header page with room, or 0 */

    bool counted;   /* afsi_oberon_census() has set the next three */
    bool has_leaks; /* sectors are marked as used, and nothing has them */
    struct afsi_table names; /* id to how many entries it has, if several */
    struct afsi_table shared_dirs; /* ids of those that two paths lead to */

    uint64_t cached[CACHED_PAGES]; /* sector numbers; 0 for none */
    uint8_t cache[CACHED_PAGES][SECTOR];
    struct node work[3]; /* for tree.c */
};

static inline uint64_t root_of(const struct shape *shape)
{
    return ROOT_ADDRESS / shape->stride;
}

/* The root has no header, so it takes a place that no page has. */
static inline struct tree root_tree(const struct shape *shape)
{
    return (struct tree){root_of(shape),
                         root_of(shape) * IDS_PER_PAGE + PAGE_HEADERS};
}

static inline uint64_t offset_of(const struct shape *shape, uint64_t sector)
{
    return (sector - shape->origin) * SECTOR;
}

static inline uint64_t address_of(const struct shape *shape, uint64_t sector)
{
    return sector * shape->stride;
}

/* The bitmap of the chunk that has a sector. */
static inline uint64_t bitmap_of(const struct shape *shape, uint64_t sector)
{
    return MIN(sector | (CHUNK - 1), shape->sectors - 1);
}

static inline bool is_reserved(const struct shape *shape, uint64_t sector)
{
    return sector == 0 || sector == root_of(shape) ||
           (shape->has_bitmaps && sector == bitmap_of(shape, sector));
}

/* 0 for no address, and BAD_SECTOR for one that nothing may point at. */
static inline uint64_t sector_of(const struct shape *shape, uint64_t address)
{
    uint64_t sector = address / shape->stride;

    if (address && (address % shape->stride || sector >= shape->sectors ||
                    is_reserved(shape, sector)))
        return BAD_SECTOR;
    return sector;
}

static inline bool is_sector(uint64_t sector)
{
    return sector && sector != BAD_SECTOR;
}

/* 0 if the entry cannot lead to a header. */
static inline uint64_t id_of(const struct shape *shape,
                             const struct entry *entry)
{
    uint64_t sector = sector_of(shape, entry->page);

    return is_sector(sector) && entry->index < PAGE_HEADERS
               ? sector * IDS_PER_PAGE + entry->index
               : 0;
}

/* Where a header is in its page. */
static inline size_t place_of(uint64_t id)
{
    return HPAGE_HEADERS + (size_t)(id % IDS_PER_PAGE) * HEADER_SIZE;
}

/* volume.c */
int afsi_oberon_create(struct afsi_store *store,
                       const struct afs_create_options *options);
int afsi_oberon_open(struct afsi_volume *vol);
int afsi_oberon_set_title(struct afsi_volume *vol, const char *title);
int afsi_oberon_store_label(struct oberon *o);

/* recognise.c */
/* Try each place where the root's address could be taken to lead. */
int afsi_oberon_find_root(struct afsi_store *store, struct shape *shape);
/* Set any doubt about a volume, or refuse one with no sign of a page. */
int afsi_oberon_vet(struct afsi_volume *vol, bool labelled);
/*
 * The mark of the page whose first HPAGE_HEADERS bytes these are; or 0 if it
 * is none, or says that it belongs elsewhere, as in an image within a file.
 */
uint32_t afsi_oberon_page_mark(const struct shape *shape, uint64_t sector,
                               const uint8_t *page);

/* cache.c: every sector but data. *page lasts until the next of these calls. */
int afsi_oberon_get(struct oberon *o, uint64_t sector, const uint8_t **page);
/* Change part of a page. Only what differs is written. */
int afsi_oberon_put(struct oberon *o, uint64_t sector, size_t offset,
                    const uint8_t *bytes, size_t size);
int afsi_oberon_put64(struct oberon *o, uint64_t sector, size_t offset,
                      uint64_t value);
/* Write a whole page, without reading the old one. */
int afsi_oberon_put_new(struct oberon *o, uint64_t sector, const uint8_t *page);
/* Make a page unrecognisable, so that no repair revives what it held. */
int afsi_oberon_erase(struct oberon *o, uint64_t sector);
void afsi_oberon_forget(struct oberon *o, uint64_t sector);

/* space.c. Without a good label, afsi_oberon_prepare() must come first. */
/* Take the lowest free run, of 1 to *count sectors. */
int afsi_oberon_allocate(struct oberon *o, uint64_t *sector, uint64_t *count);
int afsi_oberon_allocate_one(struct oberon *o, uint64_t *sector);
int afsi_oberon_release(struct oberon *o, uint64_t sector);
int afsi_oberon_free_runs(struct oberon *o, afs_run_fn visit, void *context);
/* A bit for each sector, in whole chunks, all clear; or NULL. */
uint8_t *afsi_oberon_new_map(const struct shape *shape);
int afsi_oberon_store_map(struct oberon *o);
/* Whether a bitmap marks the sectors that are always in use. */
bool afsi_oberon_is_bitmap(const struct shape *shape, uint64_t sector,
                           const uint8_t *bits);

/* header.c */
int afsi_oberon_header_page(struct oberon *o, uint64_t sector,
                            const uint8_t **page);
unsigned afsi_oberon_free_headers(const uint8_t *page);
int afsi_oberon_header_get(struct oberon *o, uint64_t id,
                           uint8_t header[HEADER_SIZE]);
int afsi_oberon_header_put(struct oberon *o, uint64_t id,
                           uint8_t header[HEADER_SIZE]);
int afsi_oberon_header_new(struct oberon *o, uint8_t header[HEADER_SIZE],
                           uint64_t *id);
int afsi_oberon_header_free(struct oberon *o, uint64_t id);
/* 1 for a directory's header, 0 for a file's, or an error. */
int afsi_oberon_is_directory(struct oberon *o, const uint8_t *header);
void afsi_oberon_get_meta(const uint8_t *header, struct afsi_meta *meta);
void afsi_oberon_put_meta(uint8_t *header, const struct afsi_meta *meta);

/* index.c */
/* A file's sectors from a block on: 1 to *count that adjoin, or 0 in a hole. */
int afsi_oberon_map(struct oberon *o, uint64_t id, uint64_t block,
                    uint64_t *sector, uint64_t *count);
/* Make a run of sectors the file's, from a block on. */
int afsi_oberon_attach(struct oberon *o, uint64_t id, uint64_t block,
                       uint64_t sector, uint64_t count);

/* An address in a header or an index, other than 0. */
struct pointer {
    uint64_t sector; /* or BAD_SECTOR, as for an index that comes twice */
    uint64_t block;  /* the first that it leads to */
    bool is_index;
    bool skip;       /* the visitor may set this, to pass over an index */
    uint64_t holder; /* the index that it is in, or 0 for the header */
    uint64_t holder_block;
    size_t offset; /* in that */
};

/* Visits the pointers to a range of blocks, in order. Not 0 stops it. */
struct index_walk {
    struct afsi_store *store;
    const struct shape *shape;
    bool before; /* read with afsi_store_read_before() */
    uint64_t from;
    uint64_t end;
    int (*visit)(void *context, struct pointer *pointer);
    void *context;
    struct afsi_table seen;
};

int afsi_oberon_walk(struct index_walk *walk, const uint8_t *header);

/* file.c */
int afsi_oberon_bad_index(void);
int afsi_oberon_measure(struct afsi_volume *vol, struct afsi_node *node);
int afsi_oberon_file_extents(struct oberon *o, uint64_t id, afs_run_fn visit,
                             void *context);
int afsi_oberon_read(struct afsi_volume *vol, const struct afsi_node *file,
                     uint64_t offset, void *data, size_t size);
int afsi_oberon_write(struct oberon *o, uint64_t id, uint64_t offset,
                      const uint8_t *data, size_t size);
int afsi_oberon_truncate(struct oberon *o, uint64_t id, uint64_t length);

/* links.c */
/* Survey the volume, once. No change may be half made. */
int afsi_oberon_census(struct oberon *o);
/*
 * An entry is about to delete or change its object. Returns 1 if the object has
 * other entries, and so must be left to them; 0 if not; or an error.
 */
int afsi_oberon_leave(struct oberon *o, const struct afsi_node *node);
/* What tells a file's entries in one directory apart. */
uint64_t afsi_oberon_name_key(const char *name);
/* Make a file of the first bytes of another. *id becomes the new file's. */
int afsi_oberon_copy_file(struct oberon *o, uint64_t *id, uint64_t length);

/* node.c */
void afsi_oberon_entry(const struct shape *shape, const char *name, uint64_t id,
                       struct entry *entry);
unsigned afsi_oberon_slots(const char *name);
/* With AFS_ERR_BROKEN_DIR, the node has what entries could be made out. */
int afsi_oberon_node_load(struct oberon *o, uint64_t sector, uint64_t owner,
                          struct node *node);
/* A node with no sector is given one. */
int afsi_oberon_node_store(struct oberon *o, uint64_t owner, struct node *node);

/* Visits a tree's pages and entries in order. Not 0 from `entry` stops it. */
struct tree_walk {
    struct oberon *o;
    uint64_t owner;
    /* `rc` is from loading it. Returns 1 to enter it, 0 not to, or an error. */
    int (*page)(void *context, const struct node *node, unsigned depth, int rc);
    int (*entry)(void *context, const struct entry *entry);
    void *context;
};

int afsi_oberon_tree_walk(const struct tree_walk *walk, uint64_t sector,
                          unsigned depth);

/* tree.c */
int afsi_oberon_find(struct oberon *o, struct tree tree, const char *name,
                     struct entry *entry);
int afsi_oberon_insert(struct oberon *o, struct tree tree, const char *name,
                       uint64_t id);
int afsi_oberon_delete(struct oberon *o, struct tree tree, const char *name);

/* survey.c */
/* Make ready to allocate: a volume without a label is surveyed first. */
int afsi_oberon_prepare(struct oberon *o);
int afsi_oberon_check(struct afsi_volume *vol, struct afsi_job *job);

/* rebuild.c */
int afsi_oberon_repair(struct afsi_volume *vol, struct afsi_job *job);
int afsi_oberon_compact(struct afsi_volume *vol, struct afsi_job *job);

#endif
