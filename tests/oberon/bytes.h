/* Where things lie on an Oberon disc, worked out apart from the library. */
#ifndef TESTS_OBERON_BYTES_H
#define TESTS_OBERON_BYTES_H

#include "base/bytes.h"
#include "support/support.h"

enum { SECTOR = 4096, LENGTH = 16, SECTAB = 32, P0 = 12, NAME = 17 };

static inline uint8_t *sector(const struct disc *disc, uint64_t number)
{
    return disc->bytes + number * SECTOR;
}

/* The sector that an address leads to. */
static inline uint8_t *follow(const struct disc *disc, const uint8_t *address)
{
    uint64_t value = get_le64(address);

    if (!value || value % 29 || value / 29 >= disc->size / SECTOR)
        ck_abort_msg("%" PRIu64 " is no address", value);
    return sector(disc, value / 29);
}

static inline uint8_t *slot(uint8_t *page, size_t number)
{
    return page + 60 + 64 * number;
}

static inline uint8_t *header_at(const struct disc *disc, const uint8_t *entry)
{
    return follow(disc, entry + 8) + 64 + 64 * (entry[16] & 63);
}

static inline uint8_t *bitmap(const struct disc *disc)
{
    return disc->bytes + disc->size - SECTOR;
}

/* A name of a given length, at least 5, that sorts by its number. */
static inline char *numbered(unsigned number, size_t length)
{
    char *name = memset(scratch(length + 1), 'x', length);

    return memcpy(name, text("%05u", number), 5);
}

static inline void discard(void *fs)
{
    afs_discard(fs);
}

#endif
