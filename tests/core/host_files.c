/* What every operating system's files must do, seen through the API alone. */
#include "support/workload.h"

#define FOREIGN                                                                \
    "\xC3\x89"                                                                 \
    "cole \xE5\xAD\xA6\xE6\xA0\xA1"

static afs_t *create_file(const char *name, uint32_t flags)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    afs_t *fs;

    options.flags = flags;
    ck_ok(afs_create(name, &options, &fs));
    return fs;
}

START_TEST(an_image_may_have_any_name)
{
    const char *name = temp_name(FOREIGN ".dat");
    afs_t *fs = create_file(name, 0);

    put_random(at(fs, "F"), 1, 5000);
    ck_ok(afs_close(fs));
    ck_ok(afs_open(name, NULL, &fs));
    expect_random(at(fs, "F"), 1, 5000);
    put_random(at(fs, "F"), 2, 300);
    ck_ok(afs_flush(fs));
    ck_ok(afs_drop_caches(fs));
    expect_random(at(fs, "F"), 2, 300);
    afs_discard(fs);
    ck_result(afs_open(text("%s-journal", name), NULL, &fs), AFS_ERR_NOT_FOUND);
    ck_says(FOREIGN);
    ck_result(afs_open(temp_name(""), NULL, &fs), AFS_ERR_UNKNOWN_FORMAT);
    ck_says("is a folder");
}
END_TEST

START_TEST(the_lock_follows_a_new_image_to_its_name)
{
    const char *name = temp_name("d.dat");
    afs_t *fs = create_file(name, 0);
    afs_t *other;

    put_random(at(fs, "OLD"), 1, 10);
    ck_ok(afs_close(fs));
    fs = create_file(name, AFS_CREATE_REPLACE);
    ck_result(afs_open(name, NULL, &other), AFS_ERR_BUSY);
    ck_ok(afs_flush(fs));
    ck_result(afs_open(name, NULL, &other), AFS_ERR_BUSY);
    afs_discard(fs);
    ck_ok(afs_open(name, NULL, &other));
    ck_result(afs_exists(at(other, "OLD")), 0);
    afs_discard(other);
}
END_TEST

/* The folder's path is longer than the 260 characters of old Windows. */
START_TEST(a_tree_goes_out_and_comes_back)
{
    const char *folder = temp_name(text(FOREIGN "/%0150d/%0150d", 1, 2));
    afs_t *from = small_disc(writable_format(0))->fs;
    afs_t *to = small_disc(writable_format(0))->fs;
    struct model *model = new_model();
    uint64_t seed = 1;

    for (int step = 0; step < 200; step++) {
        const struct op op = random_op(&seed, 1500);

        if (apply_op(from, &op) == AFS_OK)
            model_apply(model, &op);
    }
    ck_assert_str_ne(describe_tree(to), describe_tree(from));
    ck_ok(afs_export(at(from, "%s", ""), folder, NULL, NULL));
    ck_ok(afs_import(at(to, "%s", ""), folder, NULL, NULL));
    model_compare(model, to);
    ck_result(afs_export(at(from, "%s", ""), folder, NULL, NULL),
              AFS_ERR_INCOMPLETE);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, an_image_may_have_any_name);
    tcase_add_test(tests, the_lock_follows_a_new_image_to_its_name);
    tcase_add_test(tests, a_tree_goes_out_and_comes_back);
}
