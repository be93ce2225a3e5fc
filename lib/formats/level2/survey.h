/*
 * A list of every object that the root leads to, with what is wrong with each.
 * A check reports it, a repair or a compaction writes it back, and an ordinary
 * change is made only if it shows that the map can be relied on.
 */
#ifndef AFSI_LEVEL2_SURVEY_H
#define AFSI_LEVEL2_SURVEY_H

#include "formats/level2/folder.h"
#include "formats/report_path.h"

struct l2_item {
    uint8_t entry[ENT_SIZE];
    uint32_t parent; /* an earlier item; the root is item 0 */
    uint32_t slot;   /* where the entry is in the parent; 0 if it is not */
    uint32_t first;  /* where its sectors start in l2_survey::pool */
    uint32_t count;
    uint32_t size;
    uint32_t sound;
    unsigned chain_faults;
    unsigned faults; /* those of acorn/faults.h */
    bool is_gone;    /* nothing of it can be kept */
    bool is_found;   /* no sound entry led to it */
    bool is_moved;   /* it is, or is inside, something put in a new place */
    bool needs_room; /* it is to be written to other sectors */
    bool needs_rebuilding; /* a directory, from the items inside it */
};

struct l2_survey {
    struct level2 *disc;
    AFSI_ARRAY(struct l2_item) items;
    AFSI_ARRAY(struct l2_item) hints; /* slots that may be entries */
    AFSI_ARRAY(uint16_t) pool;        /* as in l2_chain::at */
    uint32_t entered;                 /* items that have been looked into */
    uint32_t copies;                  /* sectors that are claimed again */
    uint32_t owner[L2_MAX_SECTORS];   /* an item's index and 1, or 0 */
    bool starts_dir[L2_MAX_SECTORS];
    struct l2_chain chain; /* room to work in */
};

static inline bool l2_is_dir(const struct l2_item *item)
{
    return item->entry[ENT_ACCESS] & AFS_ACCESS_DIRECTORY;
}

static inline uint32_t l2_sin(const struct l2_item *item)
{
    return get_le24(item->entry + ENT_SIN);
}

/* Free the result, even after an error. */
int afsi_l2_survey(struct level2 *disc, struct l2_survey **survey);
void afsi_l2_survey_free(struct l2_survey *survey);
/* Add an item whose sectors are in survey->chain, and all that it leads to. */
int afsi_l2_survey_add(struct l2_survey *survey, struct l2_item item);
/* How many items have a fault in their chains. */
uint32_t afsi_l2_survey_bad_chains(const struct l2_survey *survey);
/* Put an item's sectors in survey->chain. */
struct l2_chain *afsi_l2_item_chain(struct l2_survey *survey,
                                    const struct l2_item *item);
const char *afsi_l2_item_path(const struct l2_survey *survey, uint32_t index,
                              struct afsi_report_path *path);
/* Whether the server can open an object of this name. */
bool afsi_l2_name_is_usable(const uint8_t *padded);

/* An error unless sectors can be taken and freed with no harm to any object. */
int afsi_l2_require_safe(struct level2 *disc);

#endif
