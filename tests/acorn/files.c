/* Files: their maps, their contents and their attributes. */
#include "acorn/rig.h"

START_TEST(a_long_file_chains_its_map)
{
    struct disc *disc = acorn_disc(100);
    const uint8_t *first;
    const uint8_t *second;

    put_random(at(disc->fs, "Long"), 1, 3000001);
    first = map_of(disc, "Long");
    second = sector_at(disc, get_le24(first + 250));
    ck_assert_uint_eq(first[8], 3000001 % 256);
    ck_assert_uint_eq(get_le16(first + 253), 1);
    ck_assert(all_zero(second, 6) && all_zero(second + 8, 2));
    expect_random(at(reopen(disc, 0), "Long"), 1, 3000001);
    submit(disc, "chained");
}
END_TEST

START_TEST(no_empty_map_block_is_chained)
{
    const size_t extents = (size_t[]){48, 49, 96, 97}[_i];
    struct disc *disc = acorn_disc(10);
    const uint64_t before = free_sectors(disc->fs);
    const size_t size = put_fragmented(disc->fs, "Bits", extents);

    ck_assert_uint_eq(before - free_sectors(disc->fs),
                      extents + (extents + 47) / 48);
    submit(disc, text("extents-%d", (int)extents));
    expect_random(at(disc->fs, "Bits"), 7, size);
    ck_ok(afs_truncate(at(disc->fs, "Bits"), 48 * 256));
    ck_assert_uint_eq(before - free_sectors(disc->fs), 49);
    ck_assert(all_zero(map_of(disc, "Bits") + 250, 5));
    submit(disc, text("extents-%d-cut", (int)extents));
}
END_TEST

START_TEST(deleting_restores_the_bitmaps_and_kills_the_map)
{
    struct disc *disc = acorn_disc(10);
    const uint8_t *before =
        memcpy(scratch(disc->size), disc->bytes, disc->size);
    const uint8_t *map;

    put_random(at(disc->fs, "F"), 1, (size_t[]){0, 1, 256, 257}[_i]);
    map = map_of(disc, "F");
    ck_ok(afs_unlink(at(disc->fs, "F")));
    for (size_t at = SPC; at < 10 * SPC; at += SPC)
        ck_assert_mem_eq(sector_at(disc, at), before + at * 256, 256);
    ck_assert_uint_ne(map[6], map[255]);
}
END_TEST

START_TEST(new_objects_go_to_the_emptiest_cylinder)
{
    afs_t *fs = acorn_disc(10)->fs;

    put_random(at(fs, "F"), 1, 1000);
    put_random(at(fs, "G"), 1, 1000);
    ck_assert_uint_eq(stat_of(at(fs, "F")).id, 7 * SPC + 1);
    ck_assert_uint_eq(stat_of(at(fs, "G")).id, 8 * SPC + 1);
}
END_TEST

START_TEST(a_save_keeps_the_access_and_takes_the_rest)
{
    struct afs_attrs attrs = AFS_ATTRS_INIT;
    struct disc *disc = acorn_disc(10);
    afs_t *fs = disc->fs;

    attrs.set = AFS_ATTR_ALL;
    attrs.load = 0xFFFF1900;
    attrs.access = 0x05;
    attrs.date = 19961231;
    ck_ok(afs_write_bytes(at(fs, "prog"), "old", 3, &attrs));
    ck_assert_uint_eq(stat_of(at(fs, "prog")).load, 0xFFFF1900);
    put_random(at(fs, "PROG"), 1, 500);
    ck_contains(describe_tree(fs), "$.PROG 0 0 5 19890621 0 500 ");
    ck_ok(afs_lock(at(fs, "prog")));
    ck_result(afs_write_bytes(at(fs, "prog"), "", 0, NULL), AFS_ERR_LOCKED);
    ck_result(afs_write_at(at(fs, "prog"), 0, "x", 1), AFS_ERR_LOCKED);
    ck_result(afs_unlink(at(fs, "prog")), AFS_ERR_LOCKED);
    ck_says("$.prog: it is locked");
    ck_ok(afs_unlock(at(fs, "prog")));
    ck_assert_uint_eq(stat_of(at(fs, "prog")).access, 0x05);
    ck_result(afs_write_bytes(at(fs, "Alice"), "", 0, NULL),
              AFS_ERR_TYPE_MISMATCH);
    submit(disc, "overwritten");
}
END_TEST

