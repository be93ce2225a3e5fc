/* The bytes that we write, and those that others may. */
#include "oberon/bytes.h"

START_TEST(a_new_disc_has_a_label_a_root_and_a_bitmap)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct disc *disc = disc_of(random_bytes(1, 41 * SECTOR), 41 * SECTOR);
    struct afs_info info = AFS_INFO_INIT;

    options.format = "oberon";
    options.title = "First";
    options.capacity = 40 * SECTOR + 100;
    ck_ok(afs_create_memory(disc->bytes, disc->size, &options, &disc->fs));
    ck_result(afs_set_title(disc->fs, numbered(0, 64)), AFS_ERR_DISC_NAME);
    ck_ok(afs_set_title(disc->fs, "Two"));
    expect_clean(reopen(disc, 0));
    ck_assert_mem_eq(disc->bytes, "OberonEx\x28\0\0\0\0\0\0\0\xD7\xFF", 18);
    ck_assert_mem_eq(sector(disc, 1), "\x8E\xA3\x1E\x9B\0\0\0\0", 8);
    ck_assert_mem_eq(sector(disc, 39), "\3\0\0\0\x80\0", 6);
    ck_ok(afs_get_info(disc->fs, &info));
    ck_assert_str_eq(info.title, "Two");
    ck_assert_uint_eq(info.sectors, 40);
    ck_assert_uint_eq(free_sectors(disc->fs), 37);
}
END_TEST

START_TEST(the_size_is_optional_but_must_be_possible)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    afs_t *fs;

    options.format = "oberon";
    ck_ok(afs_create(temp_name("usual"), &options, &fs));
    ck_assert_uint_eq(free_sectors(later(discard, fs)), 16384 - 3);
    options.capacity = 8 * SECTOR - 1;
    ck_result(afs_create(temp_name("a"), &options, &fs), AFS_ERR_GEOMETRY);
    options.capacity = UINT64_C(1) << 44;
    ck_result(afs_create(temp_name("a"), &options, &fs), AFS_ERR_GEOMETRY);
    options.capacity = 0;
    options.heads = 2;
    ck_result(afs_create(temp_name("a"), &options, &fs), AFS_ERR_UNSUPPORTED);
}
END_TEST

START_TEST(headers_and_entries_have_their_fields_in_order)
{
    struct disc *disc = new_disc("oberon", 64 * SECTOR, NULL);
    struct afs_attrs attrs = AFS_ATTRS_INIT;
    uint8_t *root = sector(disc, 1);
    const uint8_t *header;
    uint8_t *sub;

    attrs.set = AFS_ATTR_ACCESS | AFS_ATTR_DATE;
    ck_ok(afs_access_parse("LWR/R", &attrs.access));
    attrs.date = 19700102;
    attrs.time = 3;
    ck_ok(afs_write_bytes(at(disc->fs, "/b"), "hello", 5, &attrs));
    ck_ok(afs_mkdir(at(disc->fs, "/B/\xC3\xA9"), AFS_MKDIR_PARENTS, NULL));
    close_disc(disc);
    ck_assert_mem_eq(root + 4, "\2\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0", 16);
    ck_assert_mem_eq(slot(root, 0), "\0\0\0\0\0\0\0\0\x3A\0\0\0\0\0\0\0\1B",
                     19);
    ck_assert_mem_eq(slot(root, 1) + 16, "\0b", 3);
    ck_assert_mem_eq(sector(disc, 2), "\x87\x1D\xA7\x9B\0\0\0\0\0\0\0\0", 12);
    header = header_at(disc, slot(root, 1));
    ck_assert_uint_eq(get_le32(header), 1);
    ck_assert_uint_eq(get_le32(header + 4), 0x10000 | 0604);
    ck_assert_uint_eq(get_le64(header + 8), 86403);
    ck_assert_uint_eq(get_le64(header + LENGTH), 5);
    ck_assert_mem_eq(follow(disc, header + SECTAB), "hello", 6);
    header = header_at(disc, slot(root, 0));
    ck_assert_uint_eq(get_le32(header), 2);
    sub = follow(disc, header + SECTAB);
    ck_assert_uint_eq(get_le32(sub), 0x9B1EA38E);
    ck_assert_str_eq((char *)slot(sub, 0) + NAME, "\xC3\xA9");
    ck_assert_uint_eq(bitmap(disc)[0], 0x3F);
}
END_TEST

static const struct {
    size_t length;
    unsigned slots;
    unsigned bits;
} names[] = {{47, 1, 0},  {48, 2, 1},  {111, 2, 1}, {112, 3, 2},
             {175, 3, 2}, {176, 4, 3}, {239, 4, 3}, {240, 5, 3},
             {254, 5, 3}, {255, 5, 3}, {257, 5, 3}, {303, 5, 3}};

