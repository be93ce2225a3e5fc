/* Images as people have them, and files that only look like images. */
#include "acorn/rig.h"

static const char *const corpus[] = {
    "wfsinit-fresh.dat",       "school-v092.dat",
    "school-v124.dat",         "filestore-floppy.img",
    "filestore-e01-v123.img",  "filestore-e01-v123-light.img",
    "filestore-e01s-v140.img", "filestore-e01s-v140-light.img"};

static int list_object(void *context, const afs_path_t *path, int event)
{
    const char **line = context;
    struct afs_stat info;
    const char *ours;

    if (event < 0 || event == AFS_WALK_LEAVE || !afs_path_depth(path))
        return MIN(event, 0);
    info = stat_of(path);
    ours =
        text("%s\t%08X\t%08X\t%02X\t%04u-%02u-%02u\t%u\t", afs_path_text(path),
             info.load, info.exec, info.access, info.date / 10000,
             info.date / 100 % 100, info.date % 100, (unsigned)info.length);
    if (strncmp(*line, ours, strlen(ours)) != 0)
        ck_abort_msg("we list %s, and the server %.100s", ours, *line);
    *line = strchr(*line, '\n') + 1;
    return 0;
}

START_TEST(the_servers_discs_list_as_it_lists_them)
{
    afs_t *fs = corpus_disc(corpus[_i])->fs;
    const char *name =
        text("%.*s.tsv", (int)strlen(corpus[_i]) - 4, corpus[_i]);
    struct reports *found = collect_reports();
    size_t size;
    const char *line = (const char *)load_host_file(data_name(name), &size);

    ck_ok(afs_walk(at(fs, "$"), list_object, &line));
    ck_assert_str_eq(line, "");
    ck_ok(afs_check(fs, &found->job));
    ck_assert_str_eq(found->text, "");
}
END_TEST

/* Both info sectors go; then the root's map, the pointers, or the ADFS map. */
START_TEST(a_filestore_floppy_is_mended_without_its_info)
{
    struct disc *disc = corpus_disc(corpus[3 + _i / 4]);
    struct afs_acorn_info before = AFS_ACORN_INFO_INIT;
    struct afs_acorn_info after = AFS_ACORN_INFO_INIT;
    const char *tree = describe_tree(disc->fs);

    ck_ok(afs_get_acorn_info(disc->fs, &before));
    memset(sector_at(disc, before.info_sector), 0, 512);
    if (_i % 4 == 1)
        memset(sector_at(disc, before.root_sin), 0, 256);
    if (_i % 4 == 2)
        disc->bytes[0xF6] = disc->bytes[0x1F6] = 0;
    if (_i % 4 == 3)
        memset(disc->bytes, 0, 512);
    expect_repair(reopen(disc, AFS_OPEN_SALVAGE), AFS_REPORT_HEADER);
    ck_ok(afs_get_acorn_info(reopen(disc, 0), &after));
    ck_assert_uint_eq(after.packed_bytes, 4);
    ck_assert_uint_eq(after.track_order, AFS_TRACKS_LINEAR);
    if (_i % 4 < 2)
        ck_assert_uint_eq(after.info_sector, before.info_sector);
    if (_i % 4 != 1)
        ck_assert(strcmp(describe_tree(disc->fs), tree) == 0);
    submit(disc, text("filestore-no-info-%d", _i));
}
END_TEST

START_TEST(a_filestore_info_sector_is_believed_without_its_root)
{
    struct disc *disc = corpus_disc("filestore-e01s-v140-light.img");
    struct afs_acorn_info info = AFS_ACORN_INFO_INIT;

    memset(sector_at(disc, 0), 0, 16 * 256);
    memset(sector_at(disc, 32), 0, 16 * 256);
    expect_repair(reopen(disc, AFS_OPEN_SALVAGE), AFS_REPORT_POINTER);
    ck_ok(afs_get_acorn_info(disc->fs, &info));
    ck_assert_uint_eq(info.packed_bytes, 4);
    ck_contains(describe_tree(disc->fs), "$.Lost.");
}
END_TEST

