/* Sidecars in every dialect, and the ZIP extra field. */
#include "base/bytes.h"
#include "support/support.h"

/* "name load exec access date time", with "-" for what is not given. */
static char *reading(const void *data, size_t size, uint32_t scheme,
                     const char *host)
{
    struct afs_sidecar s = AFS_SIDECAR_INIT;
    char name[AFS_NAME_BUFFER];
    int rc = afs_sidecar_parse(data, size, scheme, host, &s, name, sizeof name);

    if (rc < 0) {
        ck_assert_int_eq(rc, AFS_ERR_SIDECAR);
        return text("refused: %s", afs_last_error());
    }
    return text("%s %s %s %s%s%s%s", *name ? name : "-",
                s.set & AFS_ATTR_LOAD ? text("%X %X", s.load, s.exec) : "-",
                s.set & AFS_ATTR_ACCESS
                    ? text("%02X", afs_access_pack(s.access, AFS_LAYOUT_OSFILE))
                    : "-",
                s.set & AFS_ATTR_DATE ? text("%u.%06u", s.date, s.time) : "-",
                s.length ? text(" length %" PRIu64, s.length) : "",
                s.set & (AFS_SIDECAR_CRC16 | AFS_SIDECAR_CRC32)
                    ? text(" crc %X", s.crc16 | s.crc32)
                    : "",
                s.scheme == AFS_SCHEME_BRIDGE
                    ? text(" owner %u %u", s.owner, s.home_of)
                    : "");
}

static const struct {
    const char *line;
    const char *meaning;
} dialects[] = {
    {"", "- - - -"},
    {"Solo", "Solo - - -"},
    {"A FFFF1900", "A FFFF1900 FFFF1900 - -"},
    {"$.TEST FF0E00 FF802B", "$.TEST FFFF0E00 FFFF802B - -"},
    {"A 00FF0E00 0ff802b", "A FF0E00 FF802B - -"},
    {"A &1900 &8023", "A 1900 8023 - -"},
    {"FF1900 FF8023", "- FFFF1900 FFFF8023 - -"},
    {"DECADE 001900 008023", "DECADE 1900 8023 - -"},
    {"$.P FF1900 FF8023 CRC= C52", "$.P FFFF1900 FFFF8023 - - crc C52"},
    {"T\tB000\tB000 00 RL", "T B000 B000 09 -"},
    {"CB 0000B800 0000B800 00004000 19", "CB B800 B800 19 - length 16384"},
    {"B 0 0 2B 19 A242 060E14 A155 2B1715",
     "B 0 0 19 20230202.201406 length 43"},
    {"Q 0 0 0 19 0000 000000 who knows", "Q 0 0 19 -"},
    {"R 1 2 0 19 CRC32=DC4D9608", "R 1 2 19 - crc DC4D9608"},
    {"X OPT=00 DIR=1 MDATE=A254 MTIME=2B020C", "X - - 20230220.120243"},
    {"X TITLE=\"a CRC=1 b\" DATETIME=19800102030405", "X - - 19800102.030405"},
    {"0000 FFFF0E23 FFFF0E23 15", "- FFFF0E23 FFFF0E23 19 - owner 0 0"},
    {"3 ffffff5c 15353987 11 a", "- FFFFFF5C 15353987 11 - owner 3 10"},
    {"ace 0 0 11", "ace 0 0 - - length 17"},
    {"TAPE GAME 1900 8023 Locked NEXT G2", "GAME 1900 8023 19 -"},
    {"G 1900 8023 L", "G 1900 8023 19 -"},
    {"G 1900 8023 10 LOCKED", "G 1900 8023 19 - length 16"},
    {"G 0 0 0 WR/R", "G 0 0 13 -"},
    {"G 0 0 0 113", "G 0 0 13 -"},
    {"G 0 0 1234 00000033", "G 0 0 33 - length 1234"},
    {"\"A%22B %A3\" 0 0 0 WRr", "A\"B \xA3 0 0 13 -"},
    {"\"a\\b c\\\" 1 2", "a\\b c\\ 1 2 - -"},
    {"\"A\\\"B\\243\" 1 2", "A\"B\xA3 1 2 - -"},
    {"50%25 0 0 0 E", "50%25 0 0 04 -"},
    {"G 0 0 0 0E", "G 0 0 0E -"},
    {"a=\"b 1 2", "a=\"b 1 2 - -"},
    {"Games DLR", "Games - 09 -"},
    {"Games D", "Games - 00 -"},
    {"\"OPEN 0 0", "refused: the name has no closing quote"},
    {"\"A%00\" 0 0", "refused: the name holds a zero byte"},
    {"A 19O0 8023", "refused: '19O0' is not a load address"},
    {"A 0 100000000", "refused: '100000000' is not an exec address"},
    {"A 0 0 0 RWX", "refused: 'RWX' is not an access"},
    {"A\1B 0 0", "refused: it is not text"},
};

