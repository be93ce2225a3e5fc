/* Fail the Nth allocation of each long operation, for every N. */
#include "bulk/rig.h"

enum operation { MERGE, IMPORT, IMPORT_FILE, EXPORT, EXPORT_FILE, OPERATIONS };

static int run(enum operation operation, const afs_path_t *root,
               const afs_path_t *dir, const afs_path_t *file,
               char *const *names)
{
    static const char *const exclude[] = {"*~", NULL};
    const struct afs_import_options in = {.struct_size = sizeof in,
                                          .exclude = exclude};
    const struct afs_export_options out = {.struct_size = sizeof out,
                                           .conflict = AFS_CONFLICT_OVERWRITE};
    char *written = NULL;
    int rc;

    if (operation == MERGE)
        return afs_merge(root, dir, NULL, NULL);
    if (operation == IMPORT)
        return afs_import(root, names[0], &in, NULL);
    if (operation == IMPORT_FILE)
        return afs_import_file(root, names[1], &in, NULL);
    if (operation == EXPORT)
        return afs_export(dir, names[0], &out, NULL);
    rc = afs_export_file(file, names[1], &out, NULL, &written);
    afs_free(written);
    return rc;
}

static int descriptors_open(void)
{
    int count = 0;

    for (int fd = 0; fd < 64; fd++)
        count += fstat(fd, &(struct stat){0}) == 0;
    return count;
}

START_TEST(each_failure_is_clean)
{
    const enum operation operation = (enum operation)_i;
    char *names[] = {temp_name("tree"), host_file("tree/D/A long name", "a")};
    struct disc *from = acorn_disc();
    struct disc *to = acorn_disc();
    afs_t *model = acorn_disc()->fs;
    const char *after;
    const char *before = describe_tree(to->fs);
    const int descriptors = descriptors_open();
    bool failed = true;
    long n = 0;

    host_file("tree/D/A long name.inf", "\"A long name\" 1 2");
    host_file("tree/D/A long name too", "b");
    host_file("tree/gone.inf", "");
    ck_ok(afs_mkdir(at(from->fs, "Dir.Sub"), AFS_MKDIR_PARENTS, NULL));
    put_random(at(from->fs, "Dir.Sub.Big"), 1, 300000);
    put_text(at(from->fs, "Dir.F"), "small");
    ck_ok(run(operation, at(model, "New"), at(from->fs, "Dir"),
              at(from->fs, "Dir.F"), names));
    after = describe_tree(model);
    close_disc(from);
    close_disc(to);
    for (; failed; n++) {
        const void *mark = chores_so_far();
        const long live = allocations_live();
        const afs_path_t *target = at(reopen(to, AFS_OPEN_DRY_RUN), "New");
        const afs_path_t *dir = at(reopen(from, 0), "Dir");
        const afs_path_t *file = at(from->fs, "Dir.F");
        int rc;

        fail_allocation(n);
        rc = run(operation, target, dir, file, names);
        failed = allocation_failed();
        /* The write buffer can do without some of what it asks for. */
        if (rc != AFS_OK && (rc != AFS_ERR_NOMEM || !failed))
            ck_abort_msg("allocation %ld: %d, %s", n, rc, afs_last_error());
        if (strcmp(describe_tree(to->fs), rc < 0 ? before : after) != 0)
            ck_abort_msg("allocation %ld left the wrong tree", n);
        expect_clean(to->fs);
        close_disc(from);
        close_disc(to);
        release_since(mark);
        if (allocations_live() != live || descriptors_open() != descriptors)
            ck_abort_msg("allocation %ld leaked", n);
    }
    ck_assert_int_gt(n, 2);
}
END_TEST

START_TEST(each_failure_of_a_rescue_is_clean)
{
    const struct afs_export_options saving = {
        .struct_size = sizeof saving, .conflict = AFS_CONFLICT_OVERWRITE};
    const struct afs_rescue_options options = {.struct_size = sizeof options,
                                               .saving = &saving};
    const char *folder = temp_name("out");
    struct disc *disc = damaged_disc();
    const int descriptors = descriptors_open();
    bool failed = true;

    close_disc(disc);
    for (long n = 0; failed; n++) {
        const void *mark = chores_so_far();
        const long live = allocations_live();
        afs_t *fs = reopen(disc, AFS_OPEN_READ_ONLY);
        int rc;

        fail_allocation(n);
        rc = afs_rescue(fs, folder, &options, NULL, NULL);
        failed = allocation_failed();
        if (rc != AFS_ERR_INCOMPLETE && (rc != AFS_ERR_NOMEM || !failed))
            ck_abort_msg("allocation %ld: %d, %s", n, rc, afs_last_error());
        close_disc(disc);
        release_since(mark);
        if (allocations_live() != live || descriptors_open() != descriptors)
            ck_abort_msg("allocation %ld leaked", n);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, each_failure_of_a_rescue_is_clean);
    tcase_add_loop_test(tests, each_failure_is_clean, 0, OPERATIONS);
}
