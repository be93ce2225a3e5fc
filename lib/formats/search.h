/* Looking a name up by listing its directory, where case does not count. */
#ifndef AFSI_SEARCH_H
#define AFSI_SEARCH_H

#include "base/text.h"
#include "formats/format.h"

struct afsi_search {
    const char *name;
    struct afsi_node *node;
};

/* An afsi_entry_fn for a struct afsi_search. It stops the listing with 1. */
static inline int afsi_take_if_named(void *context, const char *name,
                                     const struct afsi_node *node)
{
    const struct afsi_search *search = context;
    const bool is_it = afsi_casecmp(name, search->name) == 0;

    if (is_it)
        *search->node = *node;
    return is_it;
}

#endif
