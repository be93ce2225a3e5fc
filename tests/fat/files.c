/* Files and directories on FAT, down to the bytes. */
#include "fat/rig.h"

START_TEST(an_entry_has_the_bytes_that_dos_expects)
{
    static const uint8_t wanted[SLOT_SIZE] = {
        'A',  ' ',  ' ',  ' ',  ' ',  ' ',  ' ',  ' ',  'B',  ' ', ' ',
        0x27, 0,    0,    0x7D, 0xBF, 0x9F, 0x27, 0x9F, 0x27, 0,   0,
        0x7D, 0xBF, 0x9F, 0x27, 2,    0,    1,    4,    0,    0};
    const uint32_t marks = AFS_ACCESS_LOCKED | AFS_ACCESS_HIDDEN |
                           AFS_ACCESS_SYSTEM | AFS_ACCESS_ARCHIVE;
    struct afs_attrs attrs = AFS_ATTRS_INIT;
    struct disc *disc = either_disc(0);
    const afs_path_t *path = at(disc->fs, "/A.B");
    uint8_t raw[SLOT_SIZE];
    size_t size;

    attrs.set = AFS_ATTR_ACCESS | AFS_ATTR_DATE;
    attrs.access = marks;
    attrs.date = 19991231;
    attrs.time = 235959;
    ck_ok(afs_write_bytes(path, scratch(1025), 1025, &attrs));
    ck_assert_uint_eq(stat_of(path).access,
                      marks | AFS_ACCESS_OWNER_READ | AFS_ACCESS_OWNER_WRITE);
    ck_assert_uint_eq(stat_of(path).date, 19991231);
    ck_assert_uint_eq(stat_of(path).time, 235958);
    ck_result(afs_unlink(path), AFS_ERR_LOCKED);
    ck_ok(afs_get_raw_entry(path, raw, sizeof raw, &size));
    ck_assert_mem_eq(raw, wanted, SLOT_SIZE);
    ck_assert_mem_eq(root_bytes(disc), wanted, SLOT_SIZE);
    for (unsigned copy = 0; copy < 2; copy++)
        ck_assert_mem_eq(table_bytes(disc, copy),
                         "\xF0\xFF\xFF\x03\x40\x00\xFF\x0F\x00", 9);
}
END_TEST

START_TEST(a_gap_reads_as_zeros_on_a_dirty_disc)
{
    struct disc *disc = either_disc(_i);
    const afs_path_t *path = at(disc->fs, "/SPARSE");
    uint8_t *wanted = memcpy(scratch(9000), random_bytes(1, 9000), 100);
    uint8_t *got = scratch(9000);
    size_t size;

    put_random(path, 1, 9000);
    ck_ok(afs_truncate(path, 100));
    ck_ok(afs_write_at(path, 5000, "x", 1));
    ck_ok(afs_truncate(path, 9000));
    wanted[5000] = 'x';
    ck_ok(afs_read_at(path, 0, got, 9000, &size));
    ck_assert_mem_eq(got, wanted, 9000);
    expect_sound(disc);
}
END_TEST

/* More files than there are cached chains, so that each is lost and found. */
START_TEST(files_that_grow_in_turn_keep_their_bytes)
{
    enum { FILES = 11, STEP = 700, SIZE = 20 * STEP };
    struct disc *disc = either_disc(_i);
    const afs_path_t *paths[FILES];
    const uint8_t *data[FILES];

    for (int i = 0; i < FILES; i++) {
        paths[i] = at(disc->fs, "/F%d", i);
        data[i] = random_bytes(i, SIZE);
        put_random(paths[i], 0, 0);
    }
    for (size_t done = 0; done < SIZE; done += STEP)
        for (int i = 0; i < FILES; i++)
            ck_ok(afs_write_at(paths[i], done, data[i] + done, STEP));
    for (int i = 0; i < FILES; i++)
        expect_random(paths[i], i, SIZE);
    ck_assert_uint_eq(count_extents(paths[3]), 20);
    expect_sound(disc);
}
END_TEST

START_TEST(the_last_cluster_can_be_used)
{
    struct disc *disc = either_disc(_i);
    const size_t room = free_sectors(disc->fs) * CLUSTER;
    const afs_path_t *path = at(disc->fs, "/ALL");

    ck_result(afs_write_bytes(path, scratch(room + 1), room + 1, NULL),
              AFS_ERR_NO_SPACE);
    put_random(path, 1, room);
    put_random(path, 2, room);
    ck_result(afs_mkdir(at(disc->fs, "/DIR"), 0, NULL), AFS_ERR_NO_SPACE);
    expect_sound(disc);
    expect_random(at(disc->fs, "/ALL"), 2, room);
    ck_ok(afs_unlink(at(disc->fs, "/ALL")));
    ck_assert_uint_eq(free_sectors(disc->fs) * CLUSTER, room);
}
END_TEST

