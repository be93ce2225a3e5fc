/* Operations on directory entries, as formats/format.h describes them. */
#ifndef AFSI_FAT_ENTRY_H
#define AFSI_FAT_ENTRY_H

#include "formats/fat/dir.h"

/* A node's id is its first cluster, and its slot is that of its short name. */

int afsi_fat_lookup(struct afsi_volume *vol, const struct afsi_node *parent,
                    const char *name, struct afsi_node *node);
int afsi_fat_list(struct afsi_volume *vol, const struct afsi_node *parent,
                  afsi_entry_fn visit, void *context);
int afsi_fat_raw_entry(struct afsi_volume *vol, const struct afsi_node *node,
                       const uint8_t **raw);
int afsi_fat_make(struct afsi_volume *vol, const struct afsi_node *parent,
                  const char *name, const struct afsi_meta *meta,
                  const void *data, size_t size);
int afsi_fat_remove(struct afsi_volume *vol, const struct afsi_node *node,
                    const char *name);
int afsi_fat_rename(struct afsi_volume *vol, const struct afsi_node *node,
                    const char *name, const struct afsi_node *parent,
                    const char *new_name);
int afsi_fat_set_meta(struct afsi_volume *vol, const struct afsi_node *node,
                      const char *name, const struct afsi_meta *meta);

/* Allocate and write an empty directory, and note it in its new entry. */
int afsi_fat_write_new_directory(struct fat *fat, const struct fat_dir *parent,
                                 uint8_t *entry);

#endif
