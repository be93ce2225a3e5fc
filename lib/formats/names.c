/* Checking, fitting, printing and matching names by a format's rules. */
#include "formats/names.h"

#include "base/bytes.h"
#include "base/fail.h"
#include "base/text.h"

enum { MAX_KEPT_EXTENSION = 8 };

struct afsi_names afsi_names_for(const struct afsi_names *rules, bool directory)
{
    struct afsi_names result = *rules;

    if (directory && rules->max_directory) {
        result.max_length = rules->max_directory;
        result.max_stem = result.max_extension = 0;
    }
    return result;
}

static bool is_allowed(const struct afsi_names *rules, uint32_t code)
{
    if (code < 0x20 || (code >= 0x7F && (rules->ascii || code < 0xA0)))
        return false;
    if (code >= 0x80)
        return true;
    return !strchr(rules->separators, (int)code) &&
           !(rules->forbidden && strchr(rules->forbidden, (int)code));
}

static bool has_good_parts(const struct afsi_names *rules, const char *name)
{
    size_t stem = strcspn(name, ".");
    const char *extension = name + stem + 1;

    if (stem == 0 || stem > rules->max_stem)
        return false;
    return !name[stem] || (*extension && !strchr(extension, '.') &&
                           strlen(extension) <= rules->max_extension);
}

/* The name is not empty. */
static bool ends_badly(const struct afsi_names *rules, const char *name)
{
    return rules->not_last && strchr(rules->not_last, name[strlen(name) - 1]);
}

int afsi_name_check(const struct afsi_names *rules, const char *name)
{
    if (!*name || strlen(name) > rules->max_length)
        return afsi_fail(
            AFS_ERR_BAD_NAME, "a name must have 1 to %" PRIu32 " %s",
            rules->max_length, rules->ascii ? "characters" : "bytes");
    for (const char *p = name; *p;) {
        uint32_t code;
        size_t length = afsi_utf8_decode(p, &code);

        if (!length || !is_allowed(rules, code))
            return afsi_fail(AFS_ERR_BAD_NAME, "a name cannot hold '%.*s'",
                             length ? (int)length : 1, p);
        p += length;
    }
    if (ends_badly(rules, name))
        return afsi_fail(AFS_ERR_BAD_NAME, "a name cannot end with '%s'",
                         name + strlen(name) - 1);
    if (rules->max_stem && !has_good_parts(rules, name))
        return afsi_fail(AFS_ERR_BAD_NAME,
                         "a name must have 1 to %" PRIu32 " characters, and "
                         "may add a dot and 1 to %" PRIu32 " more",
                         rules->max_stem, rules->max_extension);
    if (rules->is_reserved && rules->is_reserved(name))
        return afsi_fail(AFS_ERR_BAD_NAME, "the name '%s' is reserved", name);
    return AFS_OK;
}

static uint32_t unaccented(uint32_t code)
{
    static const char from_c0[] =
        "AAAAAAACEEEEIIIIDNOOOOOxOUUUUYTsaaaaaaaceeeeiiiidnooooo_ouuuuyty"
        "AaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGgGgGgHhHhIiIiIiIiIiIiJjKkkLlLlLlL"
        "lLlNnNnNnnNnOoOoOoOoRrRrRrSsSsSsSsTtTtTtUuUuUuUuUuUuWwYyYZzZzZzs";

    return code >= 0xC0 && code < 0x180 ? (uint8_t)from_c0[code - 0xC0] : code;
}

/* Copy characters up to `end`, changing what is not allowed. */
static size_t fit_part(const struct afsi_names *rules, const char *p,
                       const char *end, char *out, size_t room)
{
    size_t used = 0;

    while (p < end) {
        char encoded[4];
        uint32_t code;
        size_t length = afsi_utf8_decode(p, &code);

        if (!length)
            code = (uint8_t)*p;
        p += length ? length : 1;
        if (rules->ascii && code >= 0x300 && code < 0x370)
            continue; /* a separate accent, as macOS stores them */
        if (rules->ascii)
            code = unaccented(code);
        if (!is_allowed(rules, code) || (code == '.' && rules->max_stem))
            code = '_';
        length = afsi_utf8_encode(code, encoded);
        if (used + length > room)
            break;
        memcpy(out + used, encoded, length);
        used += length;
    }
    return used;
}

