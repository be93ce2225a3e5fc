/* The accounts of a new disc, from options such as --user Ann,quota=2MB. */
#ifndef AFSTOOL_ACCOUNTS_H
#define AFSTOOL_ACCOUNTS_H

#include "options.h"

#include <afs/afs.h>

struct accounts {
    struct afs_user *users;
    size_t count;
    char *strings; /* what `users` point into */
};

/* Always call accounts_free() afterwards. */
int accounts_parse(struct accounts *accounts, const struct args *args);
void accounts_free(struct accounts *accounts);

#endif
