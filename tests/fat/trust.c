/* What is taken for a FAT volume, and the damage that a reader must notice. */
#include "fat/rig.h"
#include "support/recognition.h"

static const size_t dos_1_sizes[] = {160 * 1024, 180 * 1024, 320 * 1024,
                                     360 * 1024};

/* Read and change the volume in every way that could reach its boot sector. */
static void expect_use_spares_boot_code(struct disc *disc, const char *format)
{
    struct afs_info info = AFS_INFO_INIT;
    uint8_t boot[BOOT_SIZE];

    /* This byte of the code is where later systems mark their label. */
    disc->bytes[BPB_EXTENDED] = EXTENDED_MARK;
    disc->bytes[BPB_STATE] = STATE_DIRTY;
    memcpy(boot, disc->bytes, sizeof boot);
    ck_ok(afs_get_info(reopen(disc, 0), &info));
    ck_assert_str_eq(info.format, format);
    put_random(at(disc->fs, "/NEW"), 7, 3000);
    ck_ok(afs_set_title(disc->fs, "TITLE"));
    ck_ok(afs_repair(disc->fs, NULL));
    ck_ok(afs_compact(disc->fs, NULL));
    expect_clean(reopen(disc, 0));
    expect_random(at(disc->fs, "/NEW"), 7, 3000);
    ck_assert_mem_eq(disc->bytes, boot, sizeof boot);
}

START_TEST(a_dos_1_floppy_is_read_and_written)
{
    struct disc *disc = new_disc("fat12", dos_1_sizes[_i], NULL);

    put_random(at(disc->fs, "/KEPT"), 1, 2000);
    close_disc(disc);
    memset(disc->bytes + BPB_MAKER, 0, BPB_CODE - BPB_MAKER);
    expect_use_spares_boot_code(disc, "fat12");
    close_disc(disc);
    /* With no code to go by, a floppy of 9 sectors a track may be damaged. */
    disc->bytes[BPB_JUMP] = 0;
    if (_i % 2) {
        ck_result(expect_untouched(disc), AFS_ERR_UNCERTAIN);
        ck_ok(try_repair(disc, "fat12"));
    }
    expect_random(at(reopen(disc, 0), "/KEPT"), 1, 2000);
}
END_TEST

/* An Atari's boot sector starts with a branch, and has no extended BPB. */
static void give_to_an_atari(struct disc *disc)
{
    close_disc(disc);
    disc->bytes[BPB_JUMP] = 0x60;
    memset(disc->bytes + BPB_DRIVE, 0, BOOT_SIZE - BPB_DRIVE);
}

START_TEST(a_small_atari_volume_is_read_and_written)
{
    struct disc *disc = _i < 2 ? either_disc(1) : sample_disc(1);

    if (_i == 1)
        put_random(at(disc->fs, "/ONE"), 1, 1);
    give_to_an_atari(disc);
    put_le16(disc->bytes + BPB_SECTORS, 3000);
    expect_use_spares_boot_code(disc, "fat16");
    if (_i)
        expect_random(at(disc->fs, "/ONE"), 1, _i == 1 ? 1 : SIZE);
}
END_TEST

/* Its FAT has room for 16-bit entries, and starts as a FAT16's does. */
START_TEST(a_roomy_fat12_is_not_taken_for_an_ataris)
{
    struct disc *disc = new_disc("fat12", 64 * 1024, NULL);

    for (int i = 0; i <= _i; i++)
        put_random(at(disc->fs, "/F%d", i), 1, 1);
    give_to_an_atari(disc);
    expect_clean(reopen(disc, 0));
}
END_TEST

START_TEST(a_volume_that_lies_elsewhere_is_not_repaired)
{
    struct disc *disc = new_disc("fat12", (_i ? 360 : 64) * 1024, NULL);

    ck_ok(afs_mkdir(at(disc->fs, "/DIR"), 0, NULL));
    put_random(at(disc->fs, "/DIR/ONE"), 1, 30000);
    close_disc(disc);
    expect_safe_when_moved(disc);
}
END_TEST

START_TEST(a_blank_sector_is_not_taken_for_a_directorys_end)
{
    struct disc *disc = either_disc(0);
    const size_t kept = _i < 2 ? 24 : 32;
    unsigned count;

    for (unsigned i = 0; i < 40; i++)
        put_random(at(disc->fs, "/F%u", i), i, 10);
    memset(root_bytes(disc) + _i * BOOT_SIZE, 0, BOOT_SIZE);
    ck_result(list_all(at(reopen(disc, 0), "/"), &count), AFS_ERR_BROKEN_DIR);
    ck_assert_uint_eq(count, kept);
    ck_result(afs_exists(at(disc->fs, "/F%d", 16 * _i)), AFS_ERR_BROKEN_DIR);
    expect_random(at(disc->fs, "/F%d", _i < 2 ? 39 : 0), _i < 2 ? 39 : 0, 10);
    ck_ok(list_all(at(mend(disc, AFS_REPORT_ORPHAN), "/"), &count));
}
END_TEST

