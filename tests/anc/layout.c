/* The bytes that we write, and those that others may. */
#include "anc/bytes.h"

static void expect_text(const afs_path_t *path, const char *wanted)
{
    size_t size;
    void *data;

    ck_ok(afs_read_bytes(path, &data, &size));
    ck_assert_str_eq(later(afs_free, data), wanted);
}

START_TEST(a_new_disc_is_a_header_and_a_mark)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct afs_info info = AFS_INFO_INIT;
    const char *image = temp_name("new");
    uint8_t *bytes;
    size_t size;
    afs_t *fs;

    options.format = "anc";
    options.title = "Ignored";
    options.date = 19700101;
    ck_ok(afs_create(image, &options, &fs));
    ck_ok(afs_get_info(fs, &info));
    ck_assert_uint_eq(info.sectors, 196);
    ck_assert_uint_eq(info.sector_size, 323);
    ck_ok(afs_close(fs));
    bytes = load_host_file(image, &size);
    ck_assert_uint_eq(size, 65536);
    EXPECT(bytes, "\xFE\x01");
    ck_assert_mem_eq(bytes + 2, scratch(SIZE), SIZE - 6);
    EXPECT(bytes + SIZE - 4, "AN17");
}
END_TEST

START_TEST(creating_clears_rubbish_and_leaves_the_rest_of_a_device)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct disc *disc = disc_of(random_bytes(1, 100000), 100000);

    options.format = "anc";
    ck_ok(afs_create_memory(disc->bytes, disc->size, &options, &disc->fs));
    expect_clean(reopen(disc, 0));
    ck_assert_uint_eq(free_sectors(disc->fs), 196);
    ck_assert_mem_eq(disc->bytes + SIZE, random_bytes(1, 100000) + SIZE,
                     100000 - SIZE);
}
END_TEST

START_TEST(other_sizes_are_refused)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    afs_t *fs;

    options.format = "anc";
    ck_result(afs_create_memory(scratch(SIZE), SIZE - 1, &options, &fs),
              AFS_ERR_NO_SPACE);
    options.capacity = 1 << 20;
    ck_result(afs_create(temp_name("big"), &options, &fs), AFS_ERR_GEOMETRY);
    ck_says("65493");
    options.capacity = 0;
    options.cylinders = 80;
    ck_result(afs_create(temp_name("big"), &options, &fs), AFS_ERR_UNSUPPORTED);
}
END_TEST

START_TEST(fields_lie_where_the_description_puts_them)
{
    struct disc *disc = v1_disc();
    const uint8_t *data = random_bytes(1, 700);

    ck_ok(afs_mkdir(at(disc->fs, "/top/fifteen-letters"), AFS_MKDIR_PARENTS,
                    NULL));
    put_random(at(disc->fs, "/top/Filename.ext"), 1, 700);
    ck_ok(afs_rename(at(disc->fs, "/top/Filename.ext"),
                     at(disc->fs, "/top/fifteen-letters/Filename.ext"), 0));
    put_random(at(disc->fs, "/nineteen-characters"), 2, 0);
    close_disc(disc);
    EXPECT(DIRECTORY(disc, 1), "\0top\0\0\0\0\0\0\0\0\0\0\0\0");
    EXPECT(DIRECTORY(disc, 2), "\1fifteen-letters\0");
    EXPECT(INFO(disc, 1), "\2\1\2\2\2\2\0\1\0\0");
    EXPECT(CLUSTER(disc, 1), "Filename\0\0\0\0\0\0\0\0\0\0\0ext\2\x01\x29");
    ck_assert_mem_eq(CLUSTER(disc, 1) + 25, data, 297);
    EXPECT(CLUSTER(disc, 2) - 1, "\0\3\x01\x3F");
    ck_assert_mem_eq(CLUSTER(disc, 2) + 3, data + 297, 319);
    EXPECT(CLUSTER(disc, 3) - 1, "\0\0\0\x54");
    ck_assert_mem_eq(CLUSTER(disc, 3) + 3, data + 616, 84);
    EXPECT(CLUSTER(disc, 4), "nineteen-characters\0\0\0\0\0\0");
}
END_TEST

/* With boot code, part-filled clusters, rubbish, and links from 1 or from 0. */
START_TEST(a_disc_made_by_hand_is_read_and_extended)
{
    struct disc *disc = disc_of(scratch(65536), 65536);
    afs_t *fs;

    POKE(disc->bytes, "\xFE\x01 boot");
    POKE(DIRECTORY(disc, 96), "\0v1.2.3\0junk");
    POKE(INFO(disc, 5), "\x60\1");
    POKE(CLUSTER(disc, 5), "a\0junk");
    POKE(CLUSTER(disc, 5) + 19, "c\0\0?\0\3onejunk");
    CLUSTER(disc, 5)[22] = (uint8_t)(196 - _i);
    POKE(INFO(disc, 196), "\0\2");
    POKE(CLUSTER(disc, 196), "\0\0\3two");
    POKE(CLUSTER(disc, 7), "deleted");
    POKE(INFO(disc, 9), "\0\1");
    POKE(CLUSTER(disc, 9), "full.html");
    POKE(CLUSTER(disc, 9) + 23, "\x01\x2A");
    memcpy(CLUSTER(disc, 9) + 25, random_bytes(3, 298), 298);
    fs = reopen(disc, 0);
    expect_clean(fs);
    expect_text(at(fs, "/v1.2.3/a.c"), "onetwo");
    ck_assert_int_eq(afs_exists(at(fs, "/deleted")), 0);
    ck_ok(afs_rename(at(fs, "/full.html"), at(fs, "/v1.2.3/full.html"), 0));
    put_random(at(fs, "/new"), 4, 1000);
    ck_ok(afs_compact(fs, NULL));
    fs = reopen(disc, 0);
    expect_clean(fs);
    expect_text(at(fs, "/v1.2.3/a.c"), "onetwo");
    expect_random(at(fs, "/v1.2.3/full.html"), 3, 298);
    expect_random(at(fs, "/new"), 4, 1000);
    EXPECT(disc->bytes, "\xFE\x01 boot");
    ck_assert_int_eq(CLUSTER(disc, 1)[22], 2 - _i);
}
END_TEST

