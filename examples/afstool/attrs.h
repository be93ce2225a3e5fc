/* The options that give an object's attributes. */
#ifndef AFSTOOL_ATTRS_H
#define AFSTOOL_ATTRS_H

#include "session.h"

extern const struct option_use attribute_options[];

/* What those options ask for. */
int attrs_from_options(const struct args *args, struct afs_attrs *attrs);

#endif
