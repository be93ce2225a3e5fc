/* Choosing where things will lie. */
#ifndef AFSI_AUGMENTED_PLACE_H
#define AFSI_AUGMENTED_PLACE_H

#include "formats/augmented/upkeep/inventory.h"

/* Size the directory area, and choose where each file is to lie. */
int afsi_aug_place(struct aug_inventory *inventory, bool squish, uint8_t *used);

/* The size of the smallest volume that could hold the whole inventory. */
uint64_t afsi_aug_fewest_units(const struct aug_inventory *inventory);

#endif
