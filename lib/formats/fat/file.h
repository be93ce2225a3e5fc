/* The contents of files. formats/format.h describes the table's operations. */
#ifndef AFSI_FAT_FILE_H
#define AFSI_FAT_FILE_H

#include "formats/fat/volume.h"

int afsi_fat_extents(struct afsi_volume *vol, const struct afsi_node *node,
                     afs_run_fn visit, void *context);

int afsi_fat_read(struct afsi_volume *vol, const struct afsi_node *file,
                  uint64_t offset, void *data, size_t size);

int afsi_fat_write(struct afsi_volume *vol, const struct afsi_node *file,
                   uint64_t offset, const void *data, size_t size);

int afsi_fat_truncate(struct afsi_volume *vol, const struct afsi_node *file,
                      uint64_t length);

/* Allocate and write the contents of a new file, and note them in its entry. */
int afsi_fat_write_new_file(struct fat *fat, uint8_t *entry, const void *data,
                            size_t size);

/* Free an object's clusters. */
int afsi_fat_free_clusters(struct fat *fat, const struct afsi_node *node);

#endif
