/* Giving orphans a place in the tree. */
#ifndef AFSI_ACORN_LOST_H
#define AFSI_ACORN_LOST_H

#include "formats/acorn/upkeep/survey.h"

/* The rest of the tree must be sound by now. */
int afsi_link_orphans(struct survey *survey);

#endif
