/* Reading hexadecimal numbers, with no locale and no overflow. */
#include "bulk/hex.h"

#include "base/text.h"

int afsi_hex_pair(const char *text)
{
    if (afsi_hex_value(text[0]) < 0 || afsi_hex_value(text[1]) < 0)
        return -1;
    return afsi_hex_value(text[0]) * 16 + afsi_hex_value(text[1]);
}

size_t afsi_scan_hex(const char *text, uint64_t *value)
{
    size_t digits = 0;

    for (*value = 0; afsi_hex_value(text[digits]) >= 0; digits++) {
        if (*value >> 60)
            return 0;
        *value = *value << 4 | (uint64_t)afsi_hex_value(text[digits]);
    }
    return digits;
}

size_t afsi_hex_field(const char *text, uint32_t *value)
{
    uint64_t wide;
    size_t digits = afsi_scan_hex(text, &wide);

    *value = (uint32_t)wide;
    return text[digits] || wide > UINT32_MAX ? 0 : digits;
}
