/* Importing host trees as people really have them. */
#include "bulk/rig.h"

#include <fcntl.h>

static int import_with(afs_t *fs, struct afs_import_options options,
                       const struct afs_job *job)
{
    options.struct_size = sizeof options;
    return afs_import(at(fs, "In"), temp_name("in"), &options, job);
}

#define IMPORT(fs, job, ...)                                                   \
    import_with(fs, (struct afs_import_options){__VA_ARGS__}, job)

/* It fails, says why, and changes nothing. */
static void expect_refusal(int code, const char *words)
{
    afs_t *fs = acorn_disc()->fs;
    const uint64_t before = free_sectors(fs);

    host_file("in/!First", "this much had been done");
    ck_result(IMPORT(fs, NULL, 0), code);
    ck_says(words);
    ck_assert_str_eq(names_in(root_of(fs)), "Passwords ");
    ck_assert_uint_eq(free_sectors(fs), before);
}

START_TEST(names_are_fitted_distinct_and_reported)
{
    static const char *const names[][2] = {{"LongFileName1", "LongFile~1"},
                                           {"LongFileName2", "LongFile~2"},
                                           {"LongFileNa", "LongFileNa"},
                                           {"caf\xC3\xA9", "cafe~1"},
                                           {"cafe", "cafe"},
                                           {"a b*", "a_b_"},
                                           {"read.me", "read/me"},
                                           {"\xFF\x01", "y_"},
                                           {"$.BOOT", "BOOT"}};
    struct reports *reports = collect_reports();
    struct disc *disc = acorn_disc();

    for (size_t i = 0; i < COUNT_OF(names); i++)
        host_file(text("in/%s", names[i][0]), names[i][0]);
    ck_ok(IMPORT(disc->fs, &reports->job, 0));
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *line = text("renamed $.In.%s:", names[i][1]);

        ck_assert_str_eq(text_at(at(disc->fs, "In.%s", names[i][1])),
                         names[i][0]);
        ck_assert_int_eq(strstr(reports->text, line) != NULL,
                         strcmp(names[i][0], names[i][1]) != 0);
    }
    ck_reported(reports, text("from %s", temp_name("in/LongFileName2")));
    finish(disc, "fitted");
}
END_TEST

START_TEST(names_that_differ_only_in_case_both_survive)
{
    afs_t *fs = acorn_disc()->fs;

    host_file("in/ab", "lower");
    host_file("in/AB", "upper");
    host_file("in/ab.inf", "ab 1 1");
    host_file("in/AB.inf", "AB 2 2");
    ck_ok(IMPORT(fs, NULL, 0));
    ck_assert_str_eq(names_in(at(fs, "In")), "AB ab~1 ");
    ck_assert_str_eq(attrs_at(at(fs, "In.AB")), "2 2 WR/");
    ck_assert_str_eq(attrs_at(at(fs, "In.ab~1")), "1 1 WR/");
}
END_TEST

START_TEST(sidecars_and_junk_are_not_files)
{
    struct reports *reports = collect_reports();
    afs_t *fs = acorn_disc()->fs;

    host_file("in/a", "");
    host_file("in/A.INF", "$.Alpha FF1900 FF8023 L");
    host_file("in/a:inf", "0 0 0 0");
    host_file("in/b", "");
    host_file("in/b.inf", "");
    host_file("in/c", "");
    host_file("in/c.inf", ":0.B.Gamma 1 2");
    host_file("in/D/Leaf", "");
    host_file("in/D/Leaf.inf", "$.D.Leaf 3 4");
    host_file("in/D.inf", "Dir DLR");
    host_file("in/gone.inf", "Gone 0 0");
    host_file("in/setup.inf", "[Version] of some driver");
    host_file("in/.DS_Store", "");
    host_file("in/._a.inf", "\1");
    host_file("in/THUMBS.DB", "");
    host_file("in/__MACOSX/._b", "");
    ck_ok(mkfifo(temp_name("in/pipe"), 0600));
    ck_ok(IMPORT(fs, &reports->job, 0));
    ck_assert_str_eq(names_in(at(fs, "In")), "a b B/Gamma Dir setup/inf ");
    ck_assert_str_eq(attrs_at(at(fs, "In.Dir.Leaf")), "3 4 WR/");
    ck_assert_uint_eq(stat_of(at(fs, "In.Dir")).access, 0x30);
    ck_reported(reports, "A.INF: left out: its file has another sidecar");
    ck_reported(reports, "gone.inf: left out");
    ck_reported(reports, "pipe: left out: it is neither");
    ck_reported(reports, ".DS_Store: left out");
}
END_TEST

