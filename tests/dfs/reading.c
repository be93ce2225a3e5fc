/*
 * Reading DFS floppies. dfs-rom.dsd was written by Acorn's DFS 1.20 in an
 * emulator, and the addresses here are those that its OSFILE gave back.
 */
#include "support/support.h"

enum { SIDE = 204800, TRACK = 2560 };

static struct disc *rom_disc(void)
{
    struct disc *disc = corpus_disc("dfs-rom.dsd");

    close_disc(disc);
    return disc;
}

static int open_as(struct disc *disc, const char *name, uint32_t side)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;

    close_disc(disc);
    options.name_hint = name;
    options.partition = side;
    return afs_open_memory(disc->bytes, disc->size, &options, &disc->fs);
}

static struct afs_info info_of(afs_t *fs)
{
    struct afs_info info = AFS_INFO_INIT;

    ck_ok(afs_get_info(fs, &info));
    return info;
}

/* Every file was saved from the start of the same memory. */
static void expect_file(const afs_path_t *path, size_t length, uint32_t load,
                        uint32_t exec)
{
    uint8_t *bytes = scratch(length + 1);
    size_t size;

    ck_ok(afs_read_at(path, 0, bytes, length + 1, &size));
    ck_assert_uint_eq(size, length);
    for (size_t i = 0; i < size; i++)
        if (bytes[i] != (uint8_t)(i + i / 256))
            ck_abort_msg("%s at %lu", afs_path_text(path), (unsigned long)i);
    ck_assert_uint_eq(stat_of(path).load, load);
    ck_assert_uint_eq(stat_of(path).exec, exec);
}

static void expect_first_side(afs_t *fs)
{
    expect_file(at(fs, "long"), 0x1F01, 0xFFFF1900, 0xFFFF8023);
    expect_file(at(fs, "A"), 1, 0x21900, 0x12345);
    expect_file(at(fs, "Folder-a.One"), 256, 0xFFFF1900, 0x8023);
    expect_file(at(fs, "Folder-a.two"), 0, 0, 0);
    ck_assert(stat_of(at(fs, "Folder-a.One")).access & AFS_ACCESS_LOCKED);
    ck_assert(!(stat_of(at(fs, "A")).access & AFS_ACCESS_LOCKED));
    ck_result(afs_exists(at(fs, "Gone")), 0);
    ck_assert_str_eq(info_of(fs).title, "RomWritten12");
    expect_clean(fs);
}

static void expect_both_sides(afs_t *fs)
{
    expect_first_side(fs);
    expect_file(at(fs, "SecondSide.Far"), 0x1234, 4, 3);
    expect_file(at(fs, "SecondSide.B.Deep"), 7, 6, 5);
}

START_TEST(both_sides_are_shown_unless_one_is_chosen)
{
    struct disc *disc = rom_disc();

    expect_both_sides(reopen(disc, 0));
    ck_assert_uint_eq(free_sectors(disc->fs), 2 * 798 - 35 - 20);
    ck_result(afs_touch(at(disc->fs, "New"), 0, NULL), AFS_ERR_UNSUPPORTED);
    ck_ok(open_as(disc, NULL, 1));
    expect_first_side(disc->fs);
    ck_result(afs_exists(at(disc->fs, "SecondSide")), 0);
    ck_ok(open_as(disc, NULL, 2));
    expect_file(at(disc->fs, "B.Deep"), 7, 6, 5);
    ck_result(open_as(disc, NULL, 3), AFS_ERR_NOT_PRESENT);
}
END_TEST

static struct disc *sides_in_a_row(void)
{
    const struct disc *rom = rom_disc();
    struct disc *disc = disc_of(scratch(rom->size), rom->size);

    for (size_t t = 0; t < 160; t++)
        memcpy(disc->bytes + t % 2 * SIDE + t / 2 * TRACK,
               rom->bytes + t * TRACK, TRACK);
    return disc;
}

