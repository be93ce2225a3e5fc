/*
 * The map: a word for each sector, which chains it to the next. The disc has
 * two, and the server writes them by turns. We write one content to both.
 */
#ifndef AFSI_LEVEL2_MAP_H
#define AFSI_LEVEL2_MAP_H

#include "formats/level2/disc.h"

enum {                    /* bytes  meaning */
       L2_NUMBER = 0,     /*  1   equal to the map's last byte */
       L2_FREE_COUNT = 1, /*  2 */
       L2_FREE_FIRST = 3, /*  2   0 if none is free */
       L2_WORDS = 5
};

/* The bits of a word. */
enum {
    L2_LINK = 0x0FFF,  /* the next sector */
    L2_USED = 0x00FF,  /* in a last word: its bytes, with 0 for 256 */
    L2_EMPTY = 0x1000, /* in a last word: it has none */
    L2_FIRST = 0x2000,
    L2_LAST = 0x4000,
    L2_WRITTEN = 0x8000, /* without this the sector reads as zeros */
    L2_WHOLE_OBJECT = L2_FIRST | L2_LAST | L2_WRITTEN
};

static inline uint32_t l2_word(const struct level2 *disc, size_t sector)
{
    return get_le16(disc->map + L2_WORDS + 2 * sector);
}

static inline void l2_set_word(struct level2 *disc, size_t sector,
                               uint32_t word)
{
    put_le16(disc->map + L2_WORDS + 2 * sector, word);
}

/* Read both maps, choose as the server would, and study the choice. */
int afsi_l2_map_load(struct level2 *disc);
/* Fill in disc->found and the free sectors from disc->map. */
void afsi_l2_map_study(struct level2 *disc);
/* Whether a sector's word is possible, and lies among others that are. */
bool afsi_l2_word_is_trusted(const struct level2 *disc, uint32_t sector);
/* Start again with every sector free that may be. */
void afsi_l2_map_reset(struct level2 *disc);
/* Write both maps with the next pair of numbers. */
int afsi_l2_map_save(struct level2 *disc);

void afsi_l2_set_free(struct level2 *disc, uint32_t sector, bool is_free);
/* Whether a sector is free, and the image has it or can grow to have it. */
bool afsi_l2_is_available(const struct level2 *disc, uint32_t sector);
uint32_t afsi_l2_count_available(const struct level2 *disc);

#endif
