/* Holes, great sizes, full discs and compaction. */
#include "oberon/bytes.h"

#define GIB (UINT64_C(1) << 30)

static void expect_at(const afs_path_t *path, uint64_t offset,
                      const void *wanted, size_t size)
{
    void *data = scratch(size);
    size_t got;

    ck_ok(afs_read_at(path, offset, data, size, &got));
    ck_assert_uint_eq(got, size);
    ck_assert(memcmp(data, wanted, size) == 0);
}

START_TEST(a_file_may_reach_far_beyond_4_gib)
{
    const uint64_t offsets[] = {4 * GIB - 3, 5 * GIB, INT64_MAX - 6};
    struct disc *disc = new_disc("oberon", 64 * SECTOR, NULL);
    afs_path_t *file = at(disc->fs, "/big");

    ck_ok(afs_touch(file, 0, NULL));
    for (size_t i = 0; i < COUNT_OF(offsets); i++)
        ck_ok(afs_write_at(file, offsets[i], "beyond", 6));
    ck_result(afs_write_at(file, INT64_MAX, "!", 1), AFS_ERR_TOO_BIG);
    ck_ok(afs_compact(disc->fs, NULL));
    file = at(reopen(disc, 0), "/big");
    ck_assert_uint_eq(stat_of(file).length, INT64_MAX);
    for (size_t i = 0; i < COUNT_OF(offsets); i++)
        expect_at(file, offsets[i] - 2, "\0\0beyond", 8);
    expect_at(file, GIB, scratch(100000), 100000);
    ck_ok(afs_truncate(file, 4 * GIB + 1));
    ck_ok(afs_truncate(file, 6 * GIB));
    expect_at(file, 4 * GIB - 3, "beyo\0\0", 6);
    expect_at(file, 5 * GIB, scratch(6), 6);
    expect_clean(disc->fs);
    ck_ok(afs_unlink(file));
    ck_assert_uint_eq(free_sectors(disc->fs), 64 - 3);
}
END_TEST

/* A device of 5 GiB that stores only the sectors that are written. */
struct sparse {
    size_t count;
    uint64_t numbers[64];
    uint8_t sectors[64][SECTOR];
};

static uint8_t *sparse_sector(struct sparse *sparse, uint64_t number, bool add)
{
    for (size_t i = 0; i < sparse->count; i++)
        if (sparse->numbers[i] == number)
            return sparse->sectors[i];
    if (!add || sparse->count == COUNT_OF(sparse->numbers))
        return NULL;
    sparse->numbers[sparse->count] = number;
    return sparse->sectors[sparse->count++];
}

static int sparse_read(void *context, uint64_t start, uint32_t count, void *to)
{
    memset(to, 0, count * 256);
    for (uint64_t i = start; i < start + count; i++) {
        const uint8_t *held = sparse_sector(context, i / 16, false);

        if (held)
            memcpy((uint8_t *)to + (i - start) * 256, held + i % 16 * 256, 256);
    }
    return 0;
}

static int sparse_write(void *context, uint64_t start, uint32_t count,
                        const void *from)
{
    for (uint64_t i = start; i < start + count; i++) {
        uint8_t *held = sparse_sector(context, i / 16, true);

        if (!held)
            return -1;
        memcpy(held + i % 16 * 256, (const uint8_t *)from + (i - start) * 256,
               256);
    }
    return 0;
}

START_TEST(sectors_beyond_4_gib_are_used_around_their_bitmaps)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct sparse *sparse = scratch(sizeof *sparse);
    struct afs_device device = {sizeof device, 0,           5 * GIB / 256,
                                sparse,        sparse_read, sparse_write,
                                NULL,          NULL};
    const uint64_t boundary = 33 * 32768;
    afs_t *fs;

    options.format = "oberon";
    ck_ok(afs_create_device(&device, &options, &fs));
    ck_ok(afs_flush(later(discard, fs)));
    ck_assert_uint_eq(sparse->count, 2 + 40);
    /* Mark all as used, up to three sectors short of a bitmap past 4 GiB. */
    for (uint64_t end = 32768; end <= boundary; end += 32768)
        memset(sparse_sector(sparse, end - 1, false), 0xFF, SECTOR);
    sparse_sector(sparse, boundary - 1, false)[SECTOR - 1] = 0x8F;
    ck_ok(afs_drop_caches(fs));
    put_random(at(fs, "/far"), 1, 3 * SECTOR);
    ck_ok(afs_flush(fs));
    expect_random(at(fs, "/far"), 1, 3 * SECTOR);
    ck_assert_mem_eq(sparse_sector(sparse, boundary, false),
                     random_bytes(1, 3 * SECTOR) + 2 * SECTOR, SECTOR);
    ck_assert_uint_eq(sparse_sector(sparse, boundary + 32767, false)[0], 1);
}
END_TEST

