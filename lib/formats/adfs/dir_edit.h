/* Changing a directory: in memory, and then on the disc. */
#ifndef AFSI_ADFS_DIR_EDIT_H
#define AFSI_ADFS_DIR_EDIT_H

#include "formats/adfs/dir.h"

/* Each of these changes only its own part of an entry. */
void afsi_adfs_entry_set_name(uint8_t *entry, const char *name);
void afsi_adfs_entry_set_meta(uint8_t *entry, const struct afsi_meta *meta);
void afsi_adfs_entry_set_place(uint8_t *entry, uint32_t start, uint64_t length);

/* Put an entry in its sorted place, or give AFS_ERR_DIR_FULL. */
int afsi_adfs_dir_insert(uint8_t raw[DIR_SIZE], const uint8_t *entry);
void afsi_adfs_dir_delete(uint8_t raw[DIR_SIZE], size_t offset);
/* A name like `wanted` that is good, and that the directory does not have. */
void afsi_adfs_dir_new_name(const uint8_t raw[DIR_SIZE], const char *wanted,
                            char name[ENTRY_NAME_SIZE + 1]);
/* Advance the sequence number, and store the directory whole. */
int afsi_adfs_dir_write(struct afsi_store *store, uint64_t sector,
                        uint8_t raw[DIR_SIZE]);
/* Tell the directory at `sector` its name and its parent. */
int afsi_adfs_dir_rehome(struct afsi_store *store, uint64_t sector,
                         const char *name, uint64_t parent);

#endif
