/* Deciding whether an image is an ANC volume. */
#ifndef AFSI_ANC_RECOGNISE_H
#define AFSI_ANC_RECOGNISE_H

#include "formats/anc/volume.h"

/* Refuse the image in vol->state, or set any doubt about it. */
int afsi_anc_recognise(struct afsi_volume *vol);

#endif
