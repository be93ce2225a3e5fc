/* Telling the order of an ADFS floppy's tracks. */
#ifndef AFSI_ADFS_ORDER_H
#define AFSI_ADFS_ORDER_H

#include "formats/adfs/map.h"

/* Set the store's track order, and the volume's doubt about it. */
int afsi_adfs_choose_order(struct afsi_volume *vol, const struct adfs_map *map);

/* End a change: write the map, and see that the order can be told again. */
int afsi_adfs_save_map(struct afsi_store *store, struct adfs_map *map);

#endif
