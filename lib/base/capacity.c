/* Sizes as people write them. */
#include "base/bytes.h"
#include "base/fail.h"
#include "base/text.h"

#include <afs/create.h>

/* 0 if the suffix means nothing. */
static uint64_t unit_of(const char *suffix)
{
    static const char prefixes[] = "KMGT";
    const char *prefix;
    uint64_t unit = 1;
    uint64_t step;

    if (!*suffix || afsi_casecmp(suffix, "B") == 0)
        return 1;
    prefix = strchr(prefixes, afsi_upper(*suffix++));
    if (!prefix)
        return 0;
    if (afsi_casecmp(suffix, "B") == 0)
        step = 1000;
    else if (!*suffix || afsi_casecmp(suffix, "iB") == 0)
        step = 1024;
    else
        return 0;
    for (const char *p = prefixes; p <= prefix; p++)
        unit *= step;
    return unit;
}

/* It stops before an overflow. The digits left are then refused as a bad unit.
 */
static const char *read_digits(const char *p, uint64_t *value)
{
    for (; afsi_is_digit(*p) && *value < UINT64_MAX / 10; p++)
        *value = *value * 10 + (uint64_t)(*p - '0');
    return p;
}

int afs_capacity_parse(const char *text, uint64_t *bytes)
{
    uint64_t digits = 0;
    uint64_t scale = 1;
    uint64_t unit;
    const char *p;

    if (!text || !bytes)
        return afsi_null_argument();
    p = read_digits(text, &digits);
    if (*p == '.' && afsi_is_digit(p[1])) {
        const char *point = p;

        p = read_digits(p + 1, &digits);
        while (++point < p && scale < UINT64_MAX / 10)
            scale *= 10;
    }
    unit = unit_of(p + (*p == ' '));
    if (!afsi_is_digit(*text) || !unit || digits > UINT64_MAX / unit ||
        (unit == 1 && digits % scale))
        return afsi_fail(AFS_ERR_INVALID,
                         "'%s' is not a size such as 4096, 512KiB or 20MB",
                         text);
    *bytes = digits * unit / scale;
    return AFS_OK;
}
