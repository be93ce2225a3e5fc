/* Finding what is lost: objects, the root, and the partition itself. */
#include "acorn/rig.h"

/* The lengths and hashes of the files, wherever they are. */
static void expect_same_files(const char *before, const char *after)
{
    int count[2] = {0, 0};

    for (int pass = 0; pass < 2; pass++) {
        for (const char *line = pass ? after : before; *line;
             line = strchr(line, '\n') + 1) {
            char length[16];
            char hash[16];

            if (sscanf(text("%.*s", (int)strcspn(line, "\n"), line),
                       "%*s %*s %*s %*s %*s %*s %15s %15s", length, hash) != 2)
                continue;
            count[pass]++;
            ck_contains(after, text(" %s %s\n", length, hash));
        }
    }
    ck_assert_int_gt(count[0], 0);
    ck_assert_int_eq(count[0], count[1]);
}

static void wipe_data(struct disc *disc, const uint8_t *map)
{
    for (const uint8_t *extent = map + 10; get_le24(extent); extent += 5)
        memset(sector_at(disc, get_le24(extent)), 0,
               get_le16(extent + 3) * 256U);
}

START_TEST(orphans_go_under_lost_with_their_subtrees)
{
    struct disc *disc = furnish(acorn_disc(20));
    const unsigned sin = (unsigned)stat_of(at(disc->fs, "A")).id;

    ck_ok(afs_unlink(at(disc->fs, "B")));
    orphan(disc, "$", "Dir");
    reopen(disc, 0);
    orphan(disc, "$", "A");
    expect_repair(reopen(disc, 0), AFS_REPORT_ORPHAN);
    expect_random(at(disc->fs, "Lost.Dir.Sub.Z"), 6, 9000);
    expect_random(at(disc->fs, "Lost.F%06X", sin), 1, 1000);
    ck_assert_ptr_null(strstr(describe_tree(disc->fs), " 600 "));
    submit(disc, "orphans");
    orphan(disc, "$", "Bob");
    expect_repair(reopen(disc, 0), AFS_REPORT_ORPHAN);
    ck_result(afs_is_dir(at(disc->fs, "Lost.Bob")), 1);
}
END_TEST

START_TEST(a_wiped_root_loses_no_file_and_raises_no_dead)
{
    static const char *const discs[] = {"school-v092.dat", "school-v124.dat",
                                        "filestore-floppy.img"};
    struct disc *disc = corpus_disc(discs[_i / 2]);
    const char *before = describe_tree(disc->fs);
    const size_t accounts = (size_t)stat_of(at(disc->fs, "Passwords")).length;
    uint8_t *map = map_of(disc, "$");

    wipe_data(disc, map);
    if (_i % 2)
        memset(map, 0, 256);
    expect_repair(reopen(disc, AFS_OPEN_SALVAGE), AFS_REPORT_ORPHAN);
    expect_same_files(before, describe_tree(disc->fs));
    ck_assert_uint_eq(stat_of(at(disc->fs, "Passwords")).length, accounts);
    submit(disc, text("wiped-root-%d", _i));
}
END_TEST

START_TEST(a_directory_with_a_wrong_name_and_length_keeps_its_files)
{
    struct disc *disc = furnish(acorn_disc(20));
    const char *before = describe_tree(disc->fs);
    const char *victim = _i % 2 ? "$" : "Dir";

    data_of(disc, victim)[3] = 0;
    put_le16(map_of(disc, victim) + 13, _i / 2 ? 40 : 13);
    expect_repair(reopen(disc, 0),
                  _i / 2 ? AFS_REPORT_BAD_DIR : AFS_REPORT_TORN_DIR);
    expect_random(at(disc->fs, "Dir.X"), 4, 700);
    expect_same_files(before, describe_tree(disc->fs));
    submit(disc, text("overgrown-%d", _i));
}
END_TEST

