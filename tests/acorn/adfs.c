/* Reading the ADFS host, and dividing it. */
#include "acorn/rig.h"
#include "formats/adfs/dir.h"
#include "support/workload.h"

static void put_entry(uint8_t *dir, size_t index, const char *name,
                      unsigned bits, uint32_t start, uint32_t length)
{
    uint8_t *entry = dir + 5 + 26 * index;

    memset(entry, '\r', 10);
    for (size_t i = 0; name[i]; i++)
        entry[i] = (uint8_t)name[i];
    for (size_t i = 0; i < 8; i++)
        entry[i] |= (uint8_t)((bits >> i & 1) << 7);
    put_le32(entry + 10, 0x1900);
    put_le32(entry + 18, length);
    put_le24(entry + 22, start);
}

static uint8_t checksum(const uint8_t *sector)
{
    unsigned total = 255;
    unsigned carry = 0;

    for (int i = 254; i >= 0; i--) {
        total += sector[i] + carry;
        carry = total >> 8;
        total &= 255;
    }
    return (uint8_t)total;
}

/* $.Games.Elite and $.Menu, with boot option 3, and `gap` free between. */
static struct disc *adfs_disc(uint32_t sectors, uint32_t gap)
{
    uint8_t *bytes = scratch((size_t)sectors * 256);
    uint8_t *games = bytes + (47 + gap) * 256;
    const uint32_t runs[][2] = {{47, gap}, {152 + gap, sectors - 152 - gap}};

    afsi_adfs_dir_blank_root(bytes + 512);
    afsi_adfs_dir_blank_root(games);
    put_entry(bytes + 512, 0, "Games", 0x0D, 47 + gap, 1280);
    put_entry(bytes + 512, 1, "Menu", 0x23, 7, 10000);
    put_entry(games, 0, "Elite", 0x15, 52 + gap, 25600);
    put_entry(games, 1, "Empty", 0x03, 0, 0);
    memcpy(bytes + 7 * 256, random_bytes(1, 10000), 10000);
    memcpy(bytes + (52 + gap) * 256, random_bytes(2, 25600), 25600);
    for (size_t i = gap ? 0 : 1; i < 2; i++, bytes[0x1FE] += 3) {
        put_le24(bytes + bytes[0x1FE], runs[i][0]);
        put_le24(bytes + 256 + bytes[0x1FE], runs[i][1]);
    }
    put_le24(bytes + 0xFC, sectors);
    bytes[0x1FD] = 3;
    bytes[0xFF] = checksum(bytes);
    bytes[0x1FF] = checksum(bytes + 256);
    return disc_of(bytes, (size_t)sectors * 256);
}

static int open_format(struct disc *disc, const char *format)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;

    close_disc(disc);
    options.format = format;
    return afs_open_memory(disc->bytes, disc->size, &options, &disc->fs);
}

static void expect_adfs_files(struct disc *disc)
{
    ck_ok(open_format(disc, "adfs"));
    expect_random(at(disc->fs, "menu"), 1, 10000);
    expect_random(at(disc->fs, "Games.Elite"), 2, 25600);
    ck_assert_uint_eq(stat_of(at(disc->fs, "Menu")).access, 0x0D);
    ck_contains(describe_tree(disc->fs), "$.Games.Elite 1900 0 114 0 0 25600");
    ck_assert_uint_eq(count_extents(at(disc->fs, "Menu")), 1);
    ck_assert_uint_eq(disc->bytes[0x1FD], 3);
    ck_assert_uint_eq(disc->bytes[0xFF], checksum(disc->bytes));
    ck_assert_uint_eq(disc->bytes[0x1FF], checksum(disc->bytes + 256));
    expect_clean(disc->fs);
}

