/* Short names, and long names: ours, and those that other systems write. */
#include "fat/rig.h"

START_TEST(only_mixed_case_needs_a_long_name)
{
    struct disc *disc = either_disc(0);
    afs_t *fs = disc->fs;

    put_random(at(fs, "/lower.txt"), 0, 0);
    put_random(at(fs, "/UPPER.txt"), 0, 0);
    put_random(at(fs, "/MiXed.Txt"), 0, 0);
    put_random(at(fs, "/a1~!#$%%&.{}@"), 0, 0);
    ck_assert_str_eq(names_in(fs, "/"),
                     "lower.txt|UPPER.txt|MiXed.Txt|a1~!#$%&.{}@|");
    ck_ok(afs_rename(at(fs, "/LOWER.TXT"), at(fs, "/lower.TXT"), 0));
    expect_sound(disc);
    ck_assert_uint_eq(entry(disc, "LOWER   TXT")[ENT_CASE], CASE_LOWER_STEM);
    ck_assert_ptr_eq(entry(disc, "LOWER   TXT"), root_bytes(disc));
    ck_assert_ptr_eq(entry(disc, "MIXED   TXT"),
                     root_bytes(disc) + 3 * SLOT_SIZE);
}
END_TEST

START_TEST(names_that_windows_cannot_open_are_refused)
{
    static const char *const bad[] = {"A.",     "A ",         "...",     "A:B",
                                      "A*",     "con",        "NUL.TXT", "COM1",
                                      "lpt9.x", "aux.tar.gz", "\xE9"};
    static const char *const good[] = {"CONFIG.SYS", "COM0", "COM10", "A.CON"};
    afs_t *fs = either_disc(0)->fs;
    char name[16];

    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        ck_result(afs_touch(at(fs, "%s", bad[i]), 0, NULL), AFS_ERR_BAD_NAME);
        ck_ok(afs_name_fit(fs, bad[i], 0, 0, name, sizeof name));
        ck_ok(afs_touch(at(fs, "%s", name), 0, NULL));
    }
    for (size_t i = 0; i < COUNT_OF(good); i++)
        ck_ok(afs_touch(at(fs, "%s", good[i]), 0, NULL));
}
END_TEST

START_TEST(oem_bytes_read_as_code_page_437)
{
    struct disc *disc = either_disc(0);
    uint8_t *slot;

    put_random(at(disc->fs, "/ABC"), 1, 10);
    slot = root_bytes(disc);
    slot[0] = MARK_STANDS_FOR_E5;
    slot[1] = 0x90;
    slot[2] = 0xDB;
    expect_random(at(reopen(disc, 0), "/\xCF\x83\xC3\x89\xE2\x96\x88"), 1, 10);
    expect_clean(disc->fs);
}
END_TEST

START_TEST(long_names_read_as_utf8)
{
    static const uint16_t units[] = {0xE9, 0x20AC, 0xD83D, 0xDE00, 0xD800, 0};
    struct disc *disc = either_disc(0);

    put_long_file(disc, "", "SHORT", "x", 10);
    put_long_name(entry(disc, "SHORT"), units);
    ck_assert_str_eq(names_in(reopen(disc, 0), "/"),
                     "\xC3\xA9\xE2\x82\xAC\xF0\x9F\x98\x80\xEF\xBF\xBD|");
}
END_TEST

START_TEST(long_names_of_every_length_are_found)
{
    static const size_t lengths[] = {1, 12, 13, 14, 26, 255};
    struct disc *disc = either_disc(0);
    char *name = memset(scratch(lengths[_i] + 1), 'n', lengths[_i]);

    put_long_file(disc, "", "SHORT", name, 10);
    ck_assert_str_eq(names_in(disc->fs, "/"), text("%s|", name));
    expect_random(at(disc->fs, "N%s", name + 1), 10, 10);
    expect_random(at(disc->fs, "short"), 10, 10);
    expect_sound(disc);
}
END_TEST

START_TEST(a_long_name_survives_changes_to_its_file)
{
    struct disc *disc = either_disc(0);

    put_long_file(disc, "", "SHORT", LONG_NAME, 10);
    put_random(at(disc->fs, LONG_NAME), 1, 3000);
    put_random(at(disc->fs, "SHORT"), 2, 2000);
    ck_ok(afs_chmod(at(disc->fs, LONG_NAME), AFS_ACCESS_HIDDEN));
    ck_result(afs_mkdir(at(disc->fs, "short"), 0, NULL), AFS_ERR_TYPE_MISMATCH);
    expect_sound(disc);
    ck_assert_str_eq(names_in(disc->fs, "/"), LONG_NAME "|");
    expect_random(at(disc->fs, LONG_NAME), 2, 2000);
}
END_TEST

