/* Compacting FAT volumes. */
#include "fat/rig.h"

enum { FILES = 40 };

/* Files in pieces, among deleted ones, in directories that are in pieces. */
static void fragment(struct disc *disc)
{
    const uint8_t *data = random_bytes(7, 3 * 700 + FILES);
    afs_t *fs;

    put_long_file(disc, "", "SHORT", "A rather long name", 900);
    fs = disc->fs;
    ck_ok(afs_mkdir(at(fs, "/A/B"), AFS_MKDIR_PARENTS, NULL));
    for (int i = 0; i < FILES; i++)
        put_random(at(fs, "/A/B/F%d", i), i, 100);
    for (int step = 0; step < 3; step++)
        for (int i = FILES - 1; i >= 0; i--)
            ck_ok(afs_write_at(at(fs, "/A/B/F%d", i), 100 + step * 700,
                               data + step * 700 + i, 700));
    for (int i = 0; i < FILES; i += 3)
        ck_ok(afs_unlink(at(fs, "/A/B/F%d", i)));
}

static int count_run(void *context, uint64_t start, uint64_t count)
{
    *(unsigned *)context += start && count;
    return 0;
}

static unsigned free_runs(afs_t *fs)
{
    unsigned runs = 0;

    ck_ok(afs_list_free_runs(fs, count_run, &runs));
    return runs;
}

static int expect_whole(void *context, const afs_path_t *path, int event)
{
    (void)context;
    ck_assert_msg(event > 0 && count_extents(path) <= 1, "%s is in pieces",
                  afs_path_text(path));
    return 0;
}

START_TEST(everything_ends_in_one_piece)
{
    struct disc *disc = either_disc(_i % 2);
    const bool full = _i >= 2;
    const char *tree;
    uint8_t *compacted;
    uint64_t room;

    fragment(disc);
    if (full)
        put_random(at(disc->fs, "/A/FILL"), 1,
                   free_sectors(disc->fs) * CLUSTER);
    tree = describe_tree(disc->fs);
    room = free_sectors(disc->fs);
    ck_ok(afs_compact(disc->fs, NULL));
    expect_sound(disc);
    ck_assert_str_eq(describe_tree(disc->fs), tree);
    ck_ok(afs_walk(at(disc->fs, "/"), expect_whole, NULL));
    ck_assert_uint_eq(free_runs(disc->fs), 1);
    /* /A/B no longer needs its third cluster. */
    ck_assert_uint_eq(free_sectors(disc->fs), room + 1);

    compacted = memcpy(scratch(disc->size), disc->bytes, disc->size);
    ck_ok(afs_compact(disc->fs, NULL));
    close_disc(disc);
    ck_assert(memcmp(disc->bytes, compacted, disc->size) == 0);
}
END_TEST

START_TEST(bad_clusters_stay_put)
{
    struct disc *disc = either_disc(_i);
    const char *tree;

    put_link(disc, 9, LINK_BAD);
    put_link(disc, 2000, LINK_BAD);
    memset(cluster_bytes(disc, 9), 'b', CLUSTER);
    fragment(disc);
    tree = describe_tree(disc->fs);
    ck_ok(afs_compact(disc->fs, NULL));
    expect_sound(disc);
    ck_assert_str_eq(describe_tree(disc->fs), tree);
    ck_assert_uint_eq(free_runs(disc->fs), 2);
    ck_assert_uint_eq(get_link(disc, 9), LINK_BAD);
    ck_assert_uint_eq(get_link(disc, 2000), LINK_BAD);
    ck_assert_mem_eq(cluster_bytes(disc, 9),
                     memset(scratch(CLUSTER), 'b', CLUSTER), CLUSTER);
}
END_TEST

static int stop_when_told(void *context, uint64_t done, uint64_t total)
{
    return done > total || --*(int *)context == 0;
}

START_TEST(cancelling_at_any_point_changes_nothing)
{
    struct disc *disc = either_disc(0);
    struct afs_job job = AFS_JOB_INIT;
    int rc = AFS_ERR_CANCELLED;
    unsigned runs;
    int calls = 0;
    int left;

    fragment(disc);
    runs = free_runs(disc->fs);
    job.progress = stop_when_told;
    job.context = &left;
    while (rc == AFS_ERR_CANCELLED) {
        ck_assert_uint_eq(free_runs(disc->fs), runs);
        left = ++calls;
        rc = afs_compact(disc->fs, &job);
    }
    ck_ok(rc);
    ck_assert_int_gt(calls, 20);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, everything_ends_in_one_piece, 0, 4);
    tcase_add_loop_test(tests, bad_clusters_stay_put, 0, 2);
    tcase_add_test(tests, cancelling_at_any_point_changes_nothing);
}
