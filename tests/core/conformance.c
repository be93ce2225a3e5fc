/* What every writable format must do. Each test runs once for each format. */
#include "support/workload.h"

static void run_against_model(struct disc *disc, uint64_t seed, size_t largest)
{
    struct model *model = new_model();
    int done = 0;

    for (int step = 1; step <= 2500; step++) {
        const struct op op = random_op(&seed, largest);
        const int wanted = model_predict(model, &op);
        const int rc = apply_op(disc->fs, &op);
        const bool no_room = rc == AFS_ERR_NO_SPACE || rc == AFS_ERR_DIR_FULL;

        if (rc != wanted && !(no_room && wanted == AFS_OK))
            ck_abort_msg("step %d, kind %d on %s: %d (%s), not %d", step,
                         op.kind, op.route, rc, afs_last_error(), wanted);
        if (rc == AFS_OK)
            model_apply(model, &op);
        done += rc == AFS_OK;
        if (step % 250 == 0)
            reopen(disc, 0);
        if (step % 125 == 0) {
            model_compare(model, disc->fs);
            expect_clean(disc->fs);
        }
    }
    ck_assert_int_gt(done, 200);
}

START_TEST(a_random_workload_agrees_with_the_model)
{
    for (uint64_t seed = 1; seed <= 3; seed++) {
        struct disc *disc = small_disc(writable_format(_i));

        /* The last is large enough to fill most of the discs. */
        run_against_model(disc, seed, seed == 3 ? OP_MAX_SIZE : 1500 * seed);
        if (strcmp(writable_format(_i), "acorn") == 0)
            keep_for_server(text("workload-%d.dat", (int)seed), disc->bytes,
                            disc->size);
    }
}
END_TEST

START_TEST(a_disc_is_known_by_its_content)
{
    struct afs_info info = AFS_INFO_INIT;

    ck_ok(afs_get_info(reopen(small_disc(writable_format(_i)), 0), &info));
    ck_assert_str_eq(info.format, writable_format(_i));
    ck_assert(info.features & AFS_HAS_WRITE);
    if (strcmp(info.format, "adfs") == 0)
        ck_contains(info.warning, "no AFS partition");
    else
        ck_assert_ptr_null(info.warning);
}
END_TEST

START_TEST(deleting_gives_back_all_the_space)
{
    afs_t *fs = small_disc(writable_format(_i))->fs;
    uint64_t before;

    /* A directory may keep what it has grown by. */
    put_random(at(fs, "KEEP"), 1, 1);
    before = free_sectors(fs);
    for (size_t size = 0; size < 40000; size = size * 3 + 1) {
        put_random(at(fs, "FILE"), size, size);
        ck_ok(afs_unlink(at(fs, "FILE")));
        ck_assert_uint_eq(free_sectors(fs), before);
    }
}
END_TEST

static void busy(afs_t *fs, uint64_t seed, int steps)
{
    while (steps--) {
        const struct op op = random_op(&seed, 2000);
        const int rc = apply_op(fs, &op);

        ck_result(is_refusal(rc) ? AFS_OK : rc, AFS_OK);
    }
}

START_TEST(groups_undo_exactly_their_own_changes)
{
    struct disc *disc = small_disc(writable_format(_i));
    const uint8_t *flushed =
        memcpy(scratch(disc->size), disc->bytes, disc->size);
    const char *trees[4];

    for (int depth = 0; depth < 4; depth++) {
        ck_ok(afs_begin(disc->fs, 0));
        busy(disc->fs, (uint64_t)depth + 10, 60);
        ck_ok(afs_end(disc->fs));
        trees[depth] = describe_tree(disc->fs);
        ck_ok(afs_begin(disc->fs, depth % 2 ? AFS_BEGIN_BULK : 0));
        busy(disc->fs, (uint64_t)depth, 60);
    }
    ck_result(afs_flush(disc->fs), AFS_ERR_INVALID);
    for (int depth = 3; depth >= 0; depth--) {
        ck_assert(strcmp(describe_tree(disc->fs), trees[depth]) != 0);
        ck_ok(afs_undo(disc->fs));
        ck_assert(strcmp(describe_tree(disc->fs), trees[depth]) == 0);
        expect_clean(disc->fs);
    }
    ck_result(afs_undo(disc->fs), AFS_ERR_INVALID);
    ck_assert_msg(!memcmp(disc->bytes, flushed, disc->size), "wrote early");
}
END_TEST

static int cancel(void *context, uint64_t done, uint64_t total)
{
    (void)done;
    (void)total;
    return (*(int *)context)-- == 0;
}

