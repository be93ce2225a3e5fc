/* Each kind of damage is found, and mended with nothing readable lost. */
#include "anc/bytes.h"
#include "support/outcomes.h"

/* /a has clusters 1 to 3, /d/b 4 to 6, /d/e/c 7; /gone was in 8 and 9. */
static struct disc *sample(void)
{
    struct disc *disc = v1_disc();
    afs_t *fs = disc->fs;

    ck_ok(afs_mkdir(at(fs, "/d/e"), AFS_MKDIR_PARENTS, NULL));
    put_random(at(fs, "/a"), 1, 900);
    put_random(at(fs, "/d/b"), 2, 900);
    put_random(at(fs, "/d/e/c"), 3, 100);
    put_random(at(fs, "/gone"), 4, 400);
    ck_ok(afs_unlink(at(fs, "/gone")));
    close_disc(disc);
    return disc;
}

enum { A = 2185, B = A + 3 * 323, NEXT = 22, INFOS = 257, DIRS = 649 };

static const struct damage {
    uint16_t offset;
    uint8_t value;
    uint32_t code;
    const char *path; /* where /a ends up */
    uint32_t length;  /* how much of it */
    bool unreadable;  /* before the repair */
} damages[] = {
    {0, 0, AFS_REPORT_HEADER, "/a", 900, false},
    {INFOS, 200, AFS_REPORT_ORPHAN, "/Lost/a", 900, true},
    {INFOS, 50, AFS_REPORT_ORPHAN, "/Lost/Dir50/a", 900, true},
    {INFOS + 1, 0, AFS_REPORT_WRONGLY_FREE, "/Lost/a", 900, true},
    {INFOS + 1, 2, AFS_REPORT_BITMAP, "/a", 900, true},
    {INFOS + 1, 9, AFS_REPORT_BITMAP, "/a", 900, true},
    {INFOS + 3, 0, AFS_REPORT_WRONGLY_FREE, "/a", 900, true},
    {INFOS + 3, 1, AFS_REPORT_BITMAP, "/a", 900, true},
    {INFOS + 3, 9, AFS_REPORT_BITMAP, "/a", 900, true},
    {INFOS + 99, 2, AFS_REPORT_LEAKED, "/a", 900, false},
    {A, 0, AFS_REPORT_BAD_NAME, "/File1", 900, true},
    {A + NEXT, 250, AFS_REPORT_OUT_OF_RANGE, "/a", 297, true},
    {A + NEXT, 4, AFS_REPORT_BAD_LINK, "/a", 297, true},
    {A + NEXT, 99, AFS_REPORT_BAD_LINK, "/a", 297, true},
    {A + NEXT + 1, 9, AFS_REPORT_COUNT, "/a", 900, true},
    {A + 2 * 323, 2, AFS_REPORT_LOOP, "/a", 900, true},
    {DIRS + 1, 'a', AFS_REPORT_DUPLICATE, "/a", 900, false},
};

START_TEST(one_bad_byte_is_mended)
{
    const struct damage *damage = &damages[_i];
    struct disc *disc = sample();
    const char *dir = damage->code == AFS_REPORT_DUPLICATE ? "a~1" : "d";
    uint8_t end[2];
    size_t size;
    afs_t *fs;

    disc->bytes[damage->offset] = damage->value;
    fs = reopen(disc, AFS_OPEN_SALVAGE);
    ck_assert_int_eq(afs_read_at(at(fs, "/a"), 899, end, 2, &size) < 0,
                     damage->unreadable);
    expect_repair(fs, damage->code);
    fs = reopen(disc, 0);
    expect_random(at(fs, "%s", damage->path), 1, damage->length);
    expect_random(at(fs, "/%s/b", dir), 2, 900);
    expect_random(at(fs, "/%s/e/c", dir), 3, 100);
}
END_TEST

