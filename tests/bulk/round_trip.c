/* Export then import, and merge, keep all that there is. */
#include "bulk/rig.h"

#include <time.h>

static int export_as(afs_t *fs, uint32_t scheme, const struct afs_job *job)
{
    const struct afs_export_options options = {.struct_size = sizeof options,
                                               .scheme = scheme};

    return afs_export(root_of(fs), temp_name("out"), &options, job);
}

static void import_all(afs_t *fs)
{
    const struct afs_import_options options = {.struct_size = sizeof options,
                                               .flags = AFS_COPY_PASSWORDS};
    struct reports *reports = collect_reports();

    ck_ok(afs_import(root_of(fs), temp_name("out"), &options, &reports->job));
    ck_assert_ptr_null(strstr(reports->text, "metadata "));
    ck_assert_ptr_null(strstr(reports->text, "skipped "));
}

static const char *const corpus[] = {"school-v092.dat", "school-v124.dat",
                                     "filestore-floppy.img",
                                     "wfsinit-fresh.dat"};

START_TEST(a_real_disc_survives_the_host)
{
    afs_t *from = corpus_disc(corpus[_i])->fs;
    struct disc *to = new_disc("acorn", 20000000, NULL);

    ck_ok(export_as(from, AFS_SCHEME_DEFAULT, NULL));
    import_all(to->fs);
    ck_assert(!strcmp(describe_tree(to->fs), describe_tree(from)));
    finish(to, text("imported-%d", _i));
}
END_TEST

START_TEST(a_real_disc_survives_a_merge)
{
    const struct afs_merge_options options = {.struct_size = sizeof options,
                                              .flags = AFS_COPY_PASSWORDS};
    afs_t *from = corpus_disc(corpus[_i])->fs;
    struct disc *to = new_disc("acorn", 20000000, NULL);

    ck_ok(afs_merge(root_of(to->fs), root_of(from), &options, NULL));
    ck_assert(!strcmp(describe_tree(to->fs), describe_tree(from)));
    finish(to, text("merged-%d", _i));
}
END_TEST

START_TEST(a_root_of_255_entries_survives)
{
    afs_t *from = acorn_disc()->fs;
    afs_t *to = acorn_disc()->fs;

    for (int i = 0; i < 254; i++)
        put_text(at(from, "F%d", i), "");
    ck_ok(export_as(from, AFS_SCHEME_DEFAULT, NULL));
    import_all(to);
    ck_assert(!strcmp(describe_tree(to), describe_tree(from)));
}
END_TEST

static afs_t *with_awkward_names(void)
{
    static const char *const names[] = {
        "X",     "X/inf", "X/INF/inf", "/",      "//",  "/DS_Store", "/_X",
        "a,ffb", "a,1-2", "a,lxa",     "X/rsrc", "CON", "TAPE",      "0",
        "</X",   "%41",   "?<>^\\|",   "+=;&@%", "a/",  "12345678",  "NEXT"};
    afs_t *fs = acorn_disc()->fs;

    ck_ok(afs_mkdir(at(fs, "D/inf.//"), AFS_MKDIR_PARENTS, NULL));
    for (size_t i = 0; i < COUNT_OF(names); i++)
        put_with(at(fs, "D/inf.//.%s", names[i]), 0xFFFF1900, 0xFF8023, 0x0C,
                 19900101);
    ck_ok(afs_chmod(at(fs, "Passwords"), 0x0C));
    return fs;
}

static void add_every_access(afs_t *fs)
{
    for (uint32_t access = 0; access < 32; access++)
        put_with(at(fs, "A%u", access), access, ~access, access, 19961231);
}