START_TEST(other_orders_and_short_images_are_read)
{
    struct disc *disc = sides_in_a_row();
    size_t size;
    void *data;

    expect_both_sides(reopen(disc, 0));
    disc->size = (size_t)39 * 256 + 5;
    expect_first_side(reopen(disc, 0));
    ck_result(open_as(disc, NULL, 2), AFS_ERR_NOT_PRESENT);
    disc->size--;
    ck_result(afs_read_bytes(at(reopen(disc, 0), "Last"), &data, &size),
              AFS_ERR_BROKEN_MAP);
    ck_result(afs_check(disc->fs, NULL), AFS_ERR_CORRUPT);
}
END_TEST

START_TEST(a_second_side_with_no_catalogue_is_not_passed_over)
{
    struct disc *disc = rom_disc();

    memset(disc->bytes + TRACK, 0xE5, 512);
    ck_assert(info_of(reopen(disc, 0)).state & AFS_STATE_UNCERTAIN);
    ck_ok(open_as(disc, "x.dsd", 0));
    ck_result(afs_exists(at(disc->fs, "SecondSide")), 1);
    ck_result(afs_exists(at(disc->fs, "SecondSide.Far")), AFS_ERR_BROKEN_DIR);
    ck_result(afs_check(disc->fs, NULL), AFS_ERR_CORRUPT);

    for (size_t t = 1; t < 160; t += 2)
        memset(disc->bytes + t * TRACK, 0xE5, TRACK);
    ck_ok(open_as(disc, "x.dsd", 0));
    expect_first_side(disc->fs);
}
END_TEST

/* File n is one byte, n, in sector n + 4. */
static struct disc *watford_disc(void)
{
    struct disc *disc = disc_of(scratch(SIDE), SIDE);

    memset(disc->bytes + 512, 0xAA, 8);
    for (size_t n = 0; n < 62; n++) {
        uint8_t *part = disc->bytes + n / 31 * 512;
        uint8_t *slot = part + (31 - n % 31) * 8;

        memcpy(part + 261, (const uint8_t[]){0xF8, 3, 0x20}, 3);
        memcpy(slot, text("F%02u    $", (unsigned)n), 8);
        slot[260] = 1;
        slot[263] = (uint8_t)(n + 4);
        disc->bytes[(n + 4) * 256] = (uint8_t)n;
    }
    return disc;
}

START_TEST(watfords_62_files_are_read)
{
    afs_t *fs = reopen(watford_disc(), 0);
    uint8_t byte;
    size_t size;

    for (unsigned n = 0; n < 62; n++) {
        ck_ok(afs_read_at(at(fs, "F%02u", n), 0, &byte, 1, &size));
        ck_assert(size == 1 && byte == n);
    }
    ck_assert_uint_eq(free_sectors(fs), 800 - 66);
    expect_clean(fs);
}
END_TEST

START_TEST(a_check_names_overlaps_and_repeats)
{
    struct disc *disc = watford_disc();
    struct reports *found = collect_reports();

    disc->bytes[256 + 8 + 7]--;
    memcpy(disc->bytes + 512 + 8, "F00", 3);
    ck_result(afs_check(reopen(disc, 0), &found->job), AFS_ERR_CORRUPT);
    ck_contains(found->text, "cross-link $.F30");
    ck_contains(found->text, "duplicate $.F00~again32");
    ck_result(afs_exists(at(disc->fs, "F00~again32")), 1);
}
END_TEST

START_TEST(noise_under_a_likely_header_is_not_claimed)
{
    for (uint64_t seed = 0; seed < 100; seed++) {
        struct disc *disc = disc_of(random_bytes(seed, 4096), 4096);

        disc->bytes[261] &= 0xF8;
        memcpy(disc->bytes + 262, "\3\x20", 2);
        disc->bytes[261] |= 0x40;
        ck_result(open_as(disc, NULL, 0), AFS_ERR_UNKNOWN_FORMAT);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, both_sides_are_shown_unless_one_is_chosen);
    tcase_add_test(tests, other_orders_and_short_images_are_read);
    tcase_add_test(tests, a_second_side_with_no_catalogue_is_not_passed_over);
    tcase_add_test(tests, watfords_62_files_are_read);
    tcase_add_test(tests, a_check_names_overlaps_and_repeats);
    tcase_add_test(tests, noise_under_a_likely_header_is_not_claimed);
}