START_TEST(a_root_that_has_lost_its_length_is_still_the_root)
{
    struct disc *disc = furnish(acorn_disc(20));
    const char *before = describe_tree(disc->fs);
    const unsigned data = (unsigned)get_le24(map_of(disc, "$") + 10);

    put_le16(map_of(disc, "$") + 13, 0);
    expect_repair(reopen(disc, 0), AFS_REPORT_BAD_DIR);
    ck_ok(afs_unlink(at(disc->fs, "Lost.D%06X", data)));
    expect_same_files(before, describe_tree(disc->fs));
    submit(disc, "empty-root");
}
END_TEST

START_TEST(more_orphans_than_a_directory_holds_are_all_kept)
{
    struct disc *disc = acorn_disc(40);
    const char *before;

    for (int i = 0; i < 750; i++) {
        ck_ok(
            afs_mkdir(at(disc->fs, "D%d", i / 250), AFS_MKDIR_EXIST_OK, NULL));
        put_random(at(disc->fs, "D%d.F%d", i / 250, i), (uint64_t)i, 20);
    }
    put_random(at(disc->fs, "Lost"), 1, 1);
    before = describe_tree(disc->fs);
    for (int i = 0; i < 3; i++)
        wipe_data(disc, map_of(disc, text("D%d", i)));
    expect_repair(reopen(disc, 0), AFS_REPORT_ORPHAN);
    expect_same_files(before, describe_tree(disc->fs));
    ck_result(afs_is_dir(at(disc->fs, "Lost~1.More~2")), 1);
    submit(disc, "many-orphans");
}
END_TEST

START_TEST(an_image_inside_a_lost_file_stays_inside)
{
    const struct disc *inner = furnish(acorn_disc(6));
    struct disc *disc = acorn_disc(20);
    const char *before;

    ck_ok(afs_write_bytes(at(disc->fs, "Bob.Image"), inner->bytes, inner->size,
                          NULL));
    before = describe_tree(disc->fs);
    orphan(disc, "Bob", "Image");
    expect_repair(reopen(disc, 0), AFS_REPORT_ORPHAN);
    expect_same_files(before, describe_tree(disc->fs));
    submit(disc, "nested-image");
}
END_TEST

START_TEST(a_ring_of_directories_is_broken_open)
{
    struct disc *disc = furnish(acorn_disc(20));
    const char *before = describe_tree(disc->fs);

    ck_ok(afs_mkdir(at(disc->fs, "Dir.Sub.Dir"), 0, NULL));
    put_le24(entry_of(disc, "Dir.Sub.Dir") + 23,
             (uint32_t)stat_of(at(disc->fs, "Dir")).id);
    orphan(disc, "$", "Dir");
    expect_repair(reopen(disc, 0), AFS_REPORT_ORPHAN);
    expect_same_files(before, describe_tree(disc->fs));
    submit(disc, "ring");
}
END_TEST

START_TEST(compaction_leaves_no_ghosts)
{
    struct disc *disc = furnish(acorn_disc(20));
    const char *before = describe_tree(disc->fs);

    ck_ok(afs_compact(disc->fs, NULL));
    for (uint32_t at = SPC; at < 20 * SPC; at += SPC)
        memset(sector_at(disc, at), 0, 256);
    expect_repair(reopen(disc, 0), AFS_REPORT_LEAKED);
    ck_assert_str_eq(describe_tree(disc->fs), before);
}
END_TEST

static struct disc *some_disc(int which)
{
    struct disc *disc;

    if (which < 3)
        return corpus_disc(
            ((const char *[]){"school-v092.dat", "school-v124.dat",
                              "filestore-floppy.img"})[which]);
    if (which == 3)
        return furnish(floppy_disc(AFS_MEDIUM_FLOPPY));
    disc = furnish(acorn_disc(20));
    if (which == 5)
        fill_disc(disc->fs);
    return disc;
}

