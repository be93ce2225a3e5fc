/*
 * Reading a GNU ddrescue map file. After comments, its first line is the tool's
 * own position and status. Each other line is a block's position, its size, and
 * a status, of which only + means that the block was copied.
 */
#include "io/ddrescue.h"

#include "base/fail.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

static const char *skip_spaces(const char *p)
{
    return p + strspn(p, " \t\r");
}

/* Decimal, hexadecimal or octal, as in C. */
static bool take_number(const char **p, uint64_t *number)
{
    char *end;

    if (!afsi_is_digit(**p))
        return false;
    *number = strtoull(*p, &end, 0);
    *p = skip_spaces(end);
    return *p != end && *number <= INT64_MAX;
}

static bool is_one_of(char status, const char *statuses)
{
    return status && strchr(statuses, status);
}

static bool ends_line(const char *p)
{
    return strchr("#\n", *skip_spaces(p)) != NULL;
}

static bool is_status_line(const char *p)
{
    uint64_t position;

    return take_number(&p, &position) && is_one_of(*p, "?*/-FG+");
}

/* *next is where the block before ended. What lies between was never tried. */
static int take_block(const char *p, uint64_t *next, struct afsi_ranges *bad)
{
    uint64_t start;
    uint64_t size;
    int rc;

    if (!take_number(&p, &start) || !take_number(&p, &size) ||
        !is_one_of(*p, "?*/-+") || !ends_line(p + 1) || start < *next ||
        size > INT64_MAX - start)
        return AFS_ERR_INVALID;
    rc = afsi_ranges_add(bad, *next, *p == '+' ? start : start + size);
    *next = start + size;
    return rc;
}

int afsi_ddrescue_parse(const char *text, struct afsi_ranges *bad)
{
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    uint64_t next = 0;
    size_t lines_taken = 0;

    if (strncmp(text, byte_order_mark, strlen(byte_order_mark)) == 0)
        text += strlen(byte_order_mark);
    for (uint32_t line = 1; *text; line++) {
        const char *p = skip_spaces(text);
        int rc = AFS_OK;

        text += strcspn(text, "\n");
        text += *text != '\0';
        if (ends_line(p))
            continue;
        if (lines_taken++ || !is_status_line(p))
            rc = take_block(p, &next, bad);
        if (rc == AFS_ERR_INVALID)
            afsi_explain("line %" PRIu32 " of the map of bad sectors is not a "
                         "position, a size and a status, in order, as "
                         "ddrescue writes them",
                         line);
        if (rc < 0)
            return rc;
    }
    return next ? AFS_OK
                : afsi_fail(AFS_ERR_INVALID,
                            "the map of bad sectors lists no blocks");
}
