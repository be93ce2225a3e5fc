/* Opening an ANC volume, as formats/format.h describes it. */
#ifndef AFSI_ANC_OPEN_H
#define AFSI_ANC_OPEN_H

#include "formats/format.h"

int afsi_anc_open(struct afsi_volume *vol);

#endif
