/* Directories stay B-trees, whatever is put in and taken out. */
#include "oberon/bytes.h"

enum { NAMES = 3000 };

/* Every page but the top has at least `fewest` slots. Returns the height. */
static unsigned measure(const struct disc *disc, uint8_t *page, unsigned fewest)
{
    uint32_t used = get_le32(page + 4);
    unsigned height = 0;

    if (used > 63 || (page != sector(disc, 1) && used < fewest))
        ck_abort_msg("a page has %u slots", used);
    if (!get_le64(page + P0))
        return 1;
    height = measure(disc, follow(disc, page + P0), fewest);
    for (size_t i = 0; i < used;) {
        uint8_t *entry = slot(page, i);
        const uint8_t *end = memchr(entry + NAME, 0, 303);

        if (measure(disc, follow(disc, entry), fewest) != height)
            ck_abort_msg("the leaves are at different depths");
        i += (size_t)(end - entry) / 64 + 1;
    }
    return height + 1;
}

static void expect_listing(afs_t *fs, afs_path_t **paths, const bool *present)
{
    const afs_path_t *entry;
    afs_dir_t *dir;

    ck_ok(afs_dir_open(at(fs, "/"), &dir));
    for (unsigned i = 0; i < NAMES; i++) {
        if (afs_exists(paths[i]) != present[i])
            ck_abort_msg("name %u is wrongly there, or not", i);
        if (present[i] &&
            (afs_dir_next(dir, &entry) != 1 ||
             strcmp(afs_path_name(entry), afs_path_name(paths[i])) != 0))
            ck_abort_msg("name %u is not listed in its turn", i);
    }
    ck_assert_int_eq(afs_dir_next(dir, &entry), 0);
    afs_dir_close(dir);
}

/* First with names of one slot, then with names of every size. */
START_TEST(random_changes_keep_the_tree_balanced)
{
    static const unsigned percent_present[] = {95, 50, 100, 10, 60, 0};
    static const size_t lengths[] = {9, 46, 48, 110, 174, 238, 240, 302};
    struct disc *disc = new_disc("oberon", 1024 * SECTOR, NULL);
    afs_path_t **paths = scratch(NAMES * sizeof(afs_path_t *));
    bool *present = scratch(NAMES * sizeof *present);
    uint64_t seed = 1;

    for (unsigned i = 0; i < NAMES; i++)
        paths[i] = at(disc->fs, "/%s",
                      numbered(i, lengths[random_below(&seed, _i ? 8 : 2)]));
    for (size_t round = 0; round < COUNT_OF(percent_present); round++) {
        for (unsigned step = 0; step < NAMES; step++) {
            unsigned i = step * (round % 2 ? 1013 : 1) % NAMES;
            bool wanted = random_below(&seed, 100) < percent_present[round];

            if (wanted != present[i] &&
                (wanted ? afs_touch(paths[i], 0, NULL) : afs_unlink(paths[i])))
                ck_abort_msg("%s", afs_last_error());
            present[i] = wanted;
        }
        if (round == 2 || round == 4) {
            expect_clean(disc->fs);
            ck_ok(afs_compact(disc->fs, NULL));
        }
        ck_ok(afs_flush(disc->fs));
        ck_assert_uint_le(measure(disc, sector(disc, 1), _i ? 26 : 31), 4);
        expect_listing(disc->fs, paths, present);
        expect_clean(disc->fs);
    }
    ck_assert_uint_eq(free_sectors(disc->fs), 1024 - 3);
}
END_TEST

struct counter {
    const struct disc *disc;
    uint64_t bytes;
};

static int counted_read(void *context, uint64_t start, uint32_t count,
                        void *data)
{
    struct counter *counter = context;

    counter->bytes += count * 256;
    memcpy(data, counter->disc->bytes + start * 256, count * 256);
    return 0;
}

START_TEST(a_lookup_reads_one_page_for_each_level)
{
    struct disc *disc = new_disc("oberon", 1024 * SECTOR, NULL);
    struct afs_device device = AFS_DEVICE_INIT;
    struct counter counter = {disc, 0};
    afs_t *fs;

    for (unsigned i = 0; i < 10000; i++)
        if (afs_touch(at(disc->fs, "/%u", i), 0, NULL) < 0)
            ck_abort_msg("%s", afs_last_error());
    close_disc(disc);
    device.sectors = disc->size / 256;
    device.context = &counter;
    device.read = counted_read;
    ck_ok(afs_open_device(&device, NULL, &fs));
    later(discard, fs);
    counter.bytes = 0;
    ck_assert_int_eq(afs_is_file(at(fs, "/7777")), 1);
    ck_assert_uint_eq(counter.bytes, (3 + 1) * SECTOR);
}
END_TEST

START_TEST(a_directory_moves_with_its_pages)
{
    afs_t *fs = new_disc("oberon", 64 * SECTOR, NULL)->fs;

    ck_ok(afs_mkdir(at(fs, "/a/b"), AFS_MKDIR_PARENTS, NULL));
    for (unsigned i = 0; i < 64; i++)
        ck_ok(afs_touch(at(fs, "/a/b/%u", i), 0, NULL));
    ck_ok(afs_rename(at(fs, "/a/b"), at(fs, "/%s", numbered(0, 303)), 0));
    ck_ok(afs_rmdir(at(fs, "/a")));
    ck_assert_uint_eq(count_extents(at(fs, "/%s", numbered(0, 303))), 3);
    ck_assert_int_eq(afs_is_file(at(fs, "/%s/63", numbered(0, 303))), 1);
    expect_clean(fs);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, random_changes_keep_the_tree_balanced, 0, 2);
    tcase_add_test(tests, a_lookup_reads_one_page_for_each_level);
    tcase_add_test(tests, a_directory_moves_with_its_pages);
}