START_TEST(a_cross_link_is_copied_and_the_lost_tail_kept)
{
    struct disc *disc = sample();
    uint8_t tail[603];
    size_t size;
    afs_t *fs;
    char *before;

    disc->bytes[B + NEXT] = 2;
    fs = reopen(disc, 0);
    before = describe_tree(fs);
    ck_result(afs_unlink(at(fs, "/a")), AFS_ERR_BROKEN_MAP);
    expect_repair(fs, AFS_REPORT_CROSS_LINK);
    ck_ok(afs_read_at(at(fs, "/Lost/Part5"), 0, tail, sizeof tail, &size));
    ck_assert_mem_eq(tail, random_bytes(2, 900) + 297, sizeof tail);
    ck_contains(describe_tree(fs), before);
}
END_TEST

START_TEST(a_cross_link_on_a_full_disc_is_left_alone)
{
    struct disc *disc = sample();

    put_random(at(reopen(disc, 0), "/rest"), 5, 297 + 188 * 319);
    close_disc(disc);
    CLUSTER(disc, 7)[NEXT] = 2;
    ck_result(afs_repair(reopen(disc, 0), NULL), AFS_ERR_NO_SPACE);
    expect_random(at(disc->fs, "/a"), 1, 900);
    ck_assert_str_eq(rescue_outcomes(disc),
                     "/a lost? 297+603\n/d/e/c lost 100+0\n");
}
END_TEST

START_TEST(a_cluster_that_is_wrongly_free_is_not_reused)
{
    struct disc *disc = sample();

    INFO(disc, 2)[1] = 0;
    put_random(at(reopen(disc, 0), "/new"), 5, 2000);
    expect_random(at(disc->fs, "/d/b"), 2, 900);
    expect_repair(disc->fs, AFS_REPORT_WRONGLY_FREE);
    expect_random(at(disc->fs, "/a"), 1, 900);
}
END_TEST

START_TEST(a_file_that_reads_is_never_taken_for_a_continuation)
{
    struct disc *disc = sample();

    POKE(CLUSTER(disc, 7), "c\0\x10");
    CLUSTER(disc, 3)[0] = 7;
    expect_repair(reopen(disc, 0), AFS_REPORT_BAD_LINK);
    expect_random(at(disc->fs, "/a"), 1, 900);
    expect_random(at(disc->fs, "/d/e/c"), 3, 100);
}
END_TEST

START_TEST(lost_directories_keep_their_subtrees)
{
    struct disc *disc = sample();
    const char *dir = _i ? "d" : "Dir1";

    if (_i)
        DIRECTORY(disc, 1)[0] = 2;
    else
        memset(DIRECTORY(disc, 1), 0, 16);
    expect_repair(reopen(disc, 0), _i ? AFS_REPORT_LOOP : AFS_REPORT_ORPHAN);
    expect_random(at(disc->fs, "/Lost/%s/b", dir), 2, 900);
    expect_random(at(disc->fs, "/Lost/%s/e/c", dir), 3, 100);
}
END_TEST

START_TEST(files_outlive_the_header_and_tables)
{
    struct disc *disc = sample();
    afs_t *fs;

    memset(disc->bytes, 0, A);
    ck_result(afs_open_memory(disc->bytes, SIZE, NULL, &fs),
              AFS_ERR_UNKNOWN_FORMAT);
    fs = reopen(disc, AFS_OPEN_SALVAGE);
    ck_result(afs_mkdir(at(fs, "/new"), 0, NULL), AFS_ERR_INFO_SECTOR);
    expect_repair(fs, AFS_REPORT_HEADER);
    expect_random(at(fs, "/Lost/a"), 1, 900);
    expect_random(at(fs, "/Lost/b"), 2, 900);
    expect_random(at(fs, "/Lost/c"), 3, 100);
    ck_assert_uint_eq(free_sectors(fs), 196 - 7);
}
END_TEST

static void discard(void *fs)
{
    afs_discard(fs);
}

