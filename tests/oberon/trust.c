/* What is taken for an Oberon disc, and what hard links and holes must not do.
 */
#include "oberon/bytes.h"
#include "support/outcomes.h"
#include "support/recognition.h"

enum { SIZE = 5 * SECTOR + 7 };

START_TEST(an_image_of_the_first_release_works)
{
    expect_release_image_works("oberon-v1.img");
}
END_TEST

static const char *numbers_to(int last)
{
    char *lines = scratch(5 * (size_t)last + 1);
    size_t length = 0;

    for (int i = 1; i <= last; i++)
        length += (size_t)snprintf(lines + length, 6, "%d\n", i);
    return lines;
}

START_TEST(oxfstools_layout_is_read)
{
    struct disc *disc = stored_disc("oxfstool.img");
    afs_t *fs = reopen(disc, 0);

    expect_text(at(fs, "/a.txt"), "hello\n");
    expect_text(at(fs, "/b.txt"), numbers_to(1000));
    expect_text(at(fs, "/c.txt"), numbers_to(2500));
    expect_clean(fs);
    ck_assert_str_eq(rescue_outcomes(disc), "");
    close_disc(disc);
    memset(disc->bytes + 64 * SECTOR + 64, 0, 64);
    expect_text(at(reopen(disc, 0), "/a.txt"), "");
}
END_TEST

START_TEST(oxfstools_layout_is_never_written)
{
    struct disc *disc = stored_disc("oxfstool.img");
    afs_t *fs = reopen(disc, 0);
    afs_path_t *file = at(fs, "/a.txt");

    ck_result(afs_mkdir(at(fs, "/d"), 0, NULL), AFS_ERR_UNSUPPORTED);
    ck_result(afs_write_at(file, 0, "x", 1), AFS_ERR_UNSUPPORTED);
    ck_result(afs_truncate(file, 1), AFS_ERR_UNSUPPORTED);
    ck_result(afs_lock(file), AFS_ERR_UNSUPPORTED);
    ck_result(afs_rename(file, at(fs, "/z"), 0), AFS_ERR_UNSUPPORTED);
    ck_result(afs_unlink(file), AFS_ERR_UNSUPPORTED);
    ck_result(afs_compact(fs, NULL), AFS_ERR_UNSUPPORTED);
    ck_result(afs_repair(fs, NULL), AFS_ERR_UNSUPPORTED);
    ck_says("oxfstool");
    close_disc(disc);
    ck_assert_mem_eq(disc->bytes, stored_disc("oxfstool.img")->bytes,
                     disc->size);
}
END_TEST

START_TEST(a_cut_in_oxfstools_short_last_sector_is_noticed)
{
    const struct disc *whole = stored_disc("oxfstool.img");
    struct disc *disc = disc_of(whole->bytes, whole->size - 10);
    size_t size;
    void *data;

    ck_result(afs_read_bytes(at(reopen(disc, 0), "/c.txt"), &data, &size),
              AFS_ERR_BROKEN_MAP);
    ck_assert_str_eq(rescue_outcomes(disc), "/c.txt lost 11383+10\n");
}
END_TEST

START_TEST(a_disc_that_lies_elsewhere_is_not_repaired)
{
    expect_safe_when_moved(stored_disc(_i ? "oxfstool.img" : "oberon-v1.img"));
}
END_TEST

START_TEST(remains_under_another_format_are_repaired_only_on_request)
{
    struct disc *disc = stored_disc("oberon-v1.img");

    reformat(disc, 2 * SECTOR);
    ck_result(expect_untouched(disc), AFS_ERR_UNCERTAIN);
    ck_ok(try_repair(disc, "oberon"));
    expect_clean(reopen(disc, 0));
}
END_TEST

/* The root has one object, "a". Give it the second name "b". */
static afs_t *link_in_root(struct disc *disc)
{
    uint8_t *root = sector(disc, 1);

    close_disc(disc);
    memcpy(slot(root, 1), slot(root, 0), 64);
    slot(root, 1)[NAME] = 'b';
    root[4]++;
    return reopen(disc, 0);
}

static struct disc *linked_files(void)
{
    struct disc *disc = new_disc("oberon", 64 * SECTOR, NULL);

    put_random(at(disc->fs, "/a"), 1, SIZE);
    link_in_root(disc);
    return disc;
}

enum { CHANGES = 6 };

