/* An open ADFS volume, and the operations that change it: see format.h. */
#ifndef AFSI_ADFS_FILES_H
#define AFSI_ADFS_FILES_H

#include "formats/adfs/dir.h"

struct adfs {
    struct afsi_store *store;
    struct adfs_map map;
    bool surveyed; /* the map is known to offer nothing that is in use */
    char title[DIR_TITLE_SIZE + 1];
    uint8_t dir[DIR_SIZE]; /* the directory last read */
};

int afsi_adfs_write(struct afsi_volume *vol, const struct afsi_node *file,
                    uint64_t offset, const void *data, size_t size);
int afsi_adfs_truncate(struct afsi_volume *vol, const struct afsi_node *file,
                       uint64_t length);
int afsi_adfs_make(struct afsi_volume *vol, const struct afsi_node *dir,
                   const char *name, const struct afsi_meta *meta,
                   const void *data, size_t size);
int afsi_adfs_remove(struct afsi_volume *vol, const struct afsi_node *node,
                     const char *name);
int afsi_adfs_rename(struct afsi_volume *vol, const struct afsi_node *node,
                     const char *name, const struct afsi_node *dir,
                     const char *new_name);
int afsi_adfs_set_meta(struct afsi_volume *vol, const struct afsi_node *node,
                       const char *name, const struct afsi_meta *meta);
int afsi_adfs_set_title(struct afsi_volume *vol, const char *title);

#endif
