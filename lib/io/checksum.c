/* The checksum that the journal and the watch use. */
#include "io/checksum.h"

#include "base/bytes.h"

/* Each step is reversible, so one changed word always changes the result. */
static inline uint64_t mix(uint64_t state, uint64_t word)
{
    state = ((state ^ word) + 1) * 0x9E3779B97F4A7C15U;
    return state ^ state >> 32;
}

void afsi_checksum_add(struct afsi_checksum *sum, const uint8_t *bytes,
                       size_t size)
{
    struct afsi_checksum s = *sum;

    for (const uint8_t *p = bytes; p < bytes + size;
         p += AFSI_CHECKSUM_STRIDE) {
        s.lane[0] = mix(s.lane[0], get_le64(p));
        s.lane[1] = mix(s.lane[1], get_le64(p + 8));
        s.lane[2] = mix(s.lane[2], get_le64(p + 16));
        s.lane[3] = mix(s.lane[3], get_le64(p + 24));
    }
    *sum = s;
}

uint64_t afsi_checksum_value(const struct afsi_checksum *sum)
{
    uint64_t value = 0;

    for (size_t i = 0; i < COUNT_OF(sum->lane); i++)
        value = mix(value, sum->lane[i]);
    return value;
}
