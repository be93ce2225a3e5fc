/* Opening an ANC volume, as formats/format.h describes it. */
#ifndef AFSI_ANC_OPEN_H
#define AFSI_ANC_OPEN_H

#include "formats/format.h"

/* Either layout. An image that could be either is taken for the author's. */
int afsi_anc_open(struct afsi_volume *vol);

/* The v1 layout alone. If it could be either, the format must be stated. */
int afsi_anc_open_v1(struct afsi_volume *vol);

#endif
