/* An object: a chain of map blocks, and the bytes in their extents. */
#ifndef AFSI_ACORN_OBJECT_H
#define AFSI_ACORN_OBJECT_H

#include "formats/acorn/geometry.h"

struct disc;

/* A map block. Integers are little-endian. */
enum {                   /* bytes  meaning */
       MAP_MAGIC = 0,    /*  6   "JesMap" in the first block; else zeros */
       MAP_SEQUENCE = 6, /*  1 */
       MAP_TAIL = 8,     /*  2   length mod 256, in the first block alone */
       MAP_EXTENTS = 10, /* 48 x 5: start (3), count (2); start 0 ends them */
       MAP_NEXT = 250,   /*  5   the next block, as an extent of one sector */
       MAP_SEQUENCE2 = 255, /*  1   equal to the first, unless torn or freed */
       MAP_EXTENT_SIZE = 5,
       MAP_MAX_EXTENTS = 48
};

enum map_fault {
    /* These make the contents doubtful, and only a repair reads them. */
    MAP_ABSENT = 1 << 0,
    MAP_NO_MAGIC = 1 << 1,
    MAP_TORN = 1 << 2,
    MAP_LOOP = 1 << 3,
    MAP_BAD_LINK = 1 << 4,
    MAP_OUT_OF_RANGE = 1 << 5,
    MAP_TOO_LONG = 1 << 6,
    MAP_CUT_OFF = 1 << 7,
    MAP_UNREADABLE = (1 << 8) - 1,
    /* These only stand in the way of a change. */
    MAP_CROSSES = 1 << 8,
    MAP_ON_RESERVED = 1 << 9,
    MAP_UNTIDY = 1 << 10
};

struct piece {
    uint32_t start; /* 0 for sectors that are lost */
    uint32_t count;
    uint32_t before; /* how many sectors of the object precede it */
};

struct map_block {
    uint32_t sector;
    uint8_t sequence;
};

/* All zeros, until afsi_map_read() or afsi_object_create(). */
struct object {
    uint32_t sin;
    uint32_t length;
    uint32_t sectors;
    unsigned faults;
    bool is_partial; /* a reader can trust only the first `sound` sectors */
    uint32_t sound;
    struct piece *pieces;
    size_t piece_count;
    size_t piece_capacity;
    struct map_block *blocks;
    size_t block_count;
    size_t block_capacity;
};

/* map.c */
bool afsi_map_has_magic(const uint8_t *block);
/* Whether it is the first block of an object that was not deleted. */
bool afsi_map_is_live(const uint8_t *block);
/* Make the best of whatever is there. Damage sets faults, and is no error. */
int afsi_map_read(struct disc *disc, uint32_t sin, struct object *object);
/* An error, in words, if it has any of these faults. */
int afsi_map_refuse(const struct object *object, unsigned faults);
/* An error, in words, if a reader cannot have all of it. */
int afsi_map_refuse_partial(const struct object *object);
/* How many bytes from the start a reader can have. */
uint32_t afsi_map_readable(const struct object *object);
/* Of words separated by zeros, those for the lowest bit that is set. */
const char *afsi_nth_words(const char *words, unsigned bits);
const char *afsi_map_fault_words(unsigned faults);
/* Start again with no extents. */
int afsi_map_start(struct object *object, uint32_t sin);
/* Add sectors at the end, merged with the last extent if they can be. */
int afsi_map_append(const struct disc *disc, struct object *object,
                    struct extent extent);
/* Write the blocks that hold extents from `changed` on, and the first. */
int afsi_map_write(struct disc *disc, struct object *object, size_t changed);
/* Leave a map block as the server leaves a deleted one. */
int afsi_map_kill(struct disc *disc, uint32_t sector);
void afsi_object_clear(struct object *object);

/* object.c */
/*
 * Bring the entry for a SIN, or else the oldest, to the front of a cache whose
 * entries have `size` bytes. An entry whose SIN is 0 is vacant.
 */
struct object *afsi_cache_promote(struct object **cache, size_t count,
                                  uint32_t sin, size_t size);
void afsi_cache_clear(struct object **cache, size_t count);
/* Read a map, and refuse one that is unreadable. */
int afsi_object_load(struct disc *disc, uint32_t sin, struct object *object);
/* Read a map, and refuse one that gives a reader nothing. */
int afsi_object_load_part(struct disc *disc, uint32_t sin,
                          struct object *object);
/* The same, from the cache. It lasts through several more calls. */
int afsi_object_get_part(struct disc *disc, uint32_t sin,
                         struct object **object);
/* From the cache too, but it refuses an object that is not whole. */
int afsi_object_get(struct disc *disc, uint32_t sin, struct object **object);
/* A new object, in the cache. */
int afsi_object_create(struct disc *disc, const void *data, uint32_t size,
                       struct object **object);
/* Lost sectors read as zeros. The range lies within the object. */
int afsi_object_read(struct disc *disc, const struct object *object,
                     uint32_t offset, void *data, uint32_t size);
/* It grows as needed, and any gap fills with zeros. */
int afsi_object_write(struct disc *disc, struct object *object, uint32_t offset,
                      const void *data, uint32_t size);
int afsi_object_truncate(struct disc *disc, struct object *object,
                         uint32_t length);
int afsi_object_free(struct disc *disc, struct object *object);

#endif