START_TEST(every_size_of_adfs_disc_is_read)
{
    const uint32_t sectors =
        ((uint32_t[]){640, 1280, 2560, 2560, 40 * SPC})[_i];
    struct disc *disc = adfs_disc(sectors, 10);
    uint8_t raw[26];
    size_t length;

    if (_i == 3)
        disc->bytes = interleave(disc->bytes, false);
    expect_adfs_files(disc);
    ck_assert_uint_eq(free_sectors(reopen(disc, AFS_OPEN_SALVAGE)),
                      sectors - 152);
    ck_ok(afs_get_raw_entry(at(disc->fs, "Menu"), raw, sizeof raw, &length));
    ck_assert_uint_eq(get_le24(raw + 22), 7);
    ck_result(afs_exists(at(disc->fs, "None")), 0);
    ck_ok(afs_unlink(at(disc->fs, "Menu")));
    expect_clean(disc->fs);
    ck_result(open_format(disc, "acorn"), AFS_ERR_NOT_PRESENT);
    ck_says("plain ADFS");
}
END_TEST

START_TEST(a_floppy_with_no_subdirectory_shows_its_order_too)
{
    struct disc *disc = adfs_disc(2560, 0);

    memcpy(disc->bytes + 517, disc->bytes + 517 + 26, 26);
    disc->bytes[517 + 26] = 0;
    if (_i)
        disc->bytes = interleave(disc->bytes, false);
    expect_random(at(reopen(disc, 0), "Menu"), 1, 10000);
}
END_TEST

static const char *const floppy_names[] = {"d.adl", "d.adf", "d.img", NULL};

static afs_t *open_floppy(struct disc *disc, const char *name, uint32_t flags)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;

    if (!name)
        return reopen(disc, flags);
    close_disc(disc);
    options.flags = flags;
    save_host_file(temp_name(name), disc->bytes, disc->size);
    ck_ok(afs_open(temp_name(name), &options, &disc->fs));
    return disc->fs;
}

static struct afs_info info_of(afs_t *fs)
{
    struct afs_info info = AFS_INFO_INIT;

    ck_ok(afs_get_info(fs, &info));
    return info;
}

/* Old data fills its free space, and it has no subdirectory. */
START_TEST(a_used_floppy_is_read_rightly_or_doubted)
{
    const bool linear = _i % 2;
    struct disc *disc = corpus_disc("used.adl");
    const char *tree = describe_tree(reopen(disc, AFS_OPEN_TRACKS_INTERLEAVED));
    afs_t *fs;

    if (linear)
        disc->bytes = interleave(disc->bytes, true);
    fs = open_floppy(disc, floppy_names[_i / 2], 0);
    if (_i == 0 || !(info_of(fs).state & AFS_STATE_UNCERTAIN)) {
        ck_assert_str_eq(describe_tree(fs), tree);
    } else {
        ck_contains(info_of(fs).warning, "track order");
        ck_result(afs_check(fs, NULL), AFS_ERR_UNCERTAIN);
        ck_result(afs_compact(fs, NULL), AFS_ERR_UNCERTAIN);
        ck_result(afs_partition(fs, NULL, NULL, NULL), AFS_ERR_UNCERTAIN);
    }
    fs = open_floppy(disc, floppy_names[_i / 2],
                     linear ? AFS_OPEN_TRACKS_LINEAR
                            : AFS_OPEN_TRACKS_INTERLEAVED);
    ck_assert_str_eq(describe_tree(fs), tree);
    ck_ok(afs_partition(fs, NULL, NULL, NULL));
}
END_TEST

START_TEST(a_directory_overrules_the_name_and_blank_sectors_do_not)
{
    struct disc *disc = adfs_disc(2560, 0);
    struct afs_info info = info_of(open_floppy(disc, "d.adl", 0));

    ck_assert_uint_eq(info.track_order, AFS_TRACKS_LINEAR);
    ck_assert(!(info.state & AFS_STATE_UNCERTAIN));
    /* Menu alone is left, and fills its last sector. */
    put_entry(disc->bytes + 512, 0, "Menu", 0x23, 7, 40 * 256);
    disc->bytes[517 + 26] = 0;
    info = info_of(open_floppy(disc, "d.adl", 0));
    ck_assert_uint_eq(info.track_order, AFS_TRACKS_INTERLEAVED);
    ck_assert(info.state & AFS_STATE_UNCERTAIN);
}
END_TEST

