/* A set of numbers, kept as ranges in order. All zeros is an empty one. */
#ifndef AFSI_RANGES_H
#define AFSI_RANGES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct afsi_ranges {
    struct afsi_range *at; /* to free() */
    size_t count;
    size_t capacity;
};

/* Add the numbers from `start` up to `end`. It is quickest in ascending order.
 */
int afsi_ranges_add(struct afsi_ranges *ranges, uint64_t start, uint64_t end);

/* Whether the set has any number from `start` up to `end`. */
bool afsi_ranges_meet(const struct afsi_ranges *ranges, uint64_t start,
                      uint64_t end);

#endif
