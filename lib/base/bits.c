/* Sets of numbers, kept as arrays of bits. */
#include "base/bits.h"

#include "base/bytes.h"
#include "base/memory.h"

uint8_t *afsi_bits_new(uint32_t count)
{
    return afsi_alloc(count / 8 + 1 + sizeof(uint64_t), 1);
}

uint32_t afsi_bits_find(const uint8_t *bits, uint32_t from, uint32_t end,
                        bool value)
{
    const uint64_t none = value ? 0 : UINT64_MAX;

    while (from < end) {
        if (from % 8 == 0 && get_le64(bits + from / 8) == none)
            from += 64;
        else if (from % 8 == 0 && bits[from / 8] == (uint8_t)none)
            from += 8;
        else if (get_bit(bits, from) == value)
            return from;
        else
            from++;
    }
    return end;
}

void afsi_bits_fill(uint8_t *bits, uint32_t from, uint32_t end, bool value)
{
    for (; from < end && from % 8; from++)
        put_bit(bits, from, value);
    for (; end > from && end % 8; end--)
        put_bit(bits, end - 1, value);
    if (from < end)
        memset(bits + from / 8, value ? 0xFF : 0, (end - from) / 8);
}

uint32_t afsi_bits_count(const uint8_t *bits, uint32_t from, uint32_t end)
{
    uint32_t count = 0;

    while ((from = afsi_bits_find(bits, from, end, true)) < end) {
        uint32_t stop = afsi_bits_find(bits, from, end, false);

        count += stop - from;
        from = stop;
    }
    return count;
}

static uint32_t low_bits(uint32_t count)
{
    return count < 8 ? (1U << count) - 1 : 0xFF;
}

void afsi_bits_import(uint8_t *bits, uint32_t from, const uint8_t *bytes,
                      uint32_t count)
{
    const uint32_t whole = from % 8 ? 0 : count / 8;

    memcpy(bits + from / 8, bytes, whole);
    for (uint32_t i = whole * 8; i < count; i += 8) {
        uint8_t *pair = bits + (from + i) / 8;
        uint32_t byte = bytes[i / 8] & low_bits(count - i);

        pair[0] |= (uint8_t)(byte << from % 8);
        pair[1] |= (uint8_t)(byte >> (8 - from % 8));
    }
}

void afsi_bits_export(const uint8_t *bits, uint32_t from, uint8_t *bytes,
                      uint32_t count)
{
    for (uint32_t i = 0; i < count; i += 8)
        bytes[i / 8] =
            (uint8_t)((uint32_t)get_le16(bits + (from + i) / 8) >> from % 8 &
                      low_bits(count - i));
}
