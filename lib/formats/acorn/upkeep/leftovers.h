/* Keeping data that belongs to no file that could be found. */
#ifndef AFSI_ACORN_LEFTOVERS_H
#define AFSI_ACORN_LEFTOVERS_H

#include "formats/acorn/upkeep/loose.h"

/* Make orphans of what is still in the pool, unless it is blank. */
int afsi_keep_leftovers(struct pool *pool);

#endif
