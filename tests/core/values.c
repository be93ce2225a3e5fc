/* Access strings, dates, sizes and error codes: no disc is needed. */
#include "support/support.h"

START_TEST(access_layouts_agree_with_the_published_examples)
{
    static const struct {
        const char *text;
        uint8_t disc, osfile, bridge;
    } rows[] = {{"LR/R", 0x15, 0x19, 0x15},
                {"WR/R", 0x0D, 0x13, 0x13},
                {"/", 0, 0, 0},
                {"LWR/WR", 0x1F, 0x3B, 0x37}};
    char buffer[AFS_ACCESS_BUFFER];
    uint32_t access;

    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        ck_ok(afs_access_parse(rows[i].text, &access));
        ck_assert_str_eq(afs_access_text(access, buffer), rows[i].text);
        ck_assert_uint_eq(afs_access_pack(access, AFS_LAYOUT_DISC),
                          rows[i].disc);
        ck_assert_uint_eq(afs_access_pack(access, AFS_LAYOUT_OSFILE),
                          rows[i].osfile);
        ck_assert_uint_eq(afs_access_pack(access, AFS_LAYOUT_BRIDGE),
                          rows[i].bridge);
    }
    ck_assert_str_eq(afs_access_text(0x3F, buffer), "DL/");
    ck_assert_uint_eq(afs_access_unpack(0xCC, AFS_LAYOUT_DISC), 0x0C);
}
END_TEST

START_TEST(every_access_value_survives_every_form)
{
    char buffer[AFS_ACCESS_BUFFER];
    uint32_t back;

    for (uint32_t access = 0; access < 32; access++) {
        ck_ok(afs_access_parse(afs_access_text(access, buffer), &back));
        ck_assert_uint_eq(back, access);
        for (uint32_t layout = 0; layout < 3; layout++)
            ck_assert_uint_eq(
                afs_access_unpack(afs_access_pack(access, layout), layout),
                access);
    }
}
END_TEST

START_TEST(bad_access_strings_are_refused)
{
    static const char *const bad[] = {"", "WR", "W R/", "R/L", "R//", "X/"};
    uint32_t access;

    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        ck_result(afs_access_parse(bad[i], &access), AFS_ERR_BAD_ACCESS);
    ck_ok(afs_access_parse("rwl/r", &access));
    ck_assert_uint_eq(access, 0x1D);
}
END_TEST

START_TEST(dates_pack_as_the_server_packs_them)
{
    ck_assert_uint_eq(afs_date_pack(20100808), 0xD828);
    ck_assert_uint_eq(afs_date_pack(20230202), 0xA242);
    ck_assert_uint_eq(afs_date_unpack(afs_date_pack(19700101)), 19810101);
    ck_assert_uint_eq(afs_date_unpack(afs_date_pack(22000505)), 21081231);
    for (uint32_t word = 0; word <= 0xFFFF; word++)
        if (afs_date_pack(afs_date_unpack((uint16_t)word)) != word)
            ck_abort_msg("%04X changed", word);
}
END_TEST

START_TEST(dates_convert_to_and_from_seconds)
{
    uint32_t time;

    ck_assert(afs_date_to_seconds(19700101, 0) == 0);
    ck_assert(afs_date_to_seconds(20000229, 123456) == 951827696);
    ck_assert(afs_date_to_seconds(19040101, 0) == -2082844800);
    ck_assert(afs_date_to_seconds(19810000, 0) == 347155200);
    ck_assert_uint_eq(afs_date_from_seconds(4386441599, &time), 21081231);
    ck_assert_uint_eq(time, 235959);
    ck_assert_uint_eq(afs_date_from_seconds(INT64_MIN, NULL), 10101);
    ck_assert_uint_eq(afs_date_from_seconds(INT64_MAX, NULL), 99991231);
}
END_TEST

START_TEST(only_real_dates_parse)
{
    static const char *const bad[] = {
        "",           "1989-6-21",   "1989-02-29",
        "1989-13-01", "1989-06-21x", "21/06/1989"};
    uint32_t date;

    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        ck_result(afs_date_parse(bad[i], &date), AFS_ERR_BAD_DATE);
    ck_ok(afs_date_parse("1988-02-29", &date));
    ck_assert_uint_eq(date, 19880229);
}
END_TEST

START_TEST(capacities_parse_as_people_write_them)
{
    static const struct {
        const char *text;
        uint64_t bytes;
    } good[] = {{"4096", 4096},      {"20MB", 20000000}, {"20 mb", 20000000},
                {"512KiB", 524288},  {"640K", 655360},   {"1.5GiB", 1610612736},
                {"1.44MB", 1440000}, {"0", 0},           {"7B", 7}};
    static const char *const bad[] = {
        "",     "MB",           "-1",
        "1.5",  "1XB",          "1MBs",
        "1,5M", "99999999999T", "99999999999999999999"};
    uint64_t bytes;

    for (size_t i = 0; i < sizeof good / sizeof *good; i++) {
        ck_ok(afs_capacity_parse(good[i].text, &bytes));
        ck_assert_msg(bytes == good[i].bytes, "%s", good[i].text);
    }
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        ck_result(afs_capacity_parse(bad[i], &bytes), AFS_ERR_INVALID);
}
END_TEST

START_TEST(every_error_has_its_own_words)
{
    for (int a = AFS_OK; a >= AFS_ERR_BAD_SECTOR; a--) {
        ck_assert_str_ne(afs_strerror(a), "");
        ck_assert_int_eq(afs_server_error(a) == 0, a == AFS_OK);
        for (int b = a - 1; b >= AFS_ERR_BAD_SECTOR - 1; b--)
            ck_assert_str_ne(afs_strerror(a), afs_strerror(b));
    }
    ck_assert_int_eq(afs_server_error(AFS_ERR_LOCKED), 0xC3);
    ck_assert_str_eq(afs_strerror(INT32_MIN), "unknown error");
}
END_TEST

START_TEST(the_version_agrees_with_the_header)
{
    ck_assert_str_eq(afs_version(), text("%d.%d.%d", AFS_VERSION_MAJOR,
                                         AFS_VERSION_MINOR, AFS_VERSION_PATCH));
}
END_TEST

START_TEST(escaping_leaves_no_control_byte)
{
    char buffer[32];

    ck_assert_uint_eq(
        afs_escape("a\033[\x9B\xC2\x9B\xC3\xA9", buffer, sizeof buffer), 20);
    ck_assert_str_eq(buffer, "a\"1B\"[\"9B\"\"C2\"\"9B\"\xC3\xA9");
    ck_assert_uint_eq(afs_escape("ab\n", buffer, 5), 6);
    ck_assert_str_eq(buffer, "ab");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, access_layouts_agree_with_the_published_examples);
    tcase_add_test(tests, every_access_value_survives_every_form);
    tcase_add_test(tests, bad_access_strings_are_refused);
    tcase_add_test(tests, dates_pack_as_the_server_packs_them);
    tcase_add_test(tests, dates_convert_to_and_from_seconds);
    tcase_add_test(tests, only_real_dates_parse);
    tcase_add_test(tests, capacities_parse_as_people_write_them);
    tcase_add_test(tests, every_error_has_its_own_words);
    tcase_add_test(tests, the_version_agrees_with_the_header);
    tcase_add_test(tests, escaping_leaves_no_control_byte);
}