START_TEST(a_short_image_loses_only_what_is_missing)
{
    const char *image = temp_name("short");
    struct afs_stat info = AFS_STAT_INIT;
    afs_t *fs;

    save_host_file(image, sample()->bytes, A + 6 * 323 + 50);
    ck_ok(afs_open(image, NULL, &fs));
    later(discard, fs);
    expect_random(at(fs, "/d/b"), 2, 900);
    ck_result(afs_get_stat(at(fs, "/d/e/c"), &info), AFS_ERR_BROKEN_MAP);
    expect_repair(fs, AFS_REPORT_SHORT_IMAGE);
    put_random(at(fs, "/new"), 5, 5000);
}
END_TEST

START_TEST(a_short_image_that_cannot_grow_serves_while_its_files_fit)
{
    struct disc *disc = disc_of(sample()->bytes, A + 8 * 323);
    afs_t *fs = reopen(disc, 0);

    ck_ok(afs_unlink(at(fs, "/a")));
    ck_ok(afs_compact(fs, NULL));
    put_random(at(fs, "/fits"), 5, 1200);
    ck_result(afs_touch(at(fs, "/more"), 0, NULL), AFS_ERR_NO_SPACE);
    expect_clean(fs = reopen(disc, 0));
    expect_random(at(fs, "/fits"), 5, 1200);
}
END_TEST

START_TEST(random_damage_is_always_mended)
{
    const struct disc *sound = sample();
    struct disc *disc = disc_of(scratch(SIZE), SIZE);
    uint64_t seed = 1;

    for (int round = 0; round < 500; round++) {
        memcpy(disc->bytes, sound->bytes, SIZE);
        for (int i = 0; i < 6; i++) {
            uint32_t n = 1 + random_below(&seed, 9);
            uint8_t *places[] = {INFO(disc, n), DIRECTORY(disc, n),
                                 CLUSTER(disc, n), CLUSTER(disc, n) + NEXT};
            uint8_t *place = places[random_below(&seed, 4)];

            place += random_below(&seed, 2);
            *place = (uint8_t)random_below(&seed, i % 2 ? 4 : 10);
        }
        if (afs_repair(reopen(disc, AFS_OPEN_SALVAGE), NULL) != AFS_OK)
            ck_abort_msg("round %d: %s", round, afs_last_error());
        describe_tree(disc->fs);
        close_disc(disc);
    }
}
END_TEST

START_TEST(a_rescue_names_the_bytes_that_a_short_image_lacks)
{
    ck_assert_str_eq(
        rescue_outcomes(disc_of(sample()->bytes, A + 6 * 323 + 50)),
        "/d/e/c lost 25+75\n");
}
END_TEST

START_TEST(a_rescue_names_what_it_cuts_and_moves)
{
    struct disc *disc = sample();

    CLUSTER(disc, 1)[NEXT] = 0;
    DIRECTORY(disc, 2)[0] = 200;
    ck_assert_str_eq(rescue_outcomes(disc), "/a lost? 297+0\n"
                                            "/Lost/e/c moved 0+0\n"
                                            "/Lost/Part2 rebuilt? 0+0\n");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_rescue_names_the_bytes_that_a_short_image_lacks);
    tcase_add_test(tests, a_rescue_names_what_it_cuts_and_moves);
    tcase_add_loop_test(tests, one_bad_byte_is_mended, 0,
                        sizeof damages / sizeof *damages);
    tcase_add_test(tests, a_cross_link_is_copied_and_the_lost_tail_kept);
    tcase_add_test(tests, a_cross_link_on_a_full_disc_is_left_alone);
    tcase_add_test(tests, a_cluster_that_is_wrongly_free_is_not_reused);
    tcase_add_test(tests, a_file_that_reads_is_never_taken_for_a_continuation);
    tcase_add_loop_test(tests, lost_directories_keep_their_subtrees, 0, 2);
    tcase_add_test(tests, files_outlive_the_header_and_tables);
    tcase_add_test(tests, a_short_image_loses_only_what_is_missing);
    tcase_add_test(tests,
                   a_short_image_that_cannot_grow_serves_while_its_files_fit);
    tcase_add_test(tests, random_damage_is_always_mended);
}
