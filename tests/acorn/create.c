/* New discs of every kind. */
#include "acorn/rig.h"

#include <sys/stat.h>

static struct afs_acorn_info
create_file(const char *leaf, const struct afs_create_options *options)
{
    struct afs_acorn_info info = AFS_ACORN_INFO_INIT;
    afs_t *fs;

    ck_ok(afs_create(temp_name(leaf), options, &fs));
    put_random(at(fs, "F"), 1, 20000);
    ck_ok(afs_close(fs));
    ck_ok(afs_open(temp_name(leaf), NULL, &fs));
    ck_ok(afs_get_acorn_info(fs, &info));
    expect_clean(fs);
    afs_discard(fs);
    return info;
}

static bool exists(const char *leaf)
{
    struct stat status;

    return stat(temp_name(leaf), &status) == 0;
}

START_TEST(a_new_disc_is_what_wfsinit_makes)
{
    const struct disc *theirs = corpus_disc("wfsinit-fresh.dat");
    const struct disc *ours = acorn_disc(306);
    size_t size;

    ck_assert_uint_eq(ours->size, theirs->size);
    ck_assert(memcmp(ours->bytes, theirs->bytes, ours->size) == 0);
    create_file("new.dat", NULL);
    ck_assert_mem_eq(load_host_file(temp_name("new.dsc"), &size),
                     load_host_file(data_name("wfsinit-fresh.dsc"), &size), 22);
}
END_TEST

START_TEST(a_filestore_floppy_has_the_filestores_layout)
{
    const struct disc *theirs = corpus_disc("filestore-e01s-v140-light.img");
    struct disc *ours = floppy_disc(AFS_MEDIUM_FILESTORE_FLOPPY);

    ck_ok(afs_set_title(ours->fs, "Light140"));
    ck_ok(afs_flush(ours->fs));
    ck_assert_mem_eq(ours->bytes, theirs->bytes, 32 * 256);
    /* Theirs has since been given eight files, in cylinders 2 to 9. */
    ck_assert_mem_eq(sector_at(ours, 33), theirs->bytes + 33 * 256, 2 * 256);
    ck_assert_mem_eq(sector_at(ours, 37), theirs->bytes + 37 * 256, 256 + 26);
    ck_assert_mem_eq(sector_at(ours, 39), theirs->bytes + 39 * 256, 25 * 256);
    ck_assert_mem_eq(sector_at(ours, 320), theirs->bytes + 320 * 256,
                     2240 * 256);
    ck_assert_mem_eq(sector_at(ours, 32), "\0\0\0\0\x80\xFF\xFF\xFF\xFF", 9);
    ck_assert_uint_eq(get_le24(sector_at(ours, 35) + 40), 34);
    ck_assert_uint_eq(stat_of(at(ours->fs, "Passwords")).id, 37);
}
END_TEST

START_TEST(every_medium_is_made)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    const char *leaf = text("medium-%d.%s", _i, _i == 5 ? "adl" : "dat");
    struct afs_acorn_info info;
    const uint8_t *bytes;
    size_t size;

    options.medium = (uint32_t)_i % 4;
    if (_i == 4 || _i == 7) {
        options.sectors_per_track = 32;
        options.heads = (uint32_t)_i - 3;
        options.capacity = 1000000;
    }
    info = create_file(leaf, &options);
    ck_assert_uint_eq(info.sectors_per_cylinder,
                      ((uint32_t[]){132, 16, 32, 132, 32, 16, 32, 128})[_i]);
    ck_assert_uint_eq(info.start_cylinder, _i == 4 ? 3 : 1);
    ck_assert_uint_eq(info.track_order, _i == 5);
    ck_assert_int_eq(exists(text("medium-%d.dsc", _i)),
                     _i % 4 == 0 || _i % 4 == 3);
    bytes = load_host_file(temp_name(leaf), &size);
    ck_assert_uint_eq(size, info.sectors * 256);
    keep_for_server(leaf, bytes, size);
}
END_TEST

START_TEST(the_largest_disc_works_beyond_sector_65535)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    afs_t *fs;

    options.cylinders = 1057;
    options.heads = 62;
    options.sectors_per_track = 32;
    ck_ok(afs_create(temp_name("big.dat"), &options, &fs));
    for (int i = 0; i < 40; i++)
        put_random(at(fs, "F%d", i), 1, 3000);
    ck_ok(afs_close(fs));
    save_host_file(temp_name("big.dsc"), "wrong", 5);
    ck_ok(afs_open(temp_name("big.dat"), NULL, &fs));
    ck_assert_uint_gt(stat_of(at(fs, "F39")).id, 65535);
    expect_random(at(fs, "F39"), 1, 3000);
    expect_clean(fs);
    afs_discard(fs);
    options = (struct afs_create_options)AFS_CREATE_OPTIONS_INIT;
    options.capacity = 512 << 20;
    ck_assert_uint_eq(create_file("most.dat", &options).sectors, 3971 * 528);
}
END_TEST

