/* Damage to a FAT volume that leaves its mark: what is saved, and where. */
#include "fat/rig.h"

static void expect_bytes(const afs_path_t *path, const uint8_t *wanted,
                         size_t size)
{
    uint8_t *got = scratch(size);
    size_t length;

    ck_ok(afs_read_at(path, 0, got, size, &length));
    ck_assert_uint_eq(length, size);
    ck_assert_mem_eq(got, wanted, size);
}

static int try_reading(const afs_path_t *path)
{
    size_t length;

    return afs_read_at(path, 0, scratch(SIZE), SIZE, &length);
}

static const struct {
    uint32_t link;
    uint32_t code;
} breaks[] = {
    {LINK_FREE, AFS_REPORT_WRONGLY_FREE},
    {LINK_END, AFS_REPORT_COUNT},
    {OUTSIDE, AFS_REPORT_OUT_OF_RANGE},
    {1, AFS_REPORT_OUT_OF_RANGE},
    {ONE, AFS_REPORT_LOOP},
    {LINK_BAD, AFS_REPORT_BAD_MAP},
};

START_TEST(a_broken_file_fails_alone_and_both_halves_are_kept)
{
    struct disc *disc = sample_disc(_i % 2);
    const uint8_t *bytes = random_bytes(1, SIZE);
    afs_t *fs;

    put_link(disc, ONE + 1, breaks[_i / 2].link);
    fs = reopen(disc, 0);
    ck_result(try_reading(at(fs, "/ONE")), AFS_ERR_BROKEN_MAP);
    ck_result(afs_unlink(at(fs, "/ONE")), AFS_ERR_BROKEN_MAP);
    ck_result(afs_compact(fs, NULL), AFS_ERR_CORRUPT);
    expect_bytes(at(fs, "/ONE"), bytes, 1024);
    expect_random(at(fs, "/TWO"), 2, SIZE);
    fs = mend(disc, breaks[_i / 2].code);
    expect_random(at(fs, "/ONE"), 1, 1024);
    expect_bytes(at(fs, "/LOST/FIL00004.CHK"), bytes + 1024, SIZE - 1024);
    ck_assert_int_eq(get_link(disc, ONE + 1) == LINK_BAD,
                     breaks[_i / 2].link == LINK_BAD);
}
END_TEST

START_TEST(differing_fats_are_read_but_not_written)
{
    struct disc *disc = sample_disc(_i);

    memset(table_bytes(disc, 0), 0, CLUSTER);
    put_link_in(disc, 0, UNUSED, LINK_BAD);
    expect_random(at(reopen(disc, 0), "/ONE"), 1, SIZE);
    ck_result(afs_write_bytes(at(disc->fs, "/NEW"), "x", 1, NULL),
              AFS_ERR_CORRUPT);
    ck_says("copies of the FAT differ");
    put_random(at(mend(disc, AFS_REPORT_BITMAP), "/NEW"), 1, 1);
    ck_assert_uint_eq(get_link(disc, UNUSED), LINK_BAD);
}
END_TEST

START_TEST(cross_linked_files_each_keep_what_they_read)
{
    struct disc *disc = sample_disc(_i);
    uint8_t *mixed = random_bytes(1, SIZE);
    afs_t *fs;

    memcpy(mixed + 1024, random_bytes(2, SIZE) + 1024, SIZE - 1024);
    put_link(disc, ONE + 1, TWO + 2);
    fs = mend(disc, AFS_REPORT_CROSS_LINK);
    expect_bytes(at(fs, "/ONE"), mixed, SIZE);
    expect_random(at(fs, "/TWO"), 2, SIZE);
    ck_assert_str_eq(names_in(fs, "/LOST"), "FIL00004.CHK|");
}
END_TEST

START_TEST(with_no_room_for_a_copy_nothing_changes)
{
    struct disc *disc = sample_disc(0);

    put_random(at(disc->fs, "/FILL"), 1, free_sectors(disc->fs) * CLUSTER);
    put_le16(entry(disc, "TWO") + ENT_CLUSTER, ONE);
    ck_result(afs_repair(reopen(disc, 0), NULL), AFS_ERR_NO_SPACE);
    expect_random(at(disc->fs, "/TWO"), 1, SIZE);
    ck_ok(afs_unlink(at(disc->fs, "/FILL")));
    expect_random(at(mend(disc, AFS_REPORT_CROSS_LINK), "/TWO"), 1, SIZE);
}
END_TEST

