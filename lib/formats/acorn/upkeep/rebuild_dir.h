/* Working out the maps of directories that have lost them. */
#ifndef AFSI_ACORN_REBUILD_DIR_H
#define AFSI_ACORN_REBUILD_DIR_H

#include "formats/acorn/upkeep/loose.h"

/* Do so for those met so far, and survey all that they lead to. */
int afsi_rebuild_directories(struct pool *pool);

#endif
