/* Files, forks and names, through the public API. */
#include "augmented/raw.h"

START_TEST(paths_print_as_the_design_writes_them)
{
    afs_t *fs = new_volume(50)->fs;

    ck_assert_str_eq(afs_path_text(at(fs, "/")), ">");
    ck_assert_str_eq(afs_path_text(at(fs, "/Source/Text>Memo")),
                     "Source>Text>Memo");
    put_random(at(fs, "%032d", 1), 1, 5);
    put_random(at(fs, "Read me"), 1, 5);
    expect_random(at(fs, ">READ ME"), 1, 5);
    ck_result(afs_touch(at(fs, "%033d", 1), 0, NULL), AFS_ERR_BAD_NAME);
    ck_result(afs_touch(at(fs, "Disk:File"), 0, NULL), AFS_ERR_BAD_NAME);
    ck_ok(afs_rename(at(fs, "read me"), at(fs, "READ me"), 0));
    ck_contains(describe_tree(fs), "\nREAD me ");
    expect_clean(fs);
}
END_TEST

START_TEST(the_title_can_change)
{
    struct afs_info info = AFS_INFO_INIT;
    struct disc *disc = new_volume(50);

    ck_result(afs_set_title(disc->fs, "A:B"), AFS_ERR_DISC_NAME);
    ck_result(afs_set_title(disc->fs, ""), AFS_ERR_DISC_NAME);
    ck_ok(afs_set_title(disc->fs, "Twenty-seven characters, so"));
    ck_ok(afs_get_info(reopen(disc, 0), &info));
    ck_assert_str_eq(info.title, "Twenty-seven characters, so");
}
END_TEST

START_TEST(forks_match_a_model)
{
    enum { MOST = 30000, FORKS = 6 };
    struct disc *disc = new_volume(120);
    uint8_t *model = scratch(FORKS * MOST);
    uint32_t lengths[FORKS] = {0};
    afs_path_t *paths[FORKS];
    uint64_t seed = 1;

    for (int i = 0; i < FORKS; i += 2) {
        put_random(paths[i] = at(disc->fs, "F%d", i), 0, 0);
        paths[i + 1] = fork_of(paths[i]);
    }
    for (int step = 0; step < 1000; step++) {
        uint32_t which = random_below(&seed, FORKS);
        uint32_t start = random_below(&seed, MOST / 512) * 512;
        uint32_t offset = start + random_below(&seed, 2) * (seed % 512);
        uint32_t size = random_below(&seed, MIN(MOST - offset, 5000)) + 1;
        uint8_t *bytes = model + which * MOST;
        size_t length;
        void *data;

        if (step % 3) {
            memcpy(bytes + offset, random_bytes(seed, size), size);
            ck_ok(afs_write_at(paths[which], offset, bytes + offset, size));
            lengths[which] = MAX(lengths[which], offset + size);
        } else {
            memset(bytes + offset, 0, MOST - offset);
            ck_ok(afs_truncate(paths[which], lengths[which] = offset));
        }
        ck_ok(afs_read_bytes(paths[which], &data, &length));
        if (length != lengths[which] || memcmp(data, bytes, length) != 0)
            ck_abort_msg("step %d: the fork differs", step);
        afs_free(data);
        expect_clean(disc->fs);
    }
}
END_TEST

START_TEST(a_file_may_take_every_free_block)
{
    afs_t *fs = new_volume(100)->fs;
    size_t most = free_sectors(fs) * 2048 - 512;

    ck_result(afs_write_bytes(at(fs, "All"), scratch(most + 1), most + 1, NULL),
              AFS_ERR_NO_SPACE);
    put_random(at(fs, "All"), 1, most);
    ck_assert_uint_eq(free_sectors(fs), 0);
    put_random(at(fs, "All"), 2, most);
    ck_result(afs_mkdir(at(fs, "Dir"), 0, NULL), AFS_ERR_NO_SPACE);
    ck_ok(afs_rename(at(fs, "All"), at(fs, "Still all"), 0));
    expect_random(at(fs, "Still all"), 2, most);
    expect_clean(fs);
}
END_TEST

