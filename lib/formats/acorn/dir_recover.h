/* Telling entries from deleted ones, beyond a break in a directory. */
#ifndef AFSI_ACORN_DIR_RECOVER_H
#define AFSI_ACORN_DIR_RECOVER_H

#include "formats/acorn/dir.h"
#include "formats/acorn/disc.h"

/* Set dir->hidden, for a parsed directory whose list of entries is broken. */
int afsi_dir_recover(struct disc *disc, struct dir *dir);

#endif