START_TEST(a_disc_inside_something_else_is_named_and_not_searched)
{
    static const struct {
        size_t header, skipped;
        const char *words;
    } rows[] = {{70001, 0, "70001 bytes in"},
                {0, SPC * 256, "part of an AFS disc"}};
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    const struct disc *disc = furnish(acorn_disc(10));
    uint8_t *bytes = scratch(2 * disc->size);
    afs_t *fs;

    memcpy(bytes + rows[_i].header, disc->bytes + rows[_i].skipped,
           disc->size - rows[_i].skipped);
    options.flags = AFS_OPEN_SALVAGE;
    for (int stated = 0; stated < 2; stated++) {
        options.format = stated ? "acorn" : NULL;
        ck_result(afs_open_memory(bytes, 2 * disc->size, &options, &fs),
                  AFS_ERR_UNKNOWN_FORMAT);
        ck_says(rows[_i].words);
    }
}
END_TEST

START_TEST(a_disc_with_a_blank_first_track_is_sent_to_repair)
{
    struct disc *disc = furnish(acorn_disc(10));
    const char *tree = describe_tree(disc->fs);

    close_disc(disc);
    memset(disc->bytes, 0, 33 * 256);
    ck_result(afs_open_memory(disc->bytes, disc->size, NULL, &disc->fs),
              AFS_ERR_UNKNOWN_FORMAT);
    ck_says("try repair");
    expect_repair(reopen(disc, AFS_OPEN_SALVAGE), AFS_REPORT_POINTER);
    ck_assert_str_eq(describe_tree(disc->fs), tree);
}
END_TEST

/* A new FileStore floppy has all that it holds in tracks 1 and 2. */
START_TEST(a_floppy_that_fits_two_orders_is_in_doubt)
{
    struct disc *disc = floppy_disc(AFS_MEDIUM_FILESTORE_FLOPPY);
    struct afs_info info = AFS_INFO_INIT;

    memcpy(sector_at(disc, 4 * 16), sector_at(disc, 2 * 16), 4096);
    memcpy(sector_at(disc, 2 * 16 + 14), sector_at(disc, 30), 512);
    ck_ok(afs_get_info(reopen(disc, 0), &info));
    ck_assert(info.state & AFS_STATE_UNCERTAIN);
    ck_contains(info.warning, "more than one track order");
    ck_result(afs_touch(at(disc->fs, "New"), 0, NULL), AFS_ERR_UNCERTAIN);
    ck_result(afs_repair(disc->fs, NULL), AFS_ERR_UNCERTAIN);
    ck_ok(afs_touch(at(reopen(disc, AFS_OPEN_TRACKS_LINEAR), "New"), 0, NULL));
}
END_TEST

START_TEST(a_floppy_made_over_an_old_one_is_in_no_doubt)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    const struct disc *old = furnish(floppy_disc(AFS_MEDIUM_FLOPPY));
    struct disc *disc = disc_of(interleave(old->bytes, false), old->size);

    options.medium = AFS_MEDIUM_FLOPPY;
    ck_ok(afs_create_memory(disc->bytes, disc->size, &options, &disc->fs));
    ck_result(afs_exists(at(reopen(disc, 0), "A")), 0);
    put_random(at(disc->fs, "New"), 1, 5000);
    expect_clean(disc->fs);
}
END_TEST

/* Each file's data lies one track beyond its usual place, as if misplaced. */
START_TEST(a_sound_floppy_is_in_no_doubt_however_it_is_laid_out)
{
    struct disc *disc = floppy_disc(AFS_MEDIUM_FILESTORE_FLOPPY);

    ck_ok(afs_begin(disc->fs, AFS_BEGIN_BULK));
    put_random(at(disc->fs, "Filler"), 1, 1241 * 256);
    for (int i = 0; i < 15; i++)
        ck_ok(afs_touch(at(disc->fs, "F%d", i), 0, NULL));
    put_random(at(disc->fs, "Gap"), 1, 1);
    for (int i = 0; i < 15; i++)
        ck_ok(afs_write_at(at(disc->fs, "F%d", i), 0, "x", 1));
    ck_ok(afs_end(disc->fs));
    ck_assert_uint_eq(get_le24(map_of(disc, "F9") + 10),
                      stat_of(at(disc->fs, "F9")).id + 17);
    put_random(at(reopen(disc, 0), "New"), 2, 5000);
    expect_clean(disc->fs);
}
END_TEST

