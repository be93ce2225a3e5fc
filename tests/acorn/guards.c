/* Guards: which discs get them, and what check and repair make of them. */
#include "acorn/rig.h"

enum { WIDE = 528, CYLINDERS = 12 };

static struct disc *wide_disc(uint32_t per_cylinder)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;

    options.cylinders = CYLINDERS;
    options.heads = 1;
    options.sectors_per_track = per_cylinder;
    return new_disc("acorn", (size_t)CYLINDERS * per_cylinder * 256, &options);
}

static struct afs_acorn_info shape_of(afs_t *fs)
{
    struct afs_acorn_info info = AFS_ACORN_INFO_INIT;

    ck_ok(afs_get_acorn_info(fs, &info));
    return info;
}

static uint8_t *bitmap_of(struct disc *disc, uint32_t cylinder)
{
    const struct afs_acorn_info info = shape_of(disc->fs);
    const uint32_t size = info.sectors_per_cylinder;

    if (!info.packed_bytes)
        return sector_at(disc, (uint64_t)cylinder * size);
    return sector_at(disc, info.start_cylinder * size +
                               cylinder / (256 / info.packed_bytes)) +
           cylinder % (256 / info.packed_bytes) * info.packed_bytes;
}

/* Leave an empty disc as WFSINIT or libafs 1.0 would have made it. */
static struct disc *unguard(struct disc *disc)
{
    const struct afs_acorn_info info = shape_of(disc->fs);

    for (uint32_t c = info.start_cylinder; c < info.cylinders; c++)
        for (uint32_t at = 263; at < info.sectors_per_cylinder; at += 256)
            put_bit(bitmap_of(disc, c), at, true);
    reopen(disc, 0);
    return disc;
}

/* Each place is marked used, and stays so when every file is deleted. */
static void expect_guarded(struct disc *disc)
{
    const struct afs_acorn_info info = shape_of(disc->fs);

    ck_assert_str_eq(notices(disc->fs), "");
    if (afs_exists(at(disc->fs, "Big")) > 0)
        ck_ok(afs_unlink(at(disc->fs, "Big")));
    for (uint32_t c = info.start_cylinder; c < info.cylinders; c++)
        for (uint32_t at = 263; at < info.sectors_per_cylinder; at += 256)
            ck_assert(!get_bit(bitmap_of(disc, c), at));
}

static const uint32_t sizes[] = {256, 263, 264, 519, 520, 528, 1000, 2040};

START_TEST(a_new_disc_has_just_the_guards_that_it_needs)
{
    static const uint32_t guards[] = {0, 0, 1, 1, 2, 2, 3, 7};
    struct disc *disc = wide_disc(sizes[_i]);

    expect_guarded(disc);
    /* Two info sectors, the root and Passwords take seven. */
    ck_assert_uint_eq(free_sectors(disc->fs),
                      (CYLINDERS - 1) * (sizes[_i] - 1 - guards[_i]) - 7);
    put_random(at(disc->fs, "Big"), 1, 600000);
    submit(disc, text("guarded-%d", _i));
    expect_guarded(disc);
}
END_TEST

START_TEST(an_unguarded_disc_is_noticed_but_not_touched)
{
    struct disc *disc = furnish(unguard(wide_disc(WIDE)));
    const uint8_t *before;

    /* It can still be filled, to the last sector. */
    fill_disc(disc->fs);
    before = memcpy(scratch(disc->size), sector_at(disc, 0), disc->size);
    ck_contains(notices(disc->fs), "geometry");
    ck_contains(notices(disc->fs), "lacks 22 guard sectors; compact it");
    ck_ok(afs_repair(disc->fs, NULL));
    ck_result(afs_compact(disc->fs, NULL), AFS_ERR_NO_SPACE);
    ck_says("too full for the guard sectors");
    ck_result(afs_resize(disc->fs, CYLINDERS, NULL), AFS_ERR_NO_SPACE);
    ck_says("too full for the guard sectors");
    ck_assert(memcmp(sector_at(disc, 0), before, disc->size) == 0);
}
END_TEST

