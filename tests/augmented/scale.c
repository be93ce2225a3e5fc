/* The design's own goal: 50,000 files on 500 megabytes. */
#include "augmented/raw.h"

enum { FILES = 50000, CAPACITY = 500 * 1000 * 1000 };

struct meter {
    struct disc *disc;
    unsigned sectors;
};

static int metered_read(void *context, uint64_t sector, uint32_t count,
                        void *data)
{
    struct meter *meter = context;

    meter->sectors += count;
    memcpy(data, meter->disc->bytes + sector * AFS_DEVICE_SECTOR,
           (size_t)count * AFS_DEVICE_SECTOR);
    return 0;
}

static afs_path_t *path_for(afs_t *fs, uint32_t number)
{
    afs_path_t *path;
    char name[32];

    snprintf(name, sizeof name, "File %08X", (unsigned)(number * 2654435761U));
    if (afs_path_new(fs, name, &path) != AFS_OK)
        ck_abort_msg("%s", afs_last_error());
    return path;
}

static void add_files(afs_t *fs, uint32_t from, uint32_t to)
{
    for (uint32_t i = from; i < to; i++) {
        afs_path_t *path = path_for(fs, i);

        if (afs_write_bytes(path, &i, sizeof i, NULL) != AFS_OK ||
            (i % 5000 == 0 && afs_flush(fs) != AFS_OK))
            ck_abort_msg("%s", afs_last_error());
        afs_path_free(path);
    }
    ck_ok(afs_flush(fs));
}

/* The most that a lookup reads on a volume just opened, in whole nodes. */
static unsigned worst_lookup(struct disc *disc, uint32_t files)
{
    struct afs_device device = AFS_DEVICE_INIT;
    struct meter meter = {disc, 0};
    unsigned worst = 0;

    device.sectors = disc->size / AFS_DEVICE_SECTOR;
    device.context = &meter;
    device.read = metered_read;
    for (uint32_t i = 0; i < files; i += files / 100 + 1) {
        afs_path_t *path;
        afs_t *fs;

        ck_ok(afs_open_device(&device, NULL, &fs));
        path = path_for(fs, i);
        meter.sectors = 0;
        ck_assert_int_eq(afs_exists(path), 1);
        worst = MAX(worst, meter.sectors * AFS_DEVICE_SECTOR / UNIT);
        afs_path_free(path);
        afs_discard(fs);
    }
    return worst;
}

static void expect_files(afs_t *fs)
{
    for (uint32_t i = 0; i < FILES; i++) {
        afs_path_t *path = path_for(fs, i);
        uint32_t found = 0;
        size_t size;

        if (afs_read_at(path, 0, &found, sizeof found, &size) != AFS_OK ||
            found != i)
            ck_abort_msg("%s is wrong", afs_path_text(path));
        afs_path_free(path);
    }
}

START_TEST(lookup_is_logarithmic_up_to_50000_files)
{
    struct disc *disc = new_disc("augmented", CAPACITY, NULL);
    size_t blocks = directory_blocks(disc);

    add_files(disc->fs, 0, 20);
    ck_assert_uint_eq(worst_lookup(disc, 20), 1);
    add_files(disc->fs, 20, 500);
    ck_assert_uint_eq(worst_lookup(disc, 500), 2);
    add_files(disc->fs, 500, 25000);
    ck_assert_uint_eq(worst_lookup(disc, 25000), 3);
    add_files(disc->fs, 25000, FILES);
    ck_assert_uint_eq(worst_lookup(disc, FILES), 4);
    ck_assert_uint_eq(peek(disc, 15, 12, 2), FILES);
    ck_assert_uint_gt(directory_blocks(disc), blocks);
    expect_clean(disc->fs);

    close_disc(disc);
    wipe(disc, ROOT, directory_blocks(disc));
    ck_ok(afs_repair(reopen(disc, 0), NULL));
    expect_files(disc->fs);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, lookup_is_logarithmic_up_to_50000_files);
}
