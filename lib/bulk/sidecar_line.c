/*
 * Finding a sidecar's line, in UTF-8, -16 or -32, and cutting it into fields.
 */
#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"
#include "base/text.h"
#include "bulk/sidecar.h"

enum { CONTROL_Z = 0x1A };

struct encoding {
    size_t width;
    bool big_endian;
};

/* Go by the byte order mark, or else by the zeros in the first character. */
static struct encoding find_encoding(const uint8_t *p, size_t size)
{
    if (size >= 4 && !p[2] && !p[3] && (!p[1] || get_le16(p) == 0xFEFF))
        return (struct encoding){4, false};
    if (size >= 4 && !p[0] && !p[1])
        return (struct encoding){4, true};
    if (size >= 2 && (!p[1] || get_le16(p) == 0xFEFF))
        return (struct encoding){2, false};
    if (size >= 2 && (!p[0] || get_be16(p) == 0xFEFF))
        return (struct encoding){2, true};
    return (struct encoding){1, false};
}

static uint32_t get_unit(const uint8_t *p, struct encoding encoding)
{
    uint32_t unit = 0;

    for (size_t i = 0; i < encoding.width; i++)
        unit = unit << 8 | p[encoding.big_endian ? i : encoding.width - 1 - i];
    return unit;
}

/* Copy the first line that is not blank. Wide characters become UTF-8. */
static int take_line(const uint8_t *p, size_t size, char *text)
{
    const struct encoding encoding = find_encoding(p, size);
    size_t at = size >= 3 && get_be24(p) == 0xEFBBBF ? 3 : 0;
    size_t used = 0;

    for (; size - at >= encoding.width; at += encoding.width) {
        uint32_t c = get_unit(p + at, encoding);
        bool line_end = c == '\r' || c == '\n';

        if (c == CONTROL_Z || (line_end && used) ||
            (!c && all_zero(p + at, size - at)))
            break;
        if (!used && (line_end || c == ' ' || c == '\t' || c == 0xFEFF))
            continue;
        if ((c < ' ' && c != '\t') || c > 0x10FFFF)
            return afsi_fail(AFS_ERR_SIDECAR, "it is not text");
        if (used + 4 >= AFS_SIDECAR_BUFFER)
            return afsi_fail(AFS_ERR_SIDECAR, "its first line is too long");
        if (encoding.width == 1)
            text[used++] = (char)c;
        else
            used += afsi_utf8_encode(c, text + used);
    }
    text[used] = '\0';
    return AFS_OK;
}

static bool ends_field(char c)
{
    return !c || c == ' ' || c == '\t';
}

/* Spaces within quotes do not count, at a field's start or after its "=". */
static char *field_end(char *field, bool is_name)
{
    char *p = is_name ? field : field + strcspn(field, "= \t");

    if (p > field && *p == '=')
        p++;
    if (*p == '"')
        for (p++; *p && !(*p == '"' && ends_field(p[1]));)
            p++;
    return p + strcspn(p, " \t");
}

static void split(struct afsi_sidecar_line *line)
{
    char *p = line->text;

    for (size_t i = 0; i <= AFSI_SIDECAR_FIELDS; i++)
        line->fields[i] = "";
    for (line->count = 0; *p && line->count < AFSI_SIDECAR_FIELDS;
         line->count++) {
        line->fields[line->count] = p;
        p = field_end(p, line->count == 0 || *p == '"');
        if (*p)
            *p++ = '\0';
        p += strspn(p, " \t");
    }
}

int afsi_sidecar_split(const void *data, size_t size,
                       struct afsi_sidecar_line *line)
{
    int rc = take_line(data, size, line->text);

    if (rc == AFS_OK)
        split(line);
    return rc;
}