START_TEST(compact_and_resize_move_objects_off_the_guards)
{
    struct disc *disc = furnish(unguard(wide_disc(sizes[2 + _i / 3])));
    const char *tree;

    put_random(at(disc->fs, "Big"), 1, 400000);
    tree = describe_tree(disc->fs);
    ck_contains(notices(disc->fs), "guard");
    ck_ok(_i % 3 ? afs_resize(disc->fs, CYLINDERS + 1 - _i % 3, NULL)
                 : afs_compact(disc->fs, NULL));
    submit(disc, text("cured-%d", _i));
    ck_assert_str_eq(describe_tree(disc->fs), tree);
    expect_guarded(disc);
}
END_TEST

START_TEST(a_full_guarded_disc_compacts)
{
    struct disc *disc = furnish(wide_disc(sizes[2 + _i]));
    const char *tree;

    put_random(at(disc->fs, "Big"), 1, 400000);
    fill_disc(disc->fs);
    tree = describe_tree(disc->fs);
    ck_ok(afs_compact(disc->fs, NULL));
    ck_assert_str_eq(describe_tree(disc->fs), tree);
    expect_guarded(disc);
}
END_TEST

/* Empty files are map blocks alone, so one of them lands on sector 263. */
static const char *put_map_on_a_guard(struct disc *disc)
{
    const char *name = NULL;

    ck_ok(afs_begin(disc->fs, AFS_BEGIN_BULK));
    put_random(at(disc->fs, "Big"), 1, 250 * 256);
    for (int i = 0; i < 15; i++) {
        ck_ok(afs_touch(at(disc->fs, "E%d", i), 0, NULL));
        if (stat_of(at(disc->fs, "E%d", i)).id % WIDE == 263)
            name = text("E%d", i);
    }
    ck_ok(afs_end(disc->fs));
    ck_assert_ptr_nonnull(name);
    return name;
}

START_TEST(a_map_block_that_moves_off_a_guard_leaves_no_orphan)
{
    struct disc *disc = unguard(wide_disc(WIDE));

    put_map_on_a_guard(disc);
    ck_ok(afs_resize(disc->fs, CYLINDERS, NULL));
    expect_guarded(disc);
}
END_TEST

START_TEST(an_old_map_block_under_a_new_disc_is_no_orphan)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct disc *disc = unguard(wide_disc(WIDE));

    put_map_on_a_guard(disc);
    close_disc(disc);
    options.heads = 16;
    ck_ok(afs_create_memory(disc->bytes, disc->size, &options, &disc->fs));
    expect_guarded(disc);
}
END_TEST

START_TEST(an_orphan_is_not_taken_for_a_guard)
{
    struct disc *disc = unguard(wide_disc(WIDE));

    orphan(disc, "$", put_map_on_a_guard(disc));
    expect_repair(reopen(disc, 0), AFS_REPORT_ORPHAN);
}
END_TEST

START_TEST(a_lost_bitmap_comes_back_as_it_was)
{
    struct disc *disc = wide_disc(WIDE);
    const uint8_t *before;

    if (_i % 2)
        unguard(disc);
    put_random(at(furnish(disc)->fs, "Big"), 1, 400000);
    before = memcpy(scratch(disc->size), sector_at(disc, 0), disc->size);
    for (uint32_t cylinder = 3; cylinder < CYLINDERS; cylinder += 4)
        memset(bitmap_of(disc, cylinder), _i / 2 ? 0xFF : 0, 256);
    expect_repair(reopen(disc, 0),
                  _i / 2 ? AFS_REPORT_WRONGLY_FREE : AFS_REPORT_LEAKED);
    ck_assert(memcmp(sector_at(disc, 0), before, disc->size) == 0);
}
END_TEST

START_TEST(repair_keeps_a_lone_guard)
{
    struct disc *disc = unguard(wide_disc(WIDE));

    put_bit(bitmap_of(disc, 7), 263, false);
    put_bit(bitmap_of(disc, 8), 264, false);
    expect_repair(reopen(disc, 0), AFS_REPORT_LEAKED);
    ck_contains(notices(disc->fs), "lacks 21 guard sectors");
}
END_TEST

