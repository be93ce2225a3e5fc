/* Exporting: names on the host, what lies in the way, and damage. */
#include "bulk/rig.h"

static int export_with(afs_t *fs, struct afs_export_options options,
                       const struct afs_job *job)
{
    static const char *const no_passwords[] = {"Pass*", NULL};

    options.struct_size = sizeof options;
    options.exclude = no_passwords;
    return afs_export(root_of(fs), temp_name("out"), &options, job);
}

#define EXPORT(fs, job, ...)                                                   \
    export_with(fs, (struct afs_export_options){__VA_ARGS__}, job)

static const struct {
    uint32_t naming;
    const char *disc;
    const char *host;
} spellings[] = {
    {0, "a/b?<>+", "a.b#$^+"},
    {0, "/", "%2F"},
    {0, "//", ".%2F"},
    {0, "X/inf", "X%2Finf"},
    {0, "/DS_Store", "%2FDS_Store"},
    {0, "/_x", "%2F_x"},
    {0, "a,ffb", "a%2Cffb"},
    {0, "a,1-2", "a%2C1-2"},
    {0, "a,b", "a,b"},
    {0, "</X", "%3C.X"},
    {0, "con/txt", "%63on.txt"},
    {0, "LPT1", "%4CPT1"},
    {0, "Cone", "Cone"},
    {0, "a^\\|", "a%5E%5C%7C"},
    {0, "5%/%41", "5%.%2541"},
    {0, "\x1B\xA3*. ", "%1B%A3%2A%2E%20"},
    {AFS_NAMING_PLAIN, "X/inf", "X.inf"},
    {AFS_NAMING_BEM, "+=;#&", "&@%?=26"},
    {AFS_NAMING_BEEBLINK, "a/b", "a#2Fb"},
    {AFS_NAMING_BRIDGE, "a/b?^\xA0", "a:b?^#"},
    {AFS_NAMING_BRIDGE_COLON, "//", ".%2F"},
};

START_TEST(a_host_name_is_safe_and_reversible)
{
    afs_t *fs = acorn_disc()->fs;
    const uint32_t naming = spellings[_i].naming;
    const char *disc = spellings[_i].disc;
    const char *host = spellings[_i].host;
    char name[64];

    ck_ok(afs_name_to_host(fs, disc, naming, name, strlen(host) + 1));
    ck_assert_str_eq(name, host);
    ck_ok(afs_name_from_host(fs, host, naming, name, strlen(disc) + 1));
    ck_assert_str_eq(name, disc);
    ck_result(afs_name_to_host(fs, disc, naming, name, strlen(host)),
              AFS_ERR_LIMIT);
    ck_result(afs_name_from_host(fs, host, naming, name, strlen(disc)),
              AFS_ERR_LIMIT);
}
END_TEST

START_TEST(a_sidecar_has_the_osfile_byte_and_the_date)
{
    afs_t *fs = acorn_disc()->fs;
    const struct afs_attrs attrs = {sizeof attrs, AFS_ATTR_ALL & ~3U, 0, 0,
                                    0x10,         19970101,           0};

    ck_ok(afs_mkdir(at(fs, "Games"), 0, &attrs));
    put_with(at(fs, "Games.Elite"), 0xFFFF1900, 0x8023, 0x0D, 20230202);
    ck_ok(afs_export(at(fs, "Games"), temp_name("a/b/c"), NULL, NULL));
    ck_assert_str_eq(host_names("a/b/c"), "Elite Elite.inf ");
    ck_assert_str_eq(host_text("a/b/c/Elite.inf"),
                     "Elite FFFF1900 00008023 00000005 13 A242 000000\n");
    ck_ok(EXPORT(fs, NULL, 0));
    ck_assert_str_eq(host_text("out/Games.inf"),
                     "Games 00000000 00000000 00000000 08 0121 000000\n");
}
END_TEST

