/* Short names in code page 437, and long names in UTF-16. */
#include "formats/fat/name.h"

#include "base/text.h"
#include "formats/fat/letters.h"

enum {
    HIGH_SURROGATE = 0xD800,
    LOW_SURROGATE = 0xDC00,
    SURROGATE_MASK = 0xFC00,
    REPLACEMENT = 0xFFFD
};

const struct afsi_names afsi_fat_name_rules = FAT_NAME_RULES;

static const uint16_t cp437_from_80[128] = {
    0x00C7, 0x00FC, 0x00E9, 0x00E2, 0x00E4, 0x00E0, 0x00E5, 0x00E7, 0x00EA,
    0x00EB, 0x00E8, 0x00EF, 0x00EE, 0x00EC, 0x00C4, 0x00C5, 0x00C9, 0x00E6,
    0x00C6, 0x00F4, 0x00F6, 0x00F2, 0x00FB, 0x00F9, 0x00FF, 0x00D6, 0x00DC,
    0x00A2, 0x00A3, 0x00A5, 0x20A7, 0x0192, 0x00E1, 0x00ED, 0x00F3, 0x00FA,
    0x00F1, 0x00D1, 0x00AA, 0x00BA, 0x00BF, 0x2310, 0x00AC, 0x00BD, 0x00BC,
    0x00A1, 0x00AB, 0x00BB, 0x2591, 0x2592, 0x2593, 0x2502, 0x2524, 0x2561,
    0x2562, 0x2556, 0x2555, 0x2563, 0x2551, 0x2557, 0x255D, 0x255C, 0x255B,
    0x2510, 0x2514, 0x2534, 0x252C, 0x251C, 0x2500, 0x253C, 0x255E, 0x255F,
    0x255A, 0x2554, 0x2569, 0x2566, 0x2560, 0x2550, 0x256C, 0x2567, 0x2568,
    0x2564, 0x2565, 0x2559, 0x2558, 0x2552, 0x2553, 0x256B, 0x256A, 0x2518,
    0x250C, 0x2588, 0x2584, 0x258C, 0x2590, 0x2580, 0x03B1, 0x00DF, 0x0393,
    0x03C0, 0x03A3, 0x03C3, 0x00B5, 0x03C4, 0x03A6, 0x0398, 0x03A9, 0x03B4,
    0x221E, 0x03C6, 0x03B5, 0x2229, 0x2261, 0x00B1, 0x2265, 0x2264, 0x2320,
    0x2321, 0x00F7, 0x2248, 0x00B0, 0x2219, 0x00B7, 0x221A, 0x207F, 0x00B2,
    0x25A0, 0x00A0};

/* Where a part of a long name keeps its units of UTF-16. */
static const uint8_t places[LONG_UNITS] = {1,  3,  5,  7,  9,  14, 16,
                                           18, 20, 22, 24, 28, 30};

/* Convert a padded field, and return the end of its text. */
static char *decode_field(const uint8_t *raw, size_t size, bool lower,
                          char *text)
{
    while (size && raw[size - 1] == ' ')
        size--;
    for (size_t i = 0; i < size; i++) {
        uint32_t code = raw[i] < 0x80 ? raw[i] : cp437_from_80[raw[i] - 0x80];

        if (lower)
            code = afsi_fat_lower(code);
        text += afsi_utf8_encode(code ? code : '_', text);
    }
    *text = '\0';
    return text;
}

/* A first byte of E5 marks a deleted slot, so a name stores 05 in its place. */
static void restore_e5(const uint8_t *slot, uint8_t raw[SHORT_NAME_SIZE])
{
    memcpy(raw, slot, SHORT_NAME_SIZE);
    if (raw[0] == MARK_STANDS_FOR_E5)
        raw[0] = MARK_DELETED;
}

void afsi_fat_label_text(const uint8_t *raw, char text[FAT_TITLE_BUFFER])
{
    uint8_t label[SHORT_NAME_SIZE];

    restore_e5(raw, label);
    /* Some formatters pad with zeros. */
    for (size_t i = 0; i < sizeof label; i++)
        if (!label[i])
            label[i] = ' ';
    decode_field(label, sizeof label, false, text);
}

static void get_short_name(const uint8_t *slot, char *text)
{
    uint8_t raw[SHORT_NAME_SIZE];
    char *dot;

    restore_e5(slot, raw);
    /* Whatever the damage, the name is not empty, "." or "..". */
    if (raw[0] == ' ' || raw[0] == '.')
        raw[0] = '_';
    dot = decode_field(raw, STEM_SIZE, slot[ENT_CASE] & CASE_LOWER_STEM, text);
    decode_field(raw + STEM_SIZE, EXTENSION_SIZE,
                 slot[ENT_CASE] & CASE_LOWER_EXTENSION, dot + 1);
    if (dot[1])
        *dot = '.';
}

