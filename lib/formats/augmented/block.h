/*
 * Tagged blocks and dates.
 *
 * Every block starts with a tag that gives its file, its fork and its place in
 * that fork. Reads check the tags, and a repair can rebuild a volume from them.
 */
#ifndef AFSI_AUGMENTED_BLOCK_H
#define AFSI_AUGMENTED_BLOCK_H

#include "formats/augmented/state.h"

struct aug_tag {
    uint32_t file;
    uint32_t fork;
    uint32_t sequence;
};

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
int afsi_aug_clear_first_tag(struct aug *fs, uint32_t unit);
/* How many units of the volume the image has. */
uint32_t afsi_aug_present_units(const struct aug *fs);

#endif
