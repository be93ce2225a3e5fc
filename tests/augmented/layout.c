/* The bytes that we write are those that the design gives. */
#include "augmented/raw.h"

#include <sys/stat.h>

/* Seconds from 1904 to 1 June 1984: 29,372 days. */
#define JUNE_1984 (29372U * 86400U)

static struct disc *dated_volume(size_t units)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;

    options.date = 19840601;
    options.title = "Big Mac";
    return new_disc("augmented", units * UNIT, &options);
}

static void expect_tag(struct disc *disc, size_t block, uint32_t file,
                       uint8_t fork, uint32_t sequence)
{
    const uint8_t *tag = tag_of(disc, block);

    if (get_be32(tag) != file || tag[4] != fork || tag[5] != 0 ||
        get_be16(tag + 6) != sequence)
        ck_abort_msg("block %u is tagged %u, %u, %u, %u", (unsigned)block,
                     (unsigned)get_be32(tag), tag[4], tag[5],
                     get_be16(tag + 6));
}

START_TEST(system_areas_are_files_one_to_four)
{
    struct disc *disc = dated_volume(1000);

    for (uint32_t block = 0; block < 15; block++)
        expect_tag(disc, block, 1, 0, block);
    expect_tag(disc, 15, 2, 0, 0);
    for (uint32_t block = 16; block < 20; block++)
        expect_tag(disc, block, 3, 0, block - 16);
    for (uint32_t block = 20; block < 40; block++)
        expect_tag(disc, block, 4, 0, block - 20);
    ck_assert(all_zero(tag_of(disc, 40), (3999 - 40) * BLOCK));
    expect_tag(disc, 3999, 2, 0, 1);
    ck_assert_uint_eq(get_be32(tag_of(disc, 15) + 8), JUNE_1984);
}
END_TEST

START_TEST(volume_information_has_the_fields_in_order)
{
    static const char wanted[80] = "\xD0\xD1"         /* drSigWord */
                                   "\x97\x42\xDA\x00" /* drCrDate */
                                   "\0\0\0\0"         /* drLsBkUp */
                                   "\0\0"             /* drAtrb */
                                   "\0\0"             /* drNmFls */
                                   "\0\x14"           /* drDirSt: 20 */
                                   "\0\x14"           /* drBlLen: 0.5% */
                                   "\0\x18"           /* first free node */
                                   "\0\1"             /* next directory ID */
                                   "\0\0\0\0"         /* backup information */
                                   "\0\0\x03\xE8"     /* drNmAlBlks: n/4 */
                                   "\0\0\x08\0"       /* drAlBlkSiz: 2048 */
                                   "\0\0\x08\0"       /* drClpSiz */
                                   "\0\x10"           /* drAlBlSt: 16 */
                                   "\0\4"             /* blocks of it */
                                   "\0\0\0\5"         /* drNxtFNum */
                                   "\0\0\x03\xDD"     /* drFreeBks */
                                   "\7Big Mac";
    struct disc *disc = dated_volume(1000);

    ck_assert_uint_eq(peek(disc, 15, 2, 4), JUNE_1984);
    ck_assert_mem_eq(byte_of(disc, 15, 0), wanted, sizeof wanted);
    ck_assert_mem_eq(byte_of(disc, 3999, 0), byte_of(disc, 15, 0), 512);
}
END_TEST

START_TEST(one_free_extent_covers_up_to_128_megabytes)
{
    struct disc *disc = dated_volume(1000);

    ck_assert_mem_eq(byte_of(disc, 16, 0), "\0\0\x0A\x03\xDD\0\0\0\0\0", 10);
    disc = dated_volume(66000);
    ck_assert_uint_eq(peek(disc, 16, 0, 3), 5 + 330);
    ck_assert_uint_eq(peek(disc, 16, 3, 2), 65535);
    ck_assert_uint_eq(peek(disc, 16, 5, 3), 5 + 330 + 65535);
    ck_assert_uint_eq(peek(disc, 16, 8, 2), 129);
    ck_assert_uint_eq(count_free_runs(disc->fs), 1);
}
END_TEST

START_TEST(free_extents_overflow_after_408)
{
    struct disc *disc = dated_volume(1000);
    size_t table;

    riddle(disc->fs);
    reopen(disc, 0);
    ck_assert_uint_gt(count_free_runs(disc->fs), 408);
    ck_assert_uint_ne(peek(disc, 16, 407 * 5 + 3, 2), 0);
    ck_assert_uint_eq(peek(disc, 16, 2043, 2), 1);
    table = 4 * (size_t)peek(disc, 16, 2040, 3);
    expect_tag(disc, table, 3, 0, 4);
    ck_assert_uint_ne(peek(disc, table, 3, 2), 0);
    expect_clean(disc->fs);

    for (unsigned i = 1; i < 400; i += 2)
        ck_ok(afs_unlink(at(disc->fs, "Sand>%04u", i)));
    expect_clean(reopen(disc, 0));
    ck_assert_uint_eq(peek(disc, 16, 2040, 3), 0);
}
END_TEST

