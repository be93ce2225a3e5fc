/*
 * Where a volume's sectors lie, and how addresses and ids lead to them.
 *
 * An object's id is the sector of its header page times IDS_PER_PAGE, plus the
 * header's place in that page.
 */
#ifndef AFSI_OBERON_GEOMETRY_H
#define AFSI_OBERON_GEOMETRY_H

#include "formats/format.h"
#include "formats/oberon/layout.h"

#define MAX_SECTORS UINT32_MAX
#define MAX_LENGTH INT64_MAX
#define MAX_BLOCKS (MAX_LENGTH / SECTOR + 1)
#define BAD_SECTOR UINT64_MAX

enum { MIN_SECTORS = 8, IDS_PER_PAGE = 64 };

/* Where a volume's sectors lie, and how it addresses them. */
struct shape {
    uint64_t sectors;
    uint32_t stride; /* addresses to a sector */
    uint32_t origin; /* the sector at the start of the image */
    bool has_bitmaps;
};

/* A directory: the top page of its B-tree, which never moves, and its id. */
struct tree {
    uint64_t top;
    uint64_t owner;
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

/* Where a header is in its page. */
static inline size_t place_of(uint64_t id)
{
    return HPAGE_HEADERS + (size_t)(id % IDS_PER_PAGE) * HEADER_SIZE;
}

#endif