START_TEST(everything_can_be_taken_as_it_is)
{
    afs_t *fs = acorn_disc()->fs;

    host_file("in/a", "");
    host_file("in/a.inf", "\"no sidecar");
    host_file("in/.git", "");
    ck_ok(IMPORT(fs, NULL, .flags = AFS_COPY_EVERYTHING));
    ck_assert_str_eq(names_in(at(fs, "In")), "/git a a/inf ");
}
END_TEST

START_TEST(a_file_with_its_own_sidecar_is_data)
{
    afs_t *fs = acorn_disc()->fs;

    host_file("in/X", "");
    host_file("in/X.inf", "\1 data");
    host_file("in/X.inf.inf", "X/inf 5 6");
    ck_ok(IMPORT(fs, NULL, 0));
    ck_assert_str_eq(names_in(at(fs, "In")), "X X/inf ");
}
END_TEST

START_TEST(the_schemes_are_tried_in_order)
{
    static const uint32_t orders[][3] = {
        {AFS_SCHEME_INF, AFS_SCHEME_SUFFIX_MOS},
        {AFS_SCHEME_SUFFIX_TYPE, AFS_SCHEME_INF},
        {AFS_SCHEME_BRIDGE},
        {AFS_SCHEME_NONE}};
    static const char *const results[][2] = {{"9", "A B WR/"},
                                             {"9", "1 2 WR/"},
                                             {"P,1-2", "A B LR/R"},
                                             {"P,1-2", "0 0 WR/"}};
    afs_t *fs = acorn_disc()->fs;

    host_file("in/P,1-2", "");
    host_file("in/P,1-2.inf", "9 a b 15");
    ck_ok(IMPORT(fs, NULL, .schemes = orders[_i]));
    ck_assert_str_eq(names_in(at(fs, "In")), text("%s ", results[_i][0]));
    ck_assert_str_eq(attrs_at(at(fs, "In.%s", results[_i][0])), results[_i][1]);
}
END_TEST

START_TEST(a_wrong_length_or_crc_only_warns)
{
    struct reports *reports = collect_reports();
    afs_t *fs = acorn_disc()->fs;

    for (const char *name = "abcd"; *name; name++)
        host_file(text("in/%c", *name), "123456789");
    host_file("in/a.inf", "a 0 0 9 CRC=31C3 CRC32=CBF43926");
    host_file("in/b.inf", "b 0 0 0 CRC=31C4");
    host_file("in/c.inf", "c 0 0 CRC32=CBF43927");
    host_file("in/d.inf", "d 0 0 8");
    ck_ok(IMPORT(fs, &reports->job, 0));
    ck_assert_ptr_null(strstr(reports->text, "/a: its sidecar"));
    ck_reported(reports, "/b: its sidecar gives another CRC");
    ck_reported(reports, "/c: its sidecar gives another CRC");
    ck_reported(reports, "/d: its sidecar gives another length");
    ck_assert_str_eq(text_at(at(fs, "In.d")), "123456789");
}
END_TEST

static void host_file_dated(const char *name, time_t seconds, long nanoseconds)
{
    const struct timespec times[] = {{seconds, 0}, {seconds, nanoseconds}};

    ck_ok(utimensat(AT_FDCWD, host_file(name, ""), times, 0));
}

START_TEST(a_host_date_becomes_the_nearest)
{
    afs_t *fs = acorn_disc()->fs;

    host_file_dated("in/old", 0, 0);
    host_file_dated("in/mid", 852120000, 0);
    host_file_dated("in/typed,FFB", 1, 20000000);
    if (sizeof(time_t) > 4)
        host_file_dated("in/new", (time_t)5000000000, 0);
    ck_ok(IMPORT(fs, NULL, 0));
    ck_assert_uint_eq(stat_of(at(fs, "In.old")).date, 19810101);
    ck_assert_uint_eq(stat_of(at(fs, "In.mid")).date, 19970101);
    ck_assert_str_eq(attrs_at(at(fs, "In.typed")), "FFFFFB33 6E996A66 WR/");
    if (sizeof(time_t) > 4)
        ck_assert_uint_eq(stat_of(at(fs, "In.new")).date, 21081231);
}
END_TEST

START_TEST(a_bad_sidecar_is_named)
{
    host_file("in/D/x", "");
    host_file("in/D/x.inf", "x 19O0");
    expect_refusal(AFS_ERR_SIDECAR, "in/D/x.inf: bad sidecar: '19O0' is not");
}
END_TEST

START_TEST(a_short_lxa_file_is_named)
{
    host_file("in/x,lxa", "1234567");
    expect_refusal(AFS_ERR_SIDECAR, "in/x,lxa: it is too short");
}
END_TEST

START_TEST(a_bad_symlink_is_named)
{
    static const char *const links[][2] = {
        {"..", "in/D/link: a symlink loop"},
        {"link", "in/D/link: cannot open"},
        {"absent", "in/D/link: cannot open"}};

    host_file("in/D/x", "");
    ck_ok(symlink(links[_i][0], temp_name("in/D/link")));
    expect_refusal(AFS_ERR_HOST, links[_i][1]);
}
END_TEST