START_TEST(a_full_disc_compacts_or_is_cancelled_cleanly)
{
    struct disc *disc = small_disc(writable_format(_i));
    const uint8_t *bytes = random_bytes(1, disc->size);
    struct afs_job job = AFS_JOB_INIT;
    const char *tree;
    int patience;
    int n = 0;

    busy(disc->fs, 5, 600);
    for (size_t size = disc->size / 8; size; size /= 2)
        while (afs_write_bytes(at(disc->fs, "FILL%d", n++), bytes, size,
                               NULL) == AFS_OK)
            continue;
    tree = describe_tree(reopen(disc, 0));
    job.progress = cancel;
    job.context = &patience;
    for (n = 0; patience = n, afs_compact(disc->fs, &job) != AFS_OK;
         n = 2 * n + 1) {
        ck_says("cancelled");
        ck_assert(strcmp(describe_tree(disc->fs), tree) == 0);
    }
    ck_assert_msg(n > 0, "it reported no progress");
    ck_assert(strcmp(describe_tree(reopen(disc, 0)), tree) == 0);
    expect_clean(disc->fs);
    if (strcmp(writable_format(_i), "acorn") == 0)
        keep_for_server("compacted-full.dat", disc->bytes, disc->size);
}
END_TEST

START_TEST(fitted_names_can_be_made_and_stay_distinct)
{
    static const char *const wanted[] = {"A rather long name, really.html",
                                         "A rather long name, truly.html",
                                         "Caf\xC3\xA9",
                                         "Caf\xE9",
                                         "a.b.c",
                                         ".",
                                         "..",
                                         "^",
                                         "CON",
                                         "\x01\x7F",
                                         "a/b:c>d\\e",
                                         " "};
    afs_t *fs = small_disc(writable_format(_i))->fs;
    char name[AFS_NAME_BUFFER];
    afs_path_t *path = NULL;

    for (size_t i = 0; i < 2 * sizeof wanted / sizeof *wanted; i++) {
        uint32_t attempt = 0;

        do {
            afs_path_free(path);
            ck_ok(afs_name_fit(fs, wanted[i / 2],
                               i % 2 ? AFS_NAME_DIRECTORY : 0, attempt++, name,
                               sizeof name));
            ck_ok(afs_path_child(at(fs, "%s", ""), name, &path));
        } while (afs_exists(path) == 1);
        ck_ok(i % 2 ? afs_mkdir(path, 0, NULL) : afs_touch(path, 0, NULL));
        ck_result(afs_is_dir(at(fs, "%s", afs_path_text(path))), (int)(i % 2));
    }
    afs_path_free(path);
    expect_clean(fs);
}
END_TEST

/* Nest directories in `top` as far as paths allow. NULL if the disc cannot. */
static const afs_path_t *nest_to_the_limit(const afs_path_t *top,
                                           const char *name)
{
    afs_path_t *deepest = afs_path_keep(top);
    afs_path_t *child;
    int rc;

    while ((rc = afs_path_child(deepest, name, &child)) == AFS_OK) {
        afs_path_free(deepest);
        deepest = child;
    }
    ck_result(rc, AFS_ERR_LIMIT);
    top = at(afs_path_volume(top), "%s", afs_path_text(deepest));
    afs_path_free(deepest);
    rc = afs_mkdir(top, AFS_MKDIR_PARENTS, NULL);
    if (rc == AFS_ERR_NO_SPACE || rc == AFS_ERR_DIR_FULL)
        return NULL;
    ck_ok(rc);
    return top;
}

static afs_t *roomy_volume(const char *format)
{
    return strncmp(format, "anc", 3) == 0 ? small_disc(format)->fs
                                          : new_disc(format, 8 << 20, NULL)->fs;
}

START_TEST(nothing_is_put_below_the_depth_limit)
{
    afs_t *fs = roomy_volume(writable_format(_i));
    const afs_path_t *deepest = nest_to_the_limit(at(fs, "A"), "D");
    afs_path_t *lower;

    /* ANC has too few directories to reach the limit. */
    ck_assert(deepest || strncmp(writable_format(_i), "anc", 3) == 0);
    if (!deepest)
        return;
    ck_ok(afs_mkdir(at(fs, "B"), 0, NULL));
    ck_ok(afs_path_child(at(fs, "B"), "A", &lower));
    ck_result(afs_rename(at(fs, "A"), lower, 0), AFS_ERR_LIMIT);
    ck_says("out of reach");
    ck_result(afs_merge(lower, at(fs, "A"), NULL, NULL), AFS_ERR_LIMIT);
    ck_result(afs_exists(lower), 0);
    ck_ok(afs_rmdir(deepest));
    ck_ok(afs_rename(at(fs, "A"), lower, 0));
    afs_path_free(lower);
    expect_clean(fs);
}
END_TEST

