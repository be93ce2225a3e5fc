/*
 * Fail the Nth allocation, and the Nth I/O, for every N. The call that meets
 * it gives an error, leaks nothing, changes nothing, and works when repeated.
 */
#include "support/sim.h"
#include "support/workload.h"

enum { WORK_STEPS = 40 };
enum step { READ = WORK_STEPS, CHECK, COMPACT, FLUSH, STEPS };
enum fault { MEMORY, IO_ONCE, IO_STAYS };

static int read_object(void *context, const afs_path_t *path, int event)
{
    size_t size;
    void *data = NULL;
    int rc = event == AFS_WALK_FILE ? afs_read_bytes(path, &data, &size) : 0;

    (void)context;
    afs_free(data);
    return event < 0 ? event : rc;
}

static int run_step(afs_t *fs, int step)
{
    uint64_t seed = 1000003U * (uint64_t)step;
    const struct op op = random_op(&seed, 3000);
    afs_path_t *root;
    int rc;

    switch (step) {
    case READ:
        rc = afs_path_new(fs, "", &root);
        if (rc == AFS_OK)
            rc = afs_walk(root, read_object, NULL);
        afs_path_free(root);
        return rc;
    case CHECK:
        return afs_check(fs, NULL);
    case COMPACT:
        return afs_compact(fs, NULL);
    case FLUSH:
        return afs_flush(fs);
    default:
        rc = apply_op(fs, &op);
        return is_refusal(rc) ? AFS_OK : rc;
    }
}

static char *tree_on(struct sim *sim)
{
    afs_t *fs;
    char *tree;

    ck_ok(sim_open(sim, AFS_OPEN_READ_ONLY, &fs));
    expect_clean(fs);
    tree = describe_tree(fs);
    afs_discard(fs);
    return tree;
}

struct trial {
    struct sim *sim;
    const struct disc *disc;
    const char *trees[STEPS + 1]; /* before each step, and after the last */
    long in_doubt;
};

/* A flush that could not be undone either must still be all or nothing. */
static void judge_image(struct trial *trial)
{
    const bool in_doubt = strstr(afs_last_error(), "undoing the flush failed");
    const char *tree = tree_on(trial->sim);

    if (strcmp(tree, trial->trees[0]) == 0)
        return;
    if (!in_doubt || strcmp(tree, trial->trees[STEPS]) != 0)
        ck_abort_msg("a failed flush changed the disc");
    trial->in_doubt++;
}

/* False once the fault comes too late to strike. */
static bool try_fault(struct trial *trial, enum fault fault, long n)
{
    const long live = allocations_live();
    const void *mark = chores_so_far();
    int step = -1;
    bool struck;
    afs_t *fs;
    int rc;

    sim_load(trial->sim, trial->disc->bytes, trial->disc->size);
    fail_allocation(fault == MEMORY ? n : -1);
    sim_arm(trial->sim, fault == IO_ONCE ? SIM_FAULT_ONCE : SIM_FAULT_STAYS,
            fault == MEMORY ? -1 : n);
    rc = sim_open(trial->sim, 0, &fs);
    while (rc == AFS_OK && ++step < STEPS)
        rc = run_step(fs, step);
    struck = allocation_failed();
    struck |= sim_disarm(trial->sim);
    /* The library can do without some memory, but never without an I/O. */
    if (rc == AFS_OK && struck && fault != MEMORY)
        ck_abort_msg("fault %d at %ld went unnoticed", fault, n);
    if (rc != AFS_OK)
        ck_result(rc, fault == MEMORY ? AFS_ERR_NOMEM : AFS_ERR_IO);
    if (step == FLUSH)
        judge_image(trial);
    if (fs && strcmp(describe_tree(fs), trial->trees[step]) != 0)
        ck_abort_msg("fault %d at %ld changed step %d", fault, n, step);
    for (; fs && step < STEPS; step++)
        ck_ok(run_step(fs, step));
    if (fs && strcmp(tree_on(trial->sim), trial->trees[STEPS]) != 0)
        ck_abort_msg("fault %d at %ld spoiled the retry", fault, n);
    afs_discard(fs);
    release_since(mark);
    if (allocations_live() != live)
        ck_abort_msg("fault %d at %ld leaked", fault, n);
    return struck;
}

START_TEST(every_failure_is_clean_and_can_be_retried)
{
    struct disc *disc = small_disc(writable_format(_i / 3));
    struct trial trial = {later(sim_free, sim_new(disc->size)), disc, {0}, 0};
    long n = 0;
    afs_t *fs;

    for (int step = 100; step < 130; step++)
        ck_ok(run_step(disc->fs, step));
    close_disc(disc);
    sim_load(trial.sim, disc->bytes, disc->size);
    ck_ok(sim_open(trial.sim, 0, &fs));
    for (int step = 0; step < STEPS; step++) {
        trial.trees[step] = describe_tree(fs);
        ck_ok(run_step(fs, step));
    }
    trial.trees[STEPS] = describe_tree(fs);
    afs_discard(fs);
    ck_assert(strcmp(trial.trees[0], trial.trees[STEPS]) != 0);
    while (try_fault(&trial, _i % 3, n))
        n++;
    printf("%s: %ld faults of kind %d\n", writable_format(_i / 3), n, _i % 3);
    ck_assert_int_gt(n, 10);
    /* Only at the moment of commit, and only if the device stays dead. */
    ck_assert_int_le(trial.in_doubt, _i % 3 == IO_STAYS ? 2 : 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_failure_is_clean_and_can_be_retried, 0,
                        3 * writable_format_count());
}
