/* Accounts, and the rules for an acting user. tests/server compares more. */
#include "acorn/rig.h"

static struct afs_user user_named(const char *name)
{
    struct afs_user user = AFS_USER_INIT;

    user.name = name;
    return user;
}

static int add_user(afs_t *fs, const char *name, uint32_t flags)
{
    const struct afs_user user = user_named(name);

    return afs_user_add(fs, &user, flags);
}

static uint64_t quota_of(afs_t *fs, const char *name)
{
    struct afs_user user = AFS_USER_INIT;

    ck_ok(afs_user_find(fs, name, &user));
    return user.quota;
}

static int add_name(void *context, const struct afs_user *user)
{
    char **names = context;

    *names = text("%s%s ", *names, user->name);
    return 0;
}

static const char *names_on(afs_t *fs)
{
    char *names = scratch(0);

    ck_ok(afs_user_list(fs, add_name, &names));
    return names;
}

START_TEST(accounts_are_added_changed_and_removed)
{
    struct disc *disc = acorn_disc(10);
    struct afs_user user = user_named("alice");

    ck_ok(afs_user_remove(disc->fs, "BOOT"));
    ck_ok(add_user(disc->fs, "Carol", AFS_USER_ADD_DIRECTORY));
    ck_ok(add_user(disc->fs, "Dave", 0));
    ck_assert_str_eq(names_on(disc->fs), "Syst Carol Welcome Alice Bob Dave ");
    ck_assert_uint_eq(stat_of(at(disc->fs, "Carol")).access, 0x30);
    ck_result(afs_exists(at(disc->fs, "Dave")), 0);
    user.set = AFS_USER_PASSWORD | AFS_USER_QUOTA | AFS_USER_PRIVILEGE |
               AFS_USER_BOOT_OPTION;
    user.password = "Secret";
    user.quota = 0x12345678;
    user.privilege = AFS_PRIVILEGE_LOCKED;
    user.boot_option = 3;
    ck_ok(afs_user_update(disc->fs, &user));
    ck_assert_mem_eq(data_of(disc, "Passwords") + 3 * 31 + 20,
                     "Secret\x78\x56\x34\x12\xA3", 11);
    ck_ok(afs_user_find(disc->fs, "ALICE", &user));
    ck_assert_str_eq(user.password, "Secret");
    ck_assert_uint_eq(user.privilege, AFS_PRIVILEGE_LOCKED);
    submit(disc, "accounts");
}
END_TEST

static int remove_all_but_syst(void *fs, const struct afs_user *user)
{
    ck_result(add_user(fs, "Syst", 0), AFS_ERR_USER_EXISTS);
    return user->privilege ? 0 : afs_user_remove(fs, user->name);
}

START_TEST(a_listing_of_accounts_may_change_them)
{
    afs_t *fs = acorn_disc(10)->fs;

    ck_ok(afs_user_list(fs, remove_all_but_syst, fs));
    ck_assert_str_eq(names_on(fs), "Syst ");
}
END_TEST

START_TEST(bad_accounts_are_refused)
{
    static const char *const bad[] = {
        "", "9lives", "a b", "a-b", "ElevenChars", "a.", ".a", "a.b.c"};
    afs_t *fs = furnish(acorn_disc(10))->fs;
    struct afs_user user = user_named("Bob");

    for (size_t i = 0; i < COUNT_OF(bad); i++)
        ck_result(add_user(fs, bad[i], 0), AFS_ERR_USER_NAME);
    ck_result(add_user(fs, "BOB", 0), AFS_ERR_USER_EXISTS);
    ck_result(add_user(fs, "A", AFS_USER_ADD_DIRECTORY), AFS_ERR_TYPE_MISMATCH);
    ck_result(afs_user_remove(fs, "A"), AFS_ERR_USER_NOT_FOUND);
    user.password = "toolong";
    user.quota = 1ULL << 32;
    user.boot_option = 16;
    user.set = AFS_USER_PASSWORD;
    ck_result(afs_user_update(fs, &user), AFS_ERR_PASSWORD);
    user.set = AFS_USER_QUOTA;
    ck_result(afs_user_update(fs, &user), AFS_ERR_BAD_QUOTA);
    user.set = AFS_USER_BOOT_OPTION;
    ck_result(afs_user_update(fs, &user), AFS_ERR_INVALID);
    ck_ok(afs_unlink(at(fs, "Passwords")));
    ck_result(afs_user_find(fs, "Bob", &user), AFS_ERR_NO_PASSWORDS);
}
END_TEST

START_TEST(the_longest_name_is_stored_without_its_dot)
{
    struct disc *disc = acorn_disc(10);

    ck_ok(add_user(disc->fs, "Abcdefghij.Klmnopqrst", AFS_USER_ADD_DIRECTORY));
    ck_assert_mem_eq(data_of(disc, "Passwords") + 5 * 31,
                     "AbcdefghijKlmnopqrst\r", 21);
    ck_contains(names_on(disc->fs), " Abcdefghij.Klmnopqrst ");
    put_random(at(open_as(disc, "abcdefghij.klmnopqrst", 0),
                  "Abcdefghij.Klmnopqrst.F"),
               1, 1);
}
END_TEST

