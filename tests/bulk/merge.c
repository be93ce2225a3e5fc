/* Merging between Acorn discs, and emplacing libraries. */
#include "bulk/rig.h"

static int merge_with(afs_t *to, afs_t *from, struct afs_merge_options options,
                      const struct afs_job *job)
{
    options.struct_size = sizeof options;
    return afs_merge(root_of(to), root_of(from), &options, job);
}

#define MERGE(to, from, job, ...)                                              \
    merge_with(to, from, (struct afs_merge_options){__VA_ARGS__}, job)

static afs_t *sample(void)
{
    afs_t *fs = acorn_disc()->fs;

    ck_ok(afs_mkdir(at(fs, "Dir.Sub"), AFS_MKDIR_PARENTS, NULL));
    put_with(at(fs, "Dir.Sub.Passwords"), 1, 2, 0x15, 19810000);
    put_random(at(fs, "Dir.Big"), 1, 600000);
    ck_ok(afs_truncate(at(fs, "Dir.Big"), 1100000));
    ck_ok(afs_lock(at(fs, "Dir.Big")));
    ck_ok(afs_lock(at(fs, "Dir")));
    put_text(at(fs, "Z"), "theirs");
    return fs;
}

START_TEST(a_tree_arrives_whole)
{
    struct meter *meter = new_meter(0);
    struct disc *disc = acorn_disc();
    afs_t *from = sample();

    ck_ok(MERGE(disc->fs, from, &meter->job, 0));
    ck_assert_str_eq(describe_tree(disc->fs), describe_tree(from));
    ck_assert_uint_eq(meter->done, 5);
    ck_assert_uint_eq(meter->total, 5);
    finish(disc, "merged");
}
END_TEST

START_TEST(a_conflict_is_found_before_anything_is_written)
{
    struct reports *reports = collect_reports();
    afs_t *to = acorn_disc()->fs;

    /* Writing would run out of room first. */
    put_random(at(to, "z"), 2, 2500000);
    ck_result(MERGE(to, sample(), &reports->job, 0), AFS_ERR_CONFLICT);
    ck_says("$.Z exists already");
    ck_assert_str_eq(reports->text, "");
}
END_TEST

START_TEST(a_conflict_follows_the_policy)
{
    struct reports *reports = collect_reports();
    struct disc *disc = acorn_disc();
    afs_t *to = disc->fs;
    afs_t *from = sample();
    uint64_t before;

    put_text(at(to, "Z"), "ours");
    ck_ok(afs_mkdir(at(to, "Dir"), 0, NULL));
    ck_ok(MERGE(to, from, NULL, .conflict = AFS_CONFLICT_SKIP));
    ck_assert_str_eq(text_at(at(to, "Z")), "ours");
    ck_assert_str_eq(attrs_at(at(to, "Dir")), "0 0 D/");
    before = free_sectors(to);
    ck_result(MERGE(to, from, NULL, .conflict = AFS_CONFLICT_OVERWRITE),
              AFS_ERR_LOCKED);
    ck_ok(MERGE(to, from, &reports->job, .conflict = AFS_CONFLICT_OVERWRITE,
                .flags = AFS_COPY_FORCE));
    ck_reported(reports, "replaced $.Z");
    ck_assert_str_eq(describe_tree(to), describe_tree(from));
    ck_assert_uint_eq(free_sectors(to), before);
    finish(disc, "overwritten");
}
END_TEST

START_TEST(a_file_and_a_directory_never_replace_each_other)
{
    afs_t *to = acorn_disc()->fs;
    afs_t *from = sample();

    if (_i)
        put_text(at(to, "Dir"), "ours");
    else
        ck_ok(afs_mkdir(at(to, "Z"), 0, NULL));
    ck_result(MERGE(to, from, NULL, 0), AFS_ERR_CONFLICT);
    ck_result(MERGE(to, from, NULL, .conflict = AFS_CONFLICT_OVERWRITE),
              AFS_ERR_TYPE_MISMATCH);
    ck_ok(MERGE(to, from, NULL, .conflict = AFS_CONFLICT_SKIP));
    ck_assert_int_eq(afs_is_dir(at(to, "%s", _i ? "Dir" : "Z")), !_i);
}
END_TEST

