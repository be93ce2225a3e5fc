/* What is taken for an Augmented volume, and damage that a reader must notice.
 */
#include "support/recognition.h"

enum { BLOCK = 524, ROOT = 20 };

START_TEST(an_image_of_the_first_release_works)
{
    expect_release_image_works("augmented-v1.img");
}
END_TEST

START_TEST(a_volume_that_lies_elsewhere_is_not_repaired)
{
    expect_safe_when_moved(stored_disc("augmented-v1.img"));
}
END_TEST

START_TEST(remains_under_another_format_are_repaired_only_on_request)
{
    struct disc *disc = stored_disc("augmented-v1.img");

    reformat(disc, (ROOT + 4) * BLOCK);
    ck_result(expect_untouched(disc), AFS_ERR_UNCERTAIN);
    ck_ok(try_repair(disc, "augmented"));
    expect_text(at(reopen(disc, 0), "hello"), "hello\n");
}
END_TEST

/* The eleventh record has its lengths and extents in the node's third block. */
START_TEST(a_record_cut_by_a_bad_block_is_not_an_empty_file)
{
    struct disc *disc = new_disc("augmented", 400 * BLOCK, NULL);
    size_t size;
    void *data;

    for (unsigned i = 0; i < 10; i++)
        put_random(at(disc->fs, "%u", i), i, 10);
    close_disc(disc);
    memset(disc->bytes + (ROOT + 2) * BLOCK, 0, BLOCK);
    ck_result(afs_read_bytes(at(reopen(disc, 0), "9"), &data, &size),
              AFS_ERR_BROKEN_MAP);
    expect_random(at(disc->fs, "8"), 8, 10);
}
END_TEST

START_TEST(a_directory_with_a_wrong_id_is_not_an_empty_one)
{
    struct disc *disc = new_disc("augmented", 400 * BLOCK, NULL);
    unsigned count;

    ck_ok(afs_mkdir(at(disc->fs, "A>B"), AFS_MKDIR_PARENTS, NULL));
    close_disc(disc);
    disc->bytes[ROOT * BLOCK + 12 + 8 + 96 + 39] = 99;
    ck_result(list_all(at(reopen(disc, 0), "A"), &count), AFS_ERR_BROKEN_DIR);
    ck_result(afs_exists(at(disc->fs, "A>B")), AFS_ERR_BROKEN_DIR);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, an_image_of_the_first_release_works);
    tcase_add_test(tests, a_volume_that_lies_elsewhere_is_not_repaired);
    tcase_add_test(tests,
                   remains_under_another_format_are_repaired_only_on_request);
    tcase_add_test(tests, a_record_cut_by_a_bad_block_is_not_an_empty_file);
    tcase_add_test(tests, a_directory_with_a_wrong_id_is_not_an_empty_one);
}
