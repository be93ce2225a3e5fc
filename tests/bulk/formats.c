/* The same calls serve every format in the build. */
#include "bulk/rig.h"

static const struct {
    const char *format;
    size_t size;
} kinds[] = {
#ifdef AFSI_WITH_FAT
    {"fat12", 1474560},
#endif
#ifdef AFSI_WITH_ANC
    {"anc", 1 << 17},
#endif
#ifdef AFSI_WITH_OBERON
    {"oberon", 4 << 20},
#endif
#ifdef AFSI_WITH_AUGMENTED
    {"augmented", 4 << 20},
#endif
    {"acorn", 3000000}};

static struct disc *blank(size_t kind)
{
    return new_disc(kinds[kind].format, kinds[kind].size, NULL);
}

static struct afs_info info_of(afs_t *fs)
{
    struct afs_info info = AFS_INFO_INIT;

    ck_ok(afs_get_info(fs, &info));
    return info;
}

static void free_path(void *path)
{
    afs_path_free(path);
}

/* DIR's entry with the volume's nearest to this host name. */
static afs_path_t *in_dir(afs_t *fs, const char *host)
{
    char name[AFS_NAME_BUFFER];
    afs_path_t *path;

    ck_ok(afs_name_from_host(fs, host, 0, name, sizeof name));
    ck_ok(afs_path_child(at(fs, "DIR"), name, &path));
    return later(free_path, path);
}

static afs_path_t *fork_of(const afs_path_t *file)
{
    afs_path_t *fork;

    ck_ok(afs_path_resource_fork(file, &fork));
    return later(free_path, fork);
}

static afs_t *sample(size_t kind)
{
    const struct afs_attrs attrs = {
        sizeof attrs, AFS_ATTR_ALL | AFS_ATTR_COPIED, 1, 2, 0x1F1F, 19800229,
        235958};
    afs_t *fs = blank(kind)->fs;

    ck_ok(afs_mkdir(at(fs, "DIR"), 0, NULL));
    put_text(in_dir(fs, "README.TXT"), "read me");
    put_text(in_dir(fs, "SETUP"), "program");
    put_text(in_dir(fs, "SETUP.INF"), "\"not a sidecar");
    if (info_of(fs).features & AFS_HAS_FORKS)
        put_text(fork_of(in_dir(fs, "SETUP")), "resources");
    ck_ok(afs_set_attrs(in_dir(fs, "SETUP"), &attrs));
    ck_ok(afs_set_attrs(at(fs, "DIR"), &attrs));
    return fs;
}

START_TEST(export_then_import_keeps_everything)
{
    const struct afs_import_options options = {.struct_size = sizeof options,
                                               .flags = AFS_COPY_PASSWORDS};
    afs_t *from = sample((size_t)_i);
    afs_t *to = blank((size_t)_i)->fs;

    ck_ok(afs_export(root_of(from), temp_name("out"), NULL, NULL));
    ck_ok(afs_import(root_of(to), temp_name("out"), &options, NULL));
    ck_assert_str_eq(describe_tree(to), describe_tree(from));
    expect_clean(to);
}
END_TEST

START_TEST(any_format_merges_into_any)
{
    struct reports *reports = collect_reports();
    const size_t source = (size_t)_i / COUNT_OF(kinds);
    const size_t target = (size_t)_i % COUNT_OF(kinds);
    afs_t *from = sample(source);
    struct disc *to = blank(target);
    const uint32_t lost = info_of(from).features & ~info_of(to->fs).features;

    ck_ok(afs_merge(root_of(to->fs), root_of(from), NULL, &reports->job));
    ck_assert_str_eq(text_at(in_dir(to->fs, "README.TXT")), "read me");
    ck_assert_str_eq(text_at(in_dir(to->fs, "SETUP.INF")), "\"not a sidecar");
    if (lost & AFS_HAS_ADDRESSES)
        ck_reported(reports, "SETUP: not kept exactly: addresses");
    if (lost & AFS_HAS_FORKS)
        ck_reported(reports, "SETUP: the target cannot hold its resource fork");
    if (source == target && !(info_of(from).features & AFS_HAS_USERS))
        ck_assert_str_eq(describe_tree(to->fs), describe_tree(from));
    expect_clean(to->fs);
    if (info_of(to->fs).features & AFS_HAS_USERS) {
        ck_assert_str_eq(attrs_at(in_dir(to->fs, "README.TXT")), "0 0 WR/");
        finish(to, text("from-%s", kinds[source].format));
    }
}
END_TEST

