/* Finding every object on a volume. */
#ifndef AFSI_AUGMENTED_SCAVENGE_H
#define AFSI_AUGMENTED_SCAVENGE_H

#include "formats/augmented/upkeep/inventory.h"

/* Fill the inventory from its survey, the leaves and the backups. */
int afsi_aug_scavenge(struct aug_inventory *inventory);

#endif