/* The design's own example, with the directory IDs that it has. */
START_TEST(records_lie_in_key_order)
{
    static const struct {
        uint32_t parent;
        uint32_t type;
        const char *name;
    } order[] = {{0, 3, ""},  {0, 1, "Source"}, {0, 2, "System"},
                 {9, 3, ""},  {9, 1, "Text"},   {9, 2, "VM"},
                 {12, 3, ""}, {12, 2, "Memo"}};
    struct disc *disc = dated_volume(1000);

    poke_info(disc, 20, 2, 9);
    ck_ok(afs_mkdir(at(reopen(disc, 0), "Source"), 0, NULL));
    close_disc(disc);
    poke_info(disc, 20, 2, 12);
    ck_ok(afs_mkdir(at(reopen(disc, 0), "Source>Text"), 0, NULL));
    put_random(at(disc->fs, "Source>Text>Memo"), 1, 10);
    put_random(at(disc->fs, "Source>VM"), 2, 10);
    put_random(at(disc->fs, "System"), 3, 10);
    expect_clean(reopen(disc, 0));

    ck_assert_uint_eq(peek(disc, ROOT, 2, 2), COUNT_OF(order));
    for (size_t i = 0; i < COUNT_OF(order); i++) {
        struct spot spot = {ROOT, 8 + i * RECORD};

        ck_assert(has_key(disc, spot, order[i].parent, order[i].name));
        ck_assert_uint_eq(field(disc, spot, 0, 2), 0);
        ck_assert_uint_eq(field(disc, spot, 37, 1), order[i].type);
    }
    ck_assert_uint_eq(field(disc, record_of(disc, 0, ""), 38, 2), 0xFFFF);
    ck_assert_uint_eq(field(disc, record_of(disc, 9, "Text"), 38, 2), 12);
    ck_assert_uint_eq(field(disc, record_of(disc, 12, ""), 38, 3), 9 << 8 | 4);
    ck_assert_uint_eq(field(disc, record_of(disc, 12, ""), 41, 4),
                      get_be32((const uint8_t *)"Text"));
    ck_assert_uint_eq(field(disc, record_of(disc, 12, "Memo"), 40, 4), 5);
    ck_assert_uint_eq(field(disc, record_of(disc, 0, "System"), 40, 4), 7);
    ck_assert_uint_eq(peek(disc, 15, 12, 2), 3);

    expect_tag(disc, peek(disc, 15, 22, 4), 4, 2, 0);
    ck_assert(has_key(disc, (struct spot){peek(disc, 15, 22, 4), 32 + 12 * 48},
                      9, "Text"));
}
END_TEST

START_TEST(a_file_is_a_leader_page_and_two_tagged_forks)
{
    struct afs_attrs attrs = AFS_ATTRS_INIT;
    struct disc *disc = dated_volume(1000);
    afs_path_t *file = at(disc->fs, "Memo");
    uint8_t raw[RECORD];
    size_t size;

    put_random(file, 1, 1537);
    put_random(fork_of(file), 2, 600);
    attrs.set = AFS_ATTR_DATE | AFS_ATTR_ACCESS;
    attrs.date = 19840601;
    attrs.access = AFS_ACCESS_LOCKED | AFS_ACCESS_HIDDEN;
    ck_ok(afs_set_attrs(file, &attrs));
    ck_ok(afs_flush(disc->fs));

    for (uint32_t i = 0; i < 8; i++)
        expect_tag(disc, 40 + i, 5, 0, i);
    for (uint32_t i = 0; i < 4; i++)
        expect_tag(disc, 48 + i, 5, 2, i);
    ck_assert_mem_eq(byte_of(disc, 41, 0), random_bytes(1, 1537), 512);
    ck_assert_mem_eq(byte_of(disc, 49, 0), random_bytes(2, 600) + 512, 88);

    ck_assert_mem_eq(byte_of(disc, 40, 0), "\6\0\0Memo\0", 8);
    ck_assert_mem_eq(byte_of(disc, 40, 35),
                     "\1\x40\0\x97\x42\xDA\0\0\0\6\1\0\0\2\x58", 15);
    ck_assert_mem_eq(byte_of(disc, 40, 62), "\0\0\x0A\0\2\x80\0\x0C\0\1\0", 11);

    ck_ok(afs_get_raw_entry(file, raw, sizeof raw, &size));
    ck_assert_uint_eq(size, RECORD);
    ck_assert_mem_eq(raw, byte_of(disc, ROOT, 8 + RECORD), RECORD);
    ck_assert_mem_eq(raw + 37, "\2\1\0\0\0\0\5\0\0\0\0\x40\0", 13);
    ck_assert_mem_eq(raw + 54, byte_of(disc, 40, 38), 12);
    ck_assert_mem_eq(raw + 66, byte_of(disc, 40, 62), 30);
}
END_TEST

