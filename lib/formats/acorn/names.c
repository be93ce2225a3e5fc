/* The rules for names, and how the server pads and compares them. */
#include "formats/acorn/names.h"

#include <string.h>

enum { TOP_BIT = 0x80 };

const struct afsi_names afsi_acorn_names = ACORN_NAME_RULES;

/* From v1.24 these name the parent, user's root, library and current one. */
bool afsi_acorn_name_is_reserved(const char *name)
{
    return name[0] && !name[1] && strchr("^&%@", name[0]);
}

void afsi_name_pad(uint8_t padded[NAME_SIZE], const char *name)
{
    for (size_t i = 0; i < NAME_SIZE; i++)
        padded[i] = *name ? (uint8_t)*name++ : ' ';
}

/*
 * Some tools pad with zeros, so those are trimmed too. A zero inside a name
 * cannot go in a C string. It becomes &80, which is the same to the server,
 * since that ignores the top bit.
 */
void afsi_name_unpad(const uint8_t padded[NAME_SIZE], char name[NAME_SIZE + 1])
{
    size_t length = NAME_SIZE;

    while (length > 1 && (padded[length - 1] == ' ' || padded[length - 1] == 0))
        length--;
    for (size_t i = 0; i < length; i++)
        name[i] = (char)(padded[i] ? padded[i] : TOP_BIT);
    name[length] = '\0';
}

static int fold(uint8_t c)
{
    return c >= 'a' && c <= 'z' ? c - ('a' - 'A') : c & ~TOP_BIT;
}

int afsi_name_order(const uint8_t *a, const uint8_t *b)
{
    for (size_t i = 0; i < NAME_SIZE; i++)
        if (a[i] != b[i] && fold(a[i]) != fold(b[i]))
            return fold(a[i]) - fold(b[i]);
    return 0;
}

bool afsi_name_can_be_opened(const uint8_t padded[NAME_SIZE])
{
    size_t length = NAME_SIZE;

    while (length > 1 && fold(padded[length - 1]) == ' ')
        length--;
    for (size_t i = 0; i < length; i++) {
        int c = fold(padded[i]);

        if (c <= ' ' || c > '~' || c == '.' || (c >= 'a' && c <= 'z') ||
            strchr(afsi_acorn_names.forbidden, c))
            return false;
    }
    return true;
}
