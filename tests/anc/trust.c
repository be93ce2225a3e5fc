/* What is taken for an ANC disc, and the damage that a reader must notice. */
#include "anc/bytes.h"
#include "support/recognition.h"

START_TEST(an_image_of_the_first_release_works)
{
    expect_release_image_works("anc-v1.img");
}
END_TEST

START_TEST(a_disc_that_lies_elsewhere_is_not_repaired)
{
    expect_safe_when_moved(stored_disc("anc-v1.img"));
}
END_TEST

START_TEST(noise_of_the_right_size_is_not_repaired)
{
    for (uint64_t seed = 0; seed < 100; seed++) {
        const void *mark = chores_so_far();
        struct disc *disc = disc_of(random_bytes(seed, 65536), 65536);

        if (seed % 2)
            POKE(disc->bytes, "\xFE\x01");
        ck_assert_int_lt(expect_untouched(disc), 0);
        release_since(mark);
    }
}
END_TEST

START_TEST(a_file_whose_block_info_is_wiped_is_missed_and_found)
{
    struct disc *disc = v1_disc();
    unsigned count;

    for (unsigned i = 0; i < 140; i++)
        put_random(at(disc->fs, "/%u", i), i, 10);
    close_disc(disc);
    memset(disc->bytes + 512, 0, 256);
    ck_result(list_all(at(reopen(disc, 0), "/"), &count), AFS_ERR_BROKEN_DIR);
    ck_assert_uint_eq(count, 127);
    ck_result(afs_exists(at(disc->fs, "/139")), AFS_ERR_BROKEN_DIR);
    expect_repair(disc->fs, AFS_REPORT_WRONGLY_FREE);
    expect_random(at(disc->fs, "/Lost/139"), 139, 10);
}
END_TEST

START_TEST(a_file_with_a_wiped_link_is_not_taken_for_a_shorter_one)
{
    struct disc *disc = v1_disc();
    size_t size;
    void *data;

    put_random(at(disc->fs, "/a"), 1, 900);
    put_random(at(disc->fs, "/b"), 2, 100);
    close_disc(disc);
    memset(_i ? CLUSTER(disc, _i + 1) : CLUSTER(disc, 1) + 22, 0, 3);
    ck_result(afs_read_bytes(at(reopen(disc, 0), "/a"), &data, &size),
              AFS_ERR_BROKEN_MAP);
    if (_i) {
        uint8_t start[200];

        ck_ok(afs_read_at(at(disc->fs, "/a"), 0, start, sizeof start, &size));
        ck_assert_mem_eq(start, random_bytes(1, 900), sizeof start);
    }
    put_random(at(disc->fs, "/b"), 3, 200);
    expect_repair(disc->fs, _i ? AFS_REPORT_BAD_LINK : AFS_REPORT_LEAKED);
    expect_random(at(disc->fs, "/a"), 1, _i ? 297 + 319 * (_i - 1) : 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, an_image_of_the_first_release_works);
    tcase_add_test(tests, a_disc_that_lies_elsewhere_is_not_repaired);
    tcase_add_test(tests, noise_of_the_right_size_is_not_repaired);
    tcase_add_test(tests, a_file_whose_block_info_is_wiped_is_missed_and_found);
    tcase_add_loop_test(
        tests, a_file_with_a_wiped_link_is_not_taken_for_a_shorter_one, 0, 3);
}
