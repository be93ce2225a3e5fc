/* What a transaction leaves behind, and the options that shape one. */
#include "support/sim.h"

enum { SECTOR = AFS_DEVICE_SECTOR };

static struct sim *sim_with_disc(size_t room, size_t length)
{
    const struct disc *disc = new_disc("acorn", room, NULL);
    struct sim *sim = later(sim_free, sim_new(room));

    sim_load(sim, disc->bytes, length);
    return sim;
}

static afs_t *open_with_small_journal(struct sim *sim)
{
    const struct afs_device image = sim_device(&sim->image);
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    struct afs_device journal;
    afs_t *fs;

    sim->journal.size = sim->journal.stable_size = sim->journal.touched = 65536;
    journal = sim_device(&sim->journal);
    journal.resize = NULL;
    options.journal = &journal;
    ck_ok(afs_open_device(&image, &options, &fs));
    return fs;
}

static int cancel(void *context, uint64_t done, uint64_t total)
{
    (void)context, (void)done, (void)total;
    return 1;
}

START_TEST(a_job_that_changes_nothing_leaves_no_trace)
{
    afs_t *fs = open_with_small_journal(sim_with_disc(1 << 20, 1 << 20));
    struct afs_job job = AFS_JOB_INIT;

    job.flags = _i < 2 ? AFS_JOB_DRY_RUN : 0;
    job.progress = _i == 3 ? cancel : NULL;
    ck_result(_i % 2 ? afs_compact(fs, &job) : afs_repair(fs, &job),
              _i == 3 ? AFS_ERR_CANCELLED : AFS_OK);
    put_random(at(fs, "Big"), 1, 100000);
    ck_ok(afs_close(fs));
}
END_TEST

START_TEST(growth_needs_no_room_in_a_fixed_journal)
{
    struct sim *sim = sim_with_disc(1 << 20, (size_t)600 * SECTOR);
    afs_t *fs = open_with_small_journal(sim);

    put_random(at(fs, "Big"), 1, 500000);
    ck_ok(afs_flush(fs));
    expect_random(at(fs, "Big"), 1, 500000);
    expect_clean(fs);
    afs_discard(fs);
}
END_TEST

/* Each new file lengthens the image, and so at times does its directory. */
START_TEST(an_image_grows_by_whole_sectors)
{
    const struct disc *disc = new_disc("acorn", 400000, NULL);
    const char *name = temp_name("d.dat");
    size_t size;
    afs_t *fs;

    save_host_file(name, disc->bytes, 150000);
    for (int i = 0; i < 60; i++) {
        ck_ok(afs_open(name, NULL, &fs));
        put_random(at(fs, "F%d", i), 1, 1);
        ck_ok(afs_close(fs));
        load_host_file(name, &size);
        ck_assert_uint_eq(size % SECTOR, 0);
        ck_ok(afs_open(name, NULL, &fs));
        expect_clean(fs);
        afs_discard(fs);
    }
}
END_TEST

START_TEST(a_dry_run_with_a_hot_journal_can_drop_its_caches)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    afs_t *fs;

    options.flags = AFS_OPEN_DRY_RUN;
    ck_ok(afs_open(disc_name("crashed-v1.dat"), &options, &fs));
    ck_ok(afs_drop_caches(fs));
    expect_random(at(fs, "Dir.X"), 4, 700);
    put_random(at(fs, "F"), 1, 1);
    ck_result(afs_drop_caches(fs), AFS_ERR_BUSY);
    ck_ok(afs_revert(fs));
    ck_result(afs_exists(at(fs, "F")), 0);
    afs_discard(fs);
}
END_TEST

START_TEST(a_new_image_cannot_be_reverted)
{
    afs_t *fs;

    ck_ok(afs_create(temp_name("d.dat"), NULL, &fs));
    ck_result(afs_revert(fs), AFS_ERR_INVALID);
    ck_ok(afs_flush(fs));
    ck_ok(afs_revert(fs));
    afs_discard(fs);
}
END_TEST

/* With its pointers cleared, a new disc is plain ADFS with room behind it. */
static struct disc *adfs_disc(void)
{
    struct disc *disc = corpus_disc("wfsinit-fresh.dat");
    static const uint8_t run[2][3] = {{7, 0, 0}, {0xF9, 0x1F, 0}};

    close_disc(disc);
    memset(disc->bytes + 7 * SECTOR, 0, disc->size - 7 * SECTOR);
    for (size_t i = 0; i < 2; i++) {
        uint8_t *sector = disc->bytes + i * SECTOR;
        unsigned sum = 255;

        memcpy(sector, run[i], 3);
        memset(sector + 0xF6, 0, 3);
        if (i == 0)
            memcpy(sector + 0xFC, (uint8_t[]){0, 0x20, 0}, 3);
        for (int k = 254; k >= 0; k--)
            sum = (sum & 255) + (sum >> 8) + sector[k];
        sector[255] = (uint8_t)sum;
    }
    reopen(disc, 0);
    return disc;
}

START_TEST(a_partition_honours_or_refuses_each_flag)
{
    static const uint32_t refused[] = {AFS_CREATE_REPLACE, AFS_CREATE_MBR,
                                       AFS_CREATE_NO_LOCK};
    struct afs_create_options contents = AFS_CREATE_OPTIONS_INIT;
    struct afs_info info = AFS_INFO_INIT;
    afs_t *fs = adfs_disc()->fs;

    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        contents.flags = refused[i];
        ck_result(afs_partition(fs, NULL, &contents, NULL), AFS_ERR_INVALID);
    }
    contents.flags = AFS_CREATE_DRY_RUN;
    ck_ok(afs_partition(fs, NULL, &contents, NULL));
    ck_ok(afs_get_info(fs, &info));
    ck_assert_str_eq(info.format, "adfs");
    ck_assert_uint_eq(info.unflushed, 0);
}
END_TEST

START_TEST(options_that_cannot_apply_are_refused)
{
    const struct disc *disc = new_disc("acorn", 400000, NULL);
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    afs_t *fs;

    options.journal_file = _i == 0 ? "journal" : NULL;
    options.flags = _i == 1   ? AFS_OPEN_DELAY_WRITERS
                    : _i == 2 ? AFS_OPEN_TRACKS_LINEAR | AFS_OPEN_TRACKS_BY_SIDE
                              : 0;
    ck_result(afs_open_memory(disc->bytes, disc->size, &options, &fs),
              AFS_ERR_INVALID);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_job_that_changes_nothing_leaves_no_trace, 0,
                        4);
    tcase_add_test(tests, growth_needs_no_room_in_a_fixed_journal);
    tcase_add_test(tests, an_image_grows_by_whole_sectors);
    tcase_add_test(tests, a_dry_run_with_a_hot_journal_can_drop_its_caches);
    tcase_add_test(tests, a_new_image_cannot_be_reverted);
    tcase_add_test(tests, a_partition_honours_or_refuses_each_flag);
    tcase_add_loop_test(tests, options_that_cannot_apply_are_refused, 0, 3);
}