START_TEST(nothing_is_moved_past_the_longest_path)
{
    afs_t *fs = roomy_volume(writable_format(_i));
    const char *name = text("%040d", 0);
    const afs_path_t *deepest;
    int spare;

    /* With shorter names, the limit on depth comes first. */
    if (afs_name_check(fs, name, AFS_NAME_DIRECTORY) < 0)
        return;
    deepest = nest_to_the_limit(at(fs, "A"), name);
    spare = AFS_PATH_MAX_TEXT - (int)strlen(afs_path_text(deepest));
    ck_result(afs_rename(at(fs, "A"), at(fs, "A%.*s", spare + 1, name), 0),
              AFS_ERR_LIMIT);
    ck_ok(afs_rename(at(fs, "A"), at(fs, "A%.*s", spare, name), 0));
}
END_TEST

START_TEST(what_a_call_cannot_honour_is_refused)
{
    const struct afs_attrs unknown = {.struct_size = sizeof unknown,
                                      .set = 1U << 8};
    afs_t *fs = small_disc(writable_format(_i))->fs;
    afs_path_t *fork;

    ck_ok(afs_mkdir(at(fs, "D"), 0, NULL));
    ck_result(afs_mkdir(at(fs, "D"), AFS_MKDIR_EXIST_OK, &unknown),
              AFS_ERR_UNSUPPORTED);
    put_random(at(fs, "F"), 1, 1);
    ck_result(afs_touch(at(fs, "F"), 0, &unknown), AFS_ERR_UNSUPPORTED);
    if (afs_path_resource_fork(at(fs, "NEW"), &fork) == AFS_OK)
        ck_result(afs_mkdir(fork, 0, NULL), AFS_ERR_INVALID);
    afs_path_free(fork);
}
END_TEST

/* Dropping a top bit, padding or cutting short must not lead to a neighbour. */
START_TEST(a_near_name_never_reaches_another_object)
{
    static const char *const near[] = {
        "CAF\xC3\xB1", "\303AFC1", "CAFC1 ", "CAFC1\xA0", "CAFC1\x80",
        "CAFC1\r",     "CAFC1.",   " CAFC1", "CAFC#",     "CAF*"};
    afs_t *fs = small_disc(writable_format(_i))->fs;
    char longest[AFS_NAME_BUFFER];
    const char *before;

    ck_ok(afs_name_fit(fs, text("%0300d", 0), 0, 0, longest, sizeof longest));
    put_random(at(fs, "CAFC1"), 1, 10);
    put_random(at(fs, "%s", longest), 2, 10);
    put_random(at(fs, "OTHER"), 3, 10);
    before = describe_tree(fs);
    for (size_t i = 0; i <= sizeof near / sizeof *near; i++) {
        const char *name = i ? near[i - 1] : text("%s0", longest);
        afs_path_t *path;

        ck_ok(afs_path_child(at(fs, "%s", ""), name, &path));
        ck_result(afs_exists(path), 0);
        ck_result(afs_unlink(path), AFS_ERR_NOT_FOUND);
        if (afs_name_check(fs, name, 0) < 0) {
            ck_result(afs_write_bytes(path, "x", 1, NULL), AFS_ERR_BAD_NAME);
            ck_result(afs_rename(at(fs, "OTHER"), path, AFS_RENAME_REPLACE),
                      AFS_ERR_BAD_NAME);
        }
        if (afs_name_check(fs, name, AFS_NAME_DIRECTORY) < 0)
            ck_result(afs_mkdir(path, 0, NULL), AFS_ERR_BAD_NAME);
        afs_path_free(path);
    }
    ck_assert_str_eq(describe_tree(fs), before);
}
END_TEST

void add_tests(TCase *tests)
{
    const int n = writable_format_count();

    tcase_add_loop_test(tests, a_random_workload_agrees_with_the_model, 0, n);
    tcase_add_loop_test(tests, a_disc_is_known_by_its_content, 0, n);
    tcase_add_loop_test(tests, deleting_gives_back_all_the_space, 0, n);
    tcase_add_loop_test(tests, groups_undo_exactly_their_own_changes, 0, n);
    tcase_add_loop_test(tests, a_full_disc_compacts_or_is_cancelled_cleanly, 0,
                        n);
    tcase_add_loop_test(tests, fitted_names_can_be_made_and_stay_distinct, 0,
                        n);
    tcase_add_loop_test(tests, nothing_is_put_below_the_depth_limit, 0, n);
    tcase_add_loop_test(tests, nothing_is_moved_past_the_longest_path, 0, n);
    tcase_add_loop_test(tests, what_a_call_cannot_honour_is_refused, 0, n);
    tcase_add_loop_test(tests, a_near_name_never_reaches_another_object, 0, n);
}
