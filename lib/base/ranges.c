/* A set of numbers, kept as ranges that neither touch nor overlap. */
#include "base/ranges.h"

#include "base/bytes.h"
#include "base/memory.h"

#include <afs/error.h>

struct afsi_range {
    uint64_t start;
    uint64_t end;
};

/* The index of the first range whose end is at least `number`. */
static size_t first_reaching(const struct afsi_ranges *ranges, uint64_t number)
{
    size_t low = 0;
    size_t high = ranges->count;

    while (low < high) {
        const size_t middle = low + (high - low) / 2;

        if (ranges->at[middle].end < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

int afsi_ranges_add(struct afsi_ranges *ranges, uint64_t start, uint64_t end)
{
    const size_t first = first_reaching(ranges, start);
    size_t after = first;

    if (start >= end)
        return AFS_OK;
    if (afsi_reserve(&ranges->at, &ranges->capacity, ranges->count + 1,
                     sizeof *ranges->at) < 0)
        return AFS_ERR_NOMEM;
    for (; after < ranges->count && ranges->at[after].start <= end; after++) {
        start = MIN(start, ranges->at[after].start);
        end = MAX(end, ranges->at[after].end);
    }
    memmove(ranges->at + first + 1, ranges->at + after,
            (ranges->count - after) * sizeof *ranges->at);
    ranges->at[first] = (struct afsi_range){start, end};
    ranges->count = ranges->count + 1 - (after - first);
    return AFS_OK;
}

bool afsi_ranges_meet(const struct afsi_ranges *ranges, uint64_t start,
                      uint64_t end)
{
    const size_t first = first_reaching(ranges, start + 1);

    return first < ranges->count && ranges->at[first].start < end;
}
