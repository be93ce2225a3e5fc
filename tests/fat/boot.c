/* Creating FAT volumes, and recognising them. */
#include "fat/rig.h"

static struct afs_info info_of(afs_t *fs)
{
    struct afs_info info = AFS_INFO_INIT;

    ck_ok(afs_get_info(fs, &info));
    return info;
}

static int try_open(struct disc *disc)
{
    close_disc(disc);
    return afs_open_memory(disc->bytes, disc->size, NULL, &disc->fs);
}

/* A volume that is never stored, so that any size costs nothing. */
static int try_create(const char *format, uint64_t capacity, uint32_t flags,
                      struct afs_info *info)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    afs_t *fs;
    int rc;

    options.format = format;
    options.capacity = capacity;
    options.flags = flags | AFS_CREATE_DRY_RUN;
    rc = afs_create(temp_name("new.img"), &options, &fs);
    if (rc == AFS_OK) {
        *info = info_of(fs);
        expect_clean(fs);
        afs_discard(fs);
    }
    return rc;
}

static const struct {
    const char *called;
    uint32_t kib;
    uint8_t bpb[15]; /* from sectors per cluster to heads */
} floppies[] = {
    {"160KB", 160, {1, 1, 0, 2, 64, 0, 0x40, 1, 0xFE, 1, 0, 8, 0, 1, 0}},
    {"360KB", 360, {2, 1, 0, 2, 112, 0, 0xD0, 2, 0xFD, 2, 0, 9, 0, 2, 0}},
    {"720K", 720, {2, 1, 0, 2, 112, 0, 0xA0, 5, 0xF9, 3, 0, 9, 0, 2, 0}},
    {"1.2MB", 1200, {1, 1, 0, 2, 224, 0, 0x60, 9, 0xF9, 7, 0, 15, 0, 2, 0}},
    {"1.44MB", 1440, {1, 1, 0, 2, 224, 0, 0x40, 11, 0xF0, 9, 0, 18, 0, 2, 0}},
    {"1.44M", 1440, {1, 1, 0, 2, 224, 0, 0x40, 11, 0xF0, 9, 0, 18, 0, 2, 0}},
    {"2.88MB", 2880, {2, 1, 0, 2, 240, 0, 0x80, 22, 0xF0, 9, 0, 36, 0, 2, 0}},
};

START_TEST(customary_sizes_give_standard_floppies)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    const char *image = temp_name("floppy.img");
    const uint8_t *bytes;
    size_t size;
    afs_t *fs;

    options.format = "fat12";
    ck_ok(afs_capacity_parse(floppies[_i].called, &options.capacity));
    ck_ok(afs_create(image, &options, &fs));
    ck_ok(afs_close(fs));
    bytes = load_host_file(image, &size);
    ck_assert_uint_eq(size, floppies[_i].kib * 1024);
    ck_assert_mem_eq(bytes + BPB_CLUSTER, floppies[_i].bpb, 15);
}
END_TEST

START_TEST(the_usual_sizes_are_a_floppy_and_32_megabytes)
{
    struct afs_info info = AFS_INFO_INIT;

    ck_ok(try_create("fat12", 0, 0, &info));
    ck_assert_uint_eq(info.sectors, 2847);
    ck_ok(try_create("fat16", 0, 0, &info));
    ck_assert_uint_eq(info.sectors * info.sector_size / 1000000, 33);
}
END_TEST

START_TEST(every_size_in_range_gives_the_type_asked_for)
{
    const char *format = _i ? "fat16" : "fat12";
    const uint64_t least = _i ? 2125824 : 16384;
    const uint64_t most = _i ? 4294459904U : 267678208;
    struct afs_info info = AFS_INFO_INIT;

    ck_result(try_create(format, least - 1, 0, &info), AFS_ERR_GEOMETRY);
    ck_says(text("from %" PRIu64 " to %" PRIu64, least, most));
    ck_result(try_create(format, most + 512, 0, &info), AFS_ERR_GEOMETRY);
    for (uint64_t size = least; size < most; size += size / 5) {
        ck_ok(try_create(format, size, 0, &info));
        ck_assert_str_eq(info.format, format);
        ck_assert(info.sectors * info.sector_size > size / 2);
    }
    ck_ok(try_create(format, most, 0, &info));
    ck_assert_uint_eq(info.sectors, _i ? 65524 : 4084);
    ck_ok(try_create(format, least, 0, &info));
    ck_assert_uint_eq(info.sectors, _i ? 4087 : 22);
}
END_TEST

START_TEST(geometry_is_recorded_or_refused)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct disc *disc;
    afs_t *fs;

    options.cylinders = 80;
    options.heads = 2;
    options.sectors_per_track = 10;
    disc = new_disc("fat12", 819200, &options);
    ck_assert_uint_eq(get_le16(disc->bytes + BPB_SECTORS), 1600);
    ck_assert_uint_eq(get_le16(disc->bytes + BPB_TRACK), 10);
    expect_sound(disc);
    options.format = "fat12";
    options.sectors_per_track = 64;
    ck_result(afs_create_memory(scratch(FLOPPY), FLOPPY, &options, &fs),
              AFS_ERR_GEOMETRY);
}
END_TEST