START_TEST(clashing_and_bad_names_are_changed)
{
    struct disc *disc = sample_disc(0);
    afs_t *fs;

    put_long_file(disc, "", "AGAIN", LONG_NAME, 700);
    memcpy(entry(disc, "TWO"), entry(disc, "ONE"), SHORT_NAME_SIZE);
    entry(disc, "DEEP")[1] = '?';
    fs = mend(disc, AFS_REPORT_DUPLICATE);
    ck_assert_str_eq(names_in(fs, "/"), "ONE|ONE~1|DIR|" LONG_NAME "|AGAIN|");
    expect_random(at(fs, "/ONE~1"), 2, SIZE);
    expect_random(at(fs, "/DIR/SUB/D_EP~1"), 3, SIZE);
}
END_TEST

START_TEST(a_wiped_root_gives_up_whole_subtrees)
{
    struct disc *disc = sample_disc(_i);
    afs_t *fs = disc->fs;

    /* The child comes before its parent on the disc. */
    ck_ok(afs_set_title(fs, "TITLE"));
    ck_ok(afs_mkdir(at(fs, "/TOP"), 0, NULL));
    ck_ok(afs_rename(at(fs, "/DIR"), at(fs, "/TOP/DIR"), 0));
    ck_ok(afs_unlink(at(fs, "/TWO")));
    memset(root_bytes(disc), 0, CLUSTER);
    fs = mend(disc, AFS_REPORT_ORPHAN);
    ck_assert_str_eq(names_in(fs, "/LOST"),
                     "DIR00039|FIL00002.CHK|FIL00037.CHK|");
    expect_random(at(fs, "/LOST/DIR00039/DIR/SUB/DEEP"), 3, SIZE);
    expect_bytes(at(fs, "/LOST/FIL00002.CHK"), random_bytes(1, SIZE), SIZE);
}
END_TEST

START_TEST(the_tail_of_a_broken_directory_keeps_its_names)
{
    struct disc *disc = sample_disc(_i);
    uint32_t tail;
    afs_t *fs;

    for (int i = MANY; i < 29; i++)
        put_random(at(disc->fs, "/DIR/F%d", i), i, 100);
    tail = get_link(disc, DIR);
    put_link(disc, DIR, LINK_FREE);
    fs = reopen(disc, 0);
    expect_random(at(fs, "/DIR/F0"), 0, 100);
    ck_result(afs_exists(at(fs, "/DIR/F19")), AFS_ERR_BROKEN_DIR);
    fs = mend(disc, AFS_REPORT_ORPHAN);
    expect_random(at(fs, "/DIR/F12"), 12, 100);
    for (int i = 13; i < 29; i++)
        expect_random(at(fs, "/LOST/DIR%05u/F%d", (unsigned)tail, i), i, 100);
}
END_TEST

START_TEST(a_ring_is_saved_beside_what_was_saved_before)
{
    struct disc *disc = sample_disc(0);

    ck_ok(afs_mkdir(at(disc->fs, "/LOST"), 0, NULL));
    put_random(at(disc->fs, "/LOST/FIL00002.CHK"), 5, 5);
    *entry(disc, "ONE") = MARK_DELETED;
    put_link(disc, ONE + 3, ONE);
    ck_assert_str_eq(names_in(mend(disc, AFS_REPORT_ORPHAN), "/LOST"),
                     "FIL00002.CHK|FIL000~1.CHK|");
}
END_TEST

START_TEST(a_file_named_lost_is_left_alone)
{
    struct disc *disc = sample_disc(0);

    put_random(at(disc->fs, "/LOST"), 5, 5);
    *entry(disc, "ONE") = MARK_DELETED;
    ck_assert_str_eq(names_in(mend(disc, AFS_REPORT_ORPHAN), "/LOST~1"),
                     "FIL00002.CHK|");
    expect_random(at(disc->fs, "/LOST"), 5, 5);
}
END_TEST

START_TEST(a_full_disc_takes_the_lost_into_its_root)
{
    struct disc *disc = sample_disc(0);

    put_random(at(disc->fs, "/FILL"), 1, free_sectors(disc->fs) * CLUSTER);
    *entry(disc, "ONE") = MARK_DELETED;
    ck_contains(names_in(mend(disc, AFS_REPORT_ORPHAN), "/"), "FIL00002.CHK|");
}
END_TEST

START_TEST(a_full_root_passes_the_lost_to_a_directory)
{
    struct disc *disc = _i ? sample_disc(0) : either_disc(0);

    for (int i = 0; afs_touch(at(disc->fs, "/N%d", i), 0, NULL) == AFS_OK;)
        i++;
    put_link(disc, UNUSED, LINK_END);
    if (_i)
        ck_contains(names_in(mend(disc, AFS_REPORT_ORPHAN), "/DIR"),
                    "FIL01000.CHK|");
    else
        ck_result(afs_repair(reopen(disc, 0), NULL), AFS_ERR_NO_SPACE);
}
END_TEST

