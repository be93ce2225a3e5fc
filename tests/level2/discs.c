/* Making, reading and writing Level 2 discs, as Acorn's programs would. */
#include "audit.h"

static struct disc *made_for(uint32_t date, size_t count, const char **names)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct afs_user *users = scratch(count * sizeof *users);

    for (size_t i = 0; i < count; i++)
        users[i] =
            (struct afs_user){.struct_size = sizeof *users, .name = names[i]};
    options.title = "Fresh";
    options.date = date;
    options.users = users;
    options.user_count = count;
    return new_disc("level2", DSD_SIZE, &options);
}

START_TEST(a_fresh_disc_is_dscmgrs)
{
    const struct disc *ours =
        made_for(19890621, 2, (const char *[]){"Alice", "Bob"});

    ck_assert(
        !memcmp(ours->bytes, corpus_disc("level2-fresh.dsd")->bytes, DSD_SIZE));
}
END_TEST

START_TEST(objects_are_placed_in_name_order_and_users_as_entered)
{
    struct disc *disc =
        made_for(19980102, 4, (const char *[]){"Zoe", "b-1", "A!", "Kim"});

    audit_disc(disc);
    ck_assert_uint_eq(sin_of(at(disc->fs, "A!")), 2);
    ck_assert_uint_eq(sin_of(at(disc->fs, "PASSWORDS")), 8);
    ck_assert_uint_eq(sin_of(at(disc->fs, "Zoe")), 9);
    ck_assert_uint_eq(le16(disc->bytes + 0x16), 12);
    ck_assert_mem_eq(sector_at(disc->bytes, 8) + 17, "Zoe\r", 4);
    ck_assert_uint_eq(stat_of(at(disc->fs, "Zoe")).date, 19820102);
}
END_TEST

START_TEST(the_audit_passes_acorns_discs)
{
    audit_image(corpus_disc("level2-fresh.dsd")->bytes);
    audit_image(corpus_disc("level2-school.dsd")->bytes);
}
END_TEST

START_TEST(random_work_keeps_the_servers_rules)
{
    struct afs_create_options small = AFS_CREATE_OPTIONS_INIT;
    struct disc *disc;
    uint64_t seed = (uint64_t)_i;

    small.cylinders = 40;
    disc = _i ? corpus_disc("level2-school.dsd")
              : new_disc("level2", DSD_SIZE / 2, &small);
    for (int step = 1; step <= 600; step++) {
        const struct op op = random_op(&seed, 9000);
        const int rc = apply_op(disc->fs, &op);

        ck_result(is_refusal(rc) ? AFS_OK : rc, AFS_OK);
        if (step % 50 == 0)
            audit_disc(disc);
    }
}
END_TEST

START_TEST(the_limits_are_the_servers)
{
    struct disc *disc = blank_disc();
    afs_t *fs = disc->fs;

    ck_result(afs_write_bytes(at(fs, "Big"), scratch(401153), 401153, NULL),
              AFS_ERR_NO_SPACE);
    put_random(at(fs, "Big"), 1, 401152);
    audit_disc(disc);
    ck_ok(afs_unlink(at(fs, "Big")));
    for (int i = 1; i < 245; i++)
        ck_ok(afs_touch(at(fs, "F%d", i), 0, NULL));
    ck_result(afs_touch(at(fs, "More"), 0, NULL), AFS_ERR_DIR_FULL);
    ck_assert_uint_eq(stat_of(at(fs, "$")).length, 6388);
    ck_ok(afs_name_check(fs, "^", 0));
    ck_ok(afs_name_check(fs, "Cost$", 0));
    ck_result(afs_name_check(fs, "$x", 0), AFS_ERR_BAD_NAME);
    audit_disc(disc);
}
END_TEST

START_TEST(stale_bytes_never_show)
{
    afs_t *fs = blank_disc()->fs;
    uint8_t *wanted = scratch(2000);
    uint8_t got[2000];
    size_t size;

    put_random(at(fs, "F"), 1, 2000);
    ck_ok(afs_truncate(at(fs, "F"), 10));
    ck_ok(afs_write_at(at(fs, "F"), 1500, "x", 1));
    ck_ok(afs_truncate(at(fs, "F"), 2000));
    memcpy(wanted, random_bytes(1, 2000), 10);
    wanted[1500] = 'x';
    ck_ok(afs_read_at(at(fs, "F"), 0, got, sizeof got, &size));
    ck_assert(size == 2000 && !memcmp(got, wanted, size));
}
END_TEST

