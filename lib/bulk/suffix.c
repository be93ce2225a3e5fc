/* Attributes at the end of a host name. */
#include "base/bytes.h"
#include "base/fail.h"
#include "base/text.h"
#include "bulk/hex.h"
#include "bulk/scheme.h"

/* A RISC OS stamp is FFFtttdd dddddddd: a type, and centiseconds from 1900. */
#define STAMP_MARK UINT32_C(0xFFF00000)
#define STAMP_1970 INT64_C(220898880000)
#define STAMP_LAST INT64_C(0xFFFFFFFFFF)
enum { NANOSECONDS_IN_TICK = 10000000, ADDRESS_DIGITS = 8 };

/* Read "load" and "exec" from either side of a mark, with so many digits. */
static bool read_pair(const char *text, char mark, size_t fewest,
                      struct afsi_suffix *suffix)
{
    uint64_t load;
    size_t first = afsi_scan_hex(text, &load);
    size_t second = text[first] == mark
                        ? afsi_hex_field(text + first + 1, &suffix->exec)
                        : 0;

    suffix->load = (uint32_t)load;
    return MIN(first, second) >= fewest && MAX(first, second) <= ADDRESS_DIGITS;
}

void afsi_suffix_parse(const char *name, struct afsi_suffix *suffix)
{
    const char *comma = strrchr(name, ',');
    const size_t stem = comma ? (size_t)(comma - name) : 0;
    const size_t back = ADDRESS_DIGITS + 1;

    *suffix = (struct afsi_suffix){.stem = stem};
    if (!stem)
        return;
    if (!afsi_casecmp(comma, ",lxa")) {
        suffix->scheme = AFS_SCHEME_SUFFIX_LXA;
    } else if (afsi_hex_field(comma + 1, &suffix->load) == 3) {
        suffix->scheme = AFS_SCHEME_SUFFIX_TYPE;
    } else if (read_pair(comma + 1, '-', 1, suffix)) {
        suffix->scheme = AFS_SCHEME_SUFFIX_MOS;
    } else if (stem > back && name[stem - back] == ',' &&
               read_pair(comma - ADDRESS_DIGITS, ',', ADDRESS_DIGITS, suffix)) {
        suffix->scheme = AFS_SCHEME_SUFFIX_ADDRESSES;
        suffix->stem -= back;
    }
}

void afsi_suffix_addresses(const struct afsi_suffix *suffix,
                           struct afsi_moment modified, struct afs_attrs *attrs)
{
    attrs->set |= AFS_ATTR_LOAD | AFS_ATTR_EXEC;
    attrs->load = suffix->load;
    attrs->exec = suffix->exec;
    if (suffix->scheme == AFS_SCHEME_SUFFIX_TYPE) {
        int64_t seconds = MAX(-STAMP_LAST, MIN(modified.seconds, STAMP_LAST));
        int64_t ticks = STAMP_1970 + seconds * 100 +
                        modified.nanoseconds / NANOSECONDS_IN_TICK;

        ticks = MAX(0, MIN(ticks, STAMP_LAST));
        attrs->load = STAMP_MARK | suffix->load << 8 | (uint32_t)(ticks >> 32);
        attrs->exec = (uint32_t)ticks;
    }
}

bool afsi_suffix_format(uint32_t scheme, const struct afs_attrs *attrs,
                        char text[AFSI_SUFFIX_BUFFER],
                        struct afsi_moment *stamp)
{
    const uint32_t load = attrs->load;
    const int64_t ticks =
        ((int64_t)(load & 0xFF) << 32 | attrs->exec) - STAMP_1970;

    *text = '\0';
    /*
     * A BBC Micro's addresses look like stamps too, but of a date too early for
     * a host's clock.
     */
    if (scheme == AFS_SCHEME_SUFFIX_TYPE && load >= STAMP_MARK && ticks >= 0) {
        snprintf(text, AFSI_SUFFIX_BUFFER, ",%03" PRIx32, load >> 8 & 0xFFF);
        stamp->seconds = ticks / 100;
        stamp->nanoseconds = (uint32_t)(ticks % 100) * NANOSECONDS_IN_TICK;
        return true;
    }
    if (scheme == AFS_SCHEME_SUFFIX_LXA)
        snprintf(text, AFSI_SUFFIX_BUFFER, ",lxa");
    else if (scheme == AFS_SCHEME_SUFFIX_ADDRESSES)
        snprintf(text, AFSI_SUFFIX_BUFFER, ",%08" PRIx32 ",%08" PRIx32, load,
                 attrs->exec);
    else if (scheme >= AFS_SCHEME_SUFFIX_TYPE)
        snprintf(text, AFSI_SUFFIX_BUFFER, ",%" PRIx32 "-%" PRIx32, load,
                 attrs->exec);
    return false;
}
