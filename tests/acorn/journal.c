/* The journal as a file, what it costs, and images that changed under it. */
#include "acorn/rig.h"
#include "io/checksum.h"
#include "support/sim.h"

#include <sys/stat.h>

static bool exists(const char *name)
{
    struct stat status;

    return stat(name, &status) == 0;
}

static struct sim *sim_with(const struct disc *disc)
{
    struct sim *sim = later(sim_free, sim_new(disc->size));

    sim_load(sim, disc->bytes, disc->size);
    return sim;
}

/* Leave an image with all of a flush written, and its journal still whole. */
static const char *crash(const struct disc *disc)
{
    struct sim *sim = sim_with(disc);
    struct afs_info info = AFS_INFO_INIT;
    afs_t *fs;

    for (long n = 40; !(info.state & AFS_STATE_RECOVERED); n--) {
        sim_load(sim, disc->bytes, disc->size);
        ck_ok(sim_open(sim, 0, &fs));
        put_random(at(fs, "Dir.New"), 9, 3000);
        ck_ok(afs_unlink(at(fs, "Dir.X")));
        sim_arm(sim, SIM_POWER_CUT, n);
        afs_close(fs);
        sim_disarm(sim);
        ck_ok(sim_open(sim, AFS_OPEN_READ_ONLY, &fs));
        ck_ok(afs_get_info(fs, &info));
        afs_discard(fs);
    }
    save_host_file(temp_name("d.dat"), sim->image.live, sim->image.size);
    save_host_file(temp_name("d.dat-journal"), sim->journal.live,
                   sim->journal.size);
    return temp_name("d.dat");
}

static afs_t *open_file(const char *name, uint32_t flags)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    afs_t *fs;

    options.flags = flags;
    ck_ok(afs_open(name, &options, &fs));
    return fs;
}

START_TEST(a_reader_sees_the_recovery_that_a_writer_makes)
{
    const struct disc *disc = furnish(acorn_disc(10));
    const char *name = crash(disc);

    for (int pass = 0; pass < 3; pass++) {
        afs_t *fs = open_file(name, pass == 1 ? 0 : AFS_OPEN_READ_ONLY);

        ck_assert_str_eq(describe_tree(fs), describe_tree(disc->fs));
        ck_ok(afs_drop_caches(fs));
        expect_clean(fs);
        ck_ok(afs_close(fs));
        ck_assert_int_eq(exists(temp_name("d.dat-journal")), pass == 0);
    }
}
END_TEST

/* The emulator changes a journalled sector, a new one, or a freed one. */
START_TEST(a_journal_that_no_longer_fits_is_not_replayed)
{
    struct disc *disc = furnish(acorn_disc(10));
    const size_t freed = (size_t)(data_of(disc, "Dir.X") - disc->bytes);
    const char *name = crash(disc);
    struct afs_info info = AFS_INFO_INIT;
    struct disc *emulator = disc_of(NULL, 0);
    afs_t *fs;

    emulator->bytes = load_host_file(name, &emulator->size);
    reopen(emulator, 0);
    if (_i == 0)
        put_random(at(emulator->fs, "Dir.Theirs"), 1, 1);
    else
        (_i == 1 ? data_of(emulator, "Dir.New") : emulator->bytes + freed)[5]++;
    save_host_file(name, sector_at(emulator, 0), emulator->size);
    fs = open_file(name, 0);
    ck_ok(afs_get_info(fs, &info));
    ck_contains(info.warning, "not replayed");
    ck_assert_str_eq(describe_tree(fs), describe_tree(emulator->fs));
    ck_result(afs_touch(at(fs, "F"), 0, NULL), AFS_ERR_JOURNAL);
    expect_repair(fs, AFS_REPORT_JOURNAL);
    ck_assert(exists(temp_name("d.dat-journal")));
    ck_ok(afs_touch(at(fs, "F"), 0, NULL));
    ck_ok(afs_close(fs));
    ck_assert(!exists(temp_name("d.dat-journal")));
}
END_TEST

START_TEST(a_later_version_of_the_journal_is_left_alone)
{
    const char *name = crash(furnish(acorn_disc(10)));
    struct afsi_checksum sum = {{0}};
    size_t size;
    uint8_t *journal = load_host_file(temp_name("d.dat-journal"), &size);
    afs_t *fs;

    journal[8] = 3;
    afsi_checksum_add(&sum, journal, 224);
    put_le64(journal + 248, afsi_checksum_value(&sum));
    save_host_file(temp_name("d.dat-journal"), journal, size);
    ck_result(afs_open(name, NULL, &fs), AFS_ERR_JOURNAL);
    ck_assert(exists(temp_name("d.dat-journal")));
}
END_TEST

static const char *copy_crashed(const char *leaf)
{
    const char *const leaves[] = {leaf, text("%s-journal", leaf)};

    for (size_t i = 0; i < 2; i++) {
        size_t size;
        const uint8_t *bytes = load_host_file(disc_name(leaves[i]), &size);

        save_host_file(temp_name(leaves[i]), bytes, size);
    }
    return temp_name(leaf);
}

/* These files never change: every release must recover them. */
START_TEST(a_journal_of_version_1_is_replayed)
{
    afs_t *fs = open_file(copy_crashed("crashed-v1.dat"), 0);

    expect_random(at(fs, "Dir.X"), 4, 700);
    ck_result(afs_exists(at(fs, "Dir.New")), 0);
    expect_clean(fs);
    afs_discard(fs);
}
END_TEST

