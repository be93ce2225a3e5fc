/* Finding, adding and removing names in a directory's B-tree. */
#ifndef AFSI_OBERON_TREE_H
#define AFSI_OBERON_TREE_H

#include "formats/oberon/state.h"

int afsi_oberon_find(struct oberon *o, struct tree tree, const char *name,
                     struct entry *entry);
int afsi_oberon_insert(struct oberon *o, struct tree tree, const char *name,
                       uint64_t id);
int afsi_oberon_delete(struct oberon *o, struct tree tree, const char *name);

#endif
