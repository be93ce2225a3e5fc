/* Directories: order, growth, names and moves. */
#include "acorn/rig.h"

static int add_name(void *context, const afs_path_t *path)
{
    char **names = context;

    *names = text("%s%s ", *names, afs_path_text(path));
    return 0;
}

static const char *matches(afs_t *fs, const char *pattern)
{
    char *names = scratch(0);

    ck_ok(afs_glob(at(fs, "%s", pattern), add_name, &names));
    return names;
}

START_TEST(entries_are_kept_in_the_servers_order)
{
    static const char *const names[] = {"~", "b", "[", "AB",
                                        "A", "9", "!", "a_"};
    struct disc *disc = acorn_disc(10);

    for (size_t i = 0; i < COUNT_OF(names); i++)
        ck_ok(afs_touch(at(disc->fs, "Bob.%s", names[i]), 0, NULL));
    ck_assert_str_eq(
        matches(disc->fs, "bob.*"),
        "$.Bob.! $.Bob.9 $.Bob.A $.Bob.AB $.Bob.a_ $.Bob.b $.Bob.[ $.Bob.~ ");
    submit(disc, "order");
}
END_TEST

START_TEST(a_rename_sorts_again_and_may_change_only_case)
{
    struct disc *disc = furnish(acorn_disc(10));
    afs_t *fs = disc->fs;

    ck_ok(afs_rename(at(fs, "C"), at(fs, "Z"), 0));
    ck_ok(afs_rename(at(fs, "A"), at(fs, "a"), 0));
    ck_assert_str_eq(matches(fs, "*"),
                     "$.a $.Alice $.B $.Bob $.Dir $.Passwords $.Z ");
    ck_result(afs_rename(at(fs, "B"), at(fs, "z"), 0), AFS_ERR_EXISTS);
    ck_ok(afs_chmod(at(fs, "Z"), 0x0F));
    ck_ok(afs_rename(at(fs, "B"), at(fs, "z"), AFS_RENAME_REPLACE));
    ck_contains(describe_tree(fs), "$.z 0 0 F 19890621 0 600");
    ck_result(afs_rename(at(fs, "Alice"), at(fs, "Al"), 0), AFS_ERR_LOCKED);
    ck_result(afs_rename(at(fs, "Dir"), at(fs, "DIR.Sub.D"), 0),
              AFS_ERR_BAD_RENAME);
    ck_result(afs_rename(at(fs, "a"), at(fs, "$"), 0), AFS_ERR_BAD_RENAME);
    ck_result(afs_rename(at(fs, "a"), at(acorn_disc(4)->fs, "b"), 0),
              AFS_ERR_BAD_RENAME);
    submit(disc, "renamed");
}
END_TEST

START_TEST(a_moved_directory_learns_its_name_and_parent)
{
    struct disc *disc = furnish(acorn_disc(10));
    const uint8_t *raw;

    ck_ok(afs_rename(at(disc->fs, "Dir.Sub"), at(disc->fs, "Bob.Moved"), 0));
    raw = data_of(disc, "Bob.Moved");
    ck_assert_mem_eq(raw + 3, "Moved     ", 10);
    ck_assert_uint_eq(get_le16(raw + 17), 0xFFFF);
    ck_assert_uint_eq(get_le24(raw + 40), stat_of(at(disc->fs, "Bob")).id);
    submit(disc, "moved");
}
END_TEST

START_TEST(a_directory_grows_by_the_servers_steps_to_its_limit)
{
    const char *dir = _i ? "Bob" : "New"; /* WFSINIT's have no parent slot */
    struct disc *disc = acorn_disc(10);
    const char *sizes = "";
    uint64_t size = 0;
    int count = 0;
    int rc;

    ck_ok(afs_mkdir(at(disc->fs, "%s", dir), AFS_MKDIR_EXIST_OK, NULL));
    while ((rc = afs_touch(at(disc->fs, "%s.F%d", dir, count), 0, NULL)) == 0) {
        count++;
        if (stat_of(at(disc->fs, "%s", dir)).length != size) {
            size = stat_of(at(disc->fs, "%s", dir)).length;
            sizes = text("%s%d ", sizes, (int)size);
        }
    }
    ck_result(rc, AFS_ERR_DIR_FULL);
    ck_assert_int_eq(count, 254 + _i);
    ck_contains(sizes, "512 746 1006 1266 ");
    ck_assert_uint_eq(size, 6648);
    ck_ok(afs_rename(at(disc->fs, "%s.F1", dir), at(disc->fs, "%s.G", dir), 0));
    submit(disc, text("full-directory-%d", _i));
}
END_TEST

START_TEST(slots_off_the_grid_are_read_and_reused)
{
    struct disc *disc = acorn_disc(10);
    uint8_t *map = map_of(disc, "Bob");
    uint8_t *raw = data_of(disc, "Bob");

    /* Another tool grew it to 768 bytes, and laid no slots. */
    map[13] = 3;
    mark_free(disc, get_le24(map + 10) + 2, false);
    raw[767] = raw[2];
    reopen(disc, 0);
    for (int i = 0; i < 40; i++)
        put_random(at(disc->fs, "Bob.F%d", i), 1, 10);
    ck_assert_uint_eq(stat_of(at(disc->fs, "Bob")).length, 767 + 29 * 26 + 1);
    ck_ok(afs_unlink(at(reopen(disc, 0), "Bob.F25")));
    put_random(at(disc->fs, "Bob.Again"), 2, 10);
    submit(disc, "off-grid");
    expect_random(at(disc->fs, "Bob.Again"), 2, 10);
}
END_TEST

