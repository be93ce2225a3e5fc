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

enum { CROWD = 60 };

/* $.Bob holds F00 to F59, made out of order, but every seventh has gone. */
static struct disc *crowded_disc(void)
{
    struct disc *disc = acorn_disc(10);

    for (unsigned i = 0; i < CROWD; i++)
        put_random(at(disc->fs, "Bob.F%02u", i * 13 % CROWD), i * 13 % CROWD,
                   99);
    for (unsigned i = 0; i < CROWD; i += 7)
        ck_ok(afs_unlink(at(disc->fs, "Bob.F%02u", i)));
    return disc;
}

static int note_sectors(void *context, uint64_t start, uint64_t count)
{
    uint64_t **next = context;

    while (count--)
        *(*next)++ = start++;
    return 0;
}

/* Whether a file's whole entry, but for its link, is in these bytes. */
static bool holds_entry(const uint8_t *raw, size_t size, const uint8_t *entry)
{
    for (size_t at = 17; at + 26 < size; at += 26)
        if (memcmp(raw + at + 2, entry + 2, 24) == 0)
            return true;
    return false;
}

START_TEST(a_broken_directory_yields_each_intact_entry_and_fails)
{
    struct disc *disc = crowded_disc();
    const size_t size = (size_t)stat_of(at(disc->fs, "Bob")).length;
    uint8_t entries[CROWD][26];
    uint64_t sectors[26];
    uint64_t *end = sectors;
    uint8_t *raw = scratch(26 * 256);
    char *names = scratch(0);
    size_t n;

    for (unsigned i = 0; i < CROWD; i++)
        if (i % 7)
            ck_ok(afs_get_raw_entry(at(disc->fs, "Bob.F%02u", i), entries[i],
                                    26, &n));
    ck_ok(afs_list_extents(at(disc->fs, "Bob"), note_sectors, &end));
    memcpy(sector_at(disc, sectors[_i / 2]),
           _i % 2 ? random_bytes((uint64_t)_i, 256) : scratch(256), 256);
    for (n = 0; sectors + n < end; n++)
        memcpy(raw + n * 256, sector_at(disc, sectors[n]), 256);
    reopen(disc, 0);
    ck_result(afs_glob(at(disc->fs, "*.F##"), add_name, &names),
              AFS_ERR_BROKEN_DIR);
    ck_says("$.Bob");
    for (unsigned i = 0; i < CROWD; i++) {
        const afs_path_t *path = at(disc->fs, "Bob.F%02u", i);

        if (i % 7 == 0) {
            ck_assert_ptr_null(strstr(names, afs_path_text(path)));
            ck_result(afs_exists(path), AFS_ERR_BROKEN_DIR);
        } else if (holds_entry(raw, size, entries[i])) {
            ck_contains(names, afs_path_text(path));
            expect_random(path, i, 99);
        }
    }
    ck_result(afs_touch(at(disc->fs, "Bob.New"), 0, NULL), AFS_ERR_BROKEN_DIR);
}
END_TEST

START_TEST(a_blank_directory_is_not_an_empty_one)
{
    struct disc *disc = furnish(acorn_disc(10));
    afs_dir_t *dir;

    ck_ok(afs_unlock(at(disc->fs, "Bob")));
    memset(data_of(disc, _i ? "Dir" : "Bob"), 0, 512);
    reopen(disc, 0);
    ck_result(afs_dir_open(at(disc->fs, _i ? "Dir" : "Bob"), &dir),
              AFS_ERR_BROKEN_DIR);
    ck_result(afs_rmdir(at(disc->fs, _i ? "Dir" : "Bob")), AFS_ERR_BROKEN_DIR);
    ck_ok(afs_repair(disc->fs, NULL));
    ck_contains(describe_tree(disc->fs), "$.Bob");
}
END_TEST

/* The server never looks at the count. */
START_TEST(a_wrong_count_alone_hides_nothing)
{
    struct disc *disc = furnish(acorn_disc(10));

    put_le16(data_of(disc, "Dir") + 15, _i ? 200 : 0);
    ck_assert_str_eq(matches(reopen(disc, 0), "Dir.*"),
                     "$.Dir.Sub $.Dir.X $.Dir.Y ");
    ck_result(afs_exists(at(disc->fs, "Dir.No")), 0);
}
END_TEST

START_TEST(nothing_is_found_on_a_closed_volume)
{
    struct disc *disc = furnish(acorn_disc(10));
    const afs_path_t *path = at(disc->fs, _i ? "*" : "$");
    char *names = scratch(0);

    close_disc(disc);
    ck_result(afs_glob(path, add_name, &names), AFS_ERR_CLOSED);
    ck_assert_str_eq(names, "");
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
    tcase_add_loop_test(
        tests, a_broken_directory_yields_each_intact_entry_and_fails, 0, 14);
    tcase_add_loop_test(tests, a_blank_directory_is_not_an_empty_one, 0, 2);
    tcase_add_loop_test(tests, a_wrong_count_alone_hides_nothing, 0, 2);
    tcase_add_loop_test(tests, nothing_is_found_on_a_closed_volume, 0, 2);
    tcase_add_test(tests, mkdir_and_rmdir_keep_their_rules);
    tcase_add_test(tests, a_path_has_a_greatest_depth);
}