START_TEST(each_scheme_names_its_files)
{
    static const char *const names[] = {
        [AFS_SCHEME_NONE] = "B.x T ",
        [AFS_SCHEME_INF] = "B.x B.x.inf T T.inf ",
        [AFS_SCHEME_BRIDGE] = "B:x B:x.inf T T.inf ",
        [AFS_SCHEME_BRIDGE_COLON] = "B.x B.x:inf T T:inf ",
        [AFS_SCHEME_SUFFIX_TYPE] = "B.x,ffff1900-ffff8023 T,ffb ",
        [AFS_SCHEME_SUFFIX_MOS] = "B.x,ffff1900-ffff8023 T,fffffb59-1 ",
        [AFS_SCHEME_SUFFIX_ADDRESSES] =
            "B.x,ffff1900,ffff8023 T,fffffb59,00000001 ",
        [AFS_SCHEME_SUFFIX_LXA] = "B.x,lxa T,lxa "};
    struct reports *reports = collect_reports();
    afs_t *fs = acorn_disc()->fs;

    put_with(at(fs, "B/x"), 0xFFFF1900, 0xFFFF8023, 0x15, 19900101);
    put_with(at(fs, "T"), 0xFFFFFB59, 1, 0x0C, 19900101);
    ck_ok(EXPORT(fs, &reports->job, .scheme = (uint32_t)_i, .owner = 7));
    ck_assert_str_eq(host_names("out"), names[_i]);
    if (_i == AFS_SCHEME_BRIDGE)
        ck_assert_str_eq(host_text("out/B:x.inf"),
                         "7 ffff1900 ffff8023 15 0\n");
    if (_i >= AFS_SCHEME_SUFFIX_TYPE)
        ck_reported(reports, "$.B/x: not kept exactly: access");
    else
        ck_assert_ptr_null(strstr(reports->text, "metadata"));
}
END_TEST

START_TEST(the_bridge_gets_directories_that_it_can_enter)
{
    afs_t *fs = acorn_disc()->fs;

    ck_ok(afs_mkdir(at(fs, "D"), 0, NULL));
    ck_ok(afs_lock(at(fs, "D")));
    ck_ok(EXPORT(fs, NULL, .scheme = AFS_SCHEME_BRIDGE));
    ck_assert_str_eq(host_text("out/D.inf"), "0 0 0 17 0\n");
}
END_TEST

START_TEST(a_plain_name_never_meets_a_sidecar)
{
    afs_t *fs = acorn_disc()->fs;

    put_text(at(fs, "X"), "one");
    put_text(at(fs, "X/inf"), "two");
    ck_ok(EXPORT(fs, NULL, .naming = AFS_NAMING_PLAIN));
    ck_assert_str_eq(host_names("out"), "X X.inf X.inf~1 X.inf~1.inf ");
}
END_TEST

START_TEST(what_is_there_follows_the_policy)
{
    struct reports *reports = collect_reports();
    afs_t *fs = acorn_disc()->fs;

    put_text(at(fs, "A"), "new");
    put_text(at(fs, "B"), "new");
    ck_ok(afs_mkdir(at(fs, "D"), 0, NULL));
    host_file("out/A", "old");
    ck_result(EXPORT(fs, &reports->job, 0), AFS_ERR_INCOMPLETE);
    ck_says("1 object could not");
    ck_reported(reports, "failed $.A: host file A: it exists already");
    ck_assert_str_eq(host_names("out"), "A B B.inf D D.inf ");
    ck_ok(EXPORT(fs, NULL, .conflict = AFS_CONFLICT_SKIP));
    ck_assert_str_eq(host_text("out/A"), "old");
    ck_ok(EXPORT(fs, &reports->job, .conflict = AFS_CONFLICT_OVERWRITE));
    ck_assert_str_eq(host_text("out/A"), "new");
    ck_reported(reports, "replaced $.A");
    ck_ok(unlink(temp_name("out/A")));
    ck_result(EXPORT(fs, NULL, .conflict = AFS_CONFLICT_SKIP),
              AFS_ERR_INCOMPLETE);
}
END_TEST