START_TEST(a_long_name_takes_the_slots_after_it)
{
    struct disc *disc = new_disc("oberon", 16 * SECTOR, NULL);
    const char *name = numbered(1, names[_i].length);
    uint8_t *root = sector(disc, 1);

    put_random(at(disc->fs, "/%s", name), 1, 10);
    put_random(at(disc->fs, "/z"), 2, 10);
    close_disc(disc);
    ck_assert_uint_eq(get_le32(root + 4), names[_i].slots + 1);
    ck_assert_uint_eq(slot(root, 0)[16] >> 6, names[_i].bits);
    ck_assert_mem_eq(slot(root, 0) + NAME, name, names[_i].length);
    ck_assert_str_eq((char *)slot(root, names[_i].slots) + NAME, "z");
    /* A child address in the next entry must not read as more of the name. */
    slot(root, names[_i].slots)[0] = 29;
    expect_random(at(reopen(disc, 0), "/%s", name), 1, 10);
    expect_random(at(disc->fs, "/z"), 2, 10);
    ck_result(afs_touch(at(disc->fs, "/%s", numbered(1, 304)), 0, NULL),
              AFS_ERR_BAD_NAME);
    ck_result(afs_touch(at(disc->fs, "/.."), 0, NULL), AFS_ERR_BAD_NAME);
}
END_TEST

/* A block, and the slot to take in each index on the way to it. */
static const struct {
    uint64_t block;
    size_t depth;
    size_t slots[7];
} routes[] = {
    {3, 1, {0}},
    {513, 1, {510}},
    {514, 3, {511, 0, 0}},
    {514 + 512 + 7, 3, {511, 1, 7}},
    {514 + 511 * 512 - 1, 3, {511, 510, 511}},
    {514 + 511 * 512, 5, {511, 511, 0, 0, 0}},
    {514 + 511 * 512 + 511 * 512 * 512 + 513, 7, {511, 511, 511, 0, 0, 1, 1}},
};

START_TEST(each_last_address_adds_a_degree_of_indirection)
{
    struct disc *disc = new_disc("oberon", 16 * SECTOR, NULL);
    afs_path_t *file = at(disc->fs, "/f");
    const uint8_t *page;

    ck_ok(afs_touch(file, 0, NULL));
    ck_ok(afs_write_at(file, routes[_i].block * SECTOR, "here", 4));
    expect_clean(reopen(disc, 0));
    page =
        follow(disc, header_at(disc, slot(sector(disc, 1), 0)) + SECTAB + 24);
    for (size_t i = 0; i < routes[_i].depth; i++)
        page = follow(disc, page + 8 * routes[_i].slots[i]);
    ck_assert_mem_eq(page, "here", 5);
    ck_assert_uint_eq(free_sectors(disc->fs), 11 - routes[_i].depth);
}
END_TEST

START_TEST(header_pages_with_room_are_chained)
{
    struct disc *disc = new_disc("oberon", 16 * SECTOR, NULL);
    const uint8_t *start = disc->bytes + 24;
    uint64_t pages[3];

    for (unsigned i = 0; i < 3 * 63; i++) {
        ck_ok(afs_touch(at(disc->fs, "/%u", i), 0, NULL));
        pages[i / 63] = stat_of(at(disc->fs, "/%u", i)).id / 64;
    }
    ck_ok(afs_flush(disc->fs));
    ck_assert_uint_eq(get_le64(start), 0);
    for (unsigned i = 0; i < 3; i++)
        ck_ok(afs_unlink(at(disc->fs, "/%u", 63 * i + 5)));
    /* Emptying the middle page takes it out of the chain. */
    for (unsigned i = 63; i < 2 * 63; i++)
        ck_assert_int_eq(afs_unlink(at(disc->fs, "/%u", i)) < 0, i == 68);
    ck_ok(afs_flush(disc->fs));
    ck_assert_uint_eq(get_le64(start), 29 * pages[2]);
    ck_assert_uint_eq(get_le64(sector(disc, pages[2]) + 8), 29 * pages[0]);
    ck_assert_uint_eq(get_le64(sector(disc, pages[0]) + 8), 0);
    ck_ok(afs_touch(at(disc->fs, "/again"), 0, NULL));
    ck_assert_uint_eq(stat_of(at(disc->fs, "/again")).id, 64 * pages[2] + 5);
    expect_clean(disc->fs);
}
END_TEST

/* Ways in which another writer could read the description. */
static const struct reading {
    uint32_t stride;
    uint32_t origin;
    uint32_t padding;
    uint32_t file_kind;
    uint32_t dir_kind;
    uint32_t m;
    bool has_bitmap;
} readings[] = {
    {29, 0, 0, 1, 2, 3, true},  {29, 0, 0, 1, 2, 3, false},
    {29, 0, 4, 0, 1, 2, false}, {29, 1, 0, 0x8000, 0x4000, 2, false},
    {1, 0, 4, 0, 1, 3, false},
};