START_TEST(a_short_image_keeps_what_it_has)
{
    const size_t kept = 2 * CLUSTER + _i * 100;
    struct disc *disc = sample_disc(0);
    afs_t *fs;

    disc->size = cluster_bytes(disc, TWO) - disc->bytes + kept;
    fs = reopen(disc, 0);
    ck_result(try_reading(at(fs, "/TWO")), AFS_ERR_BROKEN_MAP);
    ck_says("end of the image");
    ck_result(afs_exists(at(fs, "/DIR/F0")), AFS_ERR_BROKEN_DIR);
    ck_result(afs_unlink(at(fs, "/ONE")), AFS_ERR_CORRUPT);
    expect_repair(fs, AFS_REPORT_SHORT_IMAGE);
    expect_random(at(fs, "/ONE"), 1, SIZE);
    expect_random(at(fs, "/TWO"), 2, kept);
}
END_TEST

START_TEST(a_finding_has_its_path)
{
    struct reports *found = collect_reports();
    struct disc *disc = sample_disc(0);

    put_le32(entry(disc, "DEEP") + ENT_LENGTH, 5000);
    ck_result(afs_check(reopen(disc, 0), &found->job), AFS_ERR_CORRUPT);
    ck_assert_str_eq(found->text, "count /DIR/SUB/DEEP: its chain ends, after "
                                  "2048 of 5000 bytes []\n");
}
END_TEST

/* Harm the FATs and directories at random; files that read must not change. */
START_TEST(random_damage_loses_no_readable_file)
{
    static const char *const names[] = {"/ONE", "/TWO", "/DIR/SUB/DEEP"};
    struct disc *disc = sample_disc(_i % 2);
    uint8_t *places[] = {table_bytes(disc, 0), table_bytes(disc, 1),
                         root_bytes(disc), cluster_bytes(disc, DIR),
                         cluster_bytes(disc, SUB)};
    uint8_t *read[COUNT_OF(names)] = {NULL};
    uint64_t seed = _i;
    size_t length;

    for (int i = 0; i < 12; i++) {
        const uint32_t place = random_below(&seed, COUNT_OF(places));
        const uint32_t offset = random_below(&seed, place < 2 ? 64 : 256);

        places[place][offset] = (uint8_t)random_below(&seed, i % 2 ? 256 : 40);
    }
    reopen(disc, 0);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        uint8_t *bytes = scratch(SIZE);

        if (afs_read_at(at(disc->fs, "%s", names[i]), 0, bytes, SIZE,
                        &length) == AFS_OK &&
            memcmp(bytes, random_bytes(i + 1, SIZE), SIZE) == 0)
            read[i] = bytes;
    }
    ck_ok(afs_repair(disc->fs, NULL));
    ck_ok(afs_compact(disc->fs, NULL));
    expect_clean(disc->fs);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (read[i])
            expect_bytes(at(disc->fs, "%s", names[i]), read[i], SIZE);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests,
                        a_broken_file_fails_alone_and_both_halves_are_kept, 0,
                        2 * COUNT_OF(breaks));
    tcase_add_loop_test(tests, differing_fats_are_read_but_not_written, 0, 2);
    tcase_add_loop_test(tests, cross_linked_files_each_keep_what_they_read, 0,
                        2);
    tcase_add_test(tests, with_no_room_for_a_copy_nothing_changes);
    tcase_add_test(tests, clashing_and_bad_names_are_changed);
    tcase_add_loop_test(tests, a_wiped_root_gives_up_whole_subtrees, 0, 2);
    tcase_add_loop_test(tests, the_tail_of_a_broken_directory_keeps_its_names,
                        0, 2);
    tcase_add_test(tests, a_ring_is_saved_beside_what_was_saved_before);
    tcase_add_test(tests, a_file_named_lost_is_left_alone);
    tcase_add_test(tests, a_full_disc_takes_the_lost_into_its_root);
    tcase_add_loop_test(tests, a_full_root_passes_the_lost_to_a_directory, 0,
                        2);
    tcase_add_loop_test(tests, a_short_image_keeps_what_it_has, 0, 2);
    tcase_add_test(tests, a_finding_has_its_path);
    tcase_add_loop_test(tests, random_damage_loses_no_readable_file, 0, 60);
}