START_TEST(a_directory_that_cannot_grow_rolls_back)
{
    struct disc *disc = either_disc(_i);
    afs_t *fs = disc->fs;

    ck_ok(afs_mkdir(at(fs, "/DIR"), 0, NULL));
    for (int i = 0; i < 14; i++)
        put_random(at(fs, "/DIR/F%d", i), 0, 0);
    put_random(at(fs, "/FILL"), 1, (free_sectors(fs) - 1) * CLUSTER);
    ck_result(afs_write_bytes(at(fs, "/DIR/MORE"), "x", 1, NULL),
              AFS_ERR_NO_SPACE);
    ck_assert_uint_eq(free_sectors(fs), 1);
    put_random(at(fs, "/DIR/MORE"), 0, 0);
    ck_assert_uint_eq(count_extents(at(fs, "/DIR")), 2);
    expect_sound(disc);
}
END_TEST

START_TEST(a_full_root_still_allows_renaming_and_reuse)
{
    struct disc *disc = either_disc(0);
    afs_t *fs = disc->fs;

    for (int i = 0; i < 224; i++)
        put_random(at(fs, "/F%d", i), 0, 0);
    ck_result(afs_mkdir(at(fs, "/MORE"), 0, NULL), AFS_ERR_DIR_FULL);
    ck_result(afs_set_title(fs, "TITLE"), AFS_ERR_DIR_FULL);
    ck_assert_uint_eq(free_sectors(fs), 2847);
    ck_ok(afs_rename(at(fs, "/F1"), at(fs, "/ONE"), 0));
    ck_ok(afs_unlink(at(fs, "/F2")));
    ck_ok(afs_mkdir(at(fs, "/MORE"), 0, NULL));
    ck_contains(names_in(fs, "/"), "F0|ONE|MORE|F3|");
    expect_sound(disc);
}
END_TEST

static int touch_numbered(const afs_path_t *dir, unsigned number)
{
    afs_path_t *path;
    char name[16];
    int rc;

    snprintf(name, sizeof name, "F%u", number);
    rc = afs_path_child(dir, name, &path);
    if (rc == AFS_OK)
        rc = afs_touch(path, AFS_TOUCH_EXCLUSIVE, NULL);
    afs_path_free(path);
    return rc;
}

START_TEST(a_directory_holds_65534_entries)
{
    struct disc *disc = either_disc(1);
    const afs_path_t *dir = at(disc->fs, "/BIG");

    ck_ok(afs_mkdir(dir, 0, NULL));
    for (unsigned i = 0; i < 65534; i++)
        if (touch_numbered(dir, i) != AFS_OK)
            ck_abort_msg("%s", afs_last_error());
    ck_result(touch_numbered(dir, 65534), AFS_ERR_DIR_FULL);
    dir = at(reopen(disc, 0), "/BIG");
    ck_result(touch_numbered(dir, 65533), AFS_ERR_EXISTS);
    expect_clean(disc->fs);
}
END_TEST

/* With clusters of 64 KiB, these outgrow the cache. */
START_TEST(many_directories_stay_right)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    afs_t *fs;

    options.format = "fat12";
    options.capacity = 250000000;
    ck_ok(afs_create(temp_name("large.img"), &options, &fs));
    for (int i = 0; i < 120; i++) {
        ck_ok(afs_mkdir(at(fs, "/D%d", i), 0, NULL));
        put_random(at(fs, "/D%d/FILE", i), i, 10);
    }
    for (int i = 0; i < 120; i++)
        expect_random(at(fs, "/D%d/FILE", i), i, 10);
    afs_discard(fs);
}
END_TEST

START_TEST(a_moved_directory_knows_its_parent)
{
    struct disc *disc = either_disc(_i);
    afs_t *fs = disc->fs;

    ck_ok(afs_mkdir(at(fs, "\\A\\B\\C"), AFS_MKDIR_PARENTS, NULL));
    put_random(at(fs, "/A/B/C/FILE"), 1, 100);
    ck_ok(afs_rename(at(fs, "/A/B"), at(fs, "/TOP"), 0));
    ck_ok(afs_rename(at(fs, "/TOP/C"), at(fs, "/A/C"), 0));
    ck_ok(afs_rmdir(at(fs, "/TOP")));
    ck_ok(afs_mkdir(at(fs, "/A/NEW"), 0, NULL));
    ck_assert_str_eq(names_in(fs, "/A/NEW"), "");
    ck_assert_int_eq(afs_exists(at(fs, "/A/..")), 0);
    expect_sound(disc);
    expect_random(at(disc->fs, "a/c/file"), 1, 100);
}
END_TEST

START_TEST(a_new_entry_does_not_wake_what_lay_past_the_end)
{
    struct disc *disc = either_disc(0);

    put_random(at(disc->fs, "/A"), 0, 0);
    put_random(at(disc->fs, "/B"), 0, 0);
    *root_bytes(disc) = MARK_END;
    put_random(at(reopen(disc, 0), "/C"), 0, 0);
    ck_assert_str_eq(names_in(reopen(disc, 0), "/"), "C|");
}
END_TEST