START_TEST(a_good_symlink_is_followed)
{
    afs_t *fs = acorn_disc()->fs;

    host_file("in/D/x", "x");
    ck_ok(symlink("D", temp_name("in/E")));
    ck_ok(symlink("D/x", temp_name("in/y")));
    ck_ok(IMPORT(fs, NULL, 0));
    ck_assert_str_eq(text_at(at(fs, "In.E.x")), "x");
    ck_assert_str_eq(text_at(at(fs, "In.y")), "x");
}
END_TEST

START_TEST(a_file_that_does_not_fit_is_named)
{
    ck_ok(truncate(host_file("in/big", ""), 16 << 20));
    expect_refusal(AFS_ERR_TOO_BIG, "in/big: it is too big: it has 16777216");
    ck_ok(truncate(temp_name("in/big"), 4 << 20));
    expect_refusal(AFS_ERR_NO_SPACE, "$.In.big");
}
END_TEST

START_TEST(a_folder_holds_254_entries)
{
    struct disc *disc = acorn_disc();

    for (unsigned i = 0; i < 254; i++)
        host_file(text("in/D/A long name %u", i), "");
    ck_ok(IMPORT(disc->fs, NULL, 0));
    ck_assert_int_eq(afs_exists(at(disc->fs, "In.D.A_long~253")), 1);
    finish(disc, "full");
    host_file("in/D/one more", "");
    expect_refusal(AFS_ERR_DIR_FULL, "in/D: it has 255 entries");
}
END_TEST

START_TEST(passwords_stay_unless_asked_for)
{
    struct afs_import_options options = AFS_IMPORT_OPTIONS_INIT;
    struct reports *reports = collect_reports();
    afs_t *fs = acorn_disc()->fs;

    host_file("in/PASSWORDS", "theirs");
    host_file("in/D/Passwords", "a game's");
    options.conflict = AFS_CONFLICT_OVERWRITE;
    ck_ok(afs_import(root_of(fs), temp_name("in"), &options, &reports->job));
    ck_contains(text_at(at(fs, "Passwords")), "Syst");
    ck_assert_str_eq(text_at(at(fs, "D.Passwords")), "a game's");
    ck_reported(reports, "keeps its own accounts");
    options.conflict = AFS_CONFLICT_SKIP;
    options.flags = AFS_COPY_PASSWORDS;
    ck_ok(afs_import(root_of(fs), temp_name("in"), &options, NULL));
    ck_assert_str_eq(text_at(at(fs, "Passwords")), "theirs");
}
END_TEST

START_TEST(either_name_can_be_excluded)
{
    static const char *const patterns[] = {"*.bak", "TRUE#", NULL};
    afs_t *fs = acorn_disc()->fs;

    host_file("in/a.bak", "");
    host_file("in/a.bak.inf", "\"never read");
    host_file("in/b", "");
    host_file("in/b.inf", "True1");
    host_file("in/c", "");
    ck_ok(IMPORT(fs, NULL, .exclude = patterns));
    ck_assert_str_eq(names_in(at(fs, "In")), "c ");
}
END_TEST

START_TEST(one_file_goes_where_it_is_told)
{
    afs_t *fs = acorn_disc()->fs;
    const char *file = host_file("in/p.inf", "data");

    host_file("in/p.inf.INF", "Own 1900 8023 4 13");
    host_file("in/other", "");
    put_text(at(fs, "Mine"), "old");
    ck_ok(afs_import_file(at(fs, "Mine"), file, NULL, NULL));
    ck_assert_str_eq(text_at(at(fs, "Mine")), "data");
    ck_assert_str_eq(attrs_at(at(fs, "Mine")), "1900 8023 WR/R");
    ck_ok(afs_import(at(fs, "D.E"), file, NULL, NULL));
    ck_assert_str_eq(names_in(at(fs, "D.E")), "Own ");
    ck_result(afs_import_file(at(fs, "D"), file, NULL, NULL),
              AFS_ERR_TYPE_MISMATCH);
    ck_result(afs_import_file(at(fs, "No.F"), file, NULL, NULL),
              AFS_ERR_NOT_FOUND);
    ck_result(afs_import_file(at(fs, "Far2LongAName"), file, NULL, NULL),
              AFS_ERR_BAD_NAME);
    ck_result(afs_import_file(at(fs, "F"), temp_name("in"), NULL, NULL),
              AFS_ERR_HOST);
    ck_result(afs_import_file(at(fs, "F"), temp_name("no"), NULL, NULL),
              AFS_ERR_HOST);
    ck_says("no such file");
}
END_TEST