uint8_t afsi_fat_checksum(const uint8_t *slot)
{
    uint8_t sum = 0;

    for (size_t i = 0; i < SHORT_NAME_SIZE; i++)
        sum = (uint8_t)((sum << 7 | sum >> 1) + slot[i]);
    return sum;
}

/*
 * Collect the long name from the slots before an entry. Returns how many slots
 * it takes, or 0 if there is none or a part of it is wrong.
 */
static size_t read_long_name(const uint8_t *entry, size_t before,
                             uint16_t *units)
{
    for (size_t order = 1; order <= MIN(before, MAX_LONG_SLOTS); order++) {
        const uint8_t *part = entry - order * SLOT_SIZE;

        if (part[ENT_ATTRIBUTES] != ATTR_LONG_NAME ||
            (part[LONG_ORDER] & ~(size_t)LONG_LAST) != order ||
            part[LONG_CHECKSUM] != afsi_fat_checksum(entry) ||
            part[LONG_TYPE] || get_le16(part + LONG_CLUSTER))
            break;
        for (size_t i = 0; i < LONG_UNITS; i++)
            *units++ = get_le16(part + places[i]);
        if (part[LONG_ORDER] & LONG_LAST) {
            *units = 0;
            return order;
        }
    }
    return 0;
}

static void from_utf16(const uint16_t *units, char *text)
{
    while (*units) {
        uint32_t code = *units++;
        const uint32_t half = code & SURROGATE_MASK;

        if (half == HIGH_SURROGATE &&
            (*units & SURROGATE_MASK) == LOW_SURROGATE)
            code = 0x10000 + ((code - HIGH_SURROGATE) << 10) + *units++ -
                   LOW_SURROGATE;
        else if (half == HIGH_SURROGATE || half == LOW_SURROGATE)
            code = REPLACEMENT;
        text += afsi_utf8_encode(code, text);
    }
    *text = '\0';
}

void afsi_fat_get_names(const uint8_t *slots, size_t index,
                        struct fat_names *names)
{
    const uint8_t *entry = slots + index * SLOT_SIZE;
    uint16_t units[LONG_UNITS * MAX_LONG_SLOTS + 1];
    char *text = names->long_name;

    get_short_name(entry, names->short_name);
    names->long_slots = read_long_name(entry, index, units);
    if (names->long_slots)
        from_utf16(units, text);
    if (!names->long_slots || !*text || strcmp(text, ".") == 0 ||
        strcmp(text, "..") == 0) {
        names->long_slots = 0;
        *text = '\0';
    }
}

void afsi_fat_pad(uint8_t *raw, const char *text)
{
    for (size_t i = 0; i < SHORT_NAME_SIZE; i++)
        raw[i] = (uint8_t)(*text ? *text++ : ' ');
}

/* Returns the number of units, which is at most the number of bytes. */
static size_t to_utf16(const char *text, uint16_t *units)
{
    size_t count = 0;

    while (*text) {
        uint32_t code = afsi_fat_next_character(&text);

        if (code >= 0x10000) {
            code -= 0x10000;
            units[count++] = (uint16_t)(HIGH_SURROGATE + (code >> 10));
            code = LOW_SURROGATE + (code & 0x3FF);
        }
        units[count++] = (uint16_t)code;
    }
    return count;
}

size_t afsi_fat_put_long_name(uint8_t *entry, const char *name)
{
    uint16_t units[MAX_LONG_NAME + 1] = {0};
    const size_t count = to_utf16(name, units);
    const size_t parts = DIV_UP(count, LONG_UNITS);

    for (size_t order = 1, at = 0; order <= parts; order++) {
        uint8_t *part = memset(entry - order * SLOT_SIZE, 0, SLOT_SIZE);

        part[LONG_ORDER] = (uint8_t)(order | (order == parts ? LONG_LAST : 0U));
        part[ENT_ATTRIBUTES] = ATTR_LONG_NAME;
        part[LONG_CHECKSUM] = afsi_fat_checksum(entry);
        for (size_t i = 0; i < LONG_UNITS; i++, at++)
            put_le16(part + places[i],
                     at <= count ? units[at] : (uint16_t)LONG_PADDING);
    }
    return parts;
}