START_TEST(the_cluster_count_decides_the_type)
{
    struct disc *disc = either_disc(1);
    const size_t overhead = (cluster_bytes(disc, 2) - disc->bytes) / CLUSTER;

    put_le16(disc->bytes + BPB_SECTORS, overhead + 4085);
    ck_assert_str_eq(info_of(reopen(disc, 0)).format, "fat16");
    put_le16(disc->bytes + BPB_SECTORS, overhead + 4084);
    /* With a fourth byte of ones, the FAT would be an Atari's. */
    table_bytes(disc, 0)[3] = table_bytes(disc, 1)[3] = 0;
    ck_assert_str_eq(info_of(reopen(disc, 0)).format, "fat12");
}
END_TEST

static const struct {
    unsigned offset;
    unsigned size;
    uint8_t bytes[2];
    const char *words;
} bad_fields[] = {
    {BPB_SECTOR_SIZE, 2, {0, 1}, "bytes per sector is 256"},
    {BPB_CLUSTER, 1, {0}, "sectors per cluster is 0"},
    {BPB_CLUSTER, 1, {3}, "sectors per cluster is 3"},
    {BPB_RESERVED, 2, {0, 0}, "reserved sectors is 0"},
    {BPB_COPIES, 1, {0}, "number of FATs is 0"},
    {BPB_ROOT_SLOTS, 2, {0, 0}, "root entries is 0"},
    {BPB_ROOT_SLOTS, 2, {225, 0}, "root entries is 225"},
    {BPB_SECTORS, 2, {0, 0}, "total sectors is 0"},
    {BPB_SECTORS, 2, {33, 0}, "total sectors is 33"},
    {BPB_MEDIA, 1, {1}, "media descriptor is 1"},
    {BPB_TABLE, 2, {0, 0}, "sectors per FAT is 0"},
    {BPB_TABLE, 2, {8, 0}, "sectors per FAT is 8"},
};

START_TEST(a_bad_field_is_named_and_a_floppy_can_be_salvaged)
{
    struct disc *disc = either_disc(0);

    put_random(at(disc->fs, "/KEPT"), 1, 2000);
    close_disc(disc);
    memcpy(disc->bytes + bad_fields[_i].offset, bad_fields[_i].bytes,
           bad_fields[_i].size);
    ck_result(try_open(disc), AFS_ERR_INFO_SECTOR);
    ck_says(bad_fields[_i].words);
    reopen(disc, AFS_OPEN_SALVAGE);
    ck_result(afs_unlink(at(disc->fs, "/KEPT")), AFS_ERR_INFO_SECTOR);
    expect_repair(disc->fs, AFS_REPORT_HEADER);
    expect_random(at(reopen(disc, 0), "/KEPT"), 1, 2000);
}
END_TEST

START_TEST(a_floppy_with_no_boot_sector_needs_both_its_fats)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    struct disc *disc = either_disc(0);
    uint8_t *second = table_bytes(disc, 1);

    memset(disc->bytes, 0, BOOT_SIZE);
    ck_result(try_open(disc), AFS_ERR_UNKNOWN_FORMAT);
    ck_assert(info_of(reopen(disc, AFS_OPEN_SALVAGE)).state &
              AFS_STATE_NEEDS_REPAIR);
    close_disc(disc);
    *second = 0;
    options.flags = AFS_OPEN_SALVAGE;
    ck_result(afs_open_memory(disc->bytes, disc->size, &options, &disc->fs),
              AFS_ERR_UNKNOWN_FORMAT);
}
END_TEST

START_TEST(an_image_that_lacks_its_root_is_refused)
{
    struct disc *disc = either_disc(0);

    disc->size = 10000;
    ck_result(try_open(disc), AFS_ERR_CORRUPT);
    ck_says("cut short");
}
END_TEST

static struct disc *partitioned_disc(void)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct disc *disc;

    options.flags = AFS_CREATE_MBR;
    disc = new_disc("fat16", SMALL_FAT16, &options);
    put_random(at(disc->fs, "/INSIDE"), 1, 3000);
    close_disc(disc);
    return disc;
}