START_TEST(bad_requests_are_refused)
{
    static const uint32_t unknown[] = {99, 0};
    afs_t *fs = acorn_disc()->fs;

    host_file("in/a", "");
    ck_result(IMPORT(fs, NULL, .flags = 1U << 31), AFS_ERR_UNSUPPORTED);
    ck_result(IMPORT(fs, NULL, .schemes = unknown), AFS_ERR_UNSUPPORTED);
    ck_result(afs_import(root_of(fs), NULL, NULL, NULL), AFS_ERR_INVALID);
    ck_result(afs_import(NULL, temp_name("in"), NULL, NULL), AFS_ERR_INVALID);
    ck_result(afs_import_file(NULL, "a", NULL, NULL), AFS_ERR_INVALID);
    put_text(at(fs, "In"), "a file");
    ck_result(IMPORT(fs, NULL, 0), AFS_ERR_TYPE_MISMATCH);
}
END_TEST

/* These claim 0 bytes, 0 bytes and a whole page. Only Linux has them. */
START_TEST(a_file_that_misreports_its_length_gives_its_real_bytes)
{
    static const char *const names[] = {"/proc/version",
                                        "/proc/sys/kernel/pid_max",
                                        "/sys/devices/system/cpu/possible"};
    FILE *file = fopen(names[_i], "rb");
    char *real = scratch(4096);
    afs_t *fs = acorn_disc()->fs;
    size_t size;

    if (!file)
        return;
    size = fread(real, 1, 4095, file);
    fclose(file);
    ck_assert_uint_gt(size, 0);
    ck_ok(afs_import_file(at(fs, "Real"), names[_i], NULL, NULL));
    ck_assert_uint_eq(stat_of(at(fs, "Real")).length, size);
    ck_assert_str_eq(text_at(at(fs, "Real")), real);
}
END_TEST

enum { BUSY_LENGTH = 600000 };

struct meddler {
    off_t length; /* to give the file */
    unsigned calls;
};

/* The first call comes from the counting pass, and the second in mid-file. */
static int meddle(void *context, uint64_t done, uint64_t total)
{
    struct meddler *meddler = context;
    int fd;

    (void)done, (void)total;
    if (++meddler->calls != 2)
        return 0;
    fd = open(temp_name("in/Busy"), O_WRONLY);
    ck_assert_int_eq(write(fd, "new", 3), 3);
    ck_assert_int_eq(ftruncate(fd, meddler->length), 0);
    close(fd);
    return 0;
}

START_TEST(a_file_that_changes_while_it_is_read_is_refused)
{
    static const struct timespec long_ago[2] = {{1000, 0}, {1000, 0}};
    struct meddler meddler = {BUSY_LENGTH - 1 + _i, 0};
    const struct afs_job job = {sizeof job, 0, &meddler, meddle, NULL};
    const char *name = host_file("in/Busy", "");
    afs_t *fs = acorn_disc()->fs;

    save_host_file(name, random_bytes(1, BUSY_LENGTH), BUSY_LENGTH);
    ck_assert_int_eq(utimensat(AT_FDCWD, name, long_ago, 0), 0);
    ck_result(IMPORT(fs, &job, 0), AFS_ERR_HOST);
    ck_says("Busy: it changed while it was being read");
    ck_assert_str_eq(names_in(root_of(fs)), "Passwords ");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, names_are_fitted_distinct_and_reported);
    tcase_add_test(tests, names_that_differ_only_in_case_both_survive);
    tcase_add_test(tests, sidecars_and_junk_are_not_files);
    tcase_add_test(tests, everything_can_be_taken_as_it_is);
    tcase_add_test(tests, a_file_with_its_own_sidecar_is_data);
    tcase_add_loop_test(tests, the_schemes_are_tried_in_order, 0, 4);
    tcase_add_test(tests, a_wrong_length_or_crc_only_warns);
    tcase_add_test(tests, a_host_date_becomes_the_nearest);
    tcase_add_test(tests, a_bad_sidecar_is_named);
    tcase_add_test(tests, a_short_lxa_file_is_named);
    tcase_add_loop_test(tests, a_bad_symlink_is_named, 0, 3);
    tcase_add_test(tests, a_good_symlink_is_followed);
    tcase_add_test(tests, a_file_that_does_not_fit_is_named);
    tcase_add_test(tests, a_folder_holds_254_entries);
    tcase_add_test(tests, passwords_stay_unless_asked_for);
    tcase_add_test(tests, either_name_can_be_excluded);
    tcase_add_test(tests, one_file_goes_where_it_is_told);
    tcase_add_test(tests, bad_requests_are_refused);
    tcase_add_loop_test(
        tests, a_file_that_misreports_its_length_gives_its_real_bytes, 0, 3);
    tcase_add_loop_test(tests, a_file_that_changes_while_it_is_read_is_refused,
                        0, 3);
}