START_TEST(a_short_image_file_grows_as_it_is_used)
{
    struct disc *disc = either_disc(0);
    const char *image = temp_name("short.img");
    afs_t *fs;

    save_host_file(image, disc->bytes, cluster_bytes(disc, 2) - disc->bytes);
    ck_ok(afs_open(image, NULL, &fs));
    expect_clean(fs);
    put_random(at(fs, "/FILE"), 1, 5000);
    ck_ok(afs_close(fs));
    ck_ok(afs_open(image, NULL, &disc->fs));
    expect_random(at(disc->fs, "/FILE"), 1, 5000);
    expect_clean(disc->fs);
}
END_TEST

/* Its clusters have 2,048 bytes, and the first two are full of 0xEE. */
static struct disc *dirty_disc(void)
{
    struct disc *disc = new_disc("fat12", 6 << 20, NULL);

    ck_assert_uint_eq(disc->bytes[BPB_CLUSTER], 4);
    memset(cluster_bytes(disc, 2), 0xEE, 4096);
    reopen(disc, 0);
    return disc;
}

START_TEST(the_gap_between_new_files_is_written_as_zeros)
{
    struct disc *disc = dirty_disc();

    put_random(at(disc->fs, "/A"), 1, 100);
    put_random(at(disc->fs, "/B"), 2, 100);
    ck_ok(afs_write_at(at(disc->fs, "/B"), 1500, "x", 1));
    ck_assert(all_zero(cluster_bytes(disc, 2) + 100, 1948));
    ck_assert_uint_eq(cluster_bytes(disc, 3)[1500], 'x');
    expect_random(at(reopen(disc, 0), "/A"), 1, 100);
}
END_TEST

START_TEST(a_file_that_was_undone_leaves_free_space_alone)
{
    struct disc *disc = dirty_disc();

    ck_ok(afs_begin(disc->fs, 0));
    put_random(at(disc->fs, "/A"), 1, 100);
    ck_ok(afs_undo(disc->fs));
    put_random(at(disc->fs, "/EMPTY"), 1, 0);
    ck_assert_mem_eq(cluster_bytes(disc, 2), memset(scratch(2048), 0xEE, 2048),
                     2048);
}
END_TEST

static int note_run(void *context, uint64_t first, uint64_t count)
{
    *(char **)context = text("%" PRIu64 "+%" PRIu64, first, count);
    return 0;
}

/* The larger volume's clusters are so big that cluster 0 precedes the image. */
START_TEST(bad_sectors_are_listed_as_clusters)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    struct disc *disc = new_disc("fat12", _i ? 40000000 : FLOPPY, NULL);
    char *runs = NULL;
    size_t offset;

    close_disc(disc);
    offset = (size_t)(root_bytes(disc) - disc->bytes) +
             get_le16(disc->bytes + BPB_ROOT_SLOTS) * (size_t)SLOT_SIZE +
             (size_t)3 * disc->bytes[BPB_CLUSTER] * BOOT_SIZE;
    options.bad_sector_map =
        text("0 + 1\n0 %zu +\n%zu 512 -\n%zu %zu +\n", offset, offset,
             offset + 512, disc->size - offset - 512);
    ck_ok(afs_open_memory(disc->bytes, disc->size, &options, &disc->fs));
    ck_ok(afs_list_bad_sectors(disc->fs, note_run, &runs));
    ck_assert_pstr_eq(runs, "5+1");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, bad_sectors_are_listed_as_clusters, 0, 2);
    tcase_add_test(tests, an_entry_has_the_bytes_that_dos_expects);
    tcase_add_loop_test(tests, a_gap_reads_as_zeros_on_a_dirty_disc, 0, 2);
    tcase_add_loop_test(tests, files_that_grow_in_turn_keep_their_bytes, 0, 2);
    tcase_add_loop_test(tests, the_last_cluster_can_be_used, 0, 2);
    tcase_add_loop_test(tests, a_directory_that_cannot_grow_rolls_back, 0, 2);
    tcase_add_test(tests, a_full_root_still_allows_renaming_and_reuse);
    tcase_add_test(tests, a_directory_holds_65534_entries);
    tcase_add_test(tests, many_directories_stay_right);
    tcase_add_loop_test(tests, a_moved_directory_knows_its_parent, 0, 2);
    tcase_add_test(tests, a_new_entry_does_not_wake_what_lay_past_the_end);
    tcase_add_test(tests, a_short_image_file_grows_as_it_is_used);
    tcase_add_test(tests, the_gap_between_new_files_is_written_as_zeros);
    tcase_add_test(tests, a_file_that_was_undone_leaves_free_space_alone);
}