START_TEST(a_save_needs_room_only_for_the_difference)
{
    struct disc *disc = acorn_disc(6);
    const char *tree;

    put_random(at(disc->fs, "F"), 1, 50000);
    fill_disc(disc->fs);
    put_random(at(disc->fs, "F"), 2, 50000);
    tree = describe_tree(disc->fs);
    ck_result(afs_write_bytes(at(disc->fs, "F"), scratch(51000), 51000, NULL),
              AFS_ERR_NO_SPACE);
    ck_assert(strcmp(describe_tree(disc->fs), tree) == 0);
    submit(disc, "full");
}
END_TEST

START_TEST(the_longest_file_fits_and_no_longer)
{
    struct disc *disc = acorn_disc(520);
    afs_path_t *path = at(disc->fs, "Max");

    ck_ok(afs_touch(path, AFS_TOUCH_EXCLUSIVE, NULL));
    ck_ok(afs_write_at(path, 0xFFFFFE, "!", 1));
    ck_result(afs_write_at(path, 0xFFFFFF, "!", 1), AFS_ERR_TOO_BIG);
    ck_result(afs_write_at(path, UINT64_MAX, "!!", 2), AFS_ERR_TOO_BIG);
    ck_result(afs_truncate(path, 0x1000000), AFS_ERR_TOO_BIG);
    submit(disc, "longest");
    ck_assert_uint_eq(stat_of(at(disc->fs, "Max")).length, 0xFFFFFF);
}
END_TEST

START_TEST(read_at_is_short_only_at_the_end)
{
    afs_t *fs = furnish(acorn_disc(10))->fs;
    uint8_t got[300];
    size_t n;

    ck_ok(afs_read_at(at(fs, "A"), 800, got, sizeof got, &n));
    ck_assert_uint_eq(n, 200);
    ck_assert_mem_eq(got, random_bytes(1, 1000) + 800, 200);
    ck_ok(afs_read_at(at(fs, "A"), UINT64_MAX, got, sizeof got, &n));
    ck_assert_uint_eq(n, 0);
    ck_result(afs_read_at(at(fs, "Dir"), 0, got, 1, &n), AFS_ERR_ISDIR);
    ck_result(afs_read_at(at(fs, "A.B"), 0, got, 1, &n), AFS_ERR_NOTDIR);
    ck_result(afs_read_at(at(fs, "No.B"), 0, got, 1, &n), AFS_ERR_NOT_FOUND);
    ck_says("$.No.B: directory $.No not found");
}
END_TEST

START_TEST(attributes_change_one_at_a_time)
{
    static const uint32_t dates[] = {19961231, 19970101, 21081231};
    struct disc *disc = furnish(acorn_disc(10));
    afs_path_t *path;

    entry_of(disc, "A")[20] |= 0x80;
    path = at(reopen(disc, 0), "A");
    ck_ok(afs_set_load(path, 0x1900));
    ck_ok(afs_set_exec(path, 0x8023));
    ck_ok(afs_chmod(path, AFS_ACCESS_DIRECTORY | 0x0D));
    ck_contains(describe_tree(disc->fs), "$.A 1900 8023 8D 19890621");
    for (size_t i = 0; i < COUNT_OF(dates); i++) {
        ck_ok(afs_set_date(path, dates[i]));
        ck_assert_uint_eq(stat_of(path).date, dates[i]);
    }
    ck_result(afs_set_date(path, 19801231), AFS_ERR_BAD_DATE);
    ck_result(afs_set_date(path, 19890229), AFS_ERR_BAD_DATE);
    ck_result(afs_touch(path, AFS_TOUCH_EXCLUSIVE, NULL), AFS_ERR_EXISTS);
    ck_ok(afs_touch(path, 0, NULL));
    ck_contains(describe_tree(disc->fs), "$.A 1900 8023 8D 19890621 0 1000");
    ck_ok(afs_chmod(at(disc->fs, "Dir"), 0x1F));
    ck_assert_uint_eq(stat_of(at(disc->fs, "Dir")).access, 0x30);
    ck_result(afs_set_load(at(disc->fs, "Dir"), 1), AFS_ERR_BAD_ATTRIBUTE);
    ck_result(afs_lock(at(disc->fs, "$")), AFS_ERR_BAD_ATTRIBUTE);
}
END_TEST

