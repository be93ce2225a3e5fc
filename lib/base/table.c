/* A hash table with open addressing, which never removes a key. */
#include "base/table.h"

#include "base/memory.h"

#include <afs/error.h>

struct afsi_cell {
    uint64_t key;
    uint32_t value; /* 0 marks an empty cell */
};

/* The key's cell, or the empty one where it belongs. */
static struct afsi_cell *find(const struct afsi_table *table, uint64_t key)
{
    size_t mask = table->capacity - 1;
    size_t at = (size_t)((key ^ key >> 29) * 0x9E3779B97F4A7C15U >> 32) & mask;

    while (table->cells[at].value && table->cells[at].key != key)
        at = (at + 1) & mask;
    return &table->cells[at];
}

static int grow(struct afsi_table *table)
{
    struct afsi_table bigger = *table;

    bigger.capacity = table->capacity ? table->capacity * 2 : 16;
    bigger.cells = afsi_alloc(bigger.capacity, sizeof *bigger.cells);
    if (!bigger.cells)
        return AFS_ERR_NOMEM;
    for (size_t i = 0; i < table->capacity; i++)
        if (table->cells[i].value)
            *find(&bigger, table->cells[i].key) = table->cells[i];
    free(table->cells);
    *table = bigger;
    return AFS_OK;
}

uint32_t afsi_table_get(const struct afsi_table *table, uint64_t key)
{
    return table->count ? find(table, key)->value : 0;
}

int afsi_table_put(struct afsi_table *table, uint64_t key, uint32_t value)
{
    if (!afsi_table_get(table, key)) {
        if (table->count >= table->capacity / 4 * 3 && grow(table) < 0)
            return AFS_ERR_NOMEM;
        table->count++;
    }
    *find(table, key) = (struct afsi_cell){key, value};
    return AFS_OK;
}

void afsi_table_clear(struct afsi_table *table)
{
    free(table->cells);
    *table = (struct afsi_table){0};
}
