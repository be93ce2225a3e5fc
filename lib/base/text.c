/* UTF-8, case, and escaping bytes that would not print. */
#include "base/text.h"

#include <string.h>

int afsi_hex_value(int c)
{
    if (afsi_is_digit(c))
        return c - '0';
    c = afsi_upper(c);
    return c >= 'A' && c <= 'F' ? c - 'A' + 10 : -1;
}

int afsi_casecmp(const char *a, const char *b)
{
    while (*a && afsi_upper(*a) == afsi_upper(*b)) {
        a++;
        b++;
    }
    return afsi_upper((uint8_t)*a) - afsi_upper((uint8_t)*b);
}

size_t afsi_utf8_decode(const char *text, uint32_t *code)
{
    static const uint32_t least[] = {0x80, 0x800, 0x10000};
    const uint8_t *p = (const uint8_t *)text;
    size_t length = 2U + (p[0] >= 0xE0) + (p[0] >= 0xF0);

    *code = p[0];
    if (p[0] < 0x80)
        return 1;
    if (p[0] < 0xC0 || p[0] > 0xF4)
        return 0;
    *code &= 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((p[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (p[i] & 0x3FU);
    }
    if (*code < least[length - 2] || *code > 0x10FFFF ||
        (*code >= 0xD800 && *code <= 0xDFFF))
        return 0;
    return length;
}

size_t afsi_utf8_encode(uint32_t code, char *text)
{
    size_t length = 1U + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

    for (size_t i = length - 1; i > 0; i--) {
        text[i] = (char)(0x80 | (code & 0x3F));
        code >>= 6;
    }
    text[0] = (char)(length > 1 ? code | 0xF00U >> length : code);
    return length;
}

int afsi_unescape(const char *text)
{
    if (text[0] != '"' || afsi_hex_value(text[1]) < 0 ||
        afsi_hex_value(text[2]) < 0 || text[3] != '"')
        return 0;
    return afsi_hex_value(text[1]) * 16 + afsi_hex_value(text[2]);
}

/* Controls, and the characters that break lines or reorder them. */
static bool is_control(uint32_t code)
{
    return code < 0x20 || (code >= 0x7F && code < 0xA0) ||
           (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069);
}

/* The length of the character at `raw` if it may stand as it is, else 0. */
static size_t plain_length(const char *raw, const struct afsi_escaping *how)
{
    uint32_t code;
    size_t length = afsi_utf8_decode(raw, &code);

    if (is_control(code) || (length > 1 && !how->utf8))
        return 0;
    if (how->always && strchr(how->always, *raw))
        return 0;
    /*
     * A quote before two hex digits could be read back as an escape. What comes
     * next is no help, since that too may be printed as a quote.
     */
    if (how->reversible && raw[0] == '"' && afsi_hex_value(raw[1]) >= 0 &&
        afsi_hex_value(raw[2]) >= 0)
        return 0;
    return length;
}

size_t afsi_escape(const char *raw, const struct afsi_escaping *how, char *text,
                   size_t size)
{
    static const char digits[] = "0123456789ABCDEF";
    size_t total = 0;
    size_t kept = 0;

    /* Most names are only letters and digits, and every path comes this way. */
    for (; afsi_is_letter(*raw) || afsi_is_digit(*raw); raw++)
        if (++total < size)
            text[kept++] = *raw;
    while (*raw) {
        const uint8_t byte = (uint8_t)*raw;
        const char escape[] = {'"', digits[byte >> 4], digits[byte & 15], '"'};
        size_t plain = plain_length(raw, how);
        size_t length = plain ? plain : sizeof escape;

        if (total + length < size) {
            memcpy(text + total, plain ? raw : escape, length);
            kept = total + length;
        }
        total += length;
        raw += plain ? plain : 1;
    }
    if (size)
        text[kept] = '\0';
    return total;
}