START_TEST(passwords_grows_by_whole_sectors_to_its_limit)
{
    struct disc *disc = acorn_disc(10);
    int count = 5;
    int rc;

    while ((rc = add_user(disc->fs, text("U%d", count), 0)) == AFS_OK)
        if (++count == 9)
            ck_assert_uint_eq(stat_of(at(disc->fs, "Passwords")).length, 512);
    ck_result(rc, AFS_ERR_USERS_FULL);
    ck_assert_int_eq(count, 2097);
    submit(disc, "many-users");
}
END_TEST

START_TEST(quota_counts_exact_bytes_and_explains_itself)
{
    struct disc *disc = acorn_disc(30);
    afs_t *fs = disc->fs;

    put_random(at(fs, "Bob.Big"), 1, 300000);
    ck_assert_uint_eq(quota_of(fs, "Bob"), AFS_DEFAULT_QUOTA);
    fs = open_as(disc, "alice", 0);
    ck_result(
        afs_write_bytes(at(fs, "Alice.Big"), scratch(300000), 300000, NULL),
        AFS_ERR_QUOTA_EXCEEDED);
    ck_says("user Alice needs 300000 bytes of quota and has 263172; raise");
    put_random(at(fs, "Alice.F"), 1, 200001);
    put_random(at(fs, "Alice.F"), 1, 250001);
    ck_ok(afs_mkdir(at(fs, "Alice.D"), 0, NULL));
    for (int i = 0; i < 19; i++)
        ck_ok(afs_touch(at(fs, "Alice.D.F%d", i), 0, NULL));
    ck_assert_uint_eq(quota_of(fs, "Alice"), AFS_DEFAULT_QUOTA - 250001 - 746);
    ck_ok(afs_unlink(at(fs, "Alice.F")));
    put_random(at(open_as(disc, "Alice", AFS_OPEN_NO_QUOTA), "Alice.Big"), 1,
               300000);
    ck_assert_uint_eq(quota_of(disc->fs, "Alice"), AFS_DEFAULT_QUOTA - 746);
    submit(disc, "quota");
}
END_TEST

START_TEST(a_user_has_the_owners_or_the_publics_rights)
{
    struct disc *disc = acorn_disc(10);
    afs_t *fs = open_as(disc, "Alice", 0);
    char byte;
    size_t n;

    put_random(at(fs, "Alice.Mine"), 1, 10);
    put_random(at(fs, "Alice.Ours"), 1, 10);
    ck_ok(afs_chmod(at(fs, "Alice.Ours"), AFS_ACCESS_PUBLIC_READ));
    ck_result(afs_chmod(at(fs, "Alice.Ours"), AFS_ACCESS_OWNER_WRITE),
              AFS_ERR_BAD_ACCESS);
    ck_result(afs_read_at(at(fs, "Alice.Ours"), 0, &byte, 1, &n),
              AFS_ERR_ACCESS_DENIED);
    ck_result(afs_unlock(at(fs, "Alice")), AFS_ERR_ACCESS_DENIED);
    fs = open_as(disc, "Bob", 0);
    expect_random(at(fs, "Alice.Ours"), 1, 10);
    ck_result(afs_write_at(at(fs, "Alice.Ours"), 0, "x", 1),
              AFS_ERR_NOT_WRITABLE);
    ck_result(afs_write_at(at(fs, "Alice.Mine"), 0, "x", 1),
              AFS_ERR_ACCESS_DENIED);
    ck_result(afs_unlink(at(fs, "Alice.Ours")), AFS_ERR_ACCESS_DENIED);
    ck_result(afs_mkdir(at(fs, "New"), 0, NULL), AFS_ERR_ACCESS_DENIED);
    ck_ok(afs_set_date(at(fs, "Alice.Mine"), 19900101));
    ck_ok(afs_unlink(at(open_as(disc, "Syst", 0), "Alice.Ours")));
}
END_TEST

START_TEST(a_group_user_falls_back_on_the_groups_directory)
{
    struct disc *disc = acorn_disc(10);

    ck_ok(add_user(disc->fs, "Form.Ann", AFS_USER_ADD_DIRECTORY));
    ck_ok(add_user(disc->fs, "Form.Ben", 0));
    ck_ok(afs_touch(at(open_as(disc, "Form.Ann", 0), "Form.Ann.F"), 0, NULL));
    ck_result(afs_touch(at(disc->fs, "Form.F"), 0, NULL),
              AFS_ERR_ACCESS_DENIED);
    ck_ok(afs_touch(at(open_as(disc, "Form.Ben", 0), "Form.F"), 0, NULL));
    ck_ok(afs_unlink(at(disc->fs, "Form.Ann.F")));
}
END_TEST

