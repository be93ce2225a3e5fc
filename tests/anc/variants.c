/* The author's layout, and how it is told from that of libafs 1.0. */
#include "anc/bytes.h"

static struct disc *unmarked_disc(void)
{
    struct disc *disc = disc_of(scratch(65536), 65536);

    POKE(disc->bytes, "\xFE\x01");
    return disc;
}

START_TEST(fields_lie_where_the_author_puts_them)
{
    struct disc *disc = new_disc("anc", 65536, NULL);
    const uint8_t *data = random_bytes(1, 700);

    put_random(at(disc->fs, "/seventeen-letters.ext"), 1, 700);
    ck_result(afs_touch(at(disc->fs, "/eighteen-letters-x"), 0, NULL),
              AFS_ERR_BAD_NAME);
    ck_result(afs_touch(at(disc->fs, "/a:b"), 0, NULL), AFS_ERR_BAD_NAME);
    close_disc(disc);
    EXPECT(CLUSTER(disc, 1), "seventeen-lettersext\2\x01\x2C");
    ck_assert_mem_eq(CLUSTER(disc, 1) + 23, data, 300);
    EXPECT(CLUSTER(disc, 2), "\3\x01\x40");
    ck_assert_mem_eq(CLUSTER(disc, 2) + 3, data + 300, 320);
    EXPECT(CLUSTER(disc, 3), "\0\0\x50");
}
END_TEST

START_TEST(the_longest_file_fills_the_disc)
{
    struct disc *disc = new_disc("anc", 65536, NULL);

    put_random(at(disc->fs, "/all"), 1, 300 + 195 * 320);
    expect_random(at(reopen(disc, 0), "/all"), 1, 62700);
    expect_clean(disc->fs);
}
END_TEST

/* With no mark, one file of any small size must show the layout. */
START_TEST(one_file_shows_the_layout)
{
    const size_t link = _i % 2 ? 22 : 20;
    const char *name = _i / 2 ? "/f.c" : "/f";

    for (size_t size = 1; size <= 297; size++) {
        const void *mark = chores_so_far();
        struct disc *disc = unmarked_disc();

        INFO(disc, 1)[1] = 1;
        CLUSTER(disc, 1)[0] = 'f';
        CLUSTER(disc, 1)[link - 3] = _i / 2 ? 'c' : 0;
        CLUSTER(disc, 1)[link + 1] = (uint8_t)(size >> 8);
        CLUSTER(disc, 1)[link + 2] = (uint8_t)size;
        memcpy(CLUSTER(disc, 1) + link + 3, random_bytes(size, size), size);
        expect_random(at(reopen(disc, 0), "%s", name), size, size);
        /* The disc keeps its layout when its last file has gone. */
        ck_ok(afs_unlink(at(disc->fs, "%s", name)));
        put_random(at(reopen(disc, 0), "/g"), 1, 5);
        close_disc(disc);
        EXPECT(CLUSTER(disc, 1) + link, "\0\0\5");
        release_since(mark);
    }
}
END_TEST

START_TEST(an_image_that_could_be_either_needs_its_format_stated)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    struct disc *disc = unmarked_disc();

    ck_result(afs_mkdir(at(reopen(disc, 0), "/d"), 0, NULL), AFS_ERR_UNCERTAIN);
    ck_says("anc or anc-v1");
    close_disc(disc);
    options.format = "anc";
    ck_ok(afs_open_memory(disc->bytes, disc->size, &options, &disc->fs));
    ck_ok(afs_mkdir(at(disc->fs, "/d"), 0, NULL));
    put_random(at(reopen(disc, 0), "/g"), 1, 5);
    close_disc(disc);
    EXPECT(CLUSTER(disc, 1) + 20, "\0\0\5");
}
END_TEST

START_TEST(a_v1_disc_keeps_its_longer_names)
{
    static const char *const formats[] = {NULL, "anc", "anc-v1"};
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    struct disc *disc = new_disc("anc-v1", _i % 2 ? 65536 : SIZE, NULL);

    close_disc(disc);
    options.format = formats[_i / 2];
    ck_ok(afs_open_memory(disc->bytes, disc->size, &options, &disc->fs));
    put_random(at(disc->fs, "/nineteen-characters.ext"), 1, 5);
    close_disc(disc);
    EXPECT(CLUSTER(disc, 1), "nineteen-charactersext\0\0\5");
}
END_TEST

/* The author's tool leaves such clusters when it stores a file a second time.
 */
START_TEST(clusters_that_only_repeat_a_file_are_no_damage)
{
    struct disc *disc = new_disc("anc", 65536, NULL);

    put_random(at(disc->fs, "file"), 1, 620);
    close_disc(disc);
    memcpy(INFO(disc, 9), INFO(disc, 2), 2);
    memcpy(CLUSTER(disc, 9), CLUSTER(disc, 2), 323);
    expect_random(at(reopen(disc, 0), "file"), 1, 620);
    expect_clean(disc->fs);
    close_disc(disc);
    CLUSTER(disc, 9)[100]++;
    expect_repair(reopen(disc, 0), AFS_REPORT_LEAKED);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_v1_disc_keeps_its_longer_names, 0, 6);
    tcase_add_test(tests, clusters_that_only_repeat_a_file_are_no_damage);
    tcase_add_test(tests, fields_lie_where_the_author_puts_them);
    tcase_add_test(tests, the_longest_file_fills_the_disc);
    tcase_add_loop_test(tests, one_file_shows_the_layout, 0, 4);
    tcase_add_test(tests,
                   an_image_that_could_be_either_needs_its_format_stated);
}
