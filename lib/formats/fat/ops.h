/* The operations in FAT's table. <format/format.h> says what each must do. */
#ifndef AFSI_FAT_OPS_H
#define AFSI_FAT_OPS_H

#include "formats/fat/dir.h"

/* A node's id is its first cluster, and its slot is that of its short name. */

/* entry.c */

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

/* The directory that has a node's entry. */
int afsi_fat_home(struct fat *fat, const struct afsi_node *node,
                  struct fat_dir **dir);

/* Give a new entry an empty directory, and put it in its parent. */
int afsi_fat_add_directory(struct fat *fat, struct fat_dir *parent,
                           uint8_t *entry);

/* file.c */

int afsi_fat_extents(struct afsi_volume *vol, const struct afsi_node *node,
                     afs_run_fn visit, void *context);
int afsi_fat_read(struct afsi_volume *vol, const struct afsi_node *file,
                  uint64_t offset, void *data, size_t size);
int afsi_fat_write(struct afsi_volume *vol, const struct afsi_node *file,
                   uint64_t offset, const void *data, size_t size);
int afsi_fat_truncate(struct afsi_volume *vol, const struct afsi_node *file,
                      uint64_t length);

/* Give a new entry its contents. */
int afsi_fat_fill(struct fat *fat, uint8_t *entry, const void *data,
                  size_t size);

/* Free an object's clusters. */
int afsi_fat_discard(struct fat *fat, const struct afsi_node *node);

/* label.c */

int afsi_fat_set_title(struct afsi_volume *vol, const char *title);

/* Set fat->title. */
int afsi_fat_read_title(struct fat *fat);

/* If only the boot sector has the label, and the root has room, copy it. */
int afsi_fat_restore_label(struct fat *fat);

/* variant.c: refuse a look-alike, or set the volume's doubt. */

int afsi_fat_vet(struct afsi_volume *vol);

/* The rest have a file each. */

int afsi_fat_check(struct afsi_volume *vol, struct afsi_job *job);
int afsi_fat_repair(struct afsi_volume *vol, struct afsi_job *job);
int afsi_fat_compact(struct afsi_volume *vol, struct afsi_job *job);

/* format.c: release all that a volume has read. */
void afsi_fat_release(struct fat *fat);

#endif