START_TEST(passwords_and_excluded_names_are_left_out)
{
    static const char *const patterns[] = {"b*", "z", NULL};
    const struct afs_user user = {.struct_size = sizeof user, .name = "Alice"};
    afs_t *to = acorn_disc()->fs;
    afs_t *from = sample();

    ck_ok(afs_user_add(from, &user, 0));
    ck_ok(afs_merge(at(to, "Old"), root_of(from), NULL, NULL));
    ck_assert_int_eq(afs_exists(at(to, "Old.Passwords")), 0);
    ck_ok(afs_merge(root_of(to), at(from, "Dir.Sub"), NULL, NULL));
    ck_contains(text_at(at(to, "Passwords")), "Syst");
    ck_ok(MERGE(to, from, NULL, .exclude = patterns,
                .flags = AFS_COPY_PASSWORDS));
    ck_assert_str_eq(names_in(at(to, "Dir")), "Sub ");
    ck_assert_int_eq(afs_exists(at(to, "Z")), 0);
    ck_result(afs_user_add(to, &user, 0), AFS_ERR_USER_EXISTS);
}
END_TEST

START_TEST(within_a_volume_the_trees_must_not_overlap)
{
    afs_t *fs = sample();

    ck_result(afs_merge(at(fs, "dir.Sub.New"), at(fs, "Dir"), NULL, NULL),
              AFS_ERR_INVALID);
    ck_result(afs_merge(at(fs, "Dir"), at(fs, "Dir"), NULL, NULL),
              AFS_ERR_INVALID);
    ck_result(afs_merge(root_of(fs), at(fs, "Dir"), NULL, NULL),
              AFS_ERR_INVALID);
    ck_says("overlap");
    ck_ok(afs_merge(at(fs, "Copy"), at(fs, "Dir"), NULL, NULL));
    ck_assert_str_eq(names_in(at(fs, "Copy")), "Big Sub ");
    ck_assert_str_eq(attrs_at(at(fs, "Copy")), "0 0 DL/");
    expect_clean(fs);
    ck_result(afs_merge(at(fs, "New"), at(fs, "Z"), NULL, NULL),
              AFS_ERR_NOTDIR);
    ck_result(afs_merge(at(fs, "New"), NULL, NULL, NULL), AFS_ERR_INVALID);
}
END_TEST

START_TEST(a_dry_run_or_a_cancel_changes_nothing)
{
    struct reports *reports = collect_reports();
    struct disc *disc = acorn_disc();
    afs_t *from = sample();
    afs_t *to = reopen(disc, AFS_OPEN_READ_ONLY);
    int rc;

    ck_result(MERGE(to, from, NULL, 0), AFS_ERR_READ_ONLY);
    reports->job.flags = AFS_JOB_DRY_RUN;
    ck_ok(MERGE(to, from, &reports->job, 0));
    ck_reported(reports, "copied $.Dir.Big");
    ck_assert_str_eq(names_in(root_of(to)), "Passwords ");
    to = reopen(disc, 0);
    for (unsigned n = 1; (rc = MERGE(to, from, &new_meter(n)->job, 0)); n++) {
        ck_result(rc, AFS_ERR_CANCELLED);
        ck_assert_str_eq(names_in(root_of(to)), "Passwords ");
    }
    expect_clean(to);
}
END_TEST

START_TEST(damage_stops_it_until_it_is_excluded)
{
    const char *patterns[] = {"Bad", NULL, NULL};
    struct disc *disc = acorn_disc();
    afs_t *from = damaged_disc()->fs;

    ck_result(MERGE(disc->fs, from, NULL, .exclude = patterns),
              AFS_ERR_BROKEN_DIR);
    ck_says("$.Dir.Loop");
    patterns[0] = "Loop";
    ck_assert_int_lt(MERGE(disc->fs, from, NULL, .exclude = patterns), 0);
    ck_says("$.Bad");
    patterns[1] = "Bad";
    ck_ok(MERGE(disc->fs, from, NULL, .exclude = patterns));
    ck_assert_str_eq(names_in(root_of(disc->fs)),
                     "a_b Dir Passwords Twin TWIN~1 Z ");
    ck_assert_str_eq(text_at(at(disc->fs, "TWIN~1")), "two");
    finish(disc, "salvaged");
}
END_TEST

START_TEST(every_damaged_object_is_named)
{
    struct reports *reports = collect_reports();
    struct disc *disc = acorn_disc();

    ck_assert_int_lt(
        MERGE(disc->fs, damaged_disc()->fs, &reports->job, .flags = 0), 0);
    ck_says("2 damaged objects");
    ck_reported(reports, "failed $.Bad");
    ck_reported(reports, "failed $.Dir.Loop");
    ck_assert_str_eq(names_in(root_of(disc->fs)), "Passwords ");
}
END_TEST

static void seal_map(uint8_t *sector)
{
    unsigned sum = 255;

    for (int i = 254; i >= 0; i--)
        sum = (sum & 255) + (sum >> 8) + sector[i];
    sector[255] = (uint8_t)sum;
}