START_TEST(each_dialect_is_understood)
{
    const char *line = dialects[_i].line;

    ck_assert_str_eq(reading(line, strlen(line), 0, "ACE"),
                     dialects[_i].meaning);
}
END_TEST

START_TEST(either_reading_can_be_forced)
{
    ck_assert_str_eq(reading("3 1 2 11", 8, AFS_SCHEME_INF, "X"),
                     "3 1 2 - - length 17");
    ck_assert_str_eq(reading("3 1 2 11", 8, AFS_SCHEME_BRIDGE, "3"),
                     "- 1 2 11 - owner 3 0");
    ck_contains(reading("X 1 2 11", 8, AFS_SCHEME_BRIDGE, "X"), "refused");
    ck_assert_str_eq(reading("TAPE 1 2", 8, 0, "TAPE"), "TAPE 1 2 - -");
}
END_TEST

START_TEST(it_is_read_however_it_was_saved)
{
    static const char *const forms[] = {
        "%s",         "%s\n",      "%s\r",       "%s\r\nB 3 4\r\n",
        "\n\r\n\t%s", "%s \t\x1A", "%s\r\n\x1A", "\xEF\xBB\xBF%s"};

    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        const char *line = text(forms[i], "A\tff1900  8023");

        ck_assert_str_eq(reading(line, strlen(line), 0, "A"),
                         "A FFFF1900 8023 - -");
    }
    ck_assert_str_eq(reading("A 1 2\0\0\0", 8, 0, "A"), "A 1 2 - -");
    ck_contains(reading("A 1\0 2", 6, 0, "A"), "not text");
}
END_TEST

START_TEST(wide_characters_are_decoded)
{
    static const uint16_t units[] = {0xFEFF, 'A', 0xE9, ' ',
                                     '1',    ' ', '2',  '\r'};
    const size_t width = _i & 1 ? 4 : 2;
    const size_t skip = _i & 2 ? width : 0;
    uint8_t *bytes = scratch(COUNT_OF(units) * width);

    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (_i & 4)
            put_be16(bytes + (i + 1) * width - 2, units[i]);
        else
            put_le16(bytes + i * width, units[i]);
    }
    ck_assert_str_eq(
        reading(bytes + skip, COUNT_OF(units) * width - skip, 0, NULL),
        "A\xC3\xA9 1 2 - -");
}
END_TEST

START_TEST(what_is_too_long_is_refused)
{
    char *line = memset(scratch(5000), 'x', 5000);

    ck_contains(reading(line, 5000, 0, NULL), "first line is too long");
    ck_contains(reading(line, AFS_NAME_BUFFER, 0, NULL), "name is too long");
}
END_TEST

static char *writing(struct afs_sidecar sidecar, const char *name)
{
    char *line = scratch(AFS_SIDECAR_BUFFER);
    int length;

    sidecar.struct_size = sizeof sidecar;
    length = afs_sidecar_format(&sidecar, name, line, AFS_SIDECAR_BUFFER);
    ck_assert_int_eq(length, (int)strlen(line));
    ck_result(afs_sidecar_format(&sidecar, name, scratch((size_t)length),
                                 (size_t)length),
              AFS_ERR_LIMIT);
    return line;
}

START_TEST(the_written_form_is_fixed)
{
    struct afs_sidecar s = {.set = AFS_ATTR_ALL | AFS_SIDECAR_LENGTH,
                            .load = 0xFFFF1900,
                            .exec = 0x8023,
                            .access = 0x0D,
                            .date = 20230202,
                            .time = 201406,
                            .length = 43};

    ck_assert_str_eq(writing(s, "50%"),
                     "50% FFFF1900 00008023 0000002B 13 A242 060E14\n");
    s.access |= AFS_ACCESS_HIDDEN;
    s.date = 19800101;
    ck_assert_str_eq(writing(s, "a \"%\\\xA3"),
                     "\"a %22%25%5C%A3\" FFFF1900 00008023 0000002B 13 "
                     "DATETIME=19800101201406 AFS_ACCESS=040D\n");
    s.scheme = AFS_SCHEME_BRIDGE;
    s.owner = 10;
    ck_assert_str_eq(writing(s, NULL), "a ffff1900 8023 93 0\n");
    ck_assert_str_eq(writing(s, "A"), "000a ffff1900 8023 93 0\n");
    s = (struct afs_sidecar){.set = AFS_SIDECAR_CRC16 | AFS_SIDECAR_CRC32,
                             .crc16 = 0x31C3,
                             .crc32 = 1};
    ck_assert_str_eq(writing(s, "TAPE"), "\"TAPE\" CRC=31C3 CRC32=00000001\n");
}
END_TEST