START_TEST(guards_outlast_both_info_sectors)
{
    struct disc *disc = furnish(wide_disc(sizes[2 + _i]));
    const struct afs_acorn_info info = shape_of(disc->fs);

    memset(sector_at(disc, info.info_sector), 0, 256);
    memset(sector_at(disc, info.info_copy), 0, 256);
    expect_repair(reopen(disc, AFS_OPEN_SALVAGE), AFS_REPORT_HEADER);
    expect_guarded(disc);
}
END_TEST

START_TEST(the_bitmaps_that_a_short_image_lacks_get_guards)
{
    struct disc *disc = wide_disc(WIDE);
    const char *name = temp_name("short.dat");
    afs_t *fs;

    if (_i)
        map_of(disc, "Passwords")[255]++;
    save_host_file(name, disc->bytes, 6 * WIDE * 256);
    ck_ok(afs_open(name, NULL, &fs));
    if (_i)
        expect_repair(fs, AFS_REPORT_TORN_MAP);
    put_random(at(fs, "Big"), 1, 1200000);
    ck_ok(afs_close(fs));
    disc = disc_of(NULL, 0);
    disc->bytes = load_host_file(name, &disc->size);
    submit(disc, text("short-guarded-%d", _i));
    expect_guarded(disc);
}
END_TEST

/* No formatter makes large cylinders with packed bitmaps, but a server may. */
static struct disc *packed_wide_disc(void)
{
    struct disc *disc = wide_disc(WIDE);
    uint8_t *bitmaps = scratch(4 * 256);
    uint8_t *info = sector_at(disc, 2 * WIDE + 1);

    for (uint32_t c = 1; c < CYLINDERS; c++) {
        uint8_t *bitmap = bitmaps + c / 3 * 256 + c % 3 * 66;

        memcpy(bitmap, bitmap_of(disc, c), 66);
        bitmap[0] = c == 1 ? 0xE0 : bitmap[0] | 1;
    }
    close_disc(disc);
    info[38] = 66;
    memcpy(sector_at(disc, WIDE), bitmaps, 4 * 256);
    memcpy(sector_at(disc, WIDE + 4), info, 256);
    put_le24(disc->bytes + 0xF6, WIDE + 4);
    reopen(disc, 0);
    return disc;
}

START_TEST(packed_bitmaps_get_guards_too)
{
    struct disc *disc = unguard(packed_wide_disc());

    put_random(at(disc->fs, "Big"), 1, 400000);
    ck_contains(notices(disc->fs), "lacks 22 guard sectors");
    ck_ok(afs_compact(disc->fs, NULL));
    submit(disc, "cured-packed");
    expect_random(at(disc->fs, "Big"), 1, 400000);
    expect_guarded(disc);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_new_disc_has_just_the_guards_that_it_needs, 0,
                        COUNT_OF(sizes));
    tcase_add_test(tests, an_unguarded_disc_is_noticed_but_not_touched);
    tcase_add_loop_test(tests, compact_and_resize_move_objects_off_the_guards,
                        0, 18);
    tcase_add_loop_test(tests, a_full_guarded_disc_compacts, 0, 6);
    tcase_add_test(tests, a_map_block_that_moves_off_a_guard_leaves_no_orphan);
    tcase_add_test(tests, an_old_map_block_under_a_new_disc_is_no_orphan);
    tcase_add_test(tests, an_orphan_is_not_taken_for_a_guard);
    tcase_add_loop_test(tests, a_lost_bitmap_comes_back_as_it_was, 0, 4);
    tcase_add_test(tests, repair_keeps_a_lone_guard);
    tcase_add_loop_test(tests, guards_outlast_both_info_sectors, 0, 6);
    tcase_add_loop_test(tests, the_bitmaps_that_a_short_image_lacks_get_guards,
                        0, 2);
    tcase_add_test(tests, packed_bitmaps_get_guards_too);
}