START_TEST(two_bytes_are_not_enough_to_be_recognised)
{
    uint8_t *bytes = random_bytes(1, SIZE);
    afs_t *fs;

    POKE(bytes, "\xFE\x01");
    ck_result(afs_open_memory(bytes, SIZE, NULL, &fs), AFS_ERR_UNKNOWN_FORMAT);
}
END_TEST

START_TEST(every_cluster_and_directory_can_be_used)
{
    afs_t *fs = v1_disc()->fs;

    for (int i = 0; i < 96; i++)
        ck_ok(afs_mkdir(at(fs, "/%d", i), 0, NULL));
    ck_result(afs_mkdir(at(fs, "/more"), 0, NULL), AFS_ERR_NO_SPACE);
    ck_says("96 directories");
    put_random(at(fs, "/95/all"), 1, 297 + 195 * 319);
    ck_result(afs_touch(at(fs, "/more"), 0, NULL), AFS_ERR_NO_SPACE);
    ck_result(afs_truncate(at(fs, "/95/all"), 62503), AFS_ERR_TOO_BIG);
    expect_random(at(fs, "/95/all"), 1, 62502);
    ck_ok(afs_truncate(at(fs, "/95/all"), 297));
    ck_assert_uint_eq(free_sectors(fs), 195);
    ck_result(afs_write_bytes(at(fs, "/b"), scratch(62502), 62502, NULL),
              AFS_ERR_NO_SPACE);
    ck_ok(afs_rmdir(at(fs, "/7")));
    ck_ok(afs_mkdir(at(fs, "/more"), 0, NULL));
    expect_clean(fs);
}
END_TEST

START_TEST(names_that_do_not_fit_are_refused)
{
    afs_t *fs = v1_disc()->fs;

    ck_result(afs_touch(at(fs, "/twenty-characters-xx"), 0, NULL),
              AFS_ERR_BAD_NAME);
    ck_result(afs_touch(at(fs, "/a.html"), 0, NULL), AFS_ERR_BAD_NAME);
    ck_result(afs_mkdir(at(fs, "/sixteen-letters!"), 0, NULL),
              AFS_ERR_BAD_NAME);
    ck_result(afs_mkdir(at(fs, "/.."), 0, NULL), AFS_ERR_BAD_NAME);
    ck_ok(afs_mkdir(at(fs, "/.v1.2.3"), 0, NULL));
    ck_ok(afs_mkdir(at(fs, "/d"), 0, NULL));
    ck_result(afs_rename(at(fs, "/d"), at(fs, "/sixteen-letters!"), 0),
              AFS_ERR_BAD_NAME);
    ck_assert_int_eq(afs_is_dir(at(fs, "/d")), 1);
}
END_TEST

START_TEST(dates_and_access_are_dropped)
{
    afs_path_t *file = at(v1_disc()->fs, "/f");

    put_random(file, 1, 10);
    ck_ok(afs_touch(file, 0, NULL));
    ck_ok(afs_chmod(file, AFS_ACCESS_OWNER_READ));
    ck_assert_uint_eq(stat_of(file).access, 0);
    ck_assert_uint_eq(stat_of(file).date, 0);
    ck_result(afs_lock(file), AFS_ERR_UNSUPPORTED);
}
END_TEST

static int cancel_half_way(void *context, uint64_t done, uint64_t total)
{
    (void)context;
    return done == total / 2;
}

START_TEST(a_full_disc_is_compacted)
{
    afs_t *fs = v1_disc()->fs;
    const uint8_t *data = random_bytes(1, 297 + 97 * 319);
    struct afs_job job = AFS_JOB_INIT;
    afs_path_t *files[] = {at(fs, "/a"), at(fs, "/b")};

    for (size_t i = 0; i < 2; i++)
        ck_ok(afs_write_bytes(files[i], NULL, 0, NULL));
    for (size_t i = 0; i < 196; i++)
        ck_ok(afs_write_at(files[i % 2], 0, data, 297 + i / 2 * 319));
    ck_assert_uint_eq(free_sectors(fs), 0);
    job.progress = cancel_half_way;
    ck_result(afs_compact(fs, &job), AFS_ERR_CANCELLED);
    ck_assert_uint_eq(count_extents(files[0]), 98);
    ck_ok(afs_compact(fs, NULL));
    for (size_t i = 0; i < 2; i++) {
        ck_assert_uint_eq(count_extents(files[i]), 1);
        expect_random(files[i], 1, 297 + 97 * 319);
    }
    expect_clean(fs);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_new_disc_is_a_header_and_a_mark);
    tcase_add_test(tests,
                   creating_clears_rubbish_and_leaves_the_rest_of_a_device);
    tcase_add_test(tests, other_sizes_are_refused);
    tcase_add_test(tests, fields_lie_where_the_description_puts_them);
    tcase_add_loop_test(tests, a_disc_made_by_hand_is_read_and_extended, 0, 2);
    tcase_add_test(tests, two_bytes_are_not_enough_to_be_recognised);
    tcase_add_test(tests, every_cluster_and_directory_can_be_used);
    tcase_add_test(tests, names_that_do_not_fit_are_refused);
    tcase_add_test(tests, dates_and_access_are_dropped);
    tcase_add_test(tests, a_full_disc_is_compacted);
}