/* Where an extension that is worth keeping starts; else the end. */
static const char *find_extension(const struct afsi_names *rules,
                                  const char *wanted)
{
    const char *dot = strrchr(wanted, '.');

    if (dot && dot > wanted && dot[1] && is_allowed(rules, '.') &&
        (rules->max_stem || strlen(dot) <= MAX_KEPT_EXTENSION))
        return dot;
    return wanted + strlen(wanted);
}

static void compose(const struct afsi_names *rules, const char *wanted,
                    const char *suffix, char *name)
{
    const char *dot = find_extension(rules, wanted);
    size_t tag = strlen(suffix);
    char tail[MAX_KEPT_EXTENSION + 1] = "";
    size_t room;
    size_t used;

    if (*dot && fit_part(rules, dot + 1, dot + strlen(dot), tail + 1,
                         rules->max_stem ? rules->max_extension
                                         : MAX_KEPT_EXTENSION - 1))
        tail[0] = '.';
    room = rules->max_stem ? rules->max_stem : rules->max_length - strlen(tail);
    used = fit_part(rules, wanted, dot, name, room > tag ? room - tag : 0);
    if (used + tag == 0)
        name[used++] = '_';
    snprintf(name + used, rules->max_length + 1 - used, "%.*s%s", (int)room,
             suffix, tail);
    if (ends_badly(rules, name))
        name[strlen(name) - 1] = '_';
}

void afsi_name_fit(const struct afsi_names *rules, const char *wanted,
                   uint32_t attempt, char *name)
{
    char suffix[16] = "_";

    if (attempt)
        snprintf(suffix + 1, sizeof suffix - 1, "~%" PRIu32, attempt);
    compose(rules, wanted, suffix + 1, name);
    if (!rules->is_reserved || !rules->is_reserved(name))
        return;
    compose(rules, wanted, suffix, name);
    /* In "CON.tar.gz", what is reserved ends at the first dot. */
    if (rules->is_reserved(name) && strchr(name, '.'))
        name[strcspn(name, ".")] = '_';
    /* On Level 2 it is the first character that is reserved. */
    if (rules->is_reserved(name))
        name[0] = '_';
}

size_t afsi_name_text(const struct afsi_names *rules, const char *name,
                      char *text, size_t size)
{
    const struct afsi_escaping how = {rules->utf8, true, rules->separators};

    return afsi_escape(name, &how, text, size);
}

bool afsi_name_equal(const struct afsi_names *rules, const char *a,
                     const char *b)
{
    return (rules->cased ? strcmp(a, b) : afsi_casecmp(a, b)) == 0;
}

static size_t character_length(const struct afsi_names *rules, const char *p)
{
    uint32_t code;
    size_t length = rules->utf8 ? afsi_utf8_decode(p, &code) : 1;

    return length ? length : 1;
}

/* Only the last star is ever tried again, so the time is at most quadratic. */
bool afsi_name_match(const struct afsi_names *rules, const char *pattern,
                     const char *name)
{
    const char *after_star = NULL;
    const char *retry = name;

    while (*name) {
        if (*pattern == '*') {
            after_star = ++pattern;
            retry = name;
        } else if (*pattern == '#') {
            pattern++;
            name += character_length(rules, name);
        } else if (*pattern == *name ||
                   (!rules->cased &&
                    afsi_upper(*pattern) == afsi_upper(*name))) {
            pattern++;
            name++;
        } else if (after_star) {
            pattern = after_star;
            retry += character_length(rules, retry);
            name = retry;
        } else {
            return false;
        }
    }
    return pattern[strspn(pattern, "*")] == '\0';
}
