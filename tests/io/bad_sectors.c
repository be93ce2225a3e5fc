/* A bad sector is never believed, in any format, however it is known. */
#include "support/workload.h"

enum { SECTOR = AFS_DEVICE_SECTOR, LENGTH = 20000, HIT = 10000 };
enum marking { BY_MAP, BY_FILLER, BY_DEVICE, MARKINGS };

struct drive {
    struct disc *disc;
    uint64_t unreadable; /* until it is written */
    bool gone;
};

static int read_drive(void *context, uint64_t sector, uint32_t count,
                      void *data)
{
    const struct drive *drive = context;

    if (drive->gone || drive->unreadable - sector < count)
        return -1;
    memcpy(data, drive->disc->bytes + sector * SECTOR, (size_t)count * SECTOR);
    return 0;
}

static int write_drive(void *context, uint64_t sector, uint32_t count,
                       const void *data)
{
    struct drive *drive = context;

    if (drive->unreadable - sector < count)
        drive->unreadable = UINT64_MAX;
    memcpy(drive->disc->bytes + sector * SECTOR, data, (size_t)count * SECTOR);
    return 0;
}

static int open_marked(struct drive *drive, enum marking marking, size_t sector,
                       afs_t **fs)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    struct afs_device device = AFS_DEVICE_INIT;

    drive->unreadable = marking == BY_DEVICE ? sector : UINT64_MAX;
    for (size_t i = 0; marking == BY_FILLER && i < SECTOR; i++)
        drive->disc->bytes[sector * SECTOR + i] =
            (uint8_t) "-=[BAD SECTOR]=-"[i % 16];
    if (marking == BY_MAP)
        options.bad_sector_map =
            text("0 +\n0 %zu +\n%zu 256 -\n", sector * SECTOR, sector * SECTOR);
    options.flags = AFS_OPEN_SALVAGE;
    device.sectors = drive->disc->size / SECTOR;
    device.context = drive;
    device.read = read_drive;
    device.write = write_drive;
    return afs_open_device(&device, &options, fs);
}

/* The sector that holds some bytes from the middle of the file. */
static size_t sector_in_file(const struct disc *disc)
{
    const uint8_t *bytes = random_bytes(1, LENGTH);

    for (size_t from = HIT;; from += 16)
        for (size_t at = 0; at + 16 <= disc->size; at++)
            if (memcmp(disc->bytes + at, bytes + from, 16) == 0)
                return at / SECTOR;
}

static struct drive new_drive(const char *format)
{
    struct drive drive = {small_disc(format), UINT64_MAX, false};

    put_random(at(drive.disc->fs, "HIT"), 1, LENGTH);
    put_random(at(drive.disc->fs, "SAFE"), 2, 3000);
    close_disc(drive.disc);
    return drive;
}

static void note_named(void *context, const struct afs_report *report)
{
    bool *named = context;

    if (report->path && strstr(report->path, "HIT"))
        for (uint64_t i = 0; i < report->length && report->offset + i < LENGTH;
             i++)
            named[report->offset + i] = true;
}

START_TEST(every_byte_in_a_bad_sector_is_named)
{
    struct drive drive = new_drive(writable_format(_i / MARKINGS));
    const uint8_t *wanted = random_bytes(1, LENGTH);
    bool *named = scratch(LENGTH);
    struct afs_job job = AFS_JOB_INIT;
    size_t size;
    void *data;
    afs_t *fs;

    ck_ok(open_marked(&drive, _i % MARKINGS, sector_in_file(drive.disc), &fs));
    ck_assert_int_lt(afs_read_bytes(at(fs, "HIT"), &data, &size), 0);
    ck_assert_int_lt(afs_read_bytes(at(fs, "HIT"), &data, &size), 0);
    expect_random(at(fs, "SAFE"), 2, 3000);
    ck_result(afs_check(fs, NULL), AFS_ERR_CORRUPT);

    job.context = named;
    job.report = note_named;
    ck_ok(afs_repair(fs, &job));
    ck_ok(afs_flush(fs));
    expect_clean(fs);
    expect_random(at(fs, "SAFE"), 2, 3000);
    ck_ok(afs_read_bytes(at(fs, "HIT"), &data, &size));
    for (size_t i = 0; i < size && i < LENGTH; i++)
        if (((uint8_t *)data)[i] != wanted[i] && !named[i])
            ck_abort_msg("byte %zu is wrong, and was not named", i);
    ck_assert(!named[0]);
    afs_free(data);
    afs_discard(fs);
}
END_TEST

