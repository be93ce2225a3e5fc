/*
 * Cut the power at every write and sync of a mixed workload, and again during
 * recovery. The image must always have exactly the old tree and length, or the
 * new tree and length.
 */
#include "support/sim.h"
#include "support/workload.h"

struct trial {
    struct sim *sim;
    uint8_t *start; /* the image before this round */
    size_t size;
    size_t new_size;
    bool stays_short; /* every round starts from the same short image */
    uint64_t round;
    char *old_tree;
    char *new_tree;
    long cuts;
    long recovery_cuts;
    long rolled_back;
    long violations;
    long growths;
};

/* Everything but the result is released, since there are so many of these. */
static char *snapshot(struct sim *sim, uint32_t flags, long *recovered)
{
    const void *mark = chores_so_far();
    struct afs_info info = AFS_INFO_INIT;
    char *tree = NULL;
    afs_t *fs;

    if (sim_open(sim, flags, &fs) == AFS_OK && afs_check(fs, NULL) == AFS_OK) {
        ck_ok(afs_get_info(fs, &info));
        *recovered += (info.state & AFS_STATE_RECOVERED) != 0;
        tree =
            text("%" PRIu64 " free\n%s", free_sectors(fs), describe_tree(fs));
    }
    tree = strdup(tree ? tree : "damaged");
    release_since(mark);
    afs_discard(fs);
    return tree;
}

/* Make this round's changes, and flush them with the power failing at `cut`. */
static int play_round(struct trial *trial, long cut)
{
    struct afs_acorn_info acorn = AFS_ACORN_INFO_INIT;
    uint64_t seed = trial->round;
    afs_t *fs;
    int rc;

    sim_load(trial->sim, trial->start, trial->size);
    ck_ok(sim_open(trial->sim, 0, &fs));
    for (int i = 0; i < 24; i++) {
        const struct op op = random_op(&seed, 1500);

        rc = apply_op(fs, &op);
        ck_result(is_refusal(rc) ? AFS_OK : rc, AFS_OK);
    }
    if (trial->round % 5 == 4 && afs_get_acorn_info(fs, &acorn) == AFS_OK)
        if (afs_resize(fs, trial->round % 2 ? 10 : 13, NULL) != AFS_OK)
            ck_says("the contents need");
    sim_arm(trial->sim, SIM_POWER_CUT, cut);
    rc = afs_flush(fs);
    afs_discard(fs);
    return rc;
}

static void cut_recovery(struct trial *trial)
{
    struct sim *sim = trial->sim;

    for (bool cut = true; cut; trial->recovery_cuts += cut) {
        afs_t *fs;

        sim_arm(sim, SIM_POWER_CUT, random_below(&sim->seed, 12));
        sim_open(sim, 0, &fs);
        afs_discard(fs);
        cut = sim_disarm(sim) && random_below(&sim->seed, 3);
        sim_reboot(sim);
    }
}

/* False once the flush gets to its end. */
static bool try_cut(struct trial *trial, long cut)
{
    const int rc = play_round(trial, cut);
    const bool struck = sim_disarm(trial->sim);
    uint64_t written;
    long ignored = 0;
    bool is_old;
    bool is_new;
    char *seen;
    char *kept;

    sim_reboot(trial->sim);
    written = trial->sim->bytes_written;
    seen = snapshot(trial->sim, AFS_OPEN_READ_ONLY, &trial->rolled_back);
    if (trial->sim->bytes_written != written || (!struck && rc < 0))
        ck_abort_msg("a reader wrote, or a flush failed for no reason");
    cut_recovery(trial);
    kept = snapshot(trial->sim, 0, &ignored);
    is_old = strcmp(kept, trial->old_tree) == 0 &&
             trial->sim->image.size == trial->size;
    is_new = strcmp(kept, trial->new_tree) == 0 &&
             trial->sim->image.size == trial->new_size;
    trial->violations +=
        strcmp(seen, kept) != 0 || !(is_new || (is_old && rc < 0));
    if (trial->violations && !trial->sim->lying)
        ck_abort_msg("round %d, cut %ld: %.200s", (int)trial->round, cut, kept);
    trial->cuts += struck;
    free(seen);
    free(kept);
    return struck;
}

