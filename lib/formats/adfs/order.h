/* Telling the order of an ADFS floppy's tracks. */
#ifndef AFSI_ADFS_ORDER_H
#define AFSI_ADFS_ORDER_H

#include "formats/adfs/map.h"

/* Set the store's track order, and the volume's doubt about it. */
int afsi_adfs_choose_order(struct afsi_volume *vol, const struct adfs_map *map);

#endif
