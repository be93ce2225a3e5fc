/*
 * The journal's checksum, defined in doc/journal.md. It guards against
 * accidents, not forgery, and is built to keep up with memory.
 */
#ifndef AFSI_CHECKSUM_H
#define AFSI_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

enum { AFSI_CHECKSUM_STRIDE = 32 };

/* Start with all zeros. */
struct afsi_checksum {
    uint64_t lane[4];
};

/* `size` is a multiple of AFSI_CHECKSUM_STRIDE. */
void afsi_checksum_add(struct afsi_checksum *sum, const uint8_t *bytes,
                       size_t size);
uint64_t afsi_checksum_value(const struct afsi_checksum *sum);

#endif