START_TEST(a_lost_map_block_leaves_the_start_of_the_file)
{
    struct disc *disc = acorn_disc(10);
    const size_t size = put_fragmented(disc->fs, "Bits", 100);
    const size_t kept = _i < 2 ? 48 * 256 : 96 * 256;
    struct afs_stat info = AFS_STAT_INIT;
    uint8_t *block = sector_at(disc, get_le24(map_of(disc, "Bits") + 250));
    uint8_t *got = scratch(size);
    afs_path_t *path;
    void *data;
    size_t n;

    if (_i >= 2)
        block = sector_at(disc, get_le24(block + 250));
    memcpy(block, _i % 2 ? random_bytes(1, 256) : scratch(256), 256);
    path = at(reopen(disc, 0), "Bits");
    ck_result(afs_get_stat(path, &info), AFS_ERR_BROKEN_MAP);
    ck_says(text("only %d bytes", (int)kept));
    ck_result(afs_read_bytes(path, &data, &n), AFS_ERR_BROKEN_MAP);
    ck_result(afs_read_at(path, 0, got, kept + 1, &n), AFS_ERR_BROKEN_MAP);
    ck_result(afs_read_at(path, kept, got, 1, &n), AFS_ERR_BROKEN_MAP);
    ck_result(afs_write_at(path, 0, "x", 1), AFS_ERR_BROKEN_MAP);
    ck_result(afs_truncate(path, kept), AFS_ERR_BROKEN_MAP);
    ck_ok(afs_read_at(path, 0, got, kept, &n));
    ck_assert_uint_eq(n, kept);
    ck_assert_mem_eq(got, random_bytes(7, size), kept);
}
END_TEST

START_TEST(a_short_image_leaves_the_start_of_the_file)
{
    struct disc *disc = acorn_disc(10);
    uint8_t got[1025];
    afs_path_t *path;
    size_t n;

    put_random(at(disc->fs, "F"), 1, 5000);
    n = (size_t)(data_of(disc, "F") - disc->bytes);
    close_disc(disc);
    disc->size = n + 1024;
    path = at(reopen(disc, AFS_OPEN_READ_ONLY), "F");
    ck_result(afs_read_at(path, 0, got, 1025, &n), AFS_ERR_BROKEN_MAP);
    ck_says("the image ends before it does");
    ck_ok(afs_read_at(path, 0, got, 1024, &n));
    ck_assert_mem_eq(got, random_bytes(1, 5000), 1024);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_long_file_chains_its_map);
    tcase_add_loop_test(tests, no_empty_map_block_is_chained, 0, 4);
    tcase_add_loop_test(tests, deleting_restores_the_bitmaps_and_kills_the_map,
                        0, 4);
    tcase_add_test(tests, new_objects_go_to_the_emptiest_cylinder);
    tcase_add_test(tests, a_save_keeps_the_access_and_takes_the_rest);
    tcase_add_test(tests, a_save_needs_room_only_for_the_difference);
    tcase_add_test(tests, the_longest_file_fits_and_no_longer);
    tcase_add_test(tests, read_at_is_short_only_at_the_end);
    tcase_add_loop_test(tests, a_lost_map_block_leaves_the_start_of_the_file, 0,
                        4);
    tcase_add_test(tests, a_short_image_leaves_the_start_of_the_file);
    tcase_add_test(tests, attributes_change_one_at_a_time);
}