START_TEST(no_link_leads_it_outside)
{
    const char *precious = host_file("outside/precious", "keep");
    afs_t *fs = acorn_disc()->fs;

    ck_ok(afs_mkdir(at(fs, "Dir"), 0, NULL));
    for (const char *name = "ABCEZ"; *name; name++)
        put_text(at(fs, "%c", *name), "new");
    put_text(at(fs, "Dir.F"), "new");
    make_host_folders(temp_name("out/"));
    ck_ok(symlink(precious, temp_name("out/A")));
    ck_ok(symlink(precious, temp_name("out/B.inf")));
    ck_ok(symlink("../outside/absent", temp_name("out/C")));
    ck_ok(symlink("../outside", temp_name("out/Dir")));
    ck_ok(link(precious, temp_name("out/E")));
    ck_result(EXPORT(fs, NULL, .conflict = (uint32_t)_i), AFS_ERR_INCOMPLETE);
    ck_assert_str_eq(host_names("outside"), "precious ");
    ck_assert_str_eq(host_text("outside/precious"), "keep");
    ck_assert_str_eq(host_text("out/Z"), "new");
}
END_TEST

START_TEST(a_damaged_disc_gives_all_that_it_can)
{
    struct reports *reports = collect_reports();
    afs_t *fs = damaged_disc()->fs;

    ck_result(EXPORT(fs, &reports->job, .scheme = AFS_SCHEME_NONE),
              AFS_ERR_INCOMPLETE);
    ck_says("2 objects");
    ck_reported(reports, "failed $.Bad");
    ck_reported(reports, "failed $.Dir.Loop");
    ck_reported(reports, "renamed $.TWIN: saved as TWIN~1");
    ck_assert_str_eq(host_names("out"), "Dir TWIN~1 Twin Z a%2Ab ");
    ck_assert_str_eq(host_text("out/TWIN~1"), "two");
    ck_assert_str_eq(host_text("out/Dir/Next"), "next");
}
END_TEST

START_TEST(half_a_file_is_not_left_and_replaces_nothing)
{
    struct disc *disc = acorn_disc();
    const size_t size = 2500000;

    put_random(at(disc->fs, "Big"), 1, size);
    close_disc(disc);
    disc->size = size;
    reopen(disc, AFS_OPEN_READ_ONLY);
    ck_assert_int_lt(afs_export_file(at(disc->fs, "Big"), temp_name("Big"),
                                     NULL, NULL, NULL),
                     0);
    ck_assert_str_eq(host_names(""), "");
    ck_assert_int_lt(afs_export_file(at(disc->fs, "Big"),
                                     host_file("Big", "good"), NULL, NULL,
                                     NULL),
                     0);
    ck_assert_str_eq(host_text("Big"), "good");
}
END_TEST

START_TEST(a_dry_run_reports_and_writes_nothing)
{
    struct reports *reports = collect_reports();
    afs_t *fs = acorn_disc()->fs;

    ck_ok(afs_mkdir(at(fs, "D.E"), AFS_MKDIR_PARENTS, NULL));
    put_text(at(fs, "D.E.F"), "new");
    put_text(at(fs, "A"), "new");
    reports->job.flags = AFS_JOB_DRY_RUN;
    ck_ok(EXPORT(fs, &reports->job, 0));
    ck_reported(reports, "copied $.D.E.F");
    ck_assert_str_eq(host_names(""), "");
    host_file("out/A", "old");
    ck_result(EXPORT(fs, &reports->job, 0), AFS_ERR_INCOMPLETE);
    ck_ok(EXPORT(fs, &reports->job, .conflict = AFS_CONFLICT_OVERWRITE));
    ck_assert_str_eq(host_names("out"), "A ");
    ck_assert_str_eq(host_text("out/A"), "old");
}
END_TEST

START_TEST(progress_reaches_its_total_and_can_cancel)
{
    struct meter *meter = new_meter(0);
    afs_t *fs = acorn_disc()->fs;

    ck_ok(afs_mkdir(at(fs, "D"), 0, NULL));
    put_text(at(fs, "A"), "a");
    put_text(at(fs, "D.F"), "f");
    ck_result(EXPORT(fs, &new_meter(1)->job, 0), AFS_ERR_CANCELLED);
    ck_assert_str_eq(host_names("out"), "A A.inf ");
    ck_ok(EXPORT(fs, &meter->job, .conflict = AFS_CONFLICT_SKIP));
    ck_assert_uint_eq(meter->done, 3);
    ck_assert_uint_eq(meter->total, 3);
}
END_TEST

