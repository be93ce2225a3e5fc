/* Finding room for what a repair has to add. */
#ifndef AFSI_ACORN_ROOM_H
#define AFSI_ACORN_ROOM_H

#include "formats/acorn/upkeep/survey.h"

/*
 * Make all free that the survey has not claimed, and have blank sectors used
 * first. For a rescue the disc grows, if it may be too full.
 */
int afsi_room_reset(struct survey *survey);
/* Call this last, so that a disc that has grown can be opened again. */
int afsi_room_finish(struct disc *disc);

#endif