START_TEST(delete_clears_the_first_tag_of_each_fork)
{
    struct disc *disc = dated_volume(1000);

    put_random(at(disc->fs, "Memo"), 1, 1000);
    put_random(fork_of(at(disc->fs, "Memo")), 2, 1000);
    ck_ok(afs_unlink(at(reopen(disc, 0), "Memo")));
    put_random(at(disc->fs, "Keep"), 1, 0);
    ck_ok(afs_unlink(at(disc->fs, "Keep")));
    close_disc(disc);
    expect_tag(disc, 40, 0, 0, 0);
    expect_tag(disc, 44, 0, 2, 0);
    expect_tag(disc, 45, 5, 2, 1);
    ck_assert_uint_eq(peek(disc, 15, 42, 4), 7);
    ck_assert_mem_eq(byte_of(disc, 16, 0), "\0\0\x0A\x03\xDD\0\0\0\0\0", 10);
}
END_TEST

START_TEST(sequence_numbers_carry_into_the_fork_byte)
{
    struct disc *disc = dated_volume(17000);
    size_t leader;

    put_random(at(disc->fs, "Long"), 1, 0);
    ck_ok(afs_write_at(at(disc->fs, "Long"), 65535 * 512, "end", 3));
    expect_clean(reopen(disc, 0));
    leader = leader_of(disc, 0, "Long");
    expect_tag(disc, leader + 65535, 5, 0, 65535);
    expect_tag(disc, leader + 65536, 5, 4, 0);
    ck_assert_mem_eq(byte_of(disc, leader + 65536, 0), "end", 3);
}
END_TEST

START_TEST(a_new_image_is_sparse_and_needs_no_size)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct afs_info info = AFS_INFO_INIT;
    const char *name = temp_name("new.img");
    struct stat host;
    afs_t *fs;

    options.format = "augmented";
    ck_ok(afs_create(name, &options, &fs));
    ck_ok(afs_get_info(fs, &info));
    /* 15 startup blocks, 4 of extents, 192 of directory and 2 of information */
    ck_assert_uint_le(info.unflushed, 215 * BLOCK);
    ck_ok(afs_close(fs));
    ck_assert_int_eq(stat(name, &host), 0);
    ck_assert_int_eq(host.st_size, 20000000 / UNIT * UNIT);

    ck_ok(afs_open(name, NULL, &fs));
    ck_ok(afs_get_info(fs, &info));
    ck_assert_str_eq(info.format, "augmented");
    ck_assert_str_eq(info.title, "Untitled");
    ck_assert_uint_eq(info.sector_size, 2048);
    afs_discard(fs);
}
END_TEST

START_TEST(create_refuses_what_it_cannot_make)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    uint8_t *bytes = scratch(20 * UNIT);
    afs_t *fs;

    options.format = "augmented";
    ck_result(afs_create_memory(bytes, 7 * UNIT, &options, &fs),
              AFS_ERR_GEOMETRY);
    options.capacity = 21 * UNIT;
    ck_result(afs_create_memory(bytes, 20 * UNIT, &options, &fs),
              AFS_ERR_NO_SPACE);
    options.capacity = 0;
    options.title = "A name that is one too long.";
    ck_result(afs_create_memory(bytes, 20 * UNIT, &options, &fs),
              AFS_ERR_DISC_NAME);
    options.flags = AFS_CREATE_MBR;
    ck_result(afs_create_memory(bytes, 20 * UNIT, &options, &fs),
              AFS_ERR_UNSUPPORTED);
    options.cylinders = 80;
    ck_result(afs_create_memory(bytes, 20 * UNIT, &options, &fs),
              AFS_ERR_GEOMETRY);
}
END_TEST

START_TEST(create_gives_old_blocks_file_number_zero)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct disc *disc = disc_of(random_bytes(1, 50 * UNIT), 50 * UNIT);

    options.format = "augmented";
    ck_ok(afs_create_memory(disc->bytes, disc->size, &options, &disc->fs));
    expect_clean(reopen(disc, 0));
    for (size_t block = 24; block < 199; block++)
        expect_tag(disc, block, 0, 0, 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, system_areas_are_files_one_to_four);
    tcase_add_test(tests, volume_information_has_the_fields_in_order);
    tcase_add_test(tests, one_free_extent_covers_up_to_128_megabytes);
    tcase_add_test(tests, free_extents_overflow_after_408);
    tcase_add_test(tests, records_lie_in_key_order);
    tcase_add_test(tests, a_file_is_a_leader_page_and_two_tagged_forks);
    tcase_add_test(tests, delete_clears_the_first_tag_of_each_fork);
    tcase_add_test(tests, sequence_numbers_carry_into_the_fork_byte);
    tcase_add_test(tests, a_new_image_is_sparse_and_needs_no_size);
    tcase_add_test(tests, create_refuses_what_it_cannot_make);
    tcase_add_test(tests, create_gives_old_blocks_file_number_zero);
}