static void change(afs_t *fs, const afs_path_t *path, int kind)
{
    if (kind == 0) {
        ck_ok(afs_unlink(path));
    } else if (kind == 1) {
        put_random(path, 2, 9000);
        expect_random(path, 2, 9000);
    } else if (kind == 2) {
        ck_ok(afs_truncate(path, 5000));
        expect_random(path, 1, 5000);
    } else if (kind == 3) {
        ck_ok(afs_write_at(path, SIZE, random_bytes(1, SIZE + 9) + SIZE, 9));
        expect_random(path, 1, SIZE + 9);
    } else if (kind == 4) {
        put_random(at(fs, "/c"), 3, 10);
        ck_ok(afs_rename(at(fs, "/c"), path, AFS_RENAME_REPLACE));
    } else {
        ck_ok(afs_compact(fs, NULL));
        ck_assert_uint_eq(stat_of(at(fs, "/a")).id, stat_of(at(fs, "/b")).id);
        ck_ok(afs_unlink(path));
    }
}

START_TEST(a_change_to_one_name_spares_the_other)
{
    struct disc *disc = linked_files();
    const char *other = _i % 2 ? "/a" : "/b";

    expect_clean(disc->fs);
    change(disc->fs, at(disc->fs, _i % 2 ? "/b" : "/a"), _i / 2);
    put_random(at(disc->fs, "/new"), 4, SIZE);
    expect_random(at(disc->fs, "%s", other), 1, SIZE);
    /* The last name takes the file with it, or the check would find it. */
    ck_ok(afs_unlink(at(disc->fs, "%s", other)));
    expect_clean(reopen(disc, 0));
}
END_TEST

START_TEST(one_name_may_replace_the_other)
{
    afs_t *fs = linked_files()->fs;

    ck_ok(afs_rename(at(fs, "/a"), at(fs, "/b"), AFS_RENAME_REPLACE));
    expect_random(at(fs, "/b"), 1, SIZE);
    expect_clean(fs);
}
END_TEST

START_TEST(a_linked_directory_is_kept_whole_until_a_repair_parts_it)
{
    struct disc *disc = new_disc("oberon", 64 * SECTOR, NULL);
    afs_t *fs = disc->fs;

    ck_ok(afs_mkdir(at(fs, "/a/in"), AFS_MKDIR_PARENTS, NULL));
    put_random(at(fs, "/a/in/f"), 1, SIZE);
    fs = link_in_root(disc);
    ck_result(afs_unlink(at(fs, "/b/in/f")), AFS_ERR_BROKEN_DIR);
    ck_result(afs_truncate(at(fs, "/b/in/f"), 0), AFS_ERR_BROKEN_DIR);
    expect_repair(fs, AFS_REPORT_LOOP);
    ck_ok(afs_unlink(at(fs, "/a/in/f")));
    ck_ok(afs_rmdir(at(fs, "/a/in")));
    expect_random(at(fs, "/b/in/f"), 1, SIZE);
    expect_clean(fs);
}
END_TEST

START_TEST(an_empty_directory_outlives_one_of_its_names)
{
    struct disc *disc = new_disc("oberon", 64 * SECTOR, NULL);

    ck_ok(afs_mkdir(at(disc->fs, "/a"), 0, NULL));
    ck_ok(afs_rmdir(at(link_in_root(disc), "/a")));
    put_random(at(disc->fs, "/b/f"), 1, 10);
    ck_ok(afs_unlink(at(disc->fs, "/b/f")));
    expect_clean(disc->fs);
}
END_TEST

START_TEST(a_wiped_index_is_not_taken_for_holes)
{
    struct disc *disc = new_disc("oberon", 64 * SECTOR, NULL);
    size_t size;
    void *data;

    put_random(at(disc->fs, "/a"), 1, SIZE);
    close_disc(disc);
    memset(
        follow(disc, header_at(disc, slot(sector(disc, 1), 0)) + SECTAB + 24),
        0, 512);
    ck_result(afs_read_bytes(at(reopen(disc, 0), "/a"), &data, &size),
              AFS_ERR_BROKEN_MAP);
    expect_repair(disc->fs, AFS_REPORT_BAD_MAP);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, an_image_of_the_first_release_works);
    tcase_add_test(tests, oxfstools_layout_is_read);
    tcase_add_test(tests, oxfstools_layout_is_never_written);
    tcase_add_test(tests, a_cut_in_oxfstools_short_last_sector_is_noticed);
    tcase_add_loop_test(tests, a_disc_that_lies_elsewhere_is_not_repaired, 0,
                        2);
    tcase_add_test(tests,
                   remains_under_another_format_are_repaired_only_on_request);
    tcase_add_loop_test(tests, a_change_to_one_name_spares_the_other, 0,
                        2 * CHANGES);
    tcase_add_test(tests, one_name_may_replace_the_other);
    tcase_add_test(tests,
                   a_linked_directory_is_kept_whole_until_a_repair_parts_it);
    tcase_add_test(tests, an_empty_directory_outlives_one_of_its_names);
    tcase_add_test(tests, a_wiped_index_is_not_taken_for_holes);
}
