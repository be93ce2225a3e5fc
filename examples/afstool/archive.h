/* A ZIP file as a source to import from. */
#ifndef AFSTOOL_ARCHIVE_H
#define AFSTOOL_ARCHIVE_H

#include <afs/afs.h>

#include <stdbool.h>

/* By its contents, since archives from RISC OS have no extension. */
bool is_zip_file(const char *name);

/* As afs_import(). Errors are explained. */
int import_zip(const afs_path_t *target, const char *name,
               const struct afs_import_options *options,
               const struct afs_job *job);

#endif
