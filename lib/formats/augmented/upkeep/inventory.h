/*
 * All that a volume holds, from which it can be written afresh.
 *
 * A repair or Squish fills it in by steps: survey.c reads the tags, scavenge.c
 * finds the objects and pieces.c their contents, adopt.c makes one hierarchy of
 * them, and place.c chooses where they go. Then rebuild.c writes it out.
 */
#ifndef AFSI_AUGMENTED_INVENTORY_H
#define AFSI_AUGMENTED_INVENTORY_H

#include "formats/augmented/record.h"
#include "formats/augmented/upkeep/catalog.h"
#include "formats/augmented/upkeep/survey.h"

struct aug_inventory {
    struct aug *fs;
    struct afsi_job *job;
    struct aug_survey survey;
    struct aug_catalog dirs;
    struct aug_catalog files;
    AFSI_ARRAY(struct aug_extent) pieces; /* a start of 0 is a hole */
    uint32_t allowance; /* units of holes and copies that may yet be made */
};

#endif
