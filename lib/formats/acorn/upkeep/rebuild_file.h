/* Working out the maps of files that have lost them, or their ends. */
#ifndef AFSI_ACORN_REBUILD_FILE_H
#define AFSI_ACORN_REBUILD_FILE_H

#include "formats/acorn/upkeep/loose.h"

/* Everything that has a map must be claimed by now. */
int afsi_rebuild_files(struct pool *pool);

#endif