/* Each was 150,016 bytes and held Old, when a flush of New lengthened it. */
START_TEST(a_journal_of_either_version_restores_the_length)
{
    const char *name = copy_crashed(text("grown-v%d.dat", _i));
    size_t size;

    load_host_file(name, &size);
    ck_assert_uint_gt(size, 150016);
    for (int writer = 0; writer < 2; writer++) {
        afs_t *fs = open_file(name, writer ? 0 : AFS_OPEN_READ_ONLY);

        ck_assert_uint_eq(stat_of(at(fs, "Old")).length, 4);
        ck_result(afs_exists(at(fs, "New")), 0);
        expect_clean(fs);
        afs_discard(fs);
    }
    load_host_file(name, &size);
    ck_assert_uint_eq(size, 150016);
}
END_TEST

/* The emulator writes into the part that the broken-off flush added. */
START_TEST(growth_that_another_program_has_used_is_not_cut_off)
{
    const char *name = copy_crashed("grown-v2.dat");
    struct afs_info info = AFS_INFO_INIT;
    size_t size;
    size_t after;
    uint8_t *bytes = load_host_file(name, &size);
    afs_t *fs;

    /* The first is in a bitmap that the flush wrote; the second, in a gap. */
    bytes[(size_t)8 * SPC * 256 + (_i ? 5000 : 100)] = 0x5A;
    save_host_file(name, bytes, size);
    fs = open_file(name, 0);
    ck_ok(afs_get_info(fs, &info));
    ck_contains(info.warning, "not replayed");
    afs_discard(fs);
    ck_assert_mem_eq(load_host_file(name, &after), bytes, size);
    ck_assert_uint_eq(after, size);
}
END_TEST

START_TEST(a_second_writer_is_turned_away)
{
    const struct disc *disc = acorn_disc(10);
    const char *name = temp_name("d.dat");
    afs_t *second;
    afs_t *first;

    save_host_file(name, disc->bytes, disc->size);
    first = open_file(name, AFS_OPEN_NO_JOURNAL);
    ck_result(afs_open(name, NULL, &second), AFS_ERR_BUSY);
    second = open_file(name, AFS_OPEN_READ_ONLY);
    put_random(at(first, "F"), 1, 10);
    ck_ok(afs_close(first));
    ck_ok(afs_drop_caches(second));
    expect_random(at(second, "F"), 1, 10);
    ck_ok(afs_close(open_file(name, 0)));
    afs_discard(second);
}
END_TEST

START_TEST(data_in_free_space_is_written_once)
{
    struct sim *sim = sim_with(acorn_disc(40));
    afs_t *fs;

    ck_ok(sim_open(sim, 0, &fs));
    put_random(at(fs, "Big"), 1, 1000000);
    ck_ok(afs_close(fs));
    ck_assert_uint_lt(sim->bytes_written, 1040000);
}
END_TEST

START_TEST(opening_and_reading_touch_no_bitmap)
{
    struct sim *sim = sim_with(furnish(acorn_disc(300)));
    afs_t *fs;

    sim_arm(sim, SIM_FAULT_ONCE, 30);
    ck_ok(sim_open(sim, 0, &fs));
    expect_random(at(fs, "Dir.X"), 4, 700);
    ck_ok(afs_close(fs));
    ck_assert(!sim_disarm(sim));
}
END_TEST

START_TEST(a_device_with_no_journal_still_undoes_a_failed_flush)
{
    const struct disc *disc = furnish(acorn_disc(10));
    struct sim *sim = sim_with(disc);
    const struct afs_device device = sim_device(&sim->image);
    struct disc *seen = disc_of(sim->image.live, disc->size);
    long n = 0;
    afs_t *fs;

    ck_ok(afs_open_device(&device, NULL, &fs));
    put_random(at(fs, "A"), 9, 3000);
    ck_ok(afs_unlink(at(fs, "Dir.X")));
    for (; sim_arm(sim, SIM_FAULT_ONCE, n), afs_flush(fs) != AFS_OK; n++)
        ck_assert_str_eq(describe_tree(reopen(seen, 0)),
                         describe_tree(disc->fs));
    afs_discard(fs);
    ck_assert_int_gt(n, 5);
    expect_random(at(reopen(seen, 0), "A"), 9, 3000);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_reader_sees_the_recovery_that_a_writer_makes);
    tcase_add_loop_test(tests, a_journal_that_no_longer_fits_is_not_replayed, 0,
                        3);
    tcase_add_test(tests, a_later_version_of_the_journal_is_left_alone);
    tcase_add_test(tests, a_journal_of_version_1_is_replayed);
    tcase_add_loop_test(tests, a_journal_of_either_version_restores_the_length,
                        1, 3);
    tcase_add_loop_test(
        tests, growth_that_another_program_has_used_is_not_cut_off, 0, 2);
    tcase_add_test(tests, a_second_writer_is_turned_away);
    tcase_add_test(tests, data_in_free_space_is_written_once);
    tcase_add_test(tests, opening_and_reading_touch_no_bitmap);
    tcase_add_test(tests, a_device_with_no_journal_still_undoes_a_failed_flush);
}
