/* Opening and closing a disc. */
#ifndef AFSI_ACORN_OPEN_H
#define AFSI_ACORN_OPEN_H

#include "formats/acorn/disc.h"

int afsi_disc_open(struct afsi_volume *vol);
void afsi_disc_close(struct afsi_volume *vol);

#endif