/*
 * Store a stem or extension in upper case. Spaces and dots are left out, and
 * anything else that DOS may not take becomes "_". True if nothing was lost.
 */
static bool put_part(uint8_t *raw, size_t size, const char *part,
                     const char *end)
{
    bool whole = true;
    size_t used = 0;

    while (part < end && used < size) {
        const uint32_t code = afsi_fat_next_character(&part);

        if (code == ' ' || code == '.') {
            whole = false;
        } else if (code > '~' || strchr(FAT_FORBIDDEN, (int)code)) {
            whole = false;
            raw[used++] = '_';
        } else {
            raw[used++] = (uint8_t)afsi_upper((int)code);
        }
    }
    return whole && part == end;
}

/* Whether a stem or extension has letters, and all are in lower case. */
static bool is_lower_case(const char *part, const char *end)
{
    bool lower = false;

    for (; part < end; part++) {
        if (*part >= 'A' && *part <= 'Z')
            return false;
        lower |= afsi_is_letter(*part);
    }
    return lower;
}

bool afsi_fat_put_name(uint8_t *slot, const char *name)
{
    const char *end = name + strlen(name);
    /* A dot with no stem before it starts no extension. */
    const char *dot = strrchr(name + strspn(name, ". "), '.');
    const char *extension = dot ? dot + 1 : end;
    bool whole;

    if (!dot)
        dot = end;
    afsi_fat_pad(slot, "");
    whole = put_part(slot, STEM_SIZE, name, dot);
    whole &= put_part(slot + STEM_SIZE, EXTENSION_SIZE, extension, end);
    slot[ENT_CASE] &= (uint8_t)~CASE_BITS;
    if (is_lower_case(name, dot))
        slot[ENT_CASE] |= CASE_LOWER_STEM;
    if (is_lower_case(extension, end))
        slot[ENT_CASE] |= CASE_LOWER_EXTENSION;
    return whole;
}

/*
 * Whether a byte may be the second of a character in Shift-JIS, Big5 or GBK.
 * The disc does not say which code page it has.
 */
static bool may_be_trail_byte(const uint8_t *slot, size_t index)
{
    return index % STEM_SIZE &&
           (slot[index - 1] > 0x80 || slot[index - 1] == MARK_STANDS_FOR_E5);
}

/* This allows more than we would write, because real discs have such names. */
static bool is_bad_byte(const uint8_t *slot, size_t index)
{
    switch (slot[index]) {
    case MARK_STANDS_FOR_E5:
        return index > 0;
    case ' ':
        return index == 0;
    case '\\':
    case '|':
        return !may_be_trail_byte(slot, index);
    default:
        return slot[index] < ' ' ||
               (!afsi_is_letter(slot[index]) && !afsi_is_digit(slot[index]) &&
                strchr("\"*./:<>?\x7F", slot[index]));
    }
}

bool afsi_fat_is_bad_name(const uint8_t *slot)
{
    for (size_t i = 0; i < SHORT_NAME_SIZE; i++)
        if (is_bad_byte(slot, i))
            return true;
    return false;
}

void afsi_fat_number_name(uint8_t *slot, uint32_t number)
{
    char tag[STEM_SIZE];
    const size_t length =
        (size_t)snprintf(tag, sizeof tag, "~%" PRIu32, number % 1000000);
    size_t kept = STEM_SIZE - length;

    for (size_t i = 0; i < SHORT_NAME_SIZE; i++)
        slot[i] = (uint8_t)(is_bad_byte(slot, i) ? '_' : afsi_upper(slot[i]));
    while (slot[kept - 1] == ' ')
        kept--;
    memset(slot + kept, ' ', STEM_SIZE - kept);
    memcpy(slot + kept, tag, length);
}

/* The extension makes no difference: "CON.TXT" is a device too. */
bool afsi_fat_is_device(const char *name)
{
    static const char plain[][7] = {"AUX", "CLOCK$", "CON", "NUL", "PRN"};
    const size_t length = strcspn(name, ".");
    char stem[sizeof *plain] = "";

    if (length >= sizeof stem)
        return false;
    for (size_t i = 0; i < length; i++)
        stem[i] = (char)afsi_upper(name[i]);
    for (size_t i = 0; i < COUNT_OF(plain); i++)
        if (strcmp(stem, plain[i]) == 0)
            return true;
    return length == 4 && stem[3] >= '1' && stem[3] <= '9' &&
           (memcmp(stem, "COM", 3) == 0 || memcmp(stem, "LPT", 3) == 0);
}
