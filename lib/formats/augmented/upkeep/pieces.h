/* Finding a file's contents. */
#ifndef AFSI_AUGMENTED_PIECES_H
#define AFSI_AUGMENTED_PIECES_H

#include "formats/augmented/record.h"
#include "formats/augmented/upkeep/inventory.h"

/*
 * Find the contents of the file that was last added to the inventory. Its
 * record or its leader page may be NULL.
 */
int afsi_aug_find_pieces(struct aug_inventory *inventory,
                         const struct aug_file *record,
                         const struct aug_file *leader);

/* Cut every fork after the last of its units that was found. */
void afsi_aug_drop_last_holes(struct aug_inventory *inventory);

#endif
