/* Working out what a sidecar's fields mean, in any of its dialects. */
#include "base/bytes.h"
#include "base/date.h"
#include "base/fail.h"
#include "base/memory.h"
#include "base/text.h"
#include "bulk/hex.h"
#include "bulk/sidecar.h"

/* What the word "Locked" stands for: LR/R, as OSFILE holds it. */
enum { LOCK_WORD_ACCESS = 0x19 };

/* The fields that follow the name. */
enum position { LOAD, EXEC, LENGTH, ACCESS, DATE, TIME, UNKNOWN };

#define refuse(...) afsi_fail(AFS_ERR_SIDECAR, __VA_ARGS__)

static bool read_bridge(const struct afsi_sidecar_line *line,
                        struct afs_sidecar *sidecar)
{
    static const uint8_t widest[] = {4, 16, 16, 2, 4};
    uint32_t values[COUNT_OF(widest)] = {0};

    if (line->count != 4 && line->count != 5)
        return false;
    for (size_t i = 0; i < line->count; i++) {
        size_t digits = afsi_hex_field(line->fields[i], &values[i]);

        if (!digits || digits > widest[i])
            return false;
    }
    sidecar->scheme = AFS_SCHEME_BRIDGE;
    sidecar->set = AFS_ATTR_LOAD | AFS_ATTR_EXEC | AFS_ATTR_ACCESS;
    sidecar->owner = values[0];
    sidecar->load = values[1];
    sidecar->exec = values[2];
    sidecar->access = afs_access_unpack((uint8_t)values[3], AFS_LAYOUT_BRIDGE);
    sidecar->home_of = values[4];
    return true;
}

static bool is_octal_escape(const char *p)
{
    return p[0] == '\\' && p[1] <= '3' && strspn(p + 1, "01234567") >= 3;
}

/*
 * The b-em emulator escapes names as C does. In other programs' sidecars, a
 * backslash is an ordinary character.
 */
static bool has_c_escapes(const char *p)
{
    for (; *p; p++)
        if (is_octal_escape(p) || (p[0] == '\\' && p[1] == '"' && p[2]))
            return true;
    return false;
}

/* Step over one byte of a quoted name. */
static int unquote(const char **text, bool c_style)
{
    const char *p = *text;
    int byte = (uint8_t)*p;
    size_t length = 1;

    if (c_style && is_octal_escape(p)) {
        byte = (p[1] - '0') * 64 + (p[2] - '0') * 8 + (p[3] - '0');
        length = 4;
    } else if (c_style && *p == '\\' && p[1]) {
        byte = (uint8_t)p[1];
        length = 2;
    } else if (!c_style && *p == '%' && afsi_hex_pair(p + 1) >= 0) {
        byte = afsi_hex_pair(p + 1);
        length = 3;
    }
    *text += length;
    return byte;
}

static int read_name(const char *field, char *name, size_t size)
{
    const bool quoted = *field == '"';
    const bool c_style = has_c_escapes(field);
    const char *p = field + quoted;
    size_t used = 0;

    while (*p && !(quoted && *p == '"' && !p[1])) {
        int byte = quoted ? unquote(&p, c_style) : (uint8_t)*p++;

        if (!byte)
            return refuse("the name holds a zero byte");
        if (used + 1 == size)
            return refuse("the name is too long");
        name[used++] = (char)byte;
        name[used] = '\0';
    }
    return quoted && !*p ? refuse("the name has no closing quote") : AFS_OK;
}

/* The oldest sidecars may start with the addresses. */
static bool lacks_name(const struct afsi_sidecar_line *line)
{
    uint32_t value;
    size_t digits = afsi_hex_field(line->fields[0], &value);

    return (digits == 6 || digits == 8 || (digits == 4 && line->count == 2)) &&
           strpbrk(line->fields[0], "0123456789") &&
           afsi_hex_field(line->fields[1], &value) == digits;
}

static bool read_letters(const char *field, struct afs_sidecar *sidecar)
{
    static const char letters[] = "RWELrwelDd"; /* by OSFILE's bits */
    uint32_t bits = 0;

    if (!afsi_casecmp(field, "L") || !afsi_casecmp(field, "Locked")) {
        bits = LOCK_WORD_ACCESS;
    } else if (strchr(field, '/') && afs_access_parse(field, &bits) == AFS_OK) {
        bits = afs_access_pack(bits, AFS_LAYOUT_OSFILE);
    } else if (field[strspn(field, letters)]) {
        return false;
    } else {
        for (; *field; field++)
            bits |= 1U << (strchr(letters, *field) - letters);
    }
    sidecar->access = afs_access_unpack((uint8_t)bits, AFS_LAYOUT_OSFILE);
    sidecar->set |= AFS_ATTR_ACCESS;
    return true;
}

static void store_field(enum position position, uint64_t value,
                        struct afs_sidecar *sidecar)
{
    const uint32_t word = (uint32_t)value;
    const uint32_t hour = word & 0xFF;
    const uint32_t minute = word >> 8 & 0xFF;
    const uint32_t second = word >> 16;

    if (position == LOAD) {
        sidecar->load = sidecar->exec = word;
        sidecar->set |= AFS_ATTR_LOAD | AFS_ATTR_EXEC;
    } else if (position == EXEC) {
        sidecar->exec = word;
    } else if (position == LENGTH) {
        sidecar->length = value;
        sidecar->set |= AFS_SIDECAR_LENGTH;
    } else if (position == ACCESS) {
        sidecar->access = afs_access_unpack((uint8_t)word, AFS_LAYOUT_OSFILE);
        sidecar->set |= AFS_ATTR_ACCESS;
    } else if (position == DATE && value && value <= UINT16_MAX) {
        sidecar->date = afs_date_unpack((uint16_t)word);
        sidecar->set |= AFS_ATTR_DATE;
    } else if (position == TIME && hour < 24 && minute < 60 && second < 60) {
        sidecar->time = MAKE_TIME(hour, minute, second);
    }
}