START_TEST(a_refusal_leaves_nothing_behind)
{
    static const struct {
        struct afs_create_options options;
        int error;
    } rows[] = {
        {{.title = "A B"}, AFS_ERR_DISC_NAME},
        {{.title = ""}, AFS_ERR_DISC_NAME},
        {{.title = "SeventeenLettersX"}, AFS_ERR_DISC_NAME},
        {{.heads = 62}, AFS_ERR_GEOMETRY},
        {{.heads = 0x80000000, .sectors_per_track = 2}, AFS_ERR_GEOMETRY},
        {{.cylinders = 2}, AFS_ERR_GEOMETRY},
        {{.capacity = (512 << 20) + 1}, AFS_ERR_GEOMETRY},
        {{.capacity = 1 << 20, .cylinders = 10}, AFS_ERR_GEOMETRY},
        {{.medium = AFS_MEDIUM_FLOPPY, .heads = 1}, AFS_ERR_GEOMETRY},
        {{.medium = 9}, AFS_ERR_UNSUPPORTED},
        {{.format = "adfs", .capacity = 1ULL << 30}, AFS_ERR_GEOMETRY},
        {{.flags = AFS_CREATE_BOOT_RUN | AFS_CREATE_BOOT_OFF}, AFS_ERR_INVALID},
        {{.format = "ntfs"}, AFS_ERR_UNSUPPORTED},
        {{.date = 19800101}, AFS_ERR_BAD_DATE},
        {{.default_quota = 1ULL << 32}, AFS_ERR_BAD_QUOTA}};
    afs_t *fs;

    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct afs_create_options options = rows[i].options;

        options.struct_size = sizeof options;
        ck_result(afs_create(temp_name("d.dat"), &options, &fs), rows[i].error);
        ck_assert(!exists("d.dat") && !exists("d.dsc") &&
                  !exists("d.dat.afs-new"));
    }
    create_file("d.dat", NULL);
}
END_TEST

START_TEST(an_image_is_replaced_only_on_request_and_at_the_flush)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    const char *name = temp_name("d.dat");
    afs_t *other;
    size_t size;
    afs_t *fs;

    save_host_file(name, "precious", 8);
    ck_result(afs_create(name, &options, &fs), AFS_ERR_EXISTS);
    options.flags = AFS_CREATE_REPLACE;
    ck_ok(afs_create(name, &options, &fs));
    ck_result(afs_create(name, &options, &other), AFS_ERR_BUSY);
    afs_discard(fs);
    options.flags |= AFS_CREATE_DRY_RUN;
    ck_ok(afs_create(name, &options, &fs));
    ck_ok(afs_close(fs));
    ck_assert_str_eq((char *)load_host_file(name, &size), "precious");
    options.flags = AFS_CREATE_REPLACE;
    create_file("d.dat", &options);
}
END_TEST

START_TEST(built_in_accounts_can_be_changed_or_left_out)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct afs_user users[30];
    struct afs_user found = AFS_USER_INIT;
    struct disc *disc;

    for (int i = 0; i < 30; i++)
        users[i] = (struct afs_user){sizeof *users, .name = text("Kid-%d", i)};
    users[0] = (struct afs_user){sizeof *users, AFS_USER_QUOTA, .quota = 5,
                                 .name = "SYST"};
    users[1].name = "Welcome";
    users[2].name = "Form.Ann";
    options.users = users;
    options.user_count = 30;
    options.default_quota = 1000;
    options.flags = AFS_CREATE_OMIT_BOOT | AFS_CREATE_OMIT_WELCOME;
    disc = new_disc("acorn", 1 << 20, &options);
    ck_ok(afs_user_find(disc->fs, "Syst", &found));
    ck_assert(found.quota == 5 && found.privilege == AFS_PRIVILEGE_SYSTEM);
    ck_ok(afs_user_find(disc->fs, "Kid-29", &found));
    ck_assert_uint_eq(found.quota, 1000);
    ck_result(afs_user_find(disc->fs, "Boot", &found), AFS_ERR_USER_NOT_FOUND);
    ck_result(afs_exists(at(disc->fs, "Syst")), 0);
    ck_result(afs_is_dir(at(disc->fs, "Welcome")), 1);
    ck_result(afs_is_dir(at(disc->fs, "Form.Ann")), 1);
    submit(disc, "thirty-users");
    close_disc(disc);
    users[0].set = AFS_USER_PRIVILEGE;
    ck_result(afs_create_memory(disc->bytes, disc->size, &options, &disc->fs),
              AFS_ERR_INVALID);
    users[0].name = "kid-9";
    ck_result(afs_create_memory(disc->bytes, disc->size, &options, &disc->fs),
              AFS_ERR_USER_EXISTS);
}
END_TEST

START_TEST(a_disc_can_be_made_over_rubbish)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct disc *disc = disc_of(random_bytes(1, 655360), 655360);

    options.medium = (uint32_t)_i;
    ck_ok(afs_create_memory(disc->bytes, disc->size, &options, &disc->fs));
    submit(furnish(disc), text("over-rubbish-%d", _i));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_new_disc_is_what_wfsinit_makes);
    tcase_add_test(tests, a_filestore_floppy_has_the_filestores_layout);
    tcase_add_loop_test(tests, every_medium_is_made, 0, 8);
    tcase_add_test(tests, the_largest_disc_works_beyond_sector_65535);
    tcase_add_test(tests, a_refusal_leaves_nothing_behind);
    tcase_add_test(tests,
                   an_image_is_replaced_only_on_request_and_at_the_flush);
    tcase_add_test(tests, built_in_accounts_can_be_changed_or_left_out);
    tcase_add_loop_test(tests, a_disc_can_be_made_over_rubbish, 0, 4);
}
