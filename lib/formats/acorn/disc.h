/*
 * The state of an open Acorn disc, which every layer above shares. local.mk
 * lists the layers, and doc/formats/acorn.md describes the format.
 */
#ifndef AFSI_ACORN_DISC_H
#define AFSI_ACORN_DISC_H

#include "formats/acorn/account.h"
#include "formats/acorn/geometry.h"

enum { CACHED_OBJECTS = 16, CACHED_DIRS = 8 };

/* FileStore v1.23 has no ADFS root, and keeps its info sectors at 2 and 3. */
enum { EARLY_INFO = 2 };

struct object;

/* The state of free space, which space.h looks after. */
struct space {
    uint8_t *free;        /* a bit for each sector; NULL until it is loaded */
    uint16_t *counts;     /* usable free sectors, by cylinder */
    uint32_t usable;      /* the sum of those */
    uint32_t limit;       /* an image that cannot grow has no room from here */
    uint32_t bulk_cursor; /* where bulk work goes next */
    uint32_t
        blank_cursor; /* if not 0, blank sectors from here are used first */
    uint32_t skipping_bitmap; /* one that makes the server skip others, or 0 */
    bool changeable;          /* afsi_space_prepare() has passed it */
    bool deferred;            /* changes wait for afsi_space_write() */
    bool lacks_bitmap;        /* the image ends before some bitmap */
};

/* What a short image lacks. upkeep/short_image.c finds it out. */
enum missing_part {
    MISSING_UNEXAMINED,
    MISSING_FREE_SPACE, /* and nothing else, so the image may be changed */
    MISSING_OBJECTS,
    MISSING_UNKNOWABLE /* the disc is too damaged to survey */
};

struct disc {
    struct afsi_volume *vol;
    struct afsi_store *store;
    struct geometry geo;
    uint8_t info[SECTOR];
    char title[TITLE_SIZE + 1];
    bool bad_info[2];
    bool bad_pointer[2];
    bool has_rival_order; /* another track order shows a sound root too */
    bool is_short;     /* the image ended before the disc when it was opened */
    bool like_wfsinit; /* directories keep sequence 0 and get no parent slot */
    enum missing_part missing;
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

/* Whether the image has these bytes. */
bool afsi_disc_holds(const struct disc *disc, uint64_t offset, uint64_t size);
/* How many sectors a scan can meet, in the store's track order. */
uint32_t afsi_disc_scan_limit(const struct afsi_store *store);
/* Receives a sector. Any result but 0 stops the scan and is returned. */
typedef int (*afsi_sector_fn)(void *context, uint32_t sector,
                              const uint8_t *raw);
/* Visit those sectors from `at` up to `end` that the image has. */
int afsi_disc_scan(struct disc *disc, uint32_t at, uint32_t end,
                   afsi_sector_fn visit, void *context);
/* Whether a sector holds only zeros, or what a formatter fills it with. */
bool afsi_sector_is_blank(const uint8_t *raw);
/* The same for a sector of the disc: 1, 0 or an error. */
int afsi_disc_is_blank(struct disc *disc, uint32_t sector);
/* As afsi_may_hold_info(), but it allows for an early FileStore too. */
bool afsi_disc_may_hold_info(const struct geometry *geo, uint32_t sector);
/* Take in an info sector that was found at `where`; false if it is no good. */
bool afsi_disc_use_info(struct disc *disc, const uint8_t *info, uint32_t where);

#endif