START_TEST(whatever_is_written_reads_back)
{
    uint64_t seed = 1;

    for (unsigned round = 0; round < 3000; round++) {
        struct afs_sidecar in = AFS_SIDECAR_INIT;
        struct afs_sidecar out = AFS_SIDECAR_INIT;
        char line[AFS_SIDECAR_BUFFER];
        char name[12] = "";
        char back[12];
        int length;

        for (uint32_t i = random_below(&seed, 10) + 1; i > 0; i--)
            name[i - 1] = round & 1 ? "0A\"%\\ =1"[random_below(&seed, 8)]
                                    : (char)(random_below(&seed, 255) + 1);
        in.set = AFS_ATTR_ALL | AFS_SIDECAR_LENGTH;
        in.scheme = AFS_SCHEME_INF;
        in.load = random_below(&seed, UINT32_MAX) >> round % 32;
        in.exec = random_below(&seed, UINT32_MAX);
        in.access = random_below(&seed, 0x2000) & ~0x20U;
        in.date = afs_date_unpack((uint16_t)(round * 257));
        in.time = random_below(&seed, 240000);
        in.length = (uint64_t)in.exec << round % 20;
        length = afs_sidecar_format(&in, name, line, sizeof line);
        if (length < 0 ||
            afs_sidecar_parse(line, (size_t)length, 0, NULL, &out, back,
                              sizeof back) < 0 ||
            strcmp(name, back) != 0 || memcmp(&in, &out, sizeof in) != 0)
            ck_abort_msg("round %u: %s", round, line);
    }
}
END_TEST

START_TEST(the_zip_field_is_read_by_its_signature)
{
    uint8_t field[20] = "ARC0\x00\x19\xFF\xFF\x23\x80\x00\x00\x5D\x42\xA2\x07";
    struct afs_attrs attrs = AFS_ATTRS_INIT;

    ck_ok(afs_zip_extra_parse(field, sizeof field, &attrs));
    ck_assert_uint_eq(attrs.set, AFS_ATTR_ALL & ~AFS_ATTR_DATE);
    ck_assert_uint_eq(attrs.load, 0xFFFF1900);
    ck_assert_uint_eq(attrs.exec, 0x8023);
    ck_assert_uint_eq(attrs.access, afs_access_unpack(0x5D, AFS_LAYOUT_OSFILE));
    ck_result(afs_zip_extra_parse(field, 15, &attrs), AFS_ERR_SIDECAR);
    field[3] = '1';
    ck_result(afs_zip_extra_parse(field, 20, &attrs), AFS_ERR_SIDECAR);
}
END_TEST

START_TEST(bad_arguments_are_refused)
{
    struct afs_sidecar s = AFS_SIDECAR_INIT;
    char room[16];

    ck_result(afs_sidecar_parse(NULL, 1, 0, NULL, &s, room, 16),
              AFS_ERR_INVALID);
    ck_result(afs_sidecar_parse("", 0, AFS_SCHEME_XATTR, NULL, &s, room, 16),
              AFS_ERR_INVALID);
    ck_result(afs_sidecar_format(&s, NULL, room, 16), AFS_ERR_INVALID);
    ck_result(afs_sidecar_format(NULL, "A", room, 16), AFS_ERR_INVALID);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_dialect_is_understood, 0,
                        COUNT_OF(dialects));
    tcase_add_test(tests, either_reading_can_be_forced);
    tcase_add_test(tests, it_is_read_however_it_was_saved);
    tcase_add_loop_test(tests, wide_characters_are_decoded, 0, 8);
    tcase_add_test(tests, what_is_too_long_is_refused);
    tcase_add_test(tests, the_written_form_is_fixed);
    tcase_add_test(tests, whatever_is_written_reads_back);
    tcase_add_test(tests, the_zip_field_is_read_by_its_signature);
    tcase_add_test(tests, bad_arguments_are_refused);
}