START_TEST(a_shape_that_both_info_sectors_give_is_not_overruled)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    struct disc *disc = furnish(acorn_disc(10));

    sector_at(disc, SPC + 1)[24] = sector_at(disc, 2 * SPC + 1)[24] = 0x40;
    ck_result(afs_repair(reopen(disc, AFS_OPEN_SALVAGE), NULL),
              AFS_ERR_UNCERTAIN);
    close_disc(disc);
    options.flags = AFS_OPEN_SALVAGE;
    options.format = "acorn";
    ck_ok(afs_open_memory(disc->bytes, disc->size, &options, &disc->fs));
    expect_repair(disc->fs, AFS_REPORT_HEADER);
    expect_random(at(disc->fs, "A"), 1, 1000);
}
END_TEST

START_TEST(a_floppy_opens_in_any_track_order)
{
    struct disc *linear = _i < 3 ? corpus_disc(corpus[3])
                                 : furnish(floppy_disc(AFS_MEDIUM_FLOPPY));
    const uint32_t order = (uint32_t)_i % 3;
    struct afs_acorn_info info = AFS_ACORN_INFO_INIT;
    struct disc *disc =
        disc_of(order ? interleave(linear->bytes, order == 2)
                      : memcpy(scratch(655360), linear->bytes, 655360),
                655360);

    ck_ok(afs_get_acorn_info(reopen(disc, 0), &info));
    ck_assert_uint_eq(info.track_order, order);
    put_random(at(disc->fs, "New"), 1, 20000);
    put_random(at(linear->fs, "New"), 1, 20000);
    close_disc(disc);
    submit(linear, text("floppy-%d", _i));
    ck_assert(memcmp(order ? interleave(disc->bytes, order == 1) : disc->bytes,
                     linear->bytes, 655360) == 0);
    if (order == AFS_TRACKS_INTERLEAVED)
        keep_for_server(text("floppy-%d.adl", _i), disc->bytes, disc->size);
}
END_TEST

START_TEST(a_short_image_that_lacks_only_free_space_is_whole)
{
    struct disc *disc = furnish(acorn_disc(40));
    const char *tree = describe_tree(disc->fs);
    const uint64_t free = free_sectors(disc->fs);
    const size_t size = _i ? 20 * SPC * 256 + 999 : disc->size - 131 * 256;
    const char *name = temp_name("short.dat");
    afs_t *fs;

    save_host_file(name, disc->bytes, size);
    ck_ok(afs_open(name, NULL, &fs));
    ck_assert_str_eq(describe_tree(fs), tree);
    ck_assert_uint_eq(free_sectors(fs), free);
    expect_clean(fs);
    put_random(at(fs, "More"), 1, 900000);
    ck_ok(afs_close(fs));
    disc = disc_of(NULL, 0);
    disc->bytes = load_host_file(name, &disc->size);
    submit(disc, text("short-%d", _i));
    expect_random(at(disc->fs, "More"), 1, 900000);
}
END_TEST

START_TEST(short_memory_is_filled_only_to_its_end)
{
    struct disc *disc = acorn_disc(10);

    disc->size -= (SPC + 50) * 256;
    reopen(disc, 0);
    put_random(at(disc->fs, "F"), 1, 900 * 256);
    ck_result(
        afs_write_bytes(at(disc->fs, "G"), scratch(99 * 256), 99 * 256, NULL),
        AFS_ERR_NO_SPACE);
    expect_clean(reopen(disc, 0));
}
END_TEST

START_TEST(part_of_a_bitmap_counts_as_none)
{
    struct disc *disc = acorn_disc(10);

    memset(sector_at(disc, 9 * SPC), 0, 256);
    disc->size = 9 * SPC * 256 + 40;
    expect_clean(reopen(disc, 0));
}
END_TEST