START_TEST(the_worst_fragmentation_allows_180_kilobytes)
{
    enum { MOST = 180 * 1024 - 512 };
    struct disc *disc = new_volume(300);
    afs_t *fs = disc->fs;

    riddle(fs);
    while (count_free_runs(fs) != free_sectors(fs))
        put_random(at(fs, "Pad%u", (unsigned)free_sectors(fs)), 0, 2000);
    ck_result(afs_write_bytes(at(fs, "Big"), scratch(MOST + 1), MOST + 1, NULL),
              AFS_ERR_NO_SPACE);
    ck_says("compact");
    put_random(at(fs, "Big"), 1, MOST);
    ck_assert_uint_eq(count_extents(at(fs, "Big")), 90);
    fs = reopen(disc, 0);
    ck_assert_uint_eq(field(disc, record_of(disc, 0, "Big"), 38, 1), 2);
    ck_result(afs_truncate(at(fs, "Big"), MOST + 1), AFS_ERR_NO_SPACE);
    expect_random(at(fs, "Big"), 1, MOST);
    ck_ok(afs_compact(fs, NULL));
    ck_ok(afs_truncate(at(fs, "Big"), MOST + 1));
    expect_clean(fs);
}
END_TEST

START_TEST(a_file_that_runs_out_of_extents_is_gathered)
{
    enum { UNITS = 200, SIZE = UNITS * 2048 };
    afs_t *fs = new_volume(1000)->fs;
    afs_path_t *file = at(fs, "Both");
    afs_path_t *forks[] = {file, fork_of(file)};
    const uint8_t *bytes[] = {random_bytes(0, SIZE), random_bytes(1, SIZE)};

    put_random(file, 0, 0);
    for (size_t offset = 0; offset < SIZE; offset += 2048)
        for (size_t i = 0; i < 2; i++)
            ck_ok(afs_write_at(forks[i], offset, bytes[i] + offset, 2048));
    expect_random(forks[0], 0, SIZE);
    expect_random(forks[1], 1, SIZE);
    ck_assert_uint_le(count_extents(forks[0]) + count_extents(forks[1]), 90);
    expect_clean(fs);
}
END_TEST

START_TEST(foreign_attributes_are_kept)
{
    struct disc *disc = new_volume(50);

    put_random(at(disc->fs, "Gap"), 1, 5000);
    put_random(at(disc->fs, "Letter"), 1, 5);
    close_disc(disc);
    set_field(disc, record_of(disc, 0, "Letter"), 44, 4, 0x54455854);
    poke(disc, leader_of(disc, 0, "Letter"), 50, 4, 0x4D414341);
    put_random(at(reopen(disc, 0), "Letter"), 2, 9000);
    ck_ok(afs_rename(at(disc->fs, "Letter"), at(disc->fs, "Note"), 0));
    ck_ok(afs_unlink(at(disc->fs, "Gap")));
    ck_ok(afs_compact(disc->fs, NULL));
    close_disc(disc);
    ck_assert_uint_eq(field(disc, record_of(disc, 0, "Note"), 44, 4),
                      0x54455854);
    ck_assert_uint_eq(peek(disc, leader_of(disc, 0, "Note"), 50, 4),
                      0x4D414341);
}
END_TEST

START_TEST(a_locked_volume_takes_no_changes)
{
    struct disc *disc = new_volume(50);

    poke_info(disc, 10, 2, _i ? 0x8000 : 0x0080);
    ck_result(afs_touch(at(reopen(disc, 0), "New"), 0, NULL),
              AFS_ERR_READ_ONLY);
    ck_result(afs_compact(disc->fs, NULL), AFS_ERR_READ_ONLY);
    expect_clean(disc->fs);
}
END_TEST

START_TEST(directory_ids_are_used_again_but_file_numbers_are_not)
{
    struct disc *disc = new_volume(50);
    afs_t *fs;

    ck_ok(afs_mkdir(at(disc->fs, "One"), 0, NULL));
    close_disc(disc);
    poke_info(disc, 20, 2, 0xFFFE);
    poke_info(disc, 42, 4, 0xFFFFFFFE);
    fs = reopen(disc, 0);
    ck_ok(afs_mkdir(at(fs, "Last>Again"), AFS_MKDIR_PARENTS, NULL));
    ck_assert_uint_eq(stat_of(at(fs, "Last")).id, 0xFFFE);
    ck_assert_uint_eq(stat_of(at(fs, "Last>Again")).id, 2);
    put_random(at(fs, "Last>File"), 1, 1);
    ck_result(afs_touch(at(fs, "More"), 0, NULL), AFS_ERR_LIMIT);
    expect_clean(fs);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, paths_print_as_the_design_writes_them);
    tcase_add_test(tests, the_title_can_change);
    tcase_add_test(tests, forks_match_a_model);
    tcase_add_test(tests, a_file_may_take_every_free_block);
    tcase_add_test(tests, the_worst_fragmentation_allows_180_kilobytes);
    tcase_add_test(tests, a_file_that_runs_out_of_extents_is_gathered);
    tcase_add_test(tests, foreign_attributes_are_kept);
    tcase_add_loop_test(tests, a_locked_volume_takes_no_changes, 0, 2);
    tcase_add_test(tests,
                   directory_ids_are_used_again_but_file_numbers_are_not);
}
