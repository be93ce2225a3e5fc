/* The shape of the B*-tree, and the growth of its area. */
#include "augmented/raw.h"

static uint32_t level_of(struct disc *disc, size_t block)
{
    return peek(disc, block, 0, 2);
}

/* How many records each child of the root has, once flushed. */
static const char *shape(struct disc *disc)
{
    const char *counts = "";

    ck_ok(afs_flush(disc->fs));
    if (level_of(disc, ROOT) == 1)
        return text("leaf %u", peek(disc, ROOT, 2, 2));
    for (size_t i = 0; i < peek(disc, ROOT, 2, 2); i++)
        counts = text("%s%s%u", counts, i ? " " : "",
                      peek(disc, peek(disc, ROOT, 8 + i * 38, 2), 2, 2));
    return counts;
}

static void add_files(struct disc *disc, const char *prefix, int from, int to)
{
    for (int i = from; i < to; i++)
        put_random(at(disc->fs, "%s%03d", prefix, i), (uint64_t)i, 9);
}

static void remove_files(struct disc *disc, int from, int to)
{
    for (int i = from; i < to; i++)
        ck_ok(afs_unlink(at(disc->fs, "M%03d", i)));
}

/* The root's thread is the first record. */
START_TEST(records_rotate_before_a_node_splits)
{
    struct disc *disc = new_volume(1000);

    add_files(disc, "M", 0, 20);
    ck_assert_str_eq(shape(disc), "leaf 21");
    add_files(disc, "M", 20, 21);
    ck_assert_str_eq(shape(disc), "11 11");
    add_files(disc, "M", 21, 31);
    ck_assert_str_eq(shape(disc), "11 21");
    add_files(disc, "M", 31, 32);
    ck_assert_str_eq(shape(disc), "16 17");
    add_files(disc, "A", 0, 6);
    ck_assert_str_eq(shape(disc), "19 20");
    add_files(disc, "M", 32, 35);
    ck_assert_str_eq(shape(disc), "21 21");
    add_files(disc, "M", 35, 36);
    ck_assert_str_eq(shape(disc), "14 14 15");
    ck_assert(has_key(disc, (struct spot){ROOT, 8 + 2 * 38}, 0, "M035"));
    expect_clean(disc->fs);
}
END_TEST

START_TEST(a_full_node_tries_both_siblings)
{
    struct disc *disc = new_volume(1000);

    add_files(disc, "M", 0, 42);
    add_files(disc, "A", 0, 7);
    add_files(disc, "M020+", 0, 7);
    ck_assert_str_eq(shape(disc), "21 21 15");
    add_files(disc, "M020+", 7, 8);
    ck_assert_str_eq(shape(disc), "21 18 19");
}
END_TEST

START_TEST(deleting_borrows_then_merges)
{
    struct disc *disc = new_volume(1000);

    add_files(disc, "M", 0, 31);
    ck_assert_str_eq(shape(disc), "11 21");
    remove_files(disc, 0, 1);
    ck_assert_str_eq(shape(disc), "15 16");
    remove_files(disc, 1, 10);
    ck_assert_str_eq(shape(disc), "11 11");
    remove_files(disc, 10, 11);
    ck_assert_str_eq(shape(disc), "leaf 21");
    expect_clean(disc->fs);
}
END_TEST

static void expect_half_full(struct disc *disc)
{
    expect_clean(disc->fs);
    ck_ok(afs_flush(disc->fs));
    for (size_t at = ROOT + 4; at < ROOT + directory_blocks(disc); at += 4) {
        uint32_t level = level_of(disc, at);

        if (level && peek(disc, at, 2, 2) < (level == 1 ? 11 : 27))
            ck_abort_msg("node %u is less than half full", (unsigned)at);
    }
}

static const char *name_for(uint32_t number)
{
    return text("%c%u", number % 3 ? 'f' : 'D', number * 2654435761U);
}

START_TEST(a_random_workload_keeps_the_tree_balanced)
{
    enum { NAMES = 4000 };
    struct disc *disc = new_volume(4000);
    bool *exists = scratch(NAMES * sizeof *exists);
    uint64_t seed = 7;

    for (int step = 0; step < 3 * NAMES; step++) {
        uint32_t i = random_below(&seed, NAMES);
        afs_path_t *path = at(disc->fs, "%s", name_for(i));
        int rc = exists[i] ? afs_unlink(path)
                 : i % 3   ? afs_write_bytes(path, &i, sizeof i, NULL)
                           : afs_mkdir(path, 0, NULL);

        if (rc != AFS_OK)
            ck_abort_msg("step %d: %s", step, afs_last_error());
        exists[i] = !exists[i];
        if (step % 1000 == 0)
            expect_half_full(disc);
    }
    ck_assert_uint_eq(level_of(disc, ROOT), 3);
    for (uint32_t i = 0; i < NAMES; i++) {
        int rc = afs_unlink(at(disc->fs, "%s", name_for(i)));

        if (rc != (exists[i] ? AFS_OK : AFS_ERR_NOT_FOUND))
            ck_abort_msg("name %u: %d", (unsigned)i, rc);
        if (i % 500 == 0)
            expect_half_full(disc);
    }
    ck_assert_str_eq(shape(disc), "leaf 1");
    ck_assert_uint_eq(free_sectors(disc->fs),
                      4000 - 6 - directory_blocks(disc) / 4);
}
END_TEST

