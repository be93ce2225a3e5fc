/* What other commands borrow from those that copy trees. */
#ifndef AFSTOOL_TRANSFER_H
#define AFSTOOL_TRANSFER_H

#include "session.h"

/* Store a host file, with the attributes that --meta allows. */
int import_one_file(const struct session *session, const afs_path_t *path,
                    const char *name);

/* Put a library in place. Errors are explained. */
int emplace_library(const struct session *session, const char *library);

/* The options of a command that saves files on the host. */
extern const struct option_use saving_options[];

/* Call `save` with those options, as the library takes them. Errors are
 * explained. */
typedef int saver(const struct session *session, const afs_path_t *source,
                  const struct afs_export_options *options,
                  const struct afs_job *job);
int save_on_host(const struct session *session, const afs_path_t *source,
                 saver *save);

#endif