START_TEST(no_unreadable_sector_stops_the_work)
{
    for (size_t sector = 0; sector < 700; sector++) {
        const void *mark = chores_so_far();
        struct drive drive = new_drive("acorn");
        bool blank = true;
        afs_t *fs;

        for (size_t i = 0; i < SECTOR; i++)
            blank &= !drive.disc->bytes[sector * SECTOR + i];
        if (!blank) {
            ck_ok(open_marked(&drive, BY_DEVICE, sector, &fs));
            ck_ok(afs_repair(fs, NULL));
            ck_ok(afs_flush(fs));
            expect_clean(fs);
            afs_discard(fs);
        }
        release_since(mark);
    }
}
END_TEST

START_TEST(a_device_that_has_gone_is_not_a_bad_disc)
{
    struct drive drive = new_drive("acorn");
    afs_t *fs;

    ck_ok(open_marked(&drive, BY_DEVICE, SIZE_MAX, &fs));
    drive.gone = true;
    ck_result(afs_repair(fs, NULL), AFS_ERR_IO);
    drive.gone = false;
    expect_clean(fs);
    afs_discard(fs);
}
END_TEST

START_TEST(a_write_covers_a_bad_sector_wholly_or_fails)
{
    struct drive drive = new_drive("acorn");
    const size_t start = HIT - HIT % SECTOR;
    afs_t *fs;

    ck_ok(open_marked(&drive, _i, sector_in_file(drive.disc), &fs));
    ck_result(afs_write_at(at(fs, "HIT"), start + 1, "x", 1),
              AFS_ERR_BAD_SECTOR);
    ck_result(afs_write_at(at(fs, "HIT"), start, "x", 1), AFS_ERR_BAD_SECTOR);
    ck_ok(afs_write_at(at(fs, "HIT"), start, random_bytes(1, LENGTH) + start,
                       SECTOR));
    ck_ok(afs_flush(fs));
    expect_random(at(fs, "HIT"), 1, LENGTH);
    afs_discard(fs);
}
END_TEST

static int note_run(void *context, uint64_t start, uint64_t count)
{
    uint64_t *range = context;

    range[0] = start;
    range[1] = start + count;
    return 0;
}

static int overlaps(void *context, uint64_t start, uint64_t count)
{
    const uint64_t *range = context;

    return start < range[1] && range[0] < start + count;
}

/* The file is far enough in for a wrong size of sector to show. */
START_TEST(a_bad_sector_is_listed_by_the_format_s_own_number)
{
    struct drive drive = {small_disc(writable_format(_i)), UINT64_MAX, false};
    uint64_t range[2] = {0, 0};
    afs_t *fs;

    put_random(at(drive.disc->fs, "FIRST"), 2, drive.disc->size / 8);
    put_random(at(drive.disc->fs, "HIT"), 1, LENGTH);
    close_disc(drive.disc);
    ck_ok(open_marked(&drive, BY_MAP, sector_in_file(drive.disc), &fs));
    ck_ok(afs_list_bad_sectors(fs, note_run, range));
    afs_discard(fs);
    ck_result(
        afs_list_extents(at(reopen(drive.disc, 0), "HIT"), overlaps, range), 1);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests,
                        a_bad_sector_is_listed_by_the_format_s_own_number, 0,
                        writable_format_count());
    tcase_add_loop_test(tests, every_byte_in_a_bad_sector_is_named, 0,
                        MARKINGS * writable_format_count());
    tcase_add_test(tests, no_unreadable_sector_stops_the_work);
    tcase_add_test(tests, a_device_that_has_gone_is_not_a_bad_disc);
    tcase_add_loop_test(tests, a_write_covers_a_bad_sector_wholly_or_fails, 0,
                        MARKINGS);
}