START_TEST(a_lost_cluster_alone_hinders_nothing)
{
    struct disc *disc = sample_disc(0);
    unsigned count;

    put_link(disc, UNUSED, LINK_END);
    for (unsigned i = 0; i < 40; i++) {
        put_random(at(reopen(disc, 0), "/N%u", i), i, 10);
        ck_ok(list_all(at(reopen(disc, 0), "/"), &count));
        ck_assert_uint_eq(count, 5 + i);
    }
}
END_TEST

START_TEST(a_chain_comes_from_the_fat_that_fits_or_from_neither)
{
    struct disc *disc = sample_disc(_i);
    size_t size;
    void *data;

    put_link_in(disc, 0, ONE, TWO);
    expect_random(at(reopen(disc, 0), "/ONE"), 1, SIZE);
    put_link_in(disc, 0, ONE, TWO + 1);
    ck_result(afs_read_bytes(at(reopen(disc, 0), "/ONE"), &data, &size),
              AFS_ERR_BROKEN_MAP);
    ck_says("differs");
}
END_TEST

START_TEST(a_cross_linked_file_is_not_freed_under_the_other)
{
    struct disc *disc = sample_disc(0);

    put_le16(entry(disc, "TWO") + ENT_CLUSTER, ONE);
    ck_result(afs_unlink(at(reopen(disc, 0), "/TWO")), AFS_ERR_BROKEN_MAP);
    ck_result(afs_write_at(at(disc->fs, "/TWO"), 0, "x", 1),
              AFS_ERR_BROKEN_MAP);
    expect_random(at(disc->fs, "/ONE"), 1, SIZE);
}
END_TEST

/* An image file that ends so many bytes into a cluster. */
static afs_t *open_cut(struct disc *disc, const char *name, uint32_t cluster,
                       size_t held)
{
    afs_t *fs;

    save_host_file(name, disc->bytes,
                   (size_t)(cluster_bytes(disc, cluster) - disc->bytes) + held);
    ck_ok(afs_open(name, NULL, &fs));
    return fs;
}

START_TEST(an_image_grows_by_whole_clusters_and_never_over_a_missing_tail)
{
    struct disc *disc = either_disc(0);
    const char *name = temp_name("short.img");
    size_t size;
    afs_t *fs;

    put_random(at(disc->fs, "/ONE"), 1, 300);
    fs = open_cut(disc, name, 2, 299);
    ck_result(afs_write_bytes(at(fs, "/NEW"), "x", 1, NULL), AFS_ERR_CORRUPT);
    ck_result(afs_write_at(at(fs, "/ONE"), 300, "x", 1), AFS_ERR_BROKEN_MAP);
    ck_ok(afs_close(fs));
    fs = open_cut(disc, name, 2, 300);
    ck_ok(afs_truncate(at(fs, "/ONE"), 301));
    ck_ok(afs_close(fs));
    load_host_file(name, &size);
    ck_assert_uint_eq(size, (size_t)(cluster_bytes(disc, 3) - disc->bytes));
}
END_TEST

START_TEST(a_directory_that_the_image_cuts_is_reported)
{
    struct disc *disc = either_disc(0);
    unsigned count;
    afs_t *fs;

    ck_ok(afs_mkdir(at(disc->fs, "/DIR"), 0, NULL));
    for (int i = 0; i < 5; i++)
        ck_ok(afs_touch(at(disc->fs, "/DIR/F%d", i), 0, NULL));
    fs = open_cut(disc, temp_name("short.img"), 2, 5 * SLOT_SIZE);
    ck_result(list_all(at(fs, "/DIR"), &count), AFS_ERR_BROKEN_DIR);
    ck_assert_uint_eq(count, 3);
    ck_result(afs_write_bytes(at(fs, "/NEW"), "x", 1, NULL), AFS_ERR_CORRUPT);
    expect_repair(fs, AFS_REPORT_SHORT_IMAGE);
    ck_ok(list_all(at(fs, "/DIR"), &count));
    ck_ok(afs_close(fs));
}
END_TEST

START_TEST(a_cut_anywhere_is_noticed)
{
    struct disc *disc = sample_disc(_i);

    close_disc(disc);
    expect_cuts_noticed(disc, "/DIR/F19", random_bytes(19, 100), 100);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_cut_anywhere_is_noticed, 0, 2);
    tcase_add_loop_test(tests, a_dos_1_floppy_is_read_and_written, 0, 4);
    tcase_add_loop_test(tests, a_small_atari_volume_is_read_and_written, 0, 3);
    tcase_add_loop_test(tests, a_roomy_fat12_is_not_taken_for_an_ataris, 0, 4);
    tcase_add_loop_test(tests, a_volume_that_lies_elsewhere_is_not_repaired, 0,
                        2);
    tcase_add_loop_test(tests, a_blank_sector_is_not_taken_for_a_directorys_end,
                        0, 3);
    tcase_add_test(tests, a_lost_cluster_alone_hinders_nothing);
    tcase_add_loop_test(
        tests, a_chain_comes_from_the_fat_that_fits_or_from_neither, 0, 2);
    tcase_add_test(tests, a_cross_linked_file_is_not_freed_under_the_other);
    tcase_add_test(
        tests, an_image_grows_by_whole_clusters_and_never_over_a_missing_tail);
    tcase_add_test(tests, a_directory_that_the_image_cuts_is_reported);
}