/* Headers in sector 3, /dir in 4, and a file of two sectors in 5 and 39. */
static struct disc *made_by_hand(const struct reading *r)
{
    struct disc *disc = disc_of(scratch(40 * SECTOR + 256), 40 * SECTOR + 256);
    uint8_t *root = sector(disc, 29 / r->stride - r->origin);
    uint8_t *headers = sector(disc, 3 - r->origin);
    uint8_t *dir = sector(disc, 4 - r->origin);
    uint32_t second = r->has_bitmap ? 6 : 39 + r->origin;

    put_le32(root, 0x9B1EA38E);
    put_le32(root + 4, r->m);
    root += r->padding;
    put_le64(slot(root, 0) + 8, 3 * r->stride);
    slot(root, 0)[16] = 0x40 | 62;
    memcpy(slot(root, 0) + NAME, numbered(0, 60), 60);
    put_le64(slot(root, 2) + 8, 3 * r->stride);
    memcpy(slot(root, 2) + NAME, "dir\0junk", 9);
    put_le32(dir, 0x9B1EA38E);
    put_le32(headers, 0x9BA71D87);
    put_le32(headers + 64, r->dir_kind);
    put_le64(headers + 64 + SECTAB, 4 * r->stride);
    headers += 63 * 64;
    put_le32(headers, r->file_kind);
    put_le32(headers + 4, 0664);
    put_le64(headers + LENGTH, 5000);
    put_le32(headers + 24, 1000);
    put_le64(headers + SECTAB, 5 * r->stride);
    put_le64(headers + SECTAB + 8, second * r->stride);
    put_le64(headers + SECTAB + 16, 4 * r->stride); /* stale */
    memcpy(sector(disc, 5 - r->origin), random_bytes(1, SECTOR), SECTOR);
    memset(sector(disc, second - r->origin), 0xFF, SECTOR);
    memcpy(sector(disc, second - r->origin), random_bytes(1, 5000) + SECTOR,
           5000 - SECTOR);
    if (r->has_bitmap)
        sector(disc, 39)[0] = 0x7A;
    return disc;
}

START_TEST(a_disc_made_by_hand_is_read_and_changed)
{
    struct disc *disc = made_by_hand(&readings[_i]);
    afs_t *fs = reopen(disc, 0);
    afs_path_t *file = at(fs, "/%s", numbered(0, 60));
    uint8_t grown[8000];
    char *before;
    size_t size;

    expect_clean(fs);
    expect_random(file, 1, 5000);
    ck_result(afs_set_title(fs, "x"), AFS_ERR_UNSUPPORTED);
    ck_ok(afs_truncate(file, 13000));
    ck_ok(afs_read_at(file, 5000, grown, sizeof grown, &size));
    ck_assert(all_zero(grown, sizeof grown));
    ck_ok(afs_truncate(file, SECTOR));
    for (unsigned i = 0; i < 130; i++)
        put_random(at(fs, "/dir/%u", i), i, i % 50 ? 0 : 9000);
    for (unsigned i = 1; i < 130; i++)
        ck_ok(afs_unlink(at(fs, "/dir/%u", i)));
    put_random(at(fs, "/new"), 2, 20000);
    before = describe_tree(fs);
    expect_clean(fs = reopen(disc, 0));
    ck_ok(afs_compact(fs, NULL));
    expect_clean(fs = reopen(disc, 0));
    ck_assert_str_eq(describe_tree(fs), before);
    expect_random(at(fs, "/%s", numbered(0, 60)), 1, SECTOR);
}
END_TEST

START_TEST(fields_that_we_do_not_use_are_kept)
{
    struct disc *disc = made_by_hand(&readings[0]);
    afs_t *fs = reopen(disc, 0);
    const uint8_t *header;

    ck_ok(afs_chmod(at(fs, "/%s", numbered(0, 60)), AFS_ACCESS_OWNER_READ));
    ck_ok(afs_compact(fs, NULL));
    close_disc(disc);
    header = header_at(disc, slot(sector(disc, 1), 0));
    ck_assert_uint_eq(get_le32(header + 4), 0460);
    ck_assert_uint_eq(get_le32(header + 24), 1000);
    ck_assert(all_zero(disc->bytes, SECTOR));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_new_disc_has_a_label_a_root_and_a_bitmap);
    tcase_add_test(tests, the_size_is_optional_but_must_be_possible);
    tcase_add_test(tests, headers_and_entries_have_their_fields_in_order);
    tcase_add_loop_test(tests, a_long_name_takes_the_slots_after_it, 0,
                        COUNT_OF(names));
    tcase_add_loop_test(tests, each_last_address_adds_a_degree_of_indirection,
                        0, COUNT_OF(routes));
    tcase_add_test(tests, header_pages_with_room_are_chained);
    tcase_add_loop_test(tests, a_disc_made_by_hand_is_read_and_changed, 0,
                        COUNT_OF(readings));
    tcase_add_test(tests, fields_that_we_do_not_use_are_kept);
}