START_TEST(a_sequential_image_is_read_and_written_as_it_lies)
{
    struct disc *school = corpus_disc("level2-school.dsd");
    struct disc *disc = disc_of(scratch(DSD_SIZE), DSD_SIZE);

    for (unsigned n = 0; n < 1600; n++)
        memcpy(disc->bytes + (size_t)n * 256, sector_at(school->bytes, n), 256);
    ck_assert(
        !strcmp(describe_tree(reopen(disc, 0)), describe_tree(school->fs)));
    ck_ok(afs_unlink(at(disc->fs, "BothSides")));
    put_random(at(disc->fs, "New"), 1, 100000);
    close_disc(school);
    close_disc(disc);
    for (unsigned n = 0; n < 1600; n++)
        memcpy(sector_at(school->bytes, n), disc->bytes + (size_t)n * 256, 256);
    expect_random(at(reopen(school, 0), "New"), 1, 100000);
    audit_disc(school);
}
END_TEST

START_TEST(an_image_whose_order_nothing_shows_is_not_changed)
{
    struct disc *disc = blank_disc();

    close_disc(disc);
    memset(disc->bytes + 2560, 0, DSD_SIZE - 2560);
    ck_result(afs_repair(reopen(disc, 0), NULL), AFS_ERR_UNCERTAIN);
}
END_TEST

START_TEST(a_disc_of_one_side_stays_on_it)
{
    struct disc *both = blank_disc();
    struct disc *disc = disc_of(scratch(DSD_SIZE / 2), DSD_SIZE / 2);

    for (unsigned n = 799; n < 1600; n++)
        set_word(both->bytes, 2, n, n == 799 ? LAST : 0);
    for (unsigned map = 0; map < 2; map++)
        memcpy(map_byte(both->bytes, map, 1), "\0\3", 2);
    for (unsigned n = 0; n < 800; n++)
        memcpy(disc->bytes + (size_t)n * 256, sector_at(both->bytes, n), 256);
    put_random(at(reopen(disc, 0), "F"), 1, 5000);
    ck_ok(afs_compact(disc->fs, NULL));
    expect_clean(reopen(disc, 0));
    ck_assert_uint_eq(free_sectors(disc->fs), 768 - 20);
}
END_TEST

/* The maps differ in one file's length, which shows the one that was chosen. */
START_TEST(the_later_map_is_current)
{
    static const uint8_t rows[][3] = {{0, 1, 1},     {2, 1, 0}, {0, 255, 0},
                                      {254, 255, 1}, {4, 4, 0}, {5, 5, 1}};
    struct disc *disc = blank_disc();
    unsigned sin;

    put_random(at(disc->fs, "F"), 1, 9);
    sin = sin_of(at(disc->fs, "F"));
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        close_disc(disc);
        for (unsigned map = 0; map < 2; map++) {
            *map_byte(disc->bytes, map, 0) = rows[i][map];
            *map_byte(disc->bytes, map, 0xCFF) = rows[i][map];
            set_word(disc->bytes, map, sin, 0xE001 + map);
        }
        ck_assert_uint_eq(stat_of(at(reopen(disc, 0), "F")).length,
                          1U + rows[i][2]);
        put_random(at(disc->fs, "G"), 1, 0);
        expect_clean(disc->fs);
        audit_disc(disc);
        ck_ok(afs_unlink(at(disc->fs, "G")));
    }
}
END_TEST

START_TEST(a_directory_larger_than_level_3s_is_read_and_changed)
{
    enum { SLOTS = 393, SIZE = 18 + SLOTS * 26 };
    struct disc *disc = blank_disc();
    uint8_t *dir = scratch(SIZE);

    memcpy(dir + 3, "Large     \21", 12); /* the name, and the free list */
    for (unsigned at = 17; at + 27 < SIZE; at += 26) {
        dir[at] = (uint8_t)(at + 26);
        dir[at + 1] = (uint8_t)((at + 26) >> 8);
    }
    ck_ok(afs_write_bytes(at(disc->fs, "Large"), dir, SIZE, NULL));
    close_disc(disc);
    entry_named(disc, "Large     ")[20] = 0x20;
    reopen(disc, 0);
    for (unsigned i = 0; i < 255; i++)
        put_random(at(disc->fs, "Large.F%u", i), i, 3);
    ck_result(afs_touch(at(disc->fs, "Large.G"), 0, NULL), AFS_ERR_DIR_FULL);
    ck_ok(afs_unlink(at(disc->fs, "Large.F7")));
    ck_ok(afs_compact(disc->fs, NULL));
    expect_random(at(disc->fs, "Large.F254"), 254, 3);
    audit_disc(disc);
}
END_TEST