START_TEST(a_partition_is_made_and_found)
{
    static const uint8_t wanted[PART_SIZE] = {0,  1, 1, 0, 4,    5,    53, 4,
                                              63, 0, 0, 0, 0xF1, 0x10, 0,  0};
    struct disc *disc = partitioned_disc();
    uint8_t *part = disc->bytes + BOOT_PARTITIONS;

    ck_assert_mem_eq(part, wanted, PART_SIZE);
    expect_sound(disc_of(disc->bytes + 63 * 512, disc->size - 63 * 512));
    /* As the third, behind Linux and FAT32, with a jump in the MBR's code. */
    memcpy(part + PART_SIZE, wanted, PART_SIZE);
    memcpy(part + 2 * PART_SIZE, wanted, PART_SIZE);
    part[PART_TYPE] = 0x83;
    part[PART_SIZE + PART_TYPE] = 0x0C;
    part[PART_SIZE + PART_START] = 9;
    disc->bytes[0] = 0xEB;
    expect_random(at(reopen(disc, 0), "/INSIDE"), 1, 3000);
    part[2 * PART_SIZE + PART_TYPE] = 0;
    ck_result(try_open(disc), AFS_ERR_UNSUPPORTED);
    ck_says("FAT32");
}
END_TEST

START_TEST(a_volume_must_match_its_partition)
{
    struct disc *disc = partitioned_disc();

    disc->bytes[BOOT_PARTITIONS + PART_SECTORS]--;
    ck_result(try_open(disc), AFS_ERR_INFO_SECTOR);
    ck_says("no more than the partition");
    disc->bytes[BOOT_PARTITIONS + PART_START]--;
    ck_result(try_open(disc), AFS_ERR_INFO_SECTOR);
    ck_says("no boot sector");
}
END_TEST

START_TEST(fat32_is_named_and_refused)
{
    struct disc *disc = either_disc(1);

    close_disc(disc);
    put_le16(disc->bytes + BPB_SECTORS, 0);
    put_le32(disc->bytes + BPB_MANY_SECTORS, 70000);
    put_le16(disc->bytes + BPB_TABLE, 600);
    ck_result(try_open(disc), AFS_ERR_UNSUPPORTED);
    put_le16(disc->bytes + BPB_ROOT_SLOTS, 0);
    put_le16(disc->bytes + BPB_TABLE, 0);
    memset(disc->bytes + BPB_TYPE, 0, 8);
    ck_result(try_open(disc), AFS_ERR_UNSUPPORTED);
    ck_says("FAT32");
}
END_TEST

START_TEST(the_title_is_kept_in_both_places)
{
    static const char *const bad[] = {"TWELVE CHARS", " A", "A.B", "\xC3\xA9"};
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct disc *disc;

    options.title = "FIRST";
    disc = new_disc("fat12", FLOPPY, &options);
    ck_assert_str_eq(info_of(disc->fs).title, "FIRST");
    ck_ok(afs_set_title(disc->fs, "My disc 123"));
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        ck_result(afs_set_title(disc->fs, bad[i]), AFS_ERR_DISC_NAME);
    expect_sound(disc);
    ck_assert_str_eq(names_in(disc->fs, "/"), "");
    ck_assert_mem_eq(disc->bytes + BPB_LABEL, "My disc 123", 11);
    ck_assert_mem_eq(root_bytes(disc), "My disc 123\x08", 12);
    *root_bytes(disc) = MARK_DELETED;
    ck_assert_str_eq(info_of(reopen(disc, 0)).title, "My disc 123");
    ck_ok(afs_set_title(disc->fs, ""));
    expect_sound(disc);
    ck_assert_str_eq(info_of(disc->fs).title, "");
}
END_TEST

START_TEST(creating_over_rubbish_gives_an_empty_volume)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct disc *disc = disc_of(random_bytes(1, FLOPPY), FLOPPY);

    options.format = "fat12";
    ck_ok(afs_create_memory(disc->bytes, FLOPPY, &options, &disc->fs));
    ck_ok(afs_mkdir(at(disc->fs, "/DIR"), 0, NULL));
    expect_sound(disc);
    ck_assert_str_eq(names_in(disc->fs, "/DIR"), "");
    ck_assert_uint_eq(free_sectors(disc->fs), 2846);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, customary_sizes_give_standard_floppies, 0,
                        COUNT_OF(floppies));
    tcase_add_test(tests, the_usual_sizes_are_a_floppy_and_32_megabytes);
    tcase_add_loop_test(tests, every_size_in_range_gives_the_type_asked_for, 0,
                        2);
    tcase_add_test(tests, geometry_is_recorded_or_refused);
    tcase_add_test(tests, the_cluster_count_decides_the_type);
    tcase_add_loop_test(tests,
                        a_bad_field_is_named_and_a_floppy_can_be_salvaged, 0,
                        COUNT_OF(bad_fields));
    tcase_add_test(tests, a_floppy_with_no_boot_sector_needs_both_its_fats);
    tcase_add_test(tests, an_image_that_lacks_its_root_is_refused);
    tcase_add_test(tests, a_partition_is_made_and_found);
    tcase_add_test(tests, a_volume_must_match_its_partition);
    tcase_add_test(tests, fat32_is_named_and_refused);
    tcase_add_test(tests, the_title_is_kept_in_both_places);
    tcase_add_test(tests, creating_over_rubbish_gives_an_empty_volume);
}
