/* Opening an image as the command line describes it, wherever it is. */
#ifndef AFSTOOL_OPENING_H
#define AFSTOOL_OPENING_H

#include "options.h"

#include <afs/afs.h>

/*
 * As afs_open(), but it waits for other programs, and unpacks an image that is
 * not to be written. `bad_sectors` names a map file, or is NULL.
 */
int open_image(const char *image, const struct afs_open_options *options,
               const char *bad_sectors, afs_t **fs);

/* As afs_create(), but it waits for another writer. */
int create_image(const char *image, const struct afs_create_options *options,
                 afs_t **fs);

/* What the options that all commands share say about the image. */
struct afs_open_options stated_options(const struct args *args);

#endif
