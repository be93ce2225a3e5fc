/* The operations of struct afsi_format on files and directories. */
#ifndef AFSI_ACORN_FILES_H
#define AFSI_ACORN_FILES_H

#include "formats/acorn/disc.h"

int afsi_acorn_lookup(struct afsi_volume *vol, const struct afsi_node *dir,
                      const char *name, struct afsi_node *node);
int afsi_acorn_list(struct afsi_volume *vol, const struct afsi_node *node,
                    afsi_entry_fn visit, void *context);
int afsi_acorn_measure(struct afsi_volume *vol, struct afsi_node *node);
int afsi_acorn_extents(struct afsi_volume *vol, const struct afsi_node *node,
                       afs_run_fn visit, void *context);
int afsi_acorn_raw_entry(struct afsi_volume *vol, const struct afsi_node *node,
                         const uint8_t **raw);
int afsi_acorn_read(struct afsi_volume *vol, const struct afsi_node *file,
                    uint64_t offset, void *data, size_t size);
int afsi_acorn_write(struct afsi_volume *vol, const struct afsi_node *file,
                     uint64_t offset, const void *data, size_t size);
int afsi_acorn_truncate(struct afsi_volume *vol, const struct afsi_node *file,
                        uint64_t length);
int afsi_acorn_make(struct afsi_volume *vol, const struct afsi_node *dir,
                    const char *name, const struct afsi_meta *meta,
                    const void *data, size_t size);
int afsi_acorn_remove(struct afsi_volume *vol, const struct afsi_node *node,
                      const char *name);
int afsi_acorn_rename(struct afsi_volume *vol, const struct afsi_node *node,
                      const char *name, const struct afsi_node *dir,
                      const char *new_name);
int afsi_acorn_set_meta(struct afsi_volume *vol, const struct afsi_node *node,
                        const char *name, const struct afsi_meta *meta);

#endif