START_TEST(only_names_that_the_server_opens_are_written)
{
    static const char *const bad[] = {
        "ElevenChars", "a b", "a*", "a#", "a$",   "a:",     "a\"",
        "^",           "&",   "%",  "@",  "\xA3", "\"2E\"", "\"7F\""};
    struct disc *disc = furnish(acorn_disc(10));

    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        afs_path_t *path = at(disc->fs, "Dir.%s", bad[i]);

        ck_result(afs_write_bytes(path, "", 0, NULL), AFS_ERR_BAD_NAME);
        ck_result(afs_mkdir(path, 0, NULL), AFS_ERR_BAD_NAME);
        ck_result(afs_rename(at(disc->fs, "A"), path, 0), AFS_ERR_BAD_NAME);
    }
    ck_ok(afs_touch(at(disc->fs, "^&%%@/\\`'{}"), 0, NULL));
    submit(disc, "odd-name");
}
END_TEST

START_TEST(any_stored_name_prints_safely_and_reads_back)
{
    struct disc *disc = furnish(acorn_disc(10));
    uint8_t *a = entry_of(disc, "A");
    uint8_t *b = entry_of(disc, "B");

    memcpy(entry_of(disc, "C") + 2, "C\0\0\0\0\0\0\0\0", 10);
    /* NOLINTNEXTLINE(bugprone-not-null-terminated-result): a fixed field */
    memcpy(a + 2, "A\033.\0\xA3\"41\" ", 10);
    memset(b + 2, ' ', 10);
    ck_contains(matches(reopen(disc, 0), "*"),
                "$.A\"1B\"\"2E\"\"80\"\"A3\"\"22\"41\" $.Alice $.  $.Bob $.C ");
    expect_random(at(disc->fs, "$.A\"1B\"\"2E\"\"80\"\"A3\"\"22\"41\""), 1,
                  1000);
    expect_random(at(disc->fs, "$. "), 2, 600);
    expect_random(at(disc->fs, "c"), 3, 300);
}
END_TEST

START_TEST(wildcards_match_as_on_the_server)
{
    afs_t *fs = furnish(acorn_disc(10))->fs;

    ck_assert_str_eq(matches(fs, "#"), "$.A $.B $.C ");
    ck_assert_str_eq(matches(fs, "b*"), "$.B $.Bob ");
    ck_assert_str_eq(matches(fs, "*s*s"), "$.Passwords ");
    ck_assert_str_eq(matches(fs, "*.*.z"), "$.Dir.Sub.Z ");
    ck_assert_str_eq(matches(fs, "$"), "$ ");
    ck_result(afs_glob(at(fs, "A#"), add_name, NULL), AFS_ERR_NOT_FOUND);
}
END_TEST

START_TEST(mkdir_and_rmdir_keep_their_rules)
{
    afs_t *fs = furnish(acorn_disc(10))->fs;

    ck_result(afs_mkdir(at(fs, "P.Q"), 0, NULL), AFS_ERR_NOT_FOUND);
    ck_result(afs_mkdir(at(fs, "P.Q.a b"), AFS_MKDIR_PARENTS, NULL),
              AFS_ERR_BAD_NAME);
    ck_result(afs_exists(at(fs, "P")), 0);
    ck_ok(afs_mkdir(at(fs, "P.Q"), AFS_MKDIR_PARENTS, NULL));
    ck_assert_uint_eq(stat_of(at(fs, "P.Q")).access, 0x20);
    ck_result(afs_mkdir(at(fs, "P"), 0, NULL), AFS_ERR_EXISTS);
    ck_result(afs_mkdir(at(fs, "A"), AFS_MKDIR_EXIST_OK, NULL),
              AFS_ERR_TYPE_MISMATCH);
    ck_result(afs_rmdir(at(fs, "P")), AFS_ERR_NOT_EMPTY);
    ck_result(afs_rmdir(at(fs, "A")), AFS_ERR_NOTDIR);
    ck_result(afs_rmdir(at(fs, "$")), AFS_ERR_BAD_NAME);
    ck_ok(afs_rmdir(at(fs, "P.Q")));
    ck_result(afs_is_file(at(fs, "A")), 1);
    ck_result(afs_is_file(at(fs, "P")), 0);
}
END_TEST

START_TEST(a_path_has_a_greatest_depth)
{
    afs_t *fs = acorn_disc(20)->fs;
    const char *deep = "D";
    afs_path_t *path;

    for (int depth = 1; depth < AFS_PATH_MAX_DEPTH; depth++)
        deep = text("%s.D", deep);
    ck_ok(afs_mkdir(at(fs, "%s", deep), AFS_MKDIR_PARENTS, NULL));
    ck_result(afs_path_new(fs, text("%s.D", deep), &path), AFS_ERR_LIMIT);
    ck_says("at most 512 names");
    ck_contains(describe_tree(fs), deep);
    ck_ok(afs_compact(fs, NULL));
    expect_clean(fs);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, entries_are_kept_in_the_servers_order);
    tcase_add_test(tests, a_rename_sorts_again_and_may_change_only_case);
    tcase_add_test(tests, a_moved_directory_learns_its_name_and_parent);
    tcase_add_loop_test(
        tests, a_directory_grows_by_the_servers_steps_to_its_limit, 0, 2);
    tcase_add_test(tests, slots_off_the_grid_are_read_and_reused);
    tcase_add_test(tests, only_names_that_the_server_opens_are_written);
    tcase_add_test(tests, any_stored_name_prints_safely_and_reads_back);
    tcase_add_test(tests, wildcards_match_as_on_the_server);
    tcase_add_test(tests, mkdir_and_rmdir_keep_their_rules);
    tcase_add_test(tests, a_path_has_a_greatest_depth);
}