START_TEST(both_halves_of_a_hybrid_floppy_are_read_in_any_order)
{
    struct disc *disc = adfs_disc(2560, 0);

    ck_ok(afs_partition(reopen(disc, 0), NULL, NULL, NULL));
    close_disc(furnish(disc));
    if (_i)
        disc->bytes = interleave(disc->bytes, _i == AFS_TRACKS_BY_SIDE);
    expect_adfs_files(disc);
    ck_assert_uint_eq(info_of(disc->fs).track_order, _i);
    ck_assert_uint_eq(info_of(reopen(disc, 0)).track_order, _i);
    expect_random(at(disc->fs, "Dir.Sub.Z"), 6, 9000);
    expect_clean(disc->fs);
}
END_TEST

START_TEST(an_image_in_an_adfs_file_is_not_salvaged)
{
    const struct disc *inner = small_disc(writable_format(_i));
    struct disc *disc = adfs_disc(40 * SPC, 0);

    memcpy(disc->bytes + 52 * 256, inner->bytes, 25600);
    ck_assert_str_eq(info_of(reopen(disc, AFS_OPEN_SALVAGE)).format, "adfs");
}
END_TEST

START_TEST(damaged_adfs_is_reported_and_not_divided)
{
    static const char *const words[] = {"bad-dir $.Games", "cross-link $.Menu",
                                        "out-of-range $.Menu",
                                        "short-image $.Games.Elite"};
    struct disc *disc = adfs_disc(2560 + SPC, 0);
    struct reports *found = collect_reports();

    if (_i == 0)
        disc->bytes[47 * 256]++;
    else if (_i < 3)
        put_le24(disc->bytes + 517 + 26 + 22, _i == 1 ? 20 : 99999);
    else
        disc->size = 60 * 256;
    ck_result(afs_check(reopen(disc, 0), &found->job), AFS_ERR_CORRUPT);
    ck_contains(found->text, words[_i]);
    ck_result(afs_partition(disc->fs, NULL, NULL, NULL), AFS_ERR_CORRUPT);
}
END_TEST

START_TEST(each_kind_of_size_plans_as_it_says)
{
    static const struct {
        uint64_t amount, share;
        uint32_t kind;
        int start;
    } rows[] = {{0, 0, AFS_SIZE_EXISTING_FREE, 2},
                {0, 0, AFS_SIZE_MAX, 2},
                {10, 0, AFS_SIZE_CYLINDERS, 30},
                {10 * SPC + 1, 0, AFS_SIZE_SECTORS, 29},
                {100000, 0, AFS_SIZE_BYTES, 37},
                {1, 1, AFS_SIZE_RATIO, 21},
                {39, 0, AFS_SIZE_CYLINDERS, AFS_ERR_ADFS_SPACE},
                {1, 0, AFS_SIZE_CYLINDERS, AFS_ERR_GEOMETRY},
                {0, 0, AFS_SIZE_RATIO, AFS_ERR_INVALID},
                {0, 0, 99, AFS_ERR_UNSUPPORTED}};
    struct afs_partition_options options = AFS_PARTITION_OPTIONS_INIT;
    struct afs_partition_plan plan = AFS_PARTITION_PLAN_INIT;
    afs_t *fs = reopen(adfs_disc(40 * SPC, 0), AFS_OPEN_READ_ONLY);

    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        options.size_kind = rows[i].kind;
        options.amount = rows[i].amount;
        options.adfs_share = rows[i].share;
        ck_result(afs_plan_partition(fs, &options, &plan),
                  MIN(rows[i].start, 0));
        if (rows[i].start < 0)
            continue;
        ck_assert_int_eq(plan.start_cylinder, rows[i].start);
        ck_assert_int_eq(plan.afs_sectors, (40 - rows[i].start) * SPC);
        ck_assert_int_eq(plan.info_copy, (rows[i].start + 1) * SPC + 1);
    }
}
END_TEST

