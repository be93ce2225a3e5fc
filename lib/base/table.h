/* A hash table from 64-bit numbers to numbers. All zeros is an empty one. */
#ifndef AFSI_TABLE_H
#define AFSI_TABLE_H

#include <stddef.h>
#include <stdint.h>

struct afsi_table {
    struct afsi_cell *cells;
    size_t capacity;
    size_t count;
};

/* The value under a key, or 0 if there is none. */
uint32_t afsi_table_get(const struct afsi_table *table, uint64_t key);

/* Store a value, which must not be 0. Only a new key can fail. */
int afsi_table_put(struct afsi_table *table, uint64_t key, uint32_t value);

/* Release the memory, and leave the table empty. */
void afsi_table_clear(struct afsi_table *table);

#endif
