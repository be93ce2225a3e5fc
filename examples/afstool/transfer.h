/* What put, init and partition borrow from the commands that copy trees. */
#ifndef AFSTOOL_TRANSFER_H
#define AFSTOOL_TRANSFER_H

#include "session.h"

/* Store a host file, with the attributes that --meta allows. */
int import_one_file(const struct session *session, const afs_path_t *path,
                    const char *name);

/* Put a library in place. Errors are explained. */
int emplace_library(const struct session *session, const char *library);

#endif
