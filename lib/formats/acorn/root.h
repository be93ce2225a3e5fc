/* Recognising the root directory, and searching for it. */
#ifndef AFSI_ACORN_ROOT_H
#define AFSI_ACORN_ROOT_H

#include "formats/acorn/disc.h"

/* Whether the object at this sector is a directory that is called `$`. */
int afsi_disc_is_root(struct disc *disc, uint32_t sin);
/* *sin is 0 if there is no directory called `$` anywhere. */
int afsi_disc_find_root(struct disc *disc, uint32_t *sin);

#endif