START_TEST(partitioning_keeps_the_adfs_files_and_boot_option)
{
    struct afs_partition_options options = AFS_PARTITION_OPTIONS_INIT;
    struct disc *disc = adfs_disc(_i < 2 ? 40 * SPC : 2560, _i % 2 ? 700 : 0);
    struct afs_job dry = AFS_JOB_INIT;
    afs_path_t *menu;

    if (_i == 3)
        disc->bytes = interleave(disc->bytes, false);
    menu = at(reopen(disc, 0), "Menu");
    if (_i % 2)
        ck_result(afs_partition(disc->fs, NULL, NULL, NULL),
                  AFS_ERR_FRAGMENTED);
    options.flags = AFS_PARTITION_COMPACT;
    dry.flags = AFS_JOB_DRY_RUN;
    ck_ok(afs_partition(disc->fs, &options, NULL, &dry));
    ck_result(
        afs_partition(disc->fs, &options,
                      &(struct afs_create_options){
                          sizeof(struct afs_create_options), .title = "A B"},
                      NULL),
        AFS_ERR_DISC_NAME);
    ck_result(afs_exists(menu), 1);
    ck_ok(afs_partition(disc->fs, &options, NULL, NULL));
    ck_result(afs_exists(menu), 0);
    ck_result(afs_partition(disc->fs, NULL, NULL, NULL), AFS_ERR_PARTITIONED);
    fill_disc(furnish(disc)->fs);
    expect_clean(reopen(disc, 0));
    keep_for_server(text("partitioned-%d.%s", _i, _i == 3 ? "adl" : "dat"),
                    disc->bytes, disc->size);
    expect_adfs_files(disc);
    ck_assert_uint_lt(free_sectors(disc->fs), 71 + SPC);
    ck_result(afs_partition(disc->fs, NULL, NULL, NULL), AFS_ERR_PARTITIONED);
}
END_TEST

START_TEST(a_descriptor_gives_the_geometry_unless_it_is_wrong)
{
    const struct disc *disc = adfs_disc(612 * 66, 0);
    struct afs_partition_plan plan = AFS_PARTITION_PLAN_INIT;
    size_t size;
    uint8_t *dsc = load_host_file(data_name("school-v124.dsc"), &size);
    afs_t *fs;

    save_host_file(temp_name("d.dat"), disc->bytes, 200 * 256);
    dsc[15] = _i ? 7 : 2;
    if (_i < 2)
        save_host_file(temp_name("d.dsc"), dsc, size);
    ck_ok(afs_open(temp_name("d.dat"), NULL, &fs));
    ck_ok(afs_plan_partition(fs, NULL, &plan));
    ck_assert_uint_eq(plan.sectors_per_cylinder, _i ? 132 : 66);
    ck_ok(afs_partition(fs, NULL, NULL, NULL));
    expect_clean(fs);
    ck_ok(afs_close(fs));
    ck_assert_uint_eq(load_host_file(temp_name("d.dsc"), &size)[15],
                      _i == 2 ? 4 : dsc[15]);
}
END_TEST

/* Half is AFS, with files; ADFS has its two, and is open. */
static struct disc *server_disc(void)
{
    struct afs_partition_options options = AFS_PARTITION_OPTIONS_INIT;
    struct disc *disc = adfs_disc(40 * SPC, 0);

    options.size_kind = AFS_SIZE_CYLINDERS;
    options.amount = 20;
    ck_ok(afs_partition(reopen(disc, 0), &options, NULL, NULL));
    ck_ok(open_format(furnish(disc), "adfs"));
    return disc;
}

