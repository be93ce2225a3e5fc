/* Making one hierarchy of what a scavenge found. */
#ifndef AFSI_AUGMENTED_ADOPT_H
#define AFSI_AUGMENTED_ADOPT_H

#include "formats/augmented/upkeep/inventory.h"

/* Give every object a parent, a name and a number of its own. */
int afsi_aug_adopt(struct aug_inventory *inventory);

#endif
