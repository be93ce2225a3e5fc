/* Finding the partition by the two pointers in the ADFS map. */
#ifndef AFSI_ACORN_POINTERS_H
#define AFSI_ACORN_POINTERS_H

#include "formats/acorn/disc.h"

/* Adopt the better info sector, and set the track order and any doubt. */
int afsi_disc_follow_pointers(struct disc *disc, const uint32_t pointer[2]);

#endif
