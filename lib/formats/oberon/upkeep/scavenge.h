/* Finding what no directory reaches. */
#ifndef AFSI_OBERON_SCAVENGE_H
#define AFSI_OBERON_SCAVENGE_H

#include "formats/oberon/upkeep/model.h"

/* Add it all to the survey, under /Lost unless its own entry turns up. */
int afsi_oberon_scavenge(struct survey *s);

#endif