/* Both info sectors go; then the pointers too; then all of the ADFS map. */
START_TEST(the_partition_is_found_with_no_info_sector)
{
    struct disc *disc = some_disc(_i / 3);
    struct afs_acorn_info before = AFS_ACORN_INFO_INIT;
    struct afs_acorn_info after = AFS_ACORN_INFO_INIT;
    const char *tree = describe_tree(disc->fs);

    ck_ok(afs_get_acorn_info(disc->fs, &before));
    close_disc(disc);
    memset(sector_at(disc, before.info_sector), 0, 256);
    memset(sector_at(disc, before.info_copy), 0, 256);
    if (_i % 3 == 0)
        ck_result(afs_open_memory(disc->bytes, disc->size, NULL, &disc->fs),
                  AFS_ERR_INFO_SECTOR);
    for (int half = 0; half < 2 && _i % 3; half++)
        memset(disc->bytes + 256 * half + (_i % 3 == 1 ? 0xF6 : 0), 0,
               _i % 3 == 1 ? 3 : 256);
    expect_repair(reopen(disc, AFS_OPEN_SALVAGE), AFS_REPORT_HEADER);
    submit(disc, text("no-info-%d", _i));
    ck_ok(afs_get_acorn_info(disc->fs, &after));
    ck_assert_mem_eq(&before, &after, offsetof(struct afs_acorn_info, date));
    ck_assert(strcmp(describe_tree(disc->fs), tree) == 0);
}
END_TEST

/* Whichever bit of whichever copy goes wrong, the other must be believed. */
START_TEST(the_sound_info_sector_is_the_one_believed)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct afs_acorn_info sound = AFS_ACORN_INFO_INIT;
    struct afs_acorn_info seen = AFS_ACORN_INFO_INIT;
    struct disc *disc;

    options.heads = _i == 0;
    options.medium = (uint32_t)_i;
    disc = new_disc("acorn", 655360, &options);
    ck_ok(afs_get_acorn_info(disc->fs, &sound));
    for (size_t n = 0; n < 2 * 19 * 8; n++) {
        uint8_t *info =
            sector_at(disc, n % 2 ? sound.info_copy : sound.info_sector);
        uint8_t *byte = info + 20 + n / 16;

        *byte ^= (uint8_t)(1 << n / 2 % 8);
        ck_ok(afs_get_acorn_info(reopen(disc, 0), &seen));
        *byte ^= (uint8_t)(1 << n / 2 % 8);
        seen.bitmap_sectors = sound.bitmap_sectors;
        if (memcmp(&seen, &sound, offsetof(struct afs_acorn_info, date)) != 0)
            ck_abort_msg("misled by byte %d of copy %d", 20 + (int)n / 16,
                         (int)n % 2);
    }
}
END_TEST

START_TEST(a_scan_finds_the_track_order_too)
{
    struct disc *linear = furnish(floppy_disc(AFS_MEDIUM_FLOPPY));
    struct disc *disc = disc_of(interleave(linear->bytes, false), linear->size);

    memset(disc->bytes, 0, 512);
    expect_repair(reopen(disc, AFS_OPEN_SALVAGE), AFS_REPORT_POINTER);
    ck_assert_str_eq(describe_tree(reopen(disc, 0)), describe_tree(linear->fs));
    keep_for_server("scanned.adl", disc->bytes, disc->size);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, orphans_go_under_lost_with_their_subtrees);
    tcase_add_loop_test(tests, a_wiped_root_loses_no_file_and_raises_no_dead, 0,
                        6);
    tcase_add_loop_test(
        tests, a_directory_with_a_wrong_name_and_length_keeps_its_files, 0, 4);
    tcase_add_test(tests, a_root_that_has_lost_its_length_is_still_the_root);
    tcase_add_test(tests, more_orphans_than_a_directory_holds_are_all_kept);
    tcase_add_test(tests, an_image_inside_a_lost_file_stays_inside);
    tcase_add_test(tests, a_ring_of_directories_is_broken_open);
    tcase_add_test(tests, compaction_leaves_no_ghosts);
    tcase_add_loop_test(tests, the_partition_is_found_with_no_info_sector, 0,
                        18);
    tcase_add_loop_test(tests, the_sound_info_sector_is_the_one_believed, 0, 3);
    tcase_add_test(tests, a_scan_finds_the_track_order_too);
}
