/*
 * An object, which is a file or a directory: the chain of its sectors. Its SIN
 * is the number of the first. Changes to a chain reach disc->map at once, and
 * the disc at afsi_l2_map_save().
 */
#ifndef AFSI_LEVEL2_CHAIN_H
#define AFSI_LEVEL2_CHAIN_H

#include "formats/level2/map.h"

enum l2_chain_fault {
    CHAIN_ABSENT = 1 << 0,    /* no object can start at its SIN */
    CHAIN_NOT_FIRST = 1 << 1, /* the map does not say that one does */
    CHAIN_BROKEN = 1 << 2,
    CHAIN_LOOP = 1 << 3,
    CHAIN_SHARED = 1 << 4,
    CHAIN_FREE = 1 << 5,
    CHAIN_CUT_OFF = 1 << 6,
    CHAIN_END_UNKNOWN = CHAIN_BROKEN | CHAIN_LOOP
};

/* In l2_chain::at, a written sector that the image lacks. */
enum { L2_MISSING = 0x4000 };

struct l2_chain {
    uint32_t count;
    uint32_t size;  /* bytes */
    uint32_t sound; /* how many of them, from the start, a reader can trust */
    unsigned faults;
    uint16_t at[L2_MAX_SECTORS]; /* sectors, with L2_WRITTEN or L2_MISSING */
};

static inline uint32_t l2_sector(const struct l2_chain *chain, uint32_t index)
{
    return chain->at[index] & L2_LINK;
}

static inline uint32_t l2_sectors_for(uint32_t size)
{
    return size ? DIV_UP(size, (uint32_t)SECTOR) : 1;
}

/* Make the best of whatever the map says. Damage sets faults. */
void afsi_l2_chain_follow(const struct level2 *disc, uint32_t sin,
                          struct l2_chain *chain);
/* An error, in words, if it has any fault. */
int afsi_l2_chain_refuse(const struct l2_chain *chain);
/* Both of those. */
int afsi_l2_chain_open(const struct level2 *disc, uint32_t sin,
                       struct l2_chain *chain);
/* The words for the first of some faults. */
const char *afsi_l2_chain_trouble(unsigned faults);

/* The range lies inside the object. */
int afsi_l2_chain_read(const struct level2 *disc, const struct l2_chain *chain,
                       uint32_t offset, uint8_t *data, uint32_t size);
/* It grows if it must, and a gap reads as zeros. */
int afsi_l2_chain_write(struct level2 *disc, struct l2_chain *chain,
                        uint32_t offset, const uint8_t *data, uint32_t size);
int afsi_l2_chain_resize(struct level2 *disc, struct l2_chain *chain,
                         uint32_t size);
/* Put the chain in the map, as it stands. */
void afsi_l2_chain_record(struct level2 *disc, const struct l2_chain *chain);
void afsi_l2_chain_free(struct level2 *disc, const struct l2_chain *chain);

enum l2_placing {
    L2_IN_ONE_PIECE, /* if any gap is long enough */
    L2_LOWEST        /* as Acorn's programs do */
};

int afsi_l2_chain_create(struct level2 *disc, const uint8_t *data,
                         uint32_t size, enum l2_placing placing, uint32_t *sin);

#endif