START_TEST(a_sparse_image_may_pass_4_gib)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    const char *image = temp_name("large");
    afs_t *fs;

    options.format = "oberon";
    options.capacity = 6 * GIB + SECTOR;
    ck_ok(afs_create(image, &options, &fs));
    ck_ok(afs_touch(at(fs, "/big"), 0, NULL));
    ck_ok(afs_write_at(at(fs, "/big"), 5 * GIB, "end", 3));
    ck_ok(afs_close(fs));
    ck_ok(afs_open(image, NULL, &fs));
    expect_clean(later(discard, fs));
    expect_at(at(fs, "/big"), 5 * GIB - 1, "\0end", 4);
    /* The label, root and bitmaps; a header page, five indexes and the data. */
    ck_assert_uint_eq(free_sectors(fs), 6 * GIB / SECTOR + 1 - 51 - 7);
}
END_TEST

START_TEST(random_writes_and_cuts_match_a_model)
{
    enum { MOST = 1100 * SECTOR };
    afs_t *fs = new_disc("oberon", 1200 * SECTOR, NULL)->fs;
    const uint8_t *source = random_bytes(1, 40000);
    afs_path_t *file = at(fs, "/f");
    uint8_t *model = scratch(MOST);
    uint64_t seed = 2;
    size_t length = 0;

    ck_ok(afs_touch(file, 0, NULL));
    for (unsigned step = 1; step <= 400; step++) {
        static const size_t edges[] = {0, 510 * SECTOR, 1022 * SECTOR};
        size_t offset = edges[random_below(&seed, 3)];
        size_t size;

        offset += random_below(&seed, 16) * (SECTOR / 2);
        offset += random_below(&seed, 2);
        size = 1 + random_below(&seed, 30000);
        if (step % 4) {
            ck_ok(afs_write_at(file, offset, source + step, size));
            memcpy(model + offset, source + step, size);
            length = MAX(length, offset + size);
        } else {
            ck_ok(afs_truncate(file, length = offset));
            memset(model + length, 0, MOST - length);
        }
        if (step % 50 == 49) {
            ck_assert_uint_eq(stat_of(file).length, length);
            expect_at(file, 0, model, length);
            expect_clean(fs);
        }
    }
}
END_TEST

static int cancel_at_the_end(void *context, uint64_t done, uint64_t total)
{
    (void)context;
    return done == total;
}

static int count_runs(void *context, uint64_t start, uint64_t count)
{
    (void)start;
    (void)count;
    ++*(unsigned *)context;
    return 0;
}

START_TEST(a_full_disc_is_compacted)
{
    afs_t *fs = new_disc("oberon", 66 * SECTOR, NULL)->fs;
    afs_path_t *files[] = {at(fs, "/a"), at(fs, "/b")};
    struct afs_job job = AFS_JOB_INIT;
    unsigned runs = 0;

    for (size_t i = 0; i < 60; i++) {
        ck_ok(afs_touch(files[i % 2], 0, NULL));
        ck_ok(afs_write_at(files[i % 2], 0, random_bytes(i % 2, 30 * SECTOR),
                           (i / 2 + 1) * SECTOR));
    }
    ck_assert_uint_eq(free_sectors(fs), 0);
    ck_result(afs_write_bytes(at(fs, "/c"), "x", 1, NULL), AFS_ERR_NO_SPACE);
    job.progress = cancel_at_the_end;
    ck_result(afs_compact(fs, &job), AFS_ERR_CANCELLED);
    ck_assert_uint_eq(count_extents(files[0]), 30);
    ck_ok(afs_compact(fs, NULL));
    for (size_t i = 0; i < 2; i++) {
        ck_assert_uint_eq(count_extents(files[i]), 1);
        expect_random(files[i], i, 30 * SECTOR);
        ck_ok(afs_truncate(files[i], 5000));
    }
    ck_ok(afs_compact(fs, NULL));
    ck_ok(afs_list_free_runs(fs, count_runs, &runs));
    ck_assert_uint_eq(runs, 1);
    expect_clean(fs);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_file_may_reach_far_beyond_4_gib);
    tcase_add_test(tests, sectors_beyond_4_gib_are_used_around_their_bitmaps);
    tcase_add_test(tests, a_sparse_image_may_pass_4_gib);
    tcase_add_test(tests, random_writes_and_cuts_match_a_model);
    tcase_add_test(tests, a_full_disc_is_compacted);
}
