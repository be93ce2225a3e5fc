/* A build with no host files says so, whichever call is given a file's name. */
#include "support/workload.h"

#define ck_refused(call)                                                       \
    (ck_result(call, AFS_ERR_UNSUPPORTED), ck_says("without host files"))

START_TEST(every_host_name_is_refused)
{
    afs_t *fs = small_disc(writable_format(0))->fs;
    const afs_path_t *root = at(fs, "%s", "");
    afs_t *none;

    put_random(at(fs, "F"), 1, 10);
    ck_refused(afs_open("d.dat", NULL, &none));
    ck_refused(afs_create("d.dat", NULL, &none));
    ck_refused(afs_import(root, "folder", NULL, NULL));
    ck_refused(afs_import_file(at(fs, "G"), "file", NULL, NULL));
    ck_refused(afs_export(root, "folder", NULL, NULL));
    ck_refused(afs_export_file(at(fs, "F"), "file", NULL, NULL, NULL));
    ck_refused(afs_emplace(fs, "Library", NULL, NULL));
    ck_refused(afs_emplace(fs, "mine.adl", NULL, NULL));
}
END_TEST

START_TEST(merging_needs_no_host)
{
    afs_t *from = small_disc(writable_format(0))->fs;
    afs_t *to = small_disc(writable_format(0))->fs;

    put_random(at(from, "F"), 1, 1000);
    ck_ok(afs_merge(at(to, "%s", ""), at(from, "%s", ""), NULL, NULL));
    expect_random(at(to, "F"), 1, 1000);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_host_name_is_refused);
    tcase_add_test(tests, merging_needs_no_host);
}
