/*
 * Turning a disc's names into safe host names and back, and keeping the names
 * in one directory distinct.
 */
#include "bulk/naming.h"

#include "base/bytes.h"
#include "base/fail.h"
#include "base/text.h"
#include "bulk/hex.h"
#include "bulk/scheme.h"

#include <afs/path.h>

static const struct style {
    char disc[9]; /* on a dotted volume, each of these... */
    char host[9]; /* ...is exchanged for its counterpart here */
    char escape;
    bool windows;
    bool extra_escapes;
} styles[] = {
    [AFS_NAMING_DEFAULT] = {"/?<>", ".#$^", '%', true, true},
    [AFS_NAMING_PORTABLE] = {"/?<>", ".#$^", '%', true, true},
    [AFS_NAMING_PLAIN] = {"/?<>", ".#$^", '%', true, false},
    /* No escape can start with the usual mark, which stands for ';'. */
    [AFS_NAMING_BEM] = {"/?<>+=;#", ".#$^&@%?", '=', true, true},
    [AFS_NAMING_BEEBLINK] = {"", "", '#', true, true},
    [AFS_NAMING_BRIDGE] = {"/\xA0", ":#", '%', false, true},
    [AFS_NAMING_BRIDGE_COLON] = {"/\xA0", ".#", '%', false, true},
};

bool afsi_is_dotted(afs_t *fs)
{
    return afs_name_check(fs, "A/B", 0) == AFS_OK &&
           afs_name_check(fs, "A.B", 0) < 0;
}

int afsi_check_naming(uint32_t naming)
{
    if (naming >= COUNT_OF(styles))
        return afsi_fail(AFS_ERR_UNSUPPORTED, "that naming is unknown");
    return AFS_OK;
}

int afsi_check_scheme(uint32_t scheme)
{
    if (scheme > AFS_SCHEME_SUFFIX_LXA)
        return afsi_fail(AFS_ERR_UNSUPPORTED, "that scheme is unknown");
    return AFS_OK;
}

uint32_t afsi_naming_for(uint32_t naming, uint32_t scheme)
{
    if (naming)
        return naming;
    if (scheme == AFS_SCHEME_BRIDGE || scheme == AFS_SCHEME_XATTR_BRIDGE)
        return AFS_NAMING_BRIDGE;
    return scheme == AFS_SCHEME_BRIDGE_COLON ? AFS_NAMING_BRIDGE_COLON
                                             : AFS_NAMING_PORTABLE;
}

size_t afsi_stem_before(const char *name, const char *ending)
{
    const size_t length = strlen(name);
    const size_t tail = strlen(ending);

    if (length <= tail || afsi_casecmp(name + length - tail, ending) != 0)
        return 0;
    return length - tail;
}

/* Each word in the list has its terminator, and an empty one ends it. */
static bool is_among(const char *name, const char *list)
{
    for (; *list; list += strlen(list) + 1)
        if (afsi_upper(*name) == afsi_upper(*list) && !afsi_casecmp(name, list))
            return true;
    return false;
}

bool afsi_is_junk(const char *name)
{
    return (name[0] == '.' && name[1] == '_') ||
           is_among(name, ".DS_Store\0.AppleDouble\0.Spotlight-V100\0.Trashes\0"
                          ".fseventsd\0__MACOSX\0Thumbs.db\0desktop.ini\0"
                          "$RECYCLE.BIN\0System Volume Information\0"
                          ".directory\0.git\0.svn\0");
}

/* Windows reserves these whatever their extension. */
static bool is_device(const char *name)
{
    const size_t stem = strcspn(name, ". ");
    char word[4] = "";

    if (stem != 3 && (stem != 4 || !strspn(name + 3, "0123456789")))
        return false;
    memcpy(word, name, 3);
    return is_among(word, stem == 3 ? "CON\0PRN\0AUX\0NUL\0" : "COM\0LPT\0");
}

/* The places in a host name where even a harmless character is escaped. */
struct extra_escapes {
    bool first;
    bool last;
    size_t other; /* 0 for none */
};

static struct extra_escapes plan_extra_escapes(const char *host, bool dotted,
                                               const struct style *style)
{
    const char last = host[strlen(host) - 1];
    struct extra_escapes plan = {.last = !host[strspn(host, ".")]};
    struct afsi_suffix suffix;

    if (style->windows) {
        plan.first = is_device(host);
        plan.last = last == '.' || last == ' ';
    }
    if (style->extra_escapes) {
        afsi_suffix_parse(host, &suffix);
        plan.first |= afsi_is_junk(host) || (dotted && !strncmp(host, "$.", 2));
        /* No name has more than one of these endings. */
        plan.other = afsi_stem_before(host, AFSI_INF) +
                     afsi_stem_before(host, AFSI_COLON_INF) +
                     afsi_stem_before(host, AFSI_FORK) +
                     (suffix.scheme ? suffix.stem : 0);
    }
    return plan;
}

