/* What ordinary reads and writes need to learn from a survey. */
#ifndef AFSI_OBERON_CENSUS_H
#define AFSI_OBERON_CENSUS_H

#include "formats/oberon/state.h"

/* Make ready to allocate: a volume without a label is surveyed first. */
int afsi_oberon_prepare_space(struct oberon *o);

/* Survey the volume, once. No change may be half made. */
int afsi_oberon_census(struct oberon *o);
/*
 * An entry is about to delete or change its object. Returns 1 if the object has
 * other entries, and so must be left to them; 0 if not; or an error.
 */
int afsi_oberon_drop_name(struct oberon *o, const struct afsi_node *node);

#endif
