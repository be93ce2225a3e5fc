/* Expanding a .gz, .xz or .zip that is in memory, and testing its checksum. */
#ifndef AFSTOOL_EXPAND_H
#define AFSTOOL_EXPAND_H

#include "sink.h"

int expand_gzip(const struct sink *packed, struct sink *image);
int expand_xz(const struct sink *packed, struct sink *image);
/* The one image in a ZIP. *name becomes its name, to free(). */
int expand_zip(const struct sink *packed, struct sink *image, char **name);

#endif
