/* Compaction. */
#include "augmented/raw.h"

static struct disc *fragmented(void)
{
    struct disc *disc = new_volume(1000);

    riddle(disc->fs);
    put_random(at(disc->fs, "Big"), 1, 100000);
    put_random(fork_of(at(disc->fs, "Big")), 2, 50000);
    ck_assert_uint_gt(count_extents(at(disc->fs, "Big")), 40);
    reopen(disc, 0);
    return disc;
}

static int expect_contiguous(void *context, const afs_path_t *path, int event)
{
    (void)context;
    if (event == AFS_WALK_FILE &&
        (count_extents(path) != 1 || count_extents(fork_of(path)) > 1))
        ck_abort_msg("%s is in pieces", afs_path_text(path));
    return 0;
}

static void expect_squish(struct disc *disc)
{
    const char *before = describe_tree(disc->fs);

    ck_ok(afs_compact(disc->fs, NULL));
    expect_clean(reopen(disc, 0));
    ck_assert_str_eq(describe_tree(disc->fs), before);
    ck_ok(afs_walk(at(disc->fs, ">"), expect_contiguous, NULL));
    ck_assert_uint_le(count_free_runs(disc->fs), 1);
}

START_TEST(every_fork_and_the_free_space_end_in_one_piece)
{
    struct disc *disc = fragmented();
    uint64_t before = free_sectors(disc->fs);

    expect_squish(disc);
    ck_assert_uint_ge(free_sectors(disc->fs), before);
}
END_TEST

START_TEST(it_needs_no_free_space)
{
    struct disc *disc = fragmented();

    for (unsigned i = 1; free_sectors(disc->fs); i += 2) {
        size_t units = (size_t)MIN(free_sectors(disc->fs), 20);

        put_random(fork_of(at(disc->fs, "Sand>%04u", i)), i, units * 2048);
    }
    expect_squish(disc);
}
END_TEST

START_TEST(a_second_squish_moves_nothing)
{
    struct afs_info info = AFS_INFO_INIT;
    struct disc *disc = fragmented();

    expect_squish(disc);
    ck_ok(afs_compact(disc->fs, NULL));
    ck_ok(afs_get_info(disc->fs, &info));
    ck_assert_uint_le(info.unflushed, (directory_blocks(disc) + 16) * BLOCK);
}
END_TEST

START_TEST(a_grown_directory_area_shrinks_again)
{
    struct disc *disc = new_volume(1000);
    uint64_t empty = free_sectors(disc->fs);

    for (int i = 0; i < 300; i++)
        ck_ok(afs_mkdir(at(disc->fs, "D%d", i), 0, NULL));
    for (int i = 0; i < 300; i++)
        ck_ok(afs_rmdir(at(disc->fs, "D%d", i)));
    ck_assert_uint_lt(free_sectors(disc->fs), empty);
    expect_squish(disc);
    ck_assert_uint_eq(free_sectors(disc->fs), empty);
}
END_TEST

START_TEST(it_leaves_no_old_leader_page_for_a_scavenge)
{
    struct disc *disc = fragmented();
    const char *before;

    expect_squish(disc);
    ck_ok(afs_unlink(at(disc->fs, "Sand>0801")));
    before = describe_tree(disc->fs);
    close_disc(disc);
    wipe(disc, 16, 4 + directory_blocks(disc));
    expect_repair(reopen(disc, 0), AFS_REPORT_BITMAP);
    ck_assert_str_eq(describe_tree(disc->fs), before);
}
END_TEST

static int count_down(void *context, uint64_t done, uint64_t total)
{
    if (done > total)
        ck_abort_msg("progress ran past its total");
    return --*(int *)context == 0;
}

START_TEST(it_can_be_cancelled_at_any_stage)
{
    struct afs_info info = AFS_INFO_INIT;
    struct afs_job job = AFS_JOB_INIT;
    struct disc *disc = fragmented();
    int calls;
    int left = 0;

    job.progress = count_down;
    job.context = &left;
    job.flags = AFS_JOB_DRY_RUN;
    ck_ok(afs_compact(disc->fs, &job));
    calls = -left;
    ck_assert_int_gt(calls, 100);
    job.flags = 0;
    for (; calls > 0; calls -= 50) {
        left = calls;
        ck_result(afs_compact(disc->fs, &job), AFS_ERR_CANCELLED);
        ck_ok(afs_get_info(disc->fs, &info));
        ck_assert_uint_eq(info.unflushed, 0);
    }
    expect_squish(disc);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_fork_and_the_free_space_end_in_one_piece);
    tcase_add_test(tests, it_needs_no_free_space);
    tcase_add_test(tests, a_second_squish_moves_nothing);
    tcase_add_test(tests, a_grown_directory_area_shrinks_again);
    tcase_add_test(tests, it_leaves_no_old_leader_page_for_a_scavenge);
    tcase_add_test(tests, it_can_be_cancelled_at_any_stage);
}
