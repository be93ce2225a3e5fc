/* What a repair says of each file, and the rescue of full or emptied discs. */
#include "fat/rig.h"

/* Each outcome is noted as "path kind offset+length|", with "?" on a guess. */
static void note(void *context, const struct afs_report *report)
{
    static const char *const kinds[] = {"",     "intact", "moved",  "rebuilt",
                                        "part", "gone",   "deleted"};
    const char **notes = context;

    if (report->outcome)
        *notes =
            text("%s%s %s%s %" PRIu64 "+%" PRIu64 "|", *notes, report->path,
                 kinds[report->outcome], report->is_guess ? "?" : "",
                 report->offset, report->length);
}

static const char *outcomes(struct disc *disc, uint32_t flags)
{
    struct afs_job job = AFS_JOB_INIT;
    const char *notes = "";

    job.flags = flags;
    job.report = note;
    job.context = &notes;
    ck_ok(afs_begin(reopen(disc, 0), AFS_BEGIN_DRY_RUN));
    ck_ok(afs_repair(disc->fs, &job));
    return notes;
}

START_TEST(a_broken_chain_names_both_halves)
{
    struct disc *disc = sample_disc(_i);

    put_link(disc, ONE + 1, LINK_END);
    ck_assert_str_eq(outcomes(disc, 0),
                     "/ONE part 1024+976|/LOST/FIL00004.CHK rebuilt? 0+0|");
}
END_TEST

START_TEST(files_that_share_clusters_are_both_in_doubt)
{
    struct disc *disc = sample_disc(_i);

    put_random(at(disc->fs, "/FULL"), 9, free_sectors(disc->fs) * CLUSTER);
    put_link(disc, TWO + 1, ONE + 2);
    ck_assert_str_eq(outcomes(disc, AFS_JOB_RESCUE),
                     "/ONE part? 1024+976|/TWO part? 1024+976|"
                     "/LOST/FIL00008.CHK rebuilt? 0+0|");
    expect_random(at(disc->fs, "/ONE"), 1, SIZE);
    ck_assert_uint_eq(stat_of(at(disc->fs, "/TWO")).length, SIZE);
}
END_TEST

START_TEST(a_new_name_is_an_outcome)
{
    struct disc *disc = sample_disc(0);

    entry(disc, "SUB")[1] = '*';
    ck_assert_str_eq(outcomes(disc, 0),
                     "/DIR/S_B~1 moved 0+0|/DIR/S_B~1/DEEP moved 0+0|");
}
END_TEST

START_TEST(a_rescue_needs_no_cluster_and_no_slot)
{
    struct disc *disc = either_disc(0);
    uint64_t clusters;

    for (int i = 0; i < 223; i++)
        put_random(at(disc->fs, "/F%d", i), i, SIZE);
    clusters = free_sectors(disc->fs);
    put_random(at(disc->fs, "/FULL"), 9, clusters * CLUSTER);
    put_link(disc, FIRST_CLUSTER, LINK_END);
    ck_result(afs_repair(reopen(disc, 0), NULL), AFS_ERR_NO_SPACE);
    ck_assert_str_eq(outcomes(disc, AFS_JOB_RESCUE),
                     "/F0 part 512+1488|/LOST/FIL00003.CHK rebuilt? 0+0|");
    expect_random(at(disc->fs, "/FULL"), 9, clusters * CLUSTER);
    ck_assert_uint_eq(stat_of(at(disc->fs, "/LOST/FIL00003.CHK")).length, 1536);
    ck_ok(afs_undo(disc->fs));
    ck_assert_uint_eq(free_sectors(disc->fs), 0);
}
END_TEST

START_TEST(deleted_files_are_guessed_at)
{
    struct disc *disc = sample_disc(_i % 2);
    afs_t *fs = disc->fs;

    put_random(at(fs, "/A letter to the head.text"), 4, 10);
    ck_ok(afs_unlink(at(fs, "/A letter to the head.text")));
    ck_ok(afs_unlink(at(fs, "/ONE")));
    ck_ok(afs_unlink(at(fs, "/DIR/SUB/DEEP")));
    ck_ok(afs_rmdir(at(fs, "/DIR/SUB")));
    /* Damage makes a repair come first, which must spare the free clusters. */
    if (_i / 2)
        put_link(disc, ONE + 3, LINK_END);
    ck_contains(outcomes(disc, AFS_JOB_RESCUE | AFS_JOB_DELETED),
                _i / 2 ? "/Deleted/_NE deleted? 1536+464|"
                       : "/Deleted/_NE deleted? 0+0|");
    ck_assert_str_eq(names_in(disc->fs, "/Deleted"),
                     "_NE|A letter to the head.text|_EEP|");
    expect_random(at(disc->fs, "/Deleted/_NE"), 1, _i / 2 ? 1536 : SIZE);
    expect_random(at(disc->fs, "/Deleted/_EEP"), 3, SIZE);
    expect_clean(disc->fs);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_broken_chain_names_both_halves, 0, 2);
    tcase_add_loop_test(tests, files_that_share_clusters_are_both_in_doubt, 0,
                        2);
    tcase_add_test(tests, a_new_name_is_an_outcome);
    tcase_add_test(tests, a_rescue_needs_no_cluster_and_no_slot);
    tcase_add_loop_test(tests, deleted_files_are_guessed_at, 0, 4);
}
