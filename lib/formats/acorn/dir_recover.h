/* Telling entries from deleted ones, beyond a break in a directory. */
#ifndef AFSI_ACORN_DIR_RECOVER_H
#define AFSI_ACORN_DIR_RECOVER_H

#include "formats/acorn/dir.h"
#include "formats/acorn/disc.h"

/* How many of dir->slots are beyond doubt no deleted entries. */
uint32_t afsi_dir_sure_entries(const struct dir *dir);
/* Set dir->hidden, for a parsed directory whose list of entries is broken. */
int afsi_dir_recover(struct disc *disc, struct dir *dir);

#endif
