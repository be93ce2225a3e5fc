/* Saying what a repair has made of each file. */
#ifndef AFSI_AUGMENTED_OUTCOME_H
#define AFSI_AUGMENTED_OUTCOME_H

#include "formats/augmented/upkeep/inventory.h"

/* A file that is being written, and its latest run of blocks with bad tags. */
struct aug_losses {
    const struct aug_inventory *inventory;
    const struct aug_item *file;
    uint32_t fork;
    uint32_t block;
    uint32_t count;
    bool blank; /* they are zeros; otherwise they may be another file's */
};

/* Note a block of a fork's contents, counted from 0, whose tag was wrong. */
void afsi_aug_note_loss(struct aug_losses *losses, uint32_t fork,
                        uint32_t block, bool blank);

/* Report the last run, and whatever else was done to the file. */
void afsi_aug_report_outcome(const struct aug_losses *losses);

#endif