START_TEST(a_long_name_goes_when_its_entry_does)
{
    struct disc *disc = either_disc(0);
    afs_t *fs = disc->fs;

    ck_ok(afs_mkdir(at(fs, "/DIR"), 0, NULL));
    put_long_file(disc, "", "SHORT", LONG_NAME, 10);
    fs = disc->fs;
    if (_i == 0)
        ck_ok(afs_unlink(at(fs, LONG_NAME)));
    else
        ck_ok(afs_rename(at(fs, LONG_NAME), at(fs, _i == 1 ? "NEW" : "DIR/NEW"),
                         0));
    ck_assert_int_eq(afs_exists(at(fs, LONG_NAME)), 0);
    ck_assert_int_eq(afs_exists(at(fs, "SHORT")), 0);
    expect_sound(disc);
}
END_TEST

START_TEST(a_long_name_moves_with_its_file)
{
    struct disc *disc = either_disc(0);
    afs_t *fs;

    put_long_file(disc, "", "SHORT", "ReadMe.txt", 10);
    fs = disc->fs;
    /* One hole, too small; and the name must straddle two clusters. */
    ck_ok(afs_mkdir(at(fs, "/DIR"), 0, NULL));
    for (int i = 0; i < 12; i++)
        put_random(at(fs, "/DIR/F%d", i), 0, 0);
    put_random(at(fs, "/DIR/SHORT"), 0, 0);
    ck_ok(afs_unlink(at(fs, "/DIR/F3")));
    ck_ok(afs_rename(at(fs, "ReadMe.txt"), at(fs, "/DIR/ReadMe.txt"), 0));
    expect_sound(disc);
    ck_contains(names_in(disc->fs, "/DIR"), "|SHORT|ReadMe.txt|");
    expect_random(at(disc->fs, "/DIR/SHORT~1"), 10, 10);
}
END_TEST

START_TEST(a_move_by_the_short_name_keeps_the_long_one_if_it_is_free)
{
    struct disc *disc = either_disc(0);
    afs_t *fs;

    ck_ok(afs_mkdir(at(disc->fs, "/DIR"), 0, NULL));
    put_long_file(disc, "", "FIRST", LONG_NAME, 10);
    fs = disc->fs;
    ck_ok(afs_rename(at(fs, LONG_NAME), at(fs, LONG_NAME), 0));
    ck_ok(afs_rename(at(fs, LONG_NAME), at(fs, "DIR/" LONG_NAME), 0));
    put_long_file(disc, "", "SECOND", LONG_NAME, 20);
    fs = disc->fs;
    ck_ok(afs_rename(at(fs, "SECOND"), at(fs, "DIR/SECOND"), 0));
    ck_assert_str_eq(names_in(fs, "/DIR"), LONG_NAME "|SECOND|");
    ck_ok(afs_rename(at(fs, "DIR/FIRST"), at(fs, "FIRST"), 0));
    expect_random(at(fs, LONG_NAME), 10, 10);
    expect_sound(disc);
}
END_TEST

START_TEST(a_name_can_be_used_again_and_again)
{
    afs_t *fs = either_disc(0)->fs;

    ck_ok(afs_mkdir(at(fs, "/D"), 0, NULL));
    put_random(at(fs, "/D/N0"), 1, 10);
    for (int i = 0; i < 200; i++)
        ck_ok(afs_rename(at(fs, "/D/N%d", i % 70),
                         at(fs, "/D/N%d", (i + 1) % 70), 0));
    ck_assert_str_eq(names_in(fs, "/D"), "N60|");
}
END_TEST

START_TEST(deleting_one_duplicate_uncovers_the_other)
{
    struct disc *disc = either_disc(0);

    put_random(at(disc->fs, "/A"), 1, 10);
    put_random(at(disc->fs, "/B"), 2, 10);
    *entry(disc, "B") = 'A';
    expect_random(at(reopen(disc, 0), "/A"), 1, 10);
    ck_ok(afs_unlink(at(disc->fs, "/A")));
    expect_random(at(disc->fs, "/A"), 2, 10);
}
END_TEST

static const struct {
    const char *name;
    const char *alias;
} aliases[] = {
    {"index.html", "INDEX~1.HTM"},     {".profile", "PROFIL~1"},
    {"a b.tar.gz", "ABTAR~1.GZ"},      {"x+y=[z].c", "X_Y__Z~1.C"},
    {"thirteen.char", "THIRTE~1.CHA"}, {"\xC3\xA9\xF0\x9F\x98\x80", "__~1"}};

