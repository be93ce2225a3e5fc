/* Files and directories, as the core asks for them. See formats/format.h. */
#ifndef AFSI_LEVEL2_FILES_H
#define AFSI_LEVEL2_FILES_H

#include "formats/level2/disc.h"

int afsi_l2_lookup(struct afsi_volume *vol, const struct afsi_node *dir,
                   const char *name, struct afsi_node *node);
int afsi_l2_list(struct afsi_volume *vol, const struct afsi_node *dir,
                 afsi_entry_fn visit, void *context);
int afsi_l2_measure(struct afsi_volume *vol, struct afsi_node *node);
int afsi_l2_extents(struct afsi_volume *vol, const struct afsi_node *node,
                    afs_run_fn visit, void *context);
int afsi_l2_raw_entry(struct afsi_volume *vol, const struct afsi_node *node,
                      const uint8_t **raw);
int afsi_l2_read(struct afsi_volume *vol, const struct afsi_node *file,
                 uint64_t offset, void *data, size_t size);
int afsi_l2_write(struct afsi_volume *vol, const struct afsi_node *file,
                  uint64_t offset, const void *data, size_t size);
int afsi_l2_truncate(struct afsi_volume *vol, const struct afsi_node *file,
                     uint64_t length);
int afsi_l2_make(struct afsi_volume *vol, const struct afsi_node *dir,
                 const char *name, const struct afsi_meta *meta,
                 const void *data, size_t size);
int afsi_l2_remove(struct afsi_volume *vol, const struct afsi_node *node,
                   const char *name);
int afsi_l2_rename(struct afsi_volume *vol, const struct afsi_node *node,
                   const char *name, const struct afsi_node *dir,
                   const char *new_name);
int afsi_l2_set_meta(struct afsi_volume *vol, const struct afsi_node *node,
                     const char *name, const struct afsi_meta *meta);

#endif