START_TEST(a_short_image_names_what_it_has_lost)
{
    struct disc *disc = furnish(acorn_disc(40));
    const size_t size =
        (size_t)(data_of(disc, "Dir.Sub.Z") - disc->bytes) + 600;
    const char *name = temp_name("short.dat");
    struct reports *found = collect_reports();
    size_t got;
    void *data;
    afs_t *fs;

    save_host_file(name, disc->bytes, size);
    ck_ok(_i ? afs_open(name, NULL, &fs)
             : afs_open_memory(disc->bytes, size, NULL, &fs));
    expect_random(at(fs, "Dir.Y"), 5, 40);
    ck_result(afs_read_bytes(at(fs, "Dir.Sub.Z"), &data, &got),
              AFS_ERR_BROKEN_MAP);
    ck_says("$.Dir.Sub.Z: the image ends");
    ck_result(afs_touch(at(fs, "New"), 0, NULL), AFS_ERR_CORRUPT);
    ck_result(afs_check(fs, &found->job), AFS_ERR_CORRUPT);
    ck_contains(found->text, "short-image $.Dir.Sub.Z");
    expect_repair(fs, AFS_REPORT_SHORT_IMAGE);
    ck_ok(afs_read_bytes(at(fs, "Dir.Sub.Z"), &data, &got));
    ck_assert_mem_eq(later(afs_free, data), random_bytes(6, 600), 600);
    ck_ok(afs_close(fs));
    disc->bytes = _i ? load_host_file(name, &disc->size) : disc->bytes;
    if (_i)
        submit(disc, "short-repaired");
}
END_TEST

START_TEST(other_files_are_named_for_what_they_are)
{
    static const struct {
        size_t offset;
        const char *bytes;
        const char *words;
    } rows[] = {{0, "", "zeros"},
                {0, "AFS0Level2", "Level 2"},
                {0, "PK\3\4", "zip"},
                {0, "\x1F\x8B\x08", "gzip"},
                {0, "\3757zXZ", "xz"},
                {4, "\x0A\x05\x02\x02\x0F\x07", "new-map ADFS"},
                {0xDC0, "\x09\x3F\x10\x01\x0F\x09", "new-map ADFS"},
                {0x106, "\x03\x20", "DFS"},
                {0, "Dear Sir", "any known format"}};
    afs_t *fs;

    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        uint8_t *bytes = scratch(819200);

        memcpy(bytes + rows[i].offset, rows[i].bytes, strlen(rows[i].bytes));
        ck_result(afs_open_memory(bytes, 819200, NULL, &fs),
                  strstr(rows[i].words, "new") ? AFS_ERR_NEW_MAP
                                               : AFS_ERR_UNKNOWN_FORMAT);
        ck_says(rows[i].words);
        ck_assert_ptr_null(fs);
    }
    ck_result(afs_open(data_name("school-v092.dsc"),
                       &(struct afs_open_options){.struct_size = 8,
                                                  .flags = AFS_OPEN_READ_ONLY},
                       &fs),
              AFS_ERR_UNKNOWN_FORMAT);
    ck_says(".dsc geometry file");
    ck_result(afs_open(temp_name("."), NULL, &fs), AFS_ERR_UNKNOWN_FORMAT);
    ck_says("folder");
    ck_result(afs_open(temp_name("none"), NULL, &fs), AFS_ERR_NOT_FOUND);
}
END_TEST

START_TEST(oddities_are_read_as_they_are)
{
    struct disc *disc = furnish(acorn_disc(10));
    struct afs_info info = AFS_INFO_INIT;
    uint8_t *accounts = data_of(disc, "Passwords");

    memset(sector_at(disc, SPC + 1) + 9, 0, 11);
    memset(sector_at(disc, 2 * SPC + 1) + 9, 0, 11);
    memcpy(accounts + 5 * 31, accounts + 2 * 31, 31);
    /* NOLINTNEXTLINE(bugprone-not-null-terminated-result): a fixed field */
    memcpy(accounts + 5 * 31, "WELCOME", 7);
    put_le16(entry_of(disc, "A") + 21, 0x0F00);
    ck_ok(afs_get_info(reopen(disc, 0), &info));
    ck_assert_str_eq(info.title, "Fresh");
    ck_ok(afs_lock(at(disc->fs, "A")));
    ck_assert_uint_eq(stat_of(at(disc->fs, "A")).date, 19811500);
    ck_ok(afs_user_add(
        disc->fs, &(struct afs_user){sizeof(struct afs_user), .name = "Carol"},
        0));
    ck_ok(afs_set_title(disc->fs, "Renamed"));
    submit(disc, "oddities");
    ck_ok(afs_get_info(disc->fs, &info));
    ck_assert_str_eq(info.title, "Renamed");
}
END_TEST

