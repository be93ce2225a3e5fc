/* Finding wiped and garbled records in `$.Passwords`. */
#ifndef AFSI_ACORN_CHECK_RECORDS_H
#define AFSI_ACORN_CHECK_RECORDS_H

#include "formats/acorn/object.h"

/*
 * Report them, and in a repair clear them. 1 if there are any, or if the first
 * sector is blank; 0 if not; or an error.
 */
int afsi_records_check(struct disc *disc, struct afsi_job *job,
                       struct object *file);

#endif
