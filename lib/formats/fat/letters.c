/* The case of letters, for the alphabets that DOS's code pages have. */
#include "formats/fat/letters.h"

#include "base/bytes.h"
#include "base/text.h"

/* No character is a surrogate, so those stand for stray bytes. */
enum { STRAY_BYTES = 0xDC00 };

/* Runs of capitals. With a distance of 1, capital and small alternate. */
static const struct {
    uint16_t first;
    uint16_t last;
    uint8_t distance;
} capitals[] = {{'A', 'Z', 32},     {0xC0, 0xD6, 32},   {0xD8, 0xDE, 32},
                {0x100, 0x12E, 1},  {0x132, 0x136, 1},  {0x139, 0x147, 1},
                {0x14A, 0x176, 1},  {0x179, 0x17D, 1},  {0x391, 0x3A1, 32},
                {0x3A3, 0x3AB, 32}, {0x400, 0x40F, 80}, {0x410, 0x42F, 32}};

uint32_t afsi_fat_next_character(const char **text)
{
    uint32_t code;
    const size_t length = afsi_utf8_decode(*text, &code);

    if (!length)
        return STRAY_BYTES + (uint32_t)(uint8_t) * (*text)++;
    *text += length;
    return code;
}

uint32_t afsi_fat_lower(uint32_t code)
{
    for (size_t i = 0; i < COUNT_OF(capitals) && code >= capitals[i].first; i++)
        if (code <= capitals[i].last &&
            (capitals[i].distance > 1 || (code - capitals[i].first) % 2 == 0))
            return code + capitals[i].distance;
    return code;
}

bool afsi_fat_same_letters(const char *a, const char *b)
{
    while (*a && *b)
        if (afsi_fat_lower(afsi_fat_next_character(&a)) !=
            afsi_fat_lower(afsi_fat_next_character(&b)))
            return false;
    return !*a && !*b;
}
