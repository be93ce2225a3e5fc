/* Making a volume, writing it to the store, and how much of it is there. */
#ifndef AFSI_ANC_VOLUME_H
#define AFSI_ANC_VOLUME_H

#include "formats/anc/state.h"

int afsi_anc_create(struct afsi_store *store,
                    const struct afs_create_options *options,
                    enum anc_variant variant);

/* If rc is AFS_OK, write what has changed to the store. */
int afsi_anc_commit(struct anc *anc, int rc);

bool afsi_anc_has_header(const struct anc *anc);

/* Whether the image is long enough for a cluster's link and data. */
bool afsi_anc_is_in_image(struct anc *anc, unsigned cluster);

/* Whether the image ends before the data of some cluster that is in use. */
bool afsi_anc_is_cut_short(struct anc *anc);

#endif