static void run_round(struct trial *trial)
{
    long ignored = 0;
    uint8_t *next;

    ck_ok(play_round(trial, -1));
    trial->new_size = trial->sim->image.size;
    trial->growths += trial->new_size > trial->size;
    next = memcpy(scratch(trial->new_size), trial->sim->image.live,
                  trial->new_size);
    trial->new_tree = later(free, snapshot(trial->sim, 0, &ignored));
    ck_assert_str_ne(trial->new_tree, "damaged");
    for (long cut = 0; try_cut(trial, cut); cut++)
        continue;
    trial->round++;
    if (trial->stays_short)
        return;
    trial->old_tree = trial->new_tree;
    trial->start = next;
    trial->size = trial->new_size;
}

static struct trial start_trial(const char *format)
{
    const struct disc *disc = small_disc(format);
    struct trial trial = {.start = disc->bytes, .size = disc->size};
    long ignored = 0;

    trial.sim = later(sim_free, sim_new(2 * disc->size));
    sim_load(trial.sim, disc->bytes, disc->size);
    trial.old_tree = later(free, snapshot(trial.sim, 0, &ignored));
    return trial;
}

/* Cut the image as short as it can be while it still checks clean. */
static bool shorten(struct trial *trial)
{
    long ignored = 0;

    for (size_t size = 2048; size < trial->size; size += 2048) {
        sim_load(trial->sim, trial->start, size);
        trial->old_tree = later(free, snapshot(trial->sim, 0, &ignored));
        if (strcmp(trial->old_tree, "damaged") != 0) {
            trial->size = size;
            trial->stays_short = true;
            return true;
        }
    }
    return false;
}

/* AFS_TEST_CUTS asks for another number, as a slow build may want. */
static long cuts_wanted(const char *format)
{
    const char *asked = getenv("AFS_TEST_CUTS");

    if (asked)
        return strtol(asked, NULL, 10);
    return strcmp(format, "acorn") == 0 ? 10000 : 600;
}

START_TEST(a_power_cut_leaves_the_old_state_or_the_new)
{
    const char *format = writable_format(_i);
    struct trial trial = start_trial(format);

    while (trial.cuts < cuts_wanted(format))
        run_round(&trial);
    printf(
        "%s: %ld cuts in %d flushes, %ld more in recovery, %ld rolled back\n",
        format, trial.cuts, (int)trial.round, trial.recovery_cuts,
        trial.rolled_back);
    ck_assert_int_gt(trial.rolled_back, trial.cuts / 20);
    ck_assert_int_gt(trial.recovery_cuts, trial.cuts / 20);
}
END_TEST

/* A format that keeps a structure at its very end has no sound short image. */
START_TEST(a_power_cut_leaves_a_short_image_its_old_length_or_the_new)
{
    const char *format = writable_format(_i);
    struct trial trial = start_trial(format);

    if (!shorten(&trial)) {
        ck_assert_str_ne(format, "acorn");
        return;
    }
    while (trial.cuts < cuts_wanted(format) / 4 + 100)
        run_round(&trial);
    printf("%s, %zu bytes: %ld cuts in %d flushes, of which %ld grew it\n",
           format, trial.size, trial.cuts, (int)trial.round, trial.growths);
    ck_assert_int_gt(trial.growths, 0);
}
END_TEST

START_TEST(the_trial_notices_a_device_that_ignores_syncs)
{
    struct trial trial = start_trial(writable_format(0));

    trial.sim->lying = true;
    while (trial.round < 3)
        run_round(&trial);
    ck_assert_int_gt(trial.violations, 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_power_cut_leaves_the_old_state_or_the_new, 0,
                        writable_format_count());
    tcase_add_loop_test(
        tests, a_power_cut_leaves_a_short_image_its_old_length_or_the_new, 0,
        writable_format_count());
    tcase_add_test(tests, the_trial_notices_a_device_that_ignores_syncs);
}