static int add_user(afs_t *fs, const char *name, uint32_t set)
{
    const struct afs_user user = {
        .struct_size = sizeof user, .set = set, .name = name, .password = "pw"};

    return afs_user_add(fs, &user, AFS_USER_ADD_DIRECTORY);
}

START_TEST(accounts_are_records_of_17_bytes)
{
    struct disc *disc = blank_disc();
    struct afs_user user = AFS_USER_INIT;
    const uint8_t *file = sector_at(disc->bytes, 2);

    for (int i = 0; i < 15; i++)
        ck_ok(add_user(disc->fs, text("Longname%02d", i), AFS_USER_PASSWORD));
    ck_result(add_user(disc->fs, "longname03", 0), AFS_ERR_USER_EXISTS);
    ck_result(add_user(disc->fs, "A.B", 0), AFS_ERR_USER_NAME);
    ck_result(add_user(disc->fs, "Q", AFS_USER_QUOTA), AFS_ERR_UNSUPPORTED);
    ck_ok(afs_user_remove(disc->fs, "LONGNAME01"));
    audit_disc(disc);
    ck_assert_mem_eq(file + 17, "Longname00pw\r\0\0\0\x80", 17);
    ck_assert_mem_eq(file + 34, scratch(17), 17);
    ck_assert_uint_eq(stat_of(at(disc->fs, "Passwords")).length, 512);
    ck_ok(afs_user_find(disc->fs, "longname14", &user));
    ck_assert_str_eq(user.password, "pw");
}
END_TEST

START_TEST(an_acting_user_has_the_servers_rights)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    struct afs_attrs public_only = AFS_ATTRS_INIT;
    struct disc *disc = corpus_disc("level2-fresh.dsd");
    size_t size;
    char byte;

    public_only.set = AFS_ATTR_ACCESS;
    public_only.access = AFS_ACCESS_PUBLIC_READ;
    put_random(at(disc->fs, "Bob.Secret"), 1, 1);
    ck_ok(afs_write_bytes(at(disc->fs, "Alice.Open"), "x", 1, &public_only));
    close_disc(disc);
    options.user = "alice";
    ck_ok(afs_open_memory(disc->bytes, disc->size, &options, &disc->fs));
    ck_ok(afs_read_at(at(disc->fs, "Alice.Open"), 0, &byte, 1, &size));
    ck_result(afs_read_at(at(disc->fs, "Bob.Secret"), 0, &byte, 1, &size),
              AFS_ERR_ACCESS_DENIED);
    ck_result(afs_mkdir(at(disc->fs, "Bob.D"), 0, NULL), AFS_ERR_ACCESS_DENIED);
    ck_ok(afs_mkdir(at(disc->fs, "Alice.D"), 0, NULL));
    ck_result(add_user(disc->fs, "Eve", 0), AFS_ERR_PRIVILEGE);
    audit_disc(disc);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_fresh_disc_is_dscmgrs);
    tcase_add_test(tests,
                   objects_are_placed_in_name_order_and_users_as_entered);
    tcase_add_test(tests, the_audit_passes_acorns_discs);
    tcase_add_loop_test(tests, random_work_keeps_the_servers_rules, 0, 2);
    tcase_add_test(tests, the_limits_are_the_servers);
    tcase_add_test(tests, stale_bytes_never_show);
    tcase_add_test(tests, a_sequential_image_is_read_and_written_as_it_lies);
    tcase_add_test(tests, an_image_whose_order_nothing_shows_is_not_changed);
    tcase_add_test(tests, a_disc_of_one_side_stays_on_it);
    tcase_add_test(tests, the_later_map_is_current);
    tcase_add_test(tests, a_directory_larger_than_level_3s_is_read_and_changed);
    tcase_add_test(tests, accounts_are_records_of_17_bytes);
    tcase_add_test(tests, an_acting_user_has_the_servers_rights);
}
