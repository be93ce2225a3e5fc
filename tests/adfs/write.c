/* New ADFS discs, the limits of the format, and proving a track order. */
#include "base/bytes.h"
#include "support/support.h"

enum { FLOPPY = 640 << 10, TRACK_BYTES = 4096 };

static struct afs_info info_of(afs_t *fs)
{
    struct afs_info info = AFS_INFO_INIT;

    ck_ok(afs_get_info(fs, &info));
    return info;
}

START_TEST(a_new_disc_is_blank_but_for_its_map_and_root)
{
    const uint32_t sectors = ((uint32_t[]){640, 1280, 2560, 132 * 40})[_i];
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct disc *disc;

    options.flags = AFS_CREATE_BOOT_EXEC;
    options.title = "My disc";
    disc = new_disc("adfs", sectors * 256, &options);
    ck_assert_str_eq(info_of(reopen(disc, 0)).title, "My disc");
    ck_assert_uint_eq(info_of(disc->fs).sectors, sectors);
    ck_assert_uint_eq(free_sectors(disc->fs), sectors - 7);
    ck_assert_uint_eq(disc->bytes[0x1FD], 3);
    ck_assert(all_zero(disc->bytes + 7 * 256, disc->size - 7 * 256));
    ck_result(afs_set_title(disc->fs, "Twenty characters!!!"),
              AFS_ERR_DISC_NAME);
    expect_clean(disc->fs);
}
END_TEST

START_TEST(a_directory_holds_47_entries)
{
    afs_t *fs = new_disc("adfs", FLOPPY, NULL)->fs;

    for (int i = 0; i < 47; i++)
        put_random(at(fs, "F%d", i * 11 % 47), (uint64_t)i, 300);
    ck_result(afs_mkdir(at(fs, "More"), 0, NULL), AFS_ERR_DIR_FULL);
    ck_says("47 entries");
    ck_ok(afs_rename(at(fs, "F0"), at(fs, "Z"), 0));
    expect_random(at(fs, "Z"), 0, 300);
    expect_clean(fs);
}
END_TEST

/* tests/adfs/rom.py shows that the ROM finds names only in this order. */
START_TEST(names_are_sorted_and_told_apart_as_the_rom_does_it)
{
    static const char names[] = "9`aZ{_";
    struct disc *disc = new_disc("adfs", FLOPPY, NULL);

    for (size_t i = strlen(names); i-- > 0;)
        ck_ok(afs_touch(at(disc->fs, "%c", names[i]), 0, NULL));
    ck_result(afs_touch(at(disc->fs, "["), 0, NULL), AFS_ERR_EXISTS);
    expect_clean(reopen(disc, 0));
    for (size_t i = 0; names[i]; i++)
        ck_assert_int_eq(disc->bytes[0x205 + 26 * i] & 0x7F, names[i]);
}
END_TEST

START_TEST(a_full_map_and_scattered_space_ask_for_compaction)
{
    afs_t *fs = new_disc("adfs", FLOPPY / 4, NULL)->fs;
    const size_t size = 500 * 256;

    for (int i = 0; i < 4; i++)
        ck_ok(afs_mkdir(at(fs, "D%d", i), 0, NULL));
    for (int i = 0; i < 168; i++)
        put_random(at(fs, "D%d.F%d", i % 4, i), (uint64_t)i, 256);
    for (int i = 0; i < 2 * 81; i += 2)
        ck_ok(afs_unlink(at(fs, "D%d.F%d", i % 4, i)));
    ck_result(afs_unlink(at(fs, "D2.F162")), AFS_ERR_FRAGMENTED);
    ck_says("82 runs");
    ck_result(afs_write_bytes(at(fs, "Big"), scratch(size), size, NULL),
              AFS_ERR_NO_SPACE);
    ck_says("compact");
    expect_clean(fs);
    ck_ok(afs_compact(fs, NULL));
    put_random(at(fs, "Big"), 1, size);
    expect_random(at(fs, "D2.F162"), 162, 256);
    expect_clean(fs);
}
END_TEST

/* No file has padding, there is no subdirectory, and free space is used. */
START_TEST(a_floppy_that_we_wrote_proves_its_order)
{
    static const uint32_t orders[] = {AFS_OPEN_TRACKS_LINEAR,
                                      AFS_OPEN_TRACKS_INTERLEAVED,
                                      AFS_OPEN_TRACKS_BY_SIDE};
    const size_t size = _i / 3 == 2 ? 2553 * 256 : 100 * 256;
    const uint8_t *data = _i / 3 == 1 ? scratch(size) : random_bytes(2, size);
    struct disc *disc = new_disc("adfs", FLOPPY, NULL);
    size_t length;
    void *read;

    reopen(disc, orders[_i % 3]);
    if (_i / 3 == 0) {
        put_random(at(disc->fs, "Old"), 1, 2553 * 256);
        ck_ok(afs_unlink(at(disc->fs, "Old")));
    }
    ck_ok(afs_write_bytes(at(disc->fs, "File"), data, size, NULL));
    ck_assert_uint_eq(info_of(reopen(disc, 0)).track_order, _i % 3);
    ck_assert(!(info_of(disc->fs).state & AFS_STATE_UNCERTAIN));
    ck_ok(afs_read_bytes(at(disc->fs, "File"), &read, &length));
    ck_assert_mem_eq(later(afs_free, read), data, size);
    ck_ok(afs_truncate(at(disc->fs, "File"), size - TRACK_BYTES));
    expect_clean(reopen(disc, 0));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_new_disc_is_blank_but_for_its_map_and_root, 0,
                        4);
    tcase_add_test(tests, a_directory_holds_47_entries);
    tcase_add_test(tests, names_are_sorted_and_told_apart_as_the_rom_does_it);
    tcase_add_test(tests, a_full_map_and_scattered_space_ask_for_compaction);
    tcase_add_loop_test(tests, a_floppy_that_we_wrote_proves_its_order, 0, 9);
}