static char exchange(char c, const char *from, const char *to)
{
    const char *found = strchr(from, c);

    if (found)
        c = to[found - from];
    return c;
}

/* How many bytes at `p` can stand as they are: 0, or one character's. */
static size_t safe_length(const char *p, bool dotted, const struct style *style)
{
    uint32_t code;
    size_t length = afsi_utf8_decode(p, &code);

    if (code >= 0x80)
        return dotted || code < 0xA0 ? 0 : length;
    if (code < ' ' || code == 0x7F || code == '/' ||
        (*p == style->escape && afsi_hex_pair(p + 1) >= 0) ||
        (style->windows && strchr("\\:*?\"<>|", *p)) ||
        (dotted && strchr(style->host, *p)))
        return 0;
    return 1;
}

static int no_room(void)
{
    return afsi_fail(AFS_ERR_LIMIT, "too little room for the name");
}

int afsi_name_to_host(const char *name, bool dotted, uint32_t naming,
                      char *host, size_t size)
{
    const struct style *style = &styles[naming];
    const size_t length = strlen(name);
    char mapped[AFS_NAME_BUFFER];
    struct extra_escapes plan;
    size_t used = 0;

    if (!length || length >= sizeof mapped)
        return afsi_fail(AFS_ERR_BAD_NAME, "a name is empty or far too long");
    for (size_t i = 0; i < length; i++)
        mapped[i] = exchange(name[i], dotted ? style->disc : "", style->host);
    mapped[length] = '\0';
    plan = plan_extra_escapes(mapped, dotted, style);
    for (size_t i = 0; i < length;) {
        size_t safe =
            mapped[i] != name[i] ? 1 : safe_length(name + i, dotted, style);

        if ((i ? i == plan.other : plan.first) || (plan.last && !name[i + 1]))
            safe = 0;
        if (used + (safe ? safe : 3) >= size)
            return no_room();
        if (safe)
            memcpy(host + used, mapped + i, safe);
        else
            snprintf(host + used, 4, "%c%02X", style->escape, (uint8_t)name[i]);
        used += safe ? safe : 3;
        i += safe ? safe : 1;
    }
    host[used] = '\0';
    return AFS_OK;
}

int afsi_name_from_host(const char *host, bool dotted, uint32_t naming,
                        char *name, size_t size)
{
    const struct style *style = &styles[naming];

    for (size_t used = 0; used < size; used++) {
        int byte = *host == style->escape ? afsi_hex_pair(host + 1) : -1;

        if (!*host) {
            name[used] = '\0';
            return AFS_OK;
        }
        if (byte > 0)
            name[used] = (char)byte;
        else
            name[used] =
                exchange(*host, dotted ? style->host : "", style->disc);
        host += byte > 0 ? 3 : 1;
    }
    return no_room();
}

int afs_name_to_host(afs_t *fs, const char *name, uint32_t naming, char *host,
                     size_t size)
{
    int rc =
        fs && name && host ? afsi_check_naming(naming) : afsi_null_argument();

    return rc < 0 ? rc
                  : afsi_name_to_host(name, afsi_is_dotted(fs), naming, host,
                                      size);
}

int afs_name_from_host(afs_t *fs, const char *host, uint32_t naming, char *name,
                       size_t size)
{
    int rc =
        fs && name && host ? afsi_check_naming(naming) : afsi_null_argument();

    return rc < 0 ? rc
                  : afsi_name_from_host(host, afsi_is_dotted(fs), naming, name,
                                        size);
}

/* FNV-1a. Should two names ever share a key, one is renamed without need. */
uint64_t afsi_name_key(const char *name, bool cased)
{
    uint64_t key = UINT64_C(0xCBF29CE484222325);

    for (; *name; name++)
        key = (key ^ (uint8_t)(cased ? *name : afsi_upper(*name))) *
              UINT64_C(0x100000001B3);
    return key;
}

int afsi_claim(struct afsi_table *claims, const char *name, bool cased)
{
    const uint64_t key = afsi_name_key(name, cased);
    int rc;

    if (afsi_table_get(claims, key))
        return 0;
    rc = afsi_table_put(claims, key, 1);
    return rc < 0 ? rc : 1;
}
