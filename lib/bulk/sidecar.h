/* What the reader and the writer of sidecars agree on. */
#ifndef AFSI_SIDECAR_H
#define AFSI_SIDECAR_H

#include <afs/sidecar.h>

/* Holds all of enum afs_access, where OSFILE's byte cannot. */
#define AFSI_ACCESS_KEY "AFS_ACCESS"

/* Refuse a scheme that is no dialect of sidecar. */
int afsi_check_sidecar_scheme(uint32_t scheme);

#endif