/* In the second case the map claims the whole disc, with good checksums. */
START_TEST(nothing_done_to_adfs_touches_the_partition)
{
    const size_t half = 20 * SPC * 256;
    struct disc *disc = server_disc();
    const uint8_t *before = memcpy(scratch(half), disc->bytes + half, half);
    size_t room = (size_t)free_sectors(disc->fs) * 256;

    if (_i) {
        close_disc(disc);
        put_le24(disc->bytes + 0xFC, 40 * SPC);
        put_le24(disc->bytes + 0x100, 40 * SPC - 152);
        disc->bytes[0xFF] = checksum(disc->bytes);
        disc->bytes[0x1FF] = checksum(disc->bytes + 256);
        ck_ok(open_format(disc, "adfs"));
        ck_result(afs_touch(at(disc->fs, "New"), 0, NULL), AFS_ERR_CORRUPT);
        expect_repair(disc->fs, AFS_REPORT_BITMAP);
    }
    put_random(at(disc->fs, "All"), 3, room);
    ck_result(afs_truncate(at(disc->fs, "All"), room + 1), AFS_ERR_NO_SPACE);
    ck_ok(afs_truncate(at(disc->fs, "All"), 1));
    ck_ok(afs_compact(disc->fs, NULL));
    expect_adfs_files(disc);
    ck_assert_mem_eq(disc->bytes + half, before, half);
    expect_clean(reopen(disc, 0));
}
END_TEST

START_TEST(adfs_is_not_repaired_over_a_partition_that_it_has_forgotten)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    struct disc *disc = server_disc();

    close_disc(disc);
    memset(disc->bytes, 0, 512);
    options.format = "adfs";
    options.flags = AFS_OPEN_SALVAGE;
    ck_ok(afs_open_memory(disc->bytes, disc->size, &options, &disc->fs));
    ck_result(afs_repair(disc->fs, NULL), AFS_ERR_CORRUPT);
    ck_says("AFS partition");
}
END_TEST

START_TEST(a_partition_is_initialised_afresh_from_either_side)
{
    struct afs_partition_options options = AFS_PARTITION_OPTIONS_INIT;
    struct disc *disc = server_disc();
    afs_t *fs = _i ? reopen(disc, 0) : disc->fs;

    options.flags = AFS_PARTITION_REPLACE;
    options.size_kind = AFS_SIZE_MAX;
    ck_result(afs_partition(fs, &options, NULL, NULL), AFS_ERR_INVALID);
    options.size_kind = AFS_SIZE_EXISTING_FREE;
    ck_ok(afs_partition(fs, &options, NULL, NULL));
    ck_result(afs_exists(at(reopen(disc, 0), "A")), 0);
    ck_assert_uint_eq(info_of(disc->fs).first_sector, 20 * SPC);
    expect_clean(disc->fs);
    keep_for_server(text("afresh-%d.dat", _i), disc->bytes, disc->size);
    expect_adfs_files(disc);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, nothing_done_to_adfs_touches_the_partition, 0,
                        2);
    tcase_add_test(tests,
                   adfs_is_not_repaired_over_a_partition_that_it_has_forgotten);
    tcase_add_loop_test(
        tests, a_partition_is_initialised_afresh_from_either_side, 0, 2);
    tcase_add_loop_test(tests, every_size_of_adfs_disc_is_read, 0, 5);
    tcase_add_loop_test(
        tests, a_floppy_with_no_subdirectory_shows_its_order_too, 0, 2);
    tcase_add_loop_test(tests, a_used_floppy_is_read_rightly_or_doubted, 0, 8);
    tcase_add_test(tests,
                   a_directory_overrules_the_name_and_blank_sectors_do_not);
    tcase_add_loop_test(
        tests, both_halves_of_a_hybrid_floppy_are_read_in_any_order, 0, 3);
    tcase_add_loop_test(tests, an_image_in_an_adfs_file_is_not_salvaged, 0,
                        writable_format_count());
    tcase_add_loop_test(tests, damaged_adfs_is_reported_and_not_divided, 0, 4);
    tcase_add_test(tests, each_kind_of_size_plans_as_it_says);
    tcase_add_loop_test(
        tests, partitioning_keeps_the_adfs_files_and_boot_option, 0, 4);
    tcase_add_loop_test(
        tests, a_descriptor_gives_the_geometry_unless_it_is_wrong, 0, 3);
}
