/* Shapes and info sectors that every real server can live with. */
#include "acorn/rig.h"

/* The result is a dry run, so that large discs cost nothing. */
static afs_t *imagine(uint32_t medium, uint64_t capacity, uint32_t cylinders)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    afs_t *fs;

    options.flags = AFS_CREATE_DRY_RUN;
    options.medium = medium;
    options.capacity = capacity;
    options.cylinders = cylinders;
    ck_ok(afs_create(temp_name("d.dat"), &options, &fs));
    return fs;
}

START_TEST(the_default_shape_suits_the_server)
{
    static const struct {
        uint32_t medium;
        uint32_t megabytes;
        uint32_t heads;
    } rows[] = {{AFS_MEDIUM_HARD_DISC, 34, 4},
                {AFS_MEDIUM_HARD_DISC, 35, 7},
                {AFS_MEDIUM_HARD_DISC, 121, 7},
                {AFS_MEDIUM_HARD_DISC, 122, 16},
                {AFS_MEDIUM_HARD_DISC, 536, 16},
                {AFS_MEDIUM_FILESTORE_HARD_DISC, 21, 4},
                {AFS_MEDIUM_FILESTORE_HARD_DISC, 30, 6},
                {AFS_MEDIUM_FILESTORE_HARD_DISC, 60, 11},
                {AFS_MEDIUM_FILESTORE_HARD_DISC, 334, 61}};
    struct afs_acorn_info info = AFS_ACORN_INFO_INIT;
    afs_t *fs = imagine(rows[_i].medium, rows[_i].megabytes * 1000000ULL, 0);

    ck_ok(afs_get_acorn_info(fs, &info));
    ck_assert_uint_eq(info.sectors_per_cylinder, rows[_i].heads * 33);
    ck_assert_uint_le(info.cylinders, rows[_i].medium ? 650 : 4000);
    ck_assert_str_eq(notices(fs), "");
    afs_discard(fs);
}
END_TEST

START_TEST(too_many_cylinders_get_a_notice)
{
    const uint32_t most = _i ? 650 : 5800;
    const char *words = _i ? "a FileStore may lack" : "Level 3 server may lack";
    struct reports *resized = collect_reports();
    afs_t *fs = imagine(
        _i ? AFS_MEDIUM_FILESTORE_HARD_DISC : AFS_MEDIUM_HARD_DISC, 0, most);

    ck_assert_str_eq(notices(fs), "");
    ck_ok(afs_resize(fs, most + 1, &resized->job));
    ck_contains(resized->text, words);
    ck_contains(notices(fs), words);
    afs_discard(fs);
}
END_TEST

START_TEST(a_disc_too_large_for_any_filestore_gets_a_notice)
{
    afs_t *fs = imagine(AFS_MEDIUM_FILESTORE_HARD_DISC, 512 << 20, 0);

    ck_contains(notices(fs), "with 1041 cylinders, a FileStore may lack");
    afs_discard(fs);
}
END_TEST

START_TEST(a_wrong_count_in_both_info_sectors_is_mended)
{
    static const struct {
        size_t offset;
        uint8_t value;
    } rows[] = {{20, 0}, {20, 19}, {21, 255}, {25, 0}};
    struct disc *disc =
        _i % 2 ? floppy_disc(AFS_MEDIUM_FILESTORE_FLOPPY) : acorn_disc(20);
    const uint8_t *before =
        memcpy(scratch(disc->size), furnish(disc)->bytes, disc->size);

    for (size_t pointer = 0xF6; pointer < 512; pointer += 256)
        sector_at(disc, get_le24(disc->bytes + pointer))[rows[_i / 2].offset] =
            rows[_i / 2].value;
    expect_repair(reopen(disc, 0), AFS_REPORT_HEADER);
    ck_assert(memcmp(sector_at(disc, 0), before, disc->size) == 0);
}
END_TEST

START_TEST(a_partial_cylinder_may_be_counted_or_not)
{
    struct disc *disc = acorn_disc(20);

    for (size_t copy = 1; copy <= 2; copy++) {
        put_le16(sector_at(disc, copy * SPC + 1) + 20, 20 + (uint32_t)_i);
        put_le24(sector_at(disc, copy * SPC + 1) + 22, 20 * SPC + 50);
    }
    ck_assert_str_eq(notices(reopen(disc, 0)), "");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_default_shape_suits_the_server, 0, 9);
    tcase_add_loop_test(tests, too_many_cylinders_get_a_notice, 0, 2);
    tcase_add_test(tests, a_disc_too_large_for_any_filestore_gets_a_notice);
    tcase_add_loop_test(tests, a_wrong_count_in_both_info_sectors_is_mended, 0,
                        8);
    tcase_add_loop_test(tests, a_partial_cylinder_may_be_counted_or_not, 0, 2);
}