START_TEST(one_bad_info_sector_allows_reading_but_not_writing)
{
    struct disc *disc = furnish(acorn_disc(10));
    struct afs_info info = AFS_INFO_INIT;
    const uint8_t *before =
        memcpy(scratch(disc->size), disc->bytes, disc->size);

    /* The magic, or the root's SIN. */
    sector_at(disc, _i % 2 ? 2 * SPC + 1 : SPC + 1)[_i / 2 ? 31 : 0] ^= 0x10;
    ck_ok(afs_get_info(reopen(disc, 0), &info));
    ck_contains(info.warning, "info sector");
    ck_assert(info.state & AFS_STATE_NEEDS_REPAIR);
    expect_random(at(disc->fs, "A"), 1, 1000);
    ck_result(afs_unlink(at(disc->fs, "A")), AFS_ERR_INFO_SECTOR);
    expect_repair(disc->fs, AFS_REPORT_HEADER);
    ck_assert(memcmp(sector_at(disc, 0), before, disc->size) == 0);
    ck_ok(afs_unlink(at(disc->fs, "A")));
}
END_TEST

START_TEST(a_volume_of_several_drives_is_left_alone)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    struct disc *disc = acorn_disc(10);
    afs_t *fs;

    sector_at(disc, SPC + 1)[25] = sector_at(disc, 2 * SPC + 1)[25] = 2;
    options.flags = AFS_OPEN_SALVAGE;
    ck_result(afs_open_memory(disc->bytes, disc->size, &options, &fs),
              AFS_ERR_UNSUPPORTED);
    ck_says("spans several");
}
END_TEST

START_TEST(dropping_caches_shows_what_an_emulator_wrote)
{
    struct disc *ours = furnish(acorn_disc(10));
    struct disc *theirs = disc_of(ours->bytes, ours->size);
    afs_path_t *path = at(ours->fs, "A");

    expect_random(path, 1, 1000);
    put_random(at(reopen(theirs, 0), "A"), 9, 5000);
    close_disc(theirs);
    ck_ok(afs_drop_caches(ours->fs));
    expect_random(path, 9, 5000);
    put_random(at(ours->fs, "New"), 1, 5000);
    ck_result(afs_drop_caches(ours->fs), AFS_ERR_BUSY);
    expect_clean(ours->fs);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_servers_discs_list_as_it_lists_them, 0, 8);
    tcase_add_loop_test(tests, a_filestore_floppy_is_mended_without_its_info, 0,
                        5 * 4);
    tcase_add_loop_test(
        tests, a_disc_inside_something_else_is_named_and_not_searched, 0, 2);
    tcase_add_test(tests, a_disc_with_a_blank_first_track_is_sent_to_repair);
    tcase_add_test(tests, a_filestore_info_sector_is_believed_without_its_root);
    tcase_add_test(tests, a_sound_floppy_is_in_no_doubt_however_it_is_laid_out);
    tcase_add_test(tests, a_floppy_that_fits_two_orders_is_in_doubt);
    tcase_add_test(tests, a_floppy_made_over_an_old_one_is_in_no_doubt);
    tcase_add_test(tests, a_shape_that_both_info_sectors_give_is_not_overruled);
    tcase_add_loop_test(tests, a_floppy_opens_in_any_track_order, 0, 6);
    tcase_add_loop_test(
        tests, a_short_image_that_lacks_only_free_space_is_whole, 0, 2);
    tcase_add_test(tests, short_memory_is_filled_only_to_its_end);
    tcase_add_test(tests, part_of_a_bitmap_counts_as_none);
    tcase_add_loop_test(tests, a_short_image_names_what_it_has_lost, 0, 2);
    tcase_add_test(tests, other_files_are_named_for_what_they_are);
    tcase_add_test(tests, oddities_are_read_as_they_are);
    tcase_add_loop_test(
        tests, one_bad_info_sector_allows_reading_but_not_writing, 0, 4);
    tcase_add_test(tests, a_volume_of_several_drives_is_left_alone);
    tcase_add_test(tests, dropping_caches_shows_what_an_emulator_wrote);
}