START_TEST(the_area_grows_by_moving_what_follows_it)
{
    struct disc *disc = new_volume(400);
    afs_path_t *first = at(disc->fs, "First");

    /* The directory's backup has to take the gap between the forks. */
    put_random(first, 1, 3000);
    put_random(at(disc->fs, "Gap"), 0, 0);
    put_random(fork_of(first), 2, 40000);
    put_random(at(disc->fs, "Rest"), 0,
               (size_t)free_sectors(disc->fs) * 2048 - 512);
    ck_ok(afs_unlink(at(disc->fs, "Gap")));
    ck_ok(afs_mkdir(at(disc->fs, "Dir"), 0, NULL));
    ck_ok(afs_unlink(at(disc->fs, "Rest")));
    ck_ok(afs_flush(disc->fs));
    ck_assert_uint_eq(directory_blocks(disc), 8);
    ck_assert_uint_eq(leader_of(disc, 0, "First"), ROOT + 8);
    add_files(disc, "Dir>", 0, 200);
    expect_half_full(disc);
    ck_assert_uint_ge(directory_blocks(disc), 44);
    ck_assert_uint_eq(peek(disc, 15, 22, 4), 398 * 4);
    expect_random(first, 1, 3000);
    expect_random(fork_of(first), 2, 40000);
}
END_TEST

START_TEST(growth_moves_tables_and_fragmented_files)
{
    struct disc *disc = new_volume(1400);
    afs_t *fs = disc->fs;
    size_t blocks;

    riddle(fs);
    put_random(at(fs, "Big"), 1, 90 * 2048 - 512);
    ck_ok(afs_flush(fs));
    blocks = directory_blocks(disc);
    for (int i = 0; i < 700; i++)
        ck_ok(afs_mkdir(at(fs, "D%d", i), 0, NULL));
    expect_half_full(disc);
    ck_assert_uint_gt(directory_blocks(disc), blocks);
    expect_random(at(fs, "Big"), 1, 90 * 2048 - 512);
}
END_TEST

START_TEST(growth_gathers_a_file_with_no_extent_to_spare)
{
    enum { SIZE = 45 * 2048 - 512 };
    struct disc *disc = new_volume(200);
    afs_path_t *file = at(disc->fs, "Woven");
    afs_path_t *forks[] = {file, fork_of(file)};

    put_random(file, 0, 0);
    for (size_t size = 1536; size <= SIZE; size += 2048)
        for (size_t i = 0; i < 2; i++)
            ck_ok(afs_write_at(forks[i], 0, random_bytes(i, SIZE), size));
    ck_assert_uint_eq(count_extents(forks[0]) + count_extents(forks[1]), 90);
    add_files(disc, "M", 0, 20);
    ck_assert_uint_eq(count_extents(forks[0]) + count_extents(forks[1]), 2);
    expect_random(forks[0], 0, SIZE);
    expect_random(forks[1], 1, SIZE);
    expect_clean(disc->fs);
}
END_TEST

START_TEST(growth_does_not_bury_a_damaged_file)
{
    struct disc *disc = new_volume(200);
    int rc = AFS_OK;

    put_random(at(disc->fs, "First"), 1, 3000);
    close_disc(disc);
    set_field(disc, record_of(disc, 0, "First"), 66, 3, 0x7FFFFF);
    reopen(disc, 0);
    for (int i = 0; i < 30 && rc == AFS_OK; i++)
        rc = afs_touch(at(disc->fs, "M%d", i), 0, NULL);
    ck_result(rc, AFS_ERR_CORRUPT);
    expect_repair(disc->fs, AFS_REPORT_OUT_OF_RANGE);
    expect_random(at(disc->fs, "First"), 1, 3000);
}
END_TEST

START_TEST(renaming_a_directory_leaves_its_contents_alone)
{
    struct disc *disc = new_volume(1000);
    uint8_t *before;
    size_t leader;

    ck_ok(afs_mkdir(at(disc->fs, "A>B"), AFS_MKDIR_PARENTS, NULL));
    add_files(disc, "A>B>", 0, 50);
    ck_ok(afs_flush(disc->fs));
    leader = leader_of(disc, 2, "000");
    before = memcpy(scratch(50 * UNIT), tag_of(disc, leader), 50 * UNIT);
    ck_ok(afs_rename(at(disc->fs, "A>B"), at(disc->fs, "C"), 0));
    ck_ok(afs_rmdir(at(disc->fs, "A")));
    expect_half_full(disc);
    ck_assert_mem_eq(before, tag_of(disc, leader), 50 * UNIT);
    expect_random(at(disc->fs, "C>049"), 49, 9);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, records_rotate_before_a_node_splits);
    tcase_add_test(tests, a_full_node_tries_both_siblings);
    tcase_add_test(tests, deleting_borrows_then_merges);
    tcase_add_test(tests, a_random_workload_keeps_the_tree_balanced);
    tcase_add_test(tests, the_area_grows_by_moving_what_follows_it);
    tcase_add_test(tests, growth_moves_tables_and_fragmented_files);
    tcase_add_test(tests, growth_gathers_a_file_with_no_extent_to_spare);
    tcase_add_test(tests, growth_does_not_bury_a_damaged_file);
    tcase_add_test(tests, renaming_a_directory_leaves_its_contents_alone);
}