START_TEST(each_scheme_keeps_what_it_promises)
{
    struct reports *reports = collect_reports();
    afs_t *from = with_awkward_names();
    afs_t *to = acorn_disc()->fs;
    const struct afs_import_options options = {
        .struct_size = sizeof options,
        .flags = AFS_COPY_PASSWORDS,
        .naming = _i == AFS_SCHEME_XATTR_BRIDGE ? AFS_NAMING_BRIDGE : 0};
    int rc;

    /* With no access of its own, a file keeps that of the one it replaces. */
    ck_ok(afs_chmod(at(to, "Passwords"), 0x0C));
    if (_i < AFS_SCHEME_SUFFIX_TYPE)
        add_every_access(from);
    put_with(at(from, "Stamped"), 0xFFFFFB42, 0x6E996A66, 0x0C, 19900601);
    rc = export_as(from, (uint32_t)_i, &reports->job);
    if (rc < 0 && strstr(reports->text, "cannot put extended attributes")) {
        fprintf(stderr, "SKIP: the temporary folder has no xattrs\n");
        return;
    }
    ck_ok(rc);
    ck_ok(afs_import(root_of(to), temp_name("out"), &options, NULL));
    if (_i == AFS_SCHEME_SUFFIX_TYPE)
        ck_ok(afs_set_date(at(to, "Stamped"), 19900601));
    ck_assert(!strcmp(describe_tree(to), describe_tree(from)));
}
END_TEST

START_TEST(names_need_no_sidecar)
{
    afs_t *from = with_awkward_names();
    afs_t *to = acorn_disc()->fs;

    ck_ok(export_as(from, AFS_SCHEME_NONE, NULL));
    ck_assert_str_eq(host_names(""), "out ");
    import_all(to);
    ck_assert_str_eq(names_in(at(to, "D/inf.//")),
                     names_in(at(from, "D/inf.//")));
}
END_TEST

START_TEST(odd_dates_and_bits_survive)
{
    static const uint32_t dates[] = {19961231, 19970101, 21081231,
                                     19810000, 19811531, 20010230};
    const struct afs_attrs odd = {.struct_size = sizeof odd,
                                  .set = AFS_ATTR_ALL | AFS_ATTR_COPIED,
                                  .load = 1,
                                  .access = 0x3D,
                                  .date = 19850000};
    afs_t *from = with_awkward_names();
    afs_t *to = acorn_disc()->fs;

    add_every_access(from);
    for (size_t i = 0; i < COUNT_OF(dates); i++)
        put_with(at(from, "D%u", dates[i]), 0, 0, 0xCC, dates[i]);
    ck_ok(afs_mkdir(at(from, "Odd"), 0, &odd));
    ck_ok(export_as(from, AFS_SCHEME_DEFAULT, NULL));
    import_all(to);
    ck_assert(!strcmp(describe_tree(to), describe_tree(from)));
}
END_TEST

START_TEST(a_date_survives_any_time_zone)
{
    static const char *const zones[] = {"AAA-14", "BBB+12",
                                        "GMT0BST,M3.5.0/1,M10.5.0"};
    afs_t *from = acorn_disc()->fs;
    afs_t *to = acorn_disc()->fs;
    struct stat status;

    setenv("TZ", zones[_i], 1);
    tzset();
    put_with(at(from, "F"), 0, 0, 0x0C, 19970330);
    ck_ok(export_as(from, AFS_SCHEME_NONE, NULL));
    ck_ok(stat(temp_name("out/F"), &status));
    ck_assert_int_eq(localtime(&status.st_mtime)->tm_hour, 12);
    import_all(to);
    ck_assert_uint_eq(stat_of(at(to, "F")).date, 19970330);
    unsetenv("TZ");
    tzset();
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_real_disc_survives_the_host, 0,
                        COUNT_OF(corpus));
    tcase_add_loop_test(tests, a_real_disc_survives_a_merge, 0,
                        COUNT_OF(corpus));
    tcase_add_loop_test(tests, each_scheme_keeps_what_it_promises,
                        AFS_SCHEME_INF, AFS_SCHEME_SUFFIX_LXA + 1);
    tcase_add_test(tests, a_root_of_255_entries_survives);
    tcase_add_test(tests, names_need_no_sidecar);
    tcase_add_test(tests, odd_dates_and_bits_survive);
    tcase_add_loop_test(tests, a_date_survives_any_time_zone, 0, 3);
}