/* An ADFS floppy that holds $.Prog, which is WR/R. */
static char *make_library(const char *name, const char *contents)
{
    enum { SECTORS = 2560, ROOT = 0x200, ENTRY = ROOT + 5, FILE_SECTOR = 7 };
    uint8_t *image = scratch(SECTORS * 256);
    char *path = host_file(name, "");

    put_le24(image, FILE_SECTOR + 1);
    put_le24(image + 0xFC, SECTORS);
    put_le24(image + 0x100, SECTORS - FILE_SECTOR - 1);
    image[0x1FE] = 3;
    seal_map(image);
    seal_map(image + 0x100);
    memcpy(image + ROOT + 1, "Hugo\xD0\xF2og\r\x8D", 11);
    put_le32(image + ENTRY + 10, 0xFFFF0E00);
    put_le32(image + ENTRY + 18, (uint32_t)strlen(contents));
    put_le24(image + ENTRY + 22, FILE_SECTOR);
    memcpy(image + ROOT + 0x4CC, "$\r", 3);
    put_le24(image + ROOT + 0x4D6, 2);
    memcpy(image + ROOT + 0x4FB, "Hugo", 5);
    snprintf((char *)image + FILE_SECTOR * 256, 256, "%s", contents);
    save_host_file(path, image, SECTORS * 256);
    return path;
}

START_TEST(an_image_is_emplaced_under_its_own_name)
{
    struct disc *disc = acorn_disc();
    afs_t *fs = disc->fs;

    ck_ok(afs_emplace(fs, make_library("a.b/My Tools.adl", "one"), NULL, NULL));
    ck_assert_str_eq(attrs_at(at(fs, "My_Tools.Prog")), "FFFF0E00 0 WR/R");
    ck_ok(afs_emplace(fs, make_library("My Tools.ADL", "two"), NULL, NULL));
    ck_assert_str_eq(text_at(at(fs, "My_Tools.Prog")), "two");
    ck_result(afs_emplace(fs, host_file("Text.adl", "no disc"), NULL, NULL),
              AFS_ERR_UNKNOWN_FORMAT);
    ck_result(afs_emplace(fs, "Libary", NULL, NULL), AFS_ERR_NOT_FOUND);
    ck_says("ArthurLib");
    ck_result(afs_emplace(fs, NULL, NULL, NULL), AFS_ERR_INVALID);
    finish(disc, "library");
}
END_TEST

START_TEST(a_known_library_is_sought_on_the_path)
{
    struct afs_merge_options options = AFS_MERGE_OPTIONS_INIT;
    afs_t *fs = acorn_disc()->fs;

    ck_assert_str_eq(afs_library_name(3), "Utils");
    ck_assert_ptr_null(afs_library_name(4));
    options.library_path = text(":%s:%s", temp_name("no"), temp_name("given"));
    setenv("AFS_LIBRARY_PATH", temp_name("env"), 1);
    ck_result(afs_emplace(fs, "Library1", &options, NULL), AFS_ERR_NOT_FOUND);
    ck_says(temp_name("given"));
    ck_says(temp_name("env"));
    ck_says("libafs/libraries");
    ck_says("oaknut-afs");
    make_library("env/Library1.adl", "env");
    ck_ok(afs_emplace(fs, "library1", &options, NULL));
    ck_assert_str_eq(text_at(at(fs, "Library1.Prog")), "env");
    make_library("given/Library1.adl", "given");
    ck_ok(afs_emplace(fs, "Library1", &options, NULL));
    ck_assert_str_eq(text_at(at(fs, "Library1.Prog")), "given");
    unsetenv("AFS_LIBRARY_PATH");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_tree_arrives_whole);
    tcase_add_test(tests, a_conflict_is_found_before_anything_is_written);
    tcase_add_test(tests, a_conflict_follows_the_policy);
    tcase_add_loop_test(tests, a_file_and_a_directory_never_replace_each_other,
                        0, 2);
    tcase_add_test(tests, passwords_and_excluded_names_are_left_out);
    tcase_add_test(tests, within_a_volume_the_trees_must_not_overlap);
    tcase_add_test(tests, a_dry_run_or_a_cancel_changes_nothing);
    tcase_add_test(tests, every_damaged_object_is_named);
    tcase_add_test(tests, damage_stops_it_until_it_is_excluded);
    tcase_add_test(tests, an_image_is_emplaced_under_its_own_name);
    tcase_add_test(tests, a_known_library_is_sought_on_the_path);
}
