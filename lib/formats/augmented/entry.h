/* Making, moving and removing objects. */
#ifndef AFSI_AUGMENTED_ENTRY_H
#define AFSI_AUGMENTED_ENTRY_H

#include "formats/augmented/record.h"
#include "formats/augmented/state.h"

int afsi_aug_make_file(struct aug *fs, const struct aug_entry *entry,
                       const uint8_t *data, size_t size);
int afsi_aug_make_directory(struct aug *fs, struct aug_entry *entry);
/* These take the object's record. */
int afsi_aug_remove(struct aug *fs, const uint8_t *record);
int afsi_aug_rename(struct aug *fs, const uint8_t *record, uint32_t parent,
                    const char *name);
int afsi_aug_set_meta(struct aug *fs, const uint8_t *record,
                      const struct afsi_meta *meta);
struct afsi_meta afsi_aug_get_meta(const struct aug_entry *entry);
void afsi_aug_put_meta(struct aug_entry *entry, const struct afsi_meta *meta);

#endif
