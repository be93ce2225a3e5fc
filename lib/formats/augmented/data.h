/* Reading and writing the contents of forks. */
#ifndef AFSI_AUGMENTED_DATA_H
#define AFSI_AUGMENTED_DATA_H

#include "formats/augmented/record.h"
#include "formats/augmented/state.h"

int afsi_aug_read(struct aug *fs, const struct aug_file *file, uint32_t fork,
                  uint32_t offset, uint8_t *data, size_t size);
/* With a size of 0, this only extends the fork to `offset`. */
int afsi_aug_write(struct aug *fs, struct aug_file *file, uint32_t fork,
                   uint32_t offset, const uint8_t *data, size_t size);

#endif
