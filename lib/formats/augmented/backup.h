/* The copies of directory records that are kept outside the tree. */
#ifndef AFSI_AUGMENTED_BACKUP_H
#define AFSI_AUGMENTED_BACKUP_H

#include "formats/augmented/block.h"
#include "formats/augmented/record.h"

static inline struct aug_tag aug_backup_tag(uint32_t group)
{
    return (struct aug_tag){FILE_DIRECTORY, RESOURCE_FORK, group * UNIT_BLOCKS};
}

int afsi_aug_backups_load(struct aug *fs);
/* Start again with none. */
int afsi_aug_backups_reset(struct aug *fs);
int afsi_aug_backup_read(struct aug *fs, uint32_t group, uint8_t *node);
/* The entry in one place of a group's node; false if it has no good one. */
bool afsi_aug_get_backup(const uint8_t *node, uint32_t id,
                         struct aug_entry *entry);
/* With no entry, forget the directory. */
int afsi_aug_backup_put(struct aug *fs, uint32_t id,
                        const struct aug_entry *entry);
/* Move the nodes that are below the fence. Returns how many. */
int afsi_aug_backups_evict(struct aug *fs);

#endif