static bool is_decimal(const char *text)
{
    return *text && !text[strspn(text, "0123456789")];
}

/* Returns the next field's position, or an error. */
static int read_field(const char *const *field, enum position position,
                      struct afs_sidecar *sidecar)
{
    static const char what[][16] = {"a load address", "an exec address",
                                    "a length", "an access"};
    const char *hex = *field + (**field == '&');
    uint64_t value;
    size_t digits = afsi_scan_hex(hex, &value);
    bool is_hex = digits && !hex[digits];
    /* A lone D or E is a letter where access can stand. */
    bool lone =
        !(*field)[1] && (position == ACCESS || (!position && !*field[1]));

    if (position <= ACCESS && (!is_hex || lone) &&
        read_letters(*field, sidecar))
        return position == ACCESS ? DATE : UNKNOWN;
    if (position > ACCESS && !is_hex)
        return UNKNOWN;
    if (!is_hex || (position <= EXEC && value > UINT32_MAX))
        return refuse("'%.40s' is not %s", *field, what[position]);
    if (position <= EXEC && digits == 6 && value >> 16 == 0xFF)
        value |= 0xFFFF0000;
    /*
     * acunzip writes the length in decimal. Its sidecars are recognised by an
     * access field of eight digits.
     */
    if (position == LENGTH && strlen(field[1]) == 8 && is_decimal(hex) &&
        *hex != '0' && strspn(field[1], "0") >= 6)
        value = strtoull(hex, NULL, 10);
    store_field(position, value, sidecar);
    return (int)MIN(position + 1, UNKNOWN);
}

/* The value, if the field is KEY=value. */
static const char *value_of(const char *field, const char *key)
{
    while (*key && afsi_upper(*field) == *key) {
        field++;
        key++;
    }
    return !*key && *field == '=' ? field + 1 : NULL;
}

static bool hex_key(const char *field, const char *key, uint32_t *value)
{
    const char *text = value_of(field, key);

    return text && afsi_hex_field(text, value);
}

static void read_key(const char *const *field, struct afs_sidecar *sidecar)
{
    const char *stamp = value_of(*field, "DATETIME");
    const char *crc = value_of(*field, "CRC");
    uint32_t value;

    if (stamp && is_decimal(stamp) && strlen(stamp) == 14) {
        uint64_t both = strtoull(stamp, NULL, 10);

        sidecar->date = (uint32_t)(both / 1000000);
        sidecar->time = (uint32_t)(both % 1000000);
        sidecar->set |= AFS_ATTR_DATE;
    } else if (crc && afsi_hex_field(*crc ? crc : field[1], &value)) {
        sidecar->crc16 = value;
        sidecar->set |= AFS_SIDECAR_CRC16;
    } else if (hex_key(*field, "CRC32", &value)) {
        sidecar->crc32 = value;
        sidecar->set |= AFS_SIDECAR_CRC32;
    } else if (hex_key(*field, AFSI_ACCESS_KEY, &value)) {
        sidecar->access = value;
        sidecar->set |= AFS_ATTR_ACCESS;
    } else if (hex_key(*field, "MDATE", &value)) {
        store_field(DATE, value, sidecar);
    } else if (hex_key(*field, "MTIME", &value)) {
        store_field(TIME, value, sidecar);
    }
}

static int read_fields(const char *const *field, struct afs_sidecar *sidecar)
{
    int position = LOAD;

    for (; **field && afsi_casecmp(*field, "NEXT") && position >= 0; field++) {
        if (strchr(*field, '=')) {
            read_key(field, sidecar);
            position = UNKNOWN;
        } else {
            position = read_field(field, (enum position)position, sidecar);
        }
    }
    return MIN(position, AFS_OK);
}

static int read_line(const struct afsi_sidecar_line *line, uint32_t scheme,
                     const char *host_name, struct afs_sidecar *sidecar,
                     char *name, size_t name_size)
{
    const char *const *field = line->fields;
    const bool named = host_name && !afsi_casecmp(*field, host_name);
    int rc;

    if (scheme == AFS_SCHEME_BRIDGE) {
        sidecar->scheme = scheme;
        if (!line->count || read_bridge(line, sidecar))
            return AFS_OK;
        return refuse("it is not PiEconetBridge's 'owner load exec perm'");
    }
    if (!scheme && !named && read_bridge(line, sidecar))
        return AFS_OK;
    if (!named && lacks_name(line))
        return read_fields(field, sidecar);
    if (!strcmp(*field, "TAPE") && (!named || !strcmp(field[1], "TAPE")))
        field++;
    rc = read_name(*field, name, name_size);
    return rc < 0 ? rc : read_fields(field + 1, sidecar);
}

int afs_sidecar_parse(const void *data, size_t size, uint32_t scheme,
                      const char *host_name, struct afs_sidecar *sidecar,
                      char *name, size_t name_size)
{
    struct afs_sidecar ours = {.scheme = AFS_SCHEME_INF};
    struct afsi_sidecar_line line;
    int rc;

    if ((!data && size) || !name || !name_size)
        return afsi_null_argument();
    *name = '\0';
    rc = afsi_check_sidecar_scheme(scheme);
    if (rc == AFS_OK)
        rc = afsi_sidecar_split(data, size, &line);
    if (rc == AFS_OK)
        rc = read_line(&line, scheme, host_name, &ours, name, name_size);
    return rc < 0 ? rc : afsi_struct_out(sidecar, &ours, sizeof ours);
}