START_TEST(a_long_name_is_written_with_an_alias)
{
    struct disc *disc = either_disc(0);

    put_random(at(disc->fs, "/%s", aliases[_i].name), 1, 10);
    expect_sound(disc);
    ck_assert_str_eq(names_in(reopen(disc, 0), "/"),
                     text("%s|", aliases[_i].name));
    expect_random(at(disc->fs, "/%s", aliases[_i].alias), 1, 10);
}
END_TEST

START_TEST(like_names_get_aliases_of_their_own)
{
    struct disc *disc = either_disc(1);
    char *longest = memset(scratch(257), 'n', 256);

    ck_result(afs_mkdir(at(disc->fs, "%s", longest), 0, NULL),
              AFS_ERR_BAD_NAME);
    ck_ok(afs_mkdir(at(disc->fs, "%s", ++longest), 0, NULL));
    for (int i = 0; i < 200; i++)
        put_random(at(disc->fs, "%s/Chapter %d.text", longest, i), i, 10);
    for (int i = 0; i < 200; i += 2)
        ck_ok(afs_rename(at(disc->fs, "%s/Chapter %d.text", longest, i),
                         at(disc->fs, "%s/Chapter %0*d", longest, i % 40, i),
                         0));
    ck_ok(afs_compact(disc->fs, NULL));
    expect_sound(disc);
    for (int i = 0; i < 200; i++)
        expect_random(i % 2
                          ? at(disc->fs, "%s/Chapter %d.text", longest, i)
                          : at(disc->fs, "%s/Chapter %0*d", longest, i % 40, i),
                      i, 10);
}
END_TEST

START_TEST(the_roots_holes_are_gathered_for_a_long_name)
{
    struct disc *disc = either_disc(0);
    afs_t *fs = disc->fs;

    for (int i = 0; i < 224; i++)
        put_random(at(fs, "/F%d", i), i, 10);
    ck_result(afs_rename(at(fs, "/F9"), at(fs, LONG_NAME), 0),
              AFS_ERR_DIR_FULL);
    ck_ok(afs_unlink(at(fs, "/F3")));
    ck_ok(afs_unlink(at(fs, "/F100")));
    ck_ok(afs_rename(at(fs, "/F9"), at(fs, LONG_NAME), 0));
    expect_random(at(fs, LONG_NAME), 9, 10);
    expect_random(at(fs, "/F223"), 223, 10);
    expect_sound(disc);
}
END_TEST

START_TEST(accented_letters_have_a_case)
{
    struct disc *disc = either_disc(0);

    put_random(at(disc->fs, "/cafe.txt"), 1, 10);
    root_bytes(disc)[3] = 0x90;
    ck_assert_str_eq(names_in(reopen(disc, 0), "/"), "caf\xC3\xA9.txt|");
    expect_random(at(disc->fs, "/caf\xC3\xA9.txt"), 1, 10);
    expect_random(at(disc->fs, "/caf\xC3\x89.txt"), 1, 10);
}
END_TEST

/* In code page 437, the first two would differ only in case. */
START_TEST(names_in_shift_jis_are_no_damage)
{
    struct disc *disc = either_disc(0);

    put_random(at(disc->fs, "/AA"), 1, 10);
    put_random(at(disc->fs, "/BB"), 2, 10);
    memcpy(entry(disc, "AA"), "\x82\x5C", 2);
    memcpy(entry(disc, "BB"), "\x90\x5C", 2);
    expect_clean(reopen(disc, 0));
    expect_random(at(disc->fs, "/\xC3\xA9\"5C\""), 1, 10);
    expect_random(at(disc->fs, "/\xC3\x89\"5C\""), 2, 10);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_long_name_is_written_with_an_alias, 0,
                        COUNT_OF(aliases));
    tcase_add_test(tests, like_names_get_aliases_of_their_own);
    tcase_add_test(tests, the_roots_holes_are_gathered_for_a_long_name);
    tcase_add_test(tests, accented_letters_have_a_case);
    tcase_add_test(tests, names_in_shift_jis_are_no_damage);
    tcase_add_test(tests, only_mixed_case_needs_a_long_name);
    tcase_add_test(tests, names_that_windows_cannot_open_are_refused);
    tcase_add_test(tests, oem_bytes_read_as_code_page_437);
    tcase_add_test(tests, long_names_read_as_utf8);
    tcase_add_loop_test(tests, long_names_of_every_length_are_found, 0, 6);
    tcase_add_test(tests, a_long_name_survives_changes_to_its_file);
    tcase_add_loop_test(tests, a_long_name_goes_when_its_entry_does, 0, 3);
    tcase_add_test(tests, a_long_name_moves_with_its_file);
    tcase_add_test(tests,
                   a_move_by_the_short_name_keeps_the_long_one_if_it_is_free);
    tcase_add_test(tests, a_name_can_be_used_again_and_again);
    tcase_add_test(tests, deleting_one_duplicate_uncovers_the_other);
}