START_TEST(managing_the_disc_needs_privilege)
{
    struct disc *disc = acorn_disc(10);
    struct afs_user user = user_named("Bob");
    afs_t *fs = open_as(disc, "Bob", 0);

    user.set = AFS_USER_PASSWORD;
    user.password = "pw";
    ck_ok(afs_user_update(fs, &user));
    user.set = AFS_USER_PRIVILEGE;
    user.privilege = AFS_PRIVILEGE_LOCKED;
    ck_result(afs_user_update(fs, &user), AFS_ERR_PRIVILEGE);
    ck_result(add_user(fs, "Carol", 0), AFS_ERR_PRIVILEGE);
    ck_result(afs_user_list(fs, add_name, NULL), AFS_ERR_PRIVILEGE);
    ck_ok(afs_user_update(open_as(disc, "Syst", 0), &user));
    user.set = AFS_USER_PASSWORD;
    ck_result(afs_user_update(open_as(disc, "Bob", 0), &user),
              AFS_ERR_PRIVILEGE);
    ck_result(
        afs_open_memory(disc->bytes, disc->size,
                        &(struct afs_open_options){
                            sizeof(struct afs_open_options), .user = "Eve"},
                        &fs),
        AFS_ERR_USER_NOT_FOUND);
}
END_TEST

/* A Passwords of 1024 bytes that holds one plain user, with a quota of 1000. */
static uint8_t *passwords_with(const char *name)
{
    uint8_t *bytes = scratch(1024);

    snprintf((char *)bytes, 20, "%s\r", name);
    bytes[20] = '\r';
    put_le32(bytes + 26, 1000);
    bytes[30] = 0x80;
    return bytes;
}

/* The figures in these tests are those that Acorn's server gives. */
START_TEST(a_user_who_replaces_passwords_keeps_privilege_and_quota)
{
    struct disc *disc = acorn_disc(10);
    afs_t *fs = open_as(disc, "Syst", 0);

    ck_ok(afs_write_bytes(at(fs, "Passwords"), passwords_with("Syst"), 1024,
                          NULL));
    ck_assert_uint_eq(quota_of(fs, "Syst"), 262404);
    put_random(at(fs, "X"), 1, 100);
    ck_assert_uint_eq(quota_of(fs, "Syst"), 262304);
    fs = open_as(disc, "Syst", 0);
    ck_result(afs_unlink(at(fs, "X")), AFS_ERR_ACCESS_DENIED);
}
END_TEST

START_TEST(without_quota_passwords_is_stored_as_it_is_given)
{
    afs_t *fs = open_as(acorn_disc(10), "Syst", AFS_OPEN_NO_QUOTA);

    ck_ok(afs_write_bytes(at(fs, "Passwords"), passwords_with("Syst"), 1024,
                          NULL));
    ck_assert_uint_eq(quota_of(fs, "Syst"), 1000);
}
END_TEST

START_TEST(a_user_outlives_their_account)
{
    static const uint32_t bytes_kept[] = {0, 0, 256, 0, 0};
    afs_t *fs = open_as(acorn_disc(10), "Syst", 0);
    const afs_path_t *passwords = at(fs, "Passwords");

    ck_ok(afs_chmod(passwords, AFS_ACCESS_OWNER_READ | AFS_ACCESS_OWNER_WRITE));
    if (_i == 0)
        ck_ok(afs_write_bytes(passwords, passwords_with("Ann"), 1024, NULL));
    else if (_i == 1)
        ck_ok(afs_unlink(passwords));
    else if (_i == 2)
        ck_ok(afs_rename(passwords, at(fs, "Old"), 0));
    else if (_i == 3)
        ck_ok(afs_truncate(passwords, 0));
    else
        ck_ok(afs_user_remove(fs, "Syst"));
    ck_ok(afs_begin(fs, AFS_BEGIN_DRY_RUN));
    put_random(at(fs, "Undone"), 1, 5000);
    ck_ok(afs_end(fs));
    ck_result(afs_write_bytes(at(fs, "Big"), scratch(270000), 270000, NULL),
              AFS_ERR_QUOTA_EXCEEDED);
    ck_ok(afs_write_bytes(at(fs, "New"), passwords_with("Syst"), 1024, NULL));
    ck_ok(afs_rename(at(fs, "New"), passwords, AFS_RENAME_REPLACE));
    ck_assert_uint_eq(quota_of(fs, "Syst"), 262404 - bytes_kept[_i]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, accounts_are_added_changed_and_removed);
    tcase_add_test(tests, a_listing_of_accounts_may_change_them);
    tcase_add_test(tests, bad_accounts_are_refused);
    tcase_add_test(tests, the_longest_name_is_stored_without_its_dot);
    tcase_add_test(tests, passwords_grows_by_whole_sectors_to_its_limit);
    tcase_add_test(tests, quota_counts_exact_bytes_and_explains_itself);
    tcase_add_test(tests, a_user_has_the_owners_or_the_publics_rights);
    tcase_add_test(tests, a_group_user_falls_back_on_the_groups_directory);
    tcase_add_test(tests, managing_the_disc_needs_privilege);
    tcase_add_test(tests,
                   a_user_who_replaces_passwords_keeps_privilege_and_quota);
    tcase_add_test(tests, without_quota_passwords_is_stored_as_it_is_given);
    tcase_add_loop_test(tests, a_user_outlives_their_account, 0, 5);
}
