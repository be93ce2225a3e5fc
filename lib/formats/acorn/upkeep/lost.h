/* Giving orphans a place in the tree. */
#ifndef AFSI_ACORN_LOST_H
#define AFSI_ACORN_LOST_H

#include "formats/acorn/upkeep/survey.h"

/* Link them under `top` in the root. The rest of the tree must be sound. */
int afsi_link_orphans(struct survey *survey, const char *top);

#endif
