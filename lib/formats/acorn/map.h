/*
 * An object's map: the chain of blocks that lists its extents. An object is a
 * file or a directory, and its SIN is the sector of its first map block.
 */
#ifndef AFSI_ACORN_MAP_H
#define AFSI_ACORN_MAP_H

#include "formats/acorn/disc.h"
#include "formats/acorn/faults.h"

/* A map block. Integers are little-endian. */
enum {                   /* bytes  meaning */
       MAP_MAGIC = 0,    /*  6   "JesMap" in the first block; else zeros */
       MAP_SEQUENCE = 6, /*  1 */
       MAP_TAIL = 8,     /*  2   length mod 256, in the first block alone */
       MAP_EXTENTS = 10, /* 48 x 5: start (3), count (2); start 0 ends them */
       MAP_NEXT = 250,   /*  5   the next block, as an extent of one sector */
       MAP_SEQUENCE2 = 255, /*  1   equal to the first, unless torn or freed */
       MAP_MAGIC_SIZE = 6,
       MAP_EXTENT_SIZE = 5,
       MAP_MAX_EXTENTS = 48
};

/* An extent, with its place in the object. */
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
extern const uint8_t afsi_map_magic[MAP_MAGIC_SIZE];

bool afsi_map_has_magic(const uint8_t *block);
/* Whether it is the first block of an object that was not deleted. */
bool afsi_map_is_live(const uint8_t *block);
/* Whether it is the first block of one that was. */
bool afsi_map_is_dead(const uint8_t *block);
/* The extent in one of a block's slots. */
struct extent afsi_map_extent(const uint8_t *block, size_t slot);
/* Make the best of whatever is there. Damage sets faults, and is no error. */
int afsi_map_read(struct disc *disc, uint32_t sin, struct object *object);
/* An error, in words, if it has any of these faults. */
int afsi_map_refuse(const struct object *object, unsigned faults);
/* An error, in words, if a reader cannot have all of it. */
int afsi_map_refuse_partial(const struct object *object);
/* How many bytes from the start a reader can have. */
uint32_t afsi_map_readable(const struct object *object);
/* Start again with no extents. */
int afsi_map_start(struct object *object, uint32_t sin);
/* Add sectors at the end, merged with the last extent if they can be. */
int afsi_map_append(const struct disc *disc, struct object *object,
                    struct extent extent);
void afsi_object_clear(struct object *object);

/* Set the bits of a map block's extents, where they lie below `sectors`. */
void afsi_map_mark(const uint8_t *raw, uint8_t *bits, uint32_t sectors);
int afsi_map_add_block(struct object *object, uint32_t sector,
                       uint8_t sequence);

/* map_write.c */
/* Write the blocks that hold extents from `changed` on, and the first. */
int afsi_map_write(struct disc *disc, struct object *object, size_t changed);
/* Leave a map block as the server leaves a deleted one. */
int afsi_map_erase(struct disc *disc, uint32_t sector);
/*
 * On a disc that has every guard, spoil any map block that was left in one.
 * Being marked used, it would pass for a lost object.
 */
int afsi_guards_erase_maps(struct disc *disc);

#endif
