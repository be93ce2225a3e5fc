/*
 * Fail the Nth allocation and the Nth I/O of the operations that only Acorn
 * discs have, or that need a damaged disc. core/faults.c has the others.
 */
#include "acorn/rig.h"
#include "formats/adfs/map.h"
#include "support/sim.h"

enum work { REPAIR, SALVAGE, RESIZE, ADD_USER, PARTITION, WORKS };

static struct disc *disc_for(enum work work)
{
    struct disc *disc = furnish(acorn_disc(12));

    if (work == REPAIR) {
        put_le24(map_of(disc, "B") + 10, get_le24(map_of(disc, "A") + 10));
        entry_of(disc, "C")[2] = 'B';
        orphan(disc, "$", "Dir");
    }
    close_disc(disc);
    if (work == SALVAGE) {
        memset(sector_at(disc, SPC + 1), 0, 256);
        memset(sector_at(disc, 2 * SPC + 1), 0, 256);
    }
    if (work == PARTITION) {
        memset(disc->bytes, 0, 512);
        put_le24(disc->bytes + MAP_STARTS, 9);
        put_le24(disc->bytes + MAP_LENGTHS, 12 * SPC - 9);
        put_le24(disc->bytes + MAP_SECTORS, 12 * SPC);
        disc->bytes[MAP_END] = 3;
    }
    return disc;
}

static int do_work(afs_t *fs, enum work work)
{
    const struct afs_user user = {sizeof user, .name = "Form.Ann"};

    if (work == RESIZE)
        return afs_resize(fs, 5, NULL);
    if (work == ADD_USER)
        return afs_user_add(fs, &user, AFS_USER_ADD_DIRECTORY);
    if (work == PARTITION)
        return afs_partition(fs, NULL, NULL, NULL);
    return afs_repair(fs, NULL);
}

/* Returns the final tree, or NULL once the fault comes too late to strike. */
static const char *try_fault(struct sim *sim, enum work work, bool memory,
                             long n)
{
    struct afs_info info = AFS_INFO_INIT;
    const char *tree;
    bool struck;
    afs_t *fs;
    int rc;

    fail_allocation(memory ? n : -1);
    sim_arm(sim, SIM_FAULT_ONCE, memory ? -1 : n);
    rc = sim_open(sim, AFS_OPEN_SALVAGE, &fs);
    if (rc == AFS_OK)
        rc = do_work(fs, work);
    struck = allocation_failed();
    struck |= sim_disarm(sim);
    if (rc != AFS_OK || (struck && !memory)) {
        ck_result(rc, memory ? AFS_ERR_NOMEM : AFS_ERR_IO);
        ck_ok(fs ? AFS_OK : sim_open(sim, AFS_OPEN_SALVAGE, &fs));
        ck_ok(afs_get_info(fs, &info));
        if (info.unflushed)
            ck_abort_msg("fault %ld left changes behind", n);
        ck_ok(do_work(fs, work));
    }
    expect_clean(fs);
    tree = describe_tree(fs);
    afs_discard(fs);
    return struck || n < 0 ? tree : NULL;
}

START_TEST(every_failure_is_clean_and_can_be_retried)
{
    const struct disc *disc = disc_for(_i / 2);
    struct sim *sim = later(sim_free, sim_new(disc->size));
    const char *wanted;
    const char *tree;
    long n = 0;

    sim_load(sim, disc->bytes, disc->size);
    wanted = try_fault(sim, _i / 2, true, -1);
    do {
        const long live = allocations_live();
        const void *mark = chores_so_far();

        tree = try_fault(sim, _i / 2, _i % 2, n++);
        if (tree && strcmp(tree, wanted) != 0)
            ck_abort_msg("fault %ld changed the result", n - 1);
        release_since(mark);
        if (allocations_live() != live)
            ck_abort_msg("fault %ld leaked", n - 1);
    } while (tree);
    ck_assert_int_gt(n, 10);
}
END_TEST

START_TEST(a_file_appears_whole_or_not_at_all)
{
    const char *name = temp_name("d.dat");
    long n = 0;
    afs_t *fs;

    for (;; n++) {
        int rc;

        fail_allocation(n);
        rc = afs_create(name, NULL, &fs);
        if (rc == AFS_OK)
            rc = afs_close(fs);
        allocation_failed();
        if (rc == AFS_OK)
            break;
        ck_result(rc, AFS_ERR_NOMEM);
        ck_result(afs_open(name, NULL, &fs), AFS_ERR_NOT_FOUND);
        ck_assert_int_ne(remove(temp_name("d.dsc")), 0);
    }
    ck_assert_int_gt(n, 10);
    ck_ok(afs_open(name, NULL, &fs));
    expect_clean(fs);
    afs_discard(fs);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_failure_is_clean_and_can_be_retried, 0,
                        2 * WORKS);
    tcase_add_test(tests, a_file_appears_whole_or_not_at_all);
}
