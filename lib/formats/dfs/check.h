/* Checking a DFS floppy. */
#ifndef AFSI_DFS_CHECK_H
#define AFSI_DFS_CHECK_H

#include "formats/format.h"

int afsi_dfs_check(struct afsi_volume *vol, struct afsi_job *job);

#endif