START_TEST(one_file_goes_where_it_is_told)
{
    struct afs_export_options options = AFS_EXPORT_OPTIONS_INIT;
    afs_t *fs = acorn_disc()->fs;
    const afs_path_t *file = at(fs, "Prog");
    char *written;

    put_with(file, 0x1900, 0x8023, 0x0C, 19900101);
    ck_ok(afs_export_file(file, host_file("p", "old"), NULL, NULL, NULL));
    ck_assert_str_eq(host_text("p"), "Prog");
    ck_contains(host_text("p.inf"), "Prog 00001900");
    options.scheme = AFS_SCHEME_SUFFIX_MOS;
    ck_ok(afs_export_file(file, temp_name("q"), &options, NULL, &written));
    ck_assert_str_eq(later(afs_free, written), temp_name("q,1900-8023"));
    ck_ok(afs_export(file, temp_name("out"), NULL, NULL));
    ck_assert_str_eq(host_names("out"), "Prog Prog.inf ");
    ck_result(
        afs_export_file(root_of(fs), temp_name("r"), NULL, NULL, &written),
        AFS_ERR_ISDIR);
    ck_assert_ptr_null(written);
    ck_result(afs_export_file(file, temp_name("no/r"), NULL, NULL, NULL),
              AFS_ERR_HOST);
    ck_result(afs_export_file(file, text("%5000s", ""), NULL, NULL, NULL),
              AFS_ERR_HOST);
}
END_TEST

START_TEST(bad_requests_are_refused)
{
    struct disc *disc = acorn_disc();
    afs_t *fs = disc->fs;
    const afs_path_t *root = root_of(fs);
    char name[8];

    ck_result(EXPORT(fs, NULL, .flags = 1), AFS_ERR_UNSUPPORTED);
    ck_result(EXPORT(fs, NULL, .scheme = 99), AFS_ERR_UNSUPPORTED);
    ck_result(EXPORT(fs, NULL, .naming = 99), AFS_ERR_UNSUPPORTED);
    ck_result(EXPORT(fs, NULL, .conflict = 99), AFS_ERR_UNSUPPORTED);
    ck_result(EXPORT(fs, NULL, .owner = 0x10000), AFS_ERR_INVALID);
    ck_result(afs_export(NULL, "x", NULL, NULL), AFS_ERR_INVALID);
    ck_result(afs_export(at(fs, "No"), temp_name("out"), NULL, NULL),
              AFS_ERR_NOT_FOUND);
    ck_assert_str_eq(host_names(""), "");
    ck_result(afs_export(root, host_file("f", ""), NULL, NULL), AFS_ERR_HOST);
    ck_result(afs_name_to_host(fs, "", 0, name, 8), AFS_ERR_BAD_NAME);
    close_disc(disc);
    ck_result(afs_export(root, temp_name("out"), NULL, NULL), AFS_ERR_CLOSED);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_host_name_is_safe_and_reversible, 0,
                        COUNT_OF(spellings));
    tcase_add_test(tests, a_sidecar_has_the_osfile_byte_and_the_date);
    tcase_add_loop_test(tests, each_scheme_names_its_files, AFS_SCHEME_NONE,
                        AFS_SCHEME_XATTR);
    tcase_add_loop_test(tests, each_scheme_names_its_files,
                        AFS_SCHEME_SUFFIX_TYPE, AFS_SCHEME_SUFFIX_LXA + 1);
    tcase_add_test(tests, the_bridge_gets_directories_that_it_can_enter);
    tcase_add_test(tests, a_plain_name_never_meets_a_sidecar);
    tcase_add_test(tests, what_is_there_follows_the_policy);
    tcase_add_loop_test(tests, no_link_leads_it_outside, AFS_CONFLICT_ERROR,
                        AFS_CONFLICT_OVERWRITE + 1);
    tcase_add_test(tests, a_damaged_disc_gives_all_that_it_can);
    tcase_add_test(tests, half_a_file_is_not_left_and_replaces_nothing);
    tcase_add_test(tests, a_dry_run_reports_and_writes_nothing);
    tcase_add_test(tests, progress_reaches_its_total_and_can_cancel);
    tcase_add_test(tests, one_file_goes_where_it_is_told);
    tcase_add_test(tests, bad_requests_are_refused);
}
