/* Directories as the core sees them. */
#ifndef AFSI_AUGMENTED_LOOKUP_H
#define AFSI_AUGMENTED_LOOKUP_H

#include "formats/format.h"

int afsi_aug_lookup(struct afsi_volume *vol, const struct afsi_node *dir,
                    const char *name, struct afsi_node *node);
int afsi_aug_list(struct afsi_volume *vol, const struct afsi_node *dir,
                  afsi_entry_fn visit, void *context);

#endif
