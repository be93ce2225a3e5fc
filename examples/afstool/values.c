/* Parsing the values of options and operands. */
#include "values.h"

#include "message.h"

#include <afs/afs.h>

#include <stdlib.h>
#include <string.h>

enum { MAX_FORMATS = 32 };

const struct choice boot_options[] = {
    {"off", 0}, {"load", 1}, {"run", 2}, {"exec", 3}, {NULL, 0}};

static int refuse(const char *what, const char *text, const char *wanted)
{
    return bad_usage("%s: '%s' is not %s", what, text, wanted);
}

static int from_library(const char *what, int rc)
{
    return rc < 0 ? bad_usage("%s: %s", what, afs_last_error()) : AFS_OK;
}

/* Read decimal digits and then `ending`. It returns what follows, or NULL. */
static const char *read_decimal(const char *text, uint64_t most, char ending,
                                uint64_t *value)
{
    size_t digits = text ? strspn(text, "0123456789") : 0;

    if (!digits || text[digits] != ending)
        return NULL;
    *value = strtoull(text, NULL, 10);
    return *value <= most ? text + digits + (ending != '\0') : NULL;
}

int parse_count(const char *what, const char *text, uint64_t *value)
{
    if (!read_decimal(text, UINT32_MAX, '\0', value) || !*value)
        return refuse(what, text, "a number from 1 to 4294967295");
    return AFS_OK;
}

int parse_byte(const char *what, const char *text, uint64_t *value)
{
    if (!read_decimal(text, UINT8_MAX, '\0', value))
        return refuse(what, text, "a number from 0 to 255");
    return AFS_OK;
}

int parse_word(const char *what, const char *text, uint64_t *value)
{
    if (!read_decimal(text, UINT16_MAX, '\0', value))
        return refuse(what, text, "a number from 0 to 65535");
    return AFS_OK;
}

int parse_size(const char *what, const char *text, uint64_t *value)
{
    return from_library(what, afs_capacity_parse(text, value));
}

int parse_extent(const char *what, const char *text, uint64_t *value)
{
    int rc = parse_size(what, text, value);

    return rc == AFS_OK && !*value ? refuse(what, text, "a size above 0") : rc;
}

int parse_address(const char *what, const char *text, uint64_t *value)
{
    const char *hex = text;
    size_t digits;

    if (hex[0] == '&')
        hex++;
    else if (hex[0] == '0' && (hex[1] == 'x' || hex[1] == 'X'))
        hex += 2;
    digits = strspn(hex, "0123456789ABCDEFabcdef");
    if (!digits || digits > 8 || hex[digits])
        return refuse(what, text, "an address of 1 to 8 hex digits");
    *value = strtoull(hex, NULL, 16);
    return AFS_OK;
}

int parse_access(const char *what, const char *text, uint64_t *value)
{
    uint32_t access = 0;
    int rc = afs_access_parse(text, &access);

    *value = access;
    return from_library(what, rc);
}

int parse_date(const char *what, const char *text, uint64_t *value)
{
    uint32_t date = 0;
    int rc = afs_date_parse(text, &date);

    *value = date;
    return from_library(what, rc);
}

int parse_time(const char *what, const char *text, uint64_t *value)
{
    uint64_t hour = 0;
    uint64_t minute = 0;
    uint64_t second = 0;
    const char *rest = read_decimal(text, 23, ':', &hour);

    if (!read_decimal(rest, 59, '\0', &minute) &&
        !read_decimal(read_decimal(rest, 59, ':', &minute), 59, '\0', &second))
        return refuse(what, text, "a time such as 14:30 or 14:30:05");
    *value = hour * 10000 + minute * 100 + second;
    return AFS_OK;
}

int parse_ratio(const char *what, const char *text, uint64_t *value)
{
    uint64_t first = 0;
    uint64_t second = 0;
    const char *rest = read_decimal(text, UINT32_MAX, ':', &first);

    if (!read_decimal(rest, UINT32_MAX, '\0', &second) || !first || !second)
        return refuse(what, text, "a ratio such as 3:1");
    *value = first << 32 | second;
    return AFS_OK;
}

int parse_boot(const char *what, const char *text, uint64_t *value)
{
    if (read_decimal(text, 3, '\0', value))
        return AFS_OK;
    return parse_choice(what, text, boot_options, value);
}

int parse_format(const char *what, const char *text, uint64_t *value)
{
    struct choice formats[MAX_FORMATS + 1] = {{NULL, 0}};

    for (uint32_t i = 0; i < MAX_FORMATS; i++)
        formats[i] = (struct choice){afs_format_name(i), i};
    return parse_choice(what, text, formats, value);
}

int parse_choice(const char *what, const char *text,
                 const struct choice *choices, uint64_t *value)
{
    char words[256];

    for (const struct choice *choice = choices; choice->word; choice++) {
        *value = choice->number;
        if (strcmp(choice->word, text) == 0)
            return AFS_OK;
    }
    return bad_usage("%s: '%s' is not one of %s", what, text,
                     choice_list(choices, words, sizeof words));
}

const char *choice_word(const struct choice *choices, uint32_t number)
{
    while (choices->word && choices->number != number)
        choices++;
    return choices->word;
}

const char *choice_list(const struct choice *choices, char *text, size_t size)
{
    size_t used = 0;

    text[0] = '\0';
    for (; choices->word && used < size; choices++)
        used += (size_t)snprintf(text + used, size - used, "%s%s",
                                 used ? ", " : "", choices->word);
    return text;
}