START_TEST(long_names_are_fitted_to_files_and_directories)
{
    afs_t *fs = blank((size_t)_i)->fs;
    struct reports *reports = collect_reports();
    size_t files = 0;

    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++)
            host_file(text("in/A rather long nam\xC3\xA9 %d.folder/"
                           "and one for a file: %d.tar.gz",
                           i, j),
                      "data");
    ck_ok(afs_import(at(fs, "DIR"), temp_name("in"), NULL, &reports->job));
    for (const char *p = reports->text; (p = strstr(p, ": copied")); p++)
        files++;
    ck_assert_uint_eq(files, 7);
    expect_clean(fs);
}
END_TEST

#ifdef AFSI_WITH_OBERON
START_TEST(a_name_too_long_for_the_host_comes_back)
{
    afs_t *from = new_disc("oberon", 4 << 20, NULL)->fs;
    afs_t *to = new_disc("oberon", 4 << 20, NULL)->fs;
    char *name = text("%s", "x");

    while (strlen(name) < 300)
        name = text("%s\xC3\xA9", name);
    put_text(at(from, "%s1", name), "one");
    put_text(at(from, "%s2", name), "two");
    put_text(at(from, "$.a?"), "no DFS name");
    put_text(at(from, "case"), "lower");
    put_text(at(from, "CASE"), "upper");
    ck_ok(afs_export(root_of(from), temp_name("out"), NULL, NULL));
    ck_contains(host_names("out"), "CASE CASE.inf case~1 ");
    ck_contains(host_names("out"), "\xC3\xA9~3 ");
    ck_ok(afs_import(root_of(to), temp_name("out"), NULL, NULL));
    ck_assert(!strcmp(describe_tree(to), describe_tree(from)));
}
END_TEST

START_TEST(a_sparse_file_beyond_4_gib_stays_sparse)
{
    const uint64_t far = (UINT64_C(1) << 32) + 5;
    afs_t *from = new_disc("oberon", 4 << 20, NULL)->fs;
    afs_t *to = new_disc("oberon", 4 << 20, NULL)->fs;
    struct stat status;
    char tail[8] = "";
    size_t size;

    put_text(at(from, "F"), "start");
    ck_ok(afs_write_at(at(from, "F"), far, "end", 3));
    ck_ok(afs_export(root_of(from), temp_name("out"), NULL, NULL));
    ck_ok(stat(temp_name("out/F"), &status));
    ck_assert_uint_eq((uint64_t)status.st_size, far + 3);
    ck_ok(afs_import(root_of(to), temp_name("out"), NULL, NULL));
    ck_ok(afs_read_at(at(to, "F"), far, tail, 7, &size));
    ck_assert_str_eq(tail, "end");
    ck_ok(afs_truncate(at(from, "F"), UINT64_C(1) << 60));
    ck_result(afs_merge(root_of(to), root_of(from),
                        &(struct afs_merge_options){
                            .struct_size = sizeof(struct afs_merge_options),
                            .conflict = AFS_CONFLICT_OVERWRITE},
                        NULL),
              AFS_ERR_LIMIT);
}
END_TEST
#endif

#ifdef AFSI_WITH_AUGMENTED
START_TEST(a_fork_goes_with_its_file)
{
    afs_t *fs = new_disc("augmented", 4 << 20, NULL)->fs;
    afs_t *acorn = acorn_disc()->fs;
    const afs_path_t *file = at(fs, "F");

    host_file("in/F.rsrc", "resources");
    ck_ok(afs_import_file(file, host_file("in/F", "data"), NULL, NULL));
    ck_assert_str_eq(text_at(fork_of(file)), "resources");
    ck_ok(afs_export_file(file, temp_name("G"), NULL, NULL, NULL));
    ck_assert_str_eq(host_text("G.rsrc"), "resources");
    ck_ok(afs_import_file(file, host_file("plain", "data"), NULL, NULL));
    ck_assert_uint_eq(stat_of(file).resource_length, 0);
    ck_ok(afs_import(at(acorn, "D"), temp_name("in"), NULL, NULL));
    ck_assert_str_eq(names_in(at(acorn, "D")), "F F/rsrc ");
}
END_TEST
#endif

void add_tests(TCase *tests)
{
    const int count = COUNT_OF(kinds);

    tcase_add_loop_test(tests, export_then_import_keeps_everything, 0, count);
    tcase_add_loop_test(tests, any_format_merges_into_any, 0, count * count);
    tcase_add_loop_test(tests, long_names_are_fitted_to_files_and_directories,
                        0, count);
#ifdef AFSI_WITH_OBERON
    tcase_add_test(tests, a_name_too_long_for_the_host_comes_back);
    tcase_add_test(tests, a_sparse_file_beyond_4_gib_stays_sparse);
#endif
#ifdef AFSI_WITH_AUGMENTED
    tcase_add_test(tests, a_fork_goes_with_its_file);
#endif
}
