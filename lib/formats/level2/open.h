/* Telling a Level 2 disc and the order of its image, and opening it. */
#ifndef AFSI_LEVEL2_OPEN_H
#define AFSI_LEVEL2_OPEN_H

#include "formats/level2/disc.h"

int afsi_l2_open(struct afsi_volume *vol);
void afsi_l2_close(struct afsi_volume *vol);

#endif
