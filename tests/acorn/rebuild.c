/* Lost maps are worked out again, and every doubt about a file is named. */
#include "acorn/rig.h"

static const char *const corpus[] = {
    "school-v092.dat", "school-v124.dat", "filestore-floppy.img",
    "filestore-e01-v123.img", "filestore-e01s-v140.img"};

/* A line for each outcome: "path outcome guess|sure offset length". */
struct fates {
    struct afs_job job;
    char text[1 << 17];
    size_t length;
};

static void note_fate(void *context, const struct afs_report *report)
{
    static const char *const words[] = {"",       "intact", "moved",  "rebuilt",
                                        "partly", "gone",   "deleted"};
    struct fates *fates = context;

    if (!report->outcome)
        return;
    fates->length += (size_t)snprintf(
        fates->text + fates->length, sizeof fates->text - fates->length,
        "%s %s %s %u %u\n", report->path, words[report->outcome],
        report->is_guess ? "guess" : "sure", (unsigned)report->offset,
        (unsigned)report->length);
    ck_assert_uint_lt(fates->length, sizeof fates->text);
}

/* Repair, and return the outcomes. A rescue's dry run is left open. */
static const char *mend(struct disc *disc, uint32_t flags)
{
    struct fates *fates = scratch(sizeof *fates);

    fates->job = (struct afs_job)AFS_JOB_INIT;
    fates->job.flags = flags;
    fates->job.context = fates;
    fates->job.report = note_fate;
    reopen(disc, 0);
    if (flags)
        ck_ok(afs_begin(disc->fs, AFS_BEGIN_DRY_RUN));
    ck_ok(afs_repair(disc->fs, &fates->job));
    expect_clean(disc->fs);
    return fates->text;
}

/* Seed 0 gives zeros, and any other gives noise. */
static void spoil(uint8_t *bytes, size_t sectors, int seed)
{
    if (seed)
        memcpy(bytes, random_bytes((uint64_t)seed, sectors * 256),
               sectors * 256);
    else
        memset(bytes, 0, sectors * 256);
}

struct contents {
    const char *path;
    void *data;
    size_t size;
    uint64_t sin;
};

static struct contents contents_of(afs_t *fs, const char *path)
{
    struct contents file = {.path = text("%s", path)};

    ck_ok(afs_read_bytes(at(fs, "%s", path), &file.data, &file.size));
    later(afs_free, file.data);
    file.sin = stat_of(at(fs, "%s", path)).id;
    return file;
}

/* Whether a file has its old bytes, and at most the rest of its last sector. */
static bool is_back(afs_t *fs, const struct contents *old)
{
    struct contents now;

    if (afs_is_file(at(fs, "%s", old->path)) != 1)
        return false;
    now = contents_of(fs, old->path);
    return now.size >= old->size && now.size < old->size + 256 &&
           (!old->size || memcmp(now.data, old->data, old->size) == 0);
}

struct listing {
    struct contents files[1100];
    size_t count;
    const char *dirs[60];
    size_t dir_count;
};

static int list_object(void *context, const afs_path_t *path, int event)
{
    struct listing *listing = context;
    const char *name = text("%s", afs_path_text(path));

    if (event == AFS_WALK_FILE)
        listing->files[listing->count++].path = name;
    else if (event == AFS_WALK_ENTER)
        listing->dirs[listing->dir_count++] = name;
    return 0;
}

static struct listing *list_all(afs_t *fs)
{
    struct listing *listing = scratch(sizeof *listing);

    ck_ok(afs_walk(at(fs, "$"), list_object, listing));
    for (size_t i = 0; i < listing->count; i++)
        listing->files[i] = contents_of(fs, listing->files[i].path);
    return listing;
}

static struct disc *copy_of(const struct disc *disc)
{
    return disc_of(memcpy(scratch(disc->size), disc->bytes, disc->size),
                   disc->size);
}

START_TEST(a_file_comes_back_under_its_name)
{
    struct disc *disc = furnish(acorn_disc(20));
    const struct contents old = contents_of(disc->fs, "Dir.Sub.Z");

    spoil(map_of(disc, old.path), 1, _i);
    ck_assert_str_eq(mend(disc, 0), "$.Dir.Sub.Z rebuilt sure 8960 256\n");
    ck_assert(is_back(disc->fs, &old));
    submit(disc, text("rebuilt-file-%d", _i));
}
END_TEST

START_TEST(the_files_of_real_servers_come_back)
{
    struct disc *sound = corpus_disc(corpus[_i]);
    const struct listing *listing = list_all(sound->fs);
    uint64_t state = (uint64_t)_i;

    for (int n = 0; n < 12; n++) {
        const void *mark = chores_so_far();
        const struct contents old =
            n ? listing->files[random_below(&state, (uint32_t)listing->count)]
              : contents_of(sound->fs, _i == 2 ? "$.Passwords" : "$.Chained");
        struct disc *disc = copy_of(sound);

        spoil(sector_at(disc, old.sin), 1, n % 2);
        ck_contains(mend(disc, 0), text("%s rebuilt", old.path));
        ck_assert_msg(is_back(disc->fs, &old), "%s", old.path);
        release_since(mark);
    }
}
END_TEST

START_TEST(directories_and_the_root_come_back_exactly)
{
    struct disc *disc = corpus_disc(corpus[_i]);
    const struct listing *listing = list_all(disc->fs);
    const char *tree = describe_tree(disc->fs);
    const char *fates;

    /* Backwards, so that each is found before its parent is spoilt. */
    for (size_t i = listing->dir_count; i-- > 0;)
        if (i % 3 == 0)
            spoil(map_of(disc, listing->dirs[i]), 1, (int)i % 2);
    fates = mend(disc, 0);
    ck_contains(fates, "$ rebuilt sure 0 0\n");
    ck_assert_ptr_null(strstr(fates, "guess"));
    ck_assert(strcmp(describe_tree(disc->fs), tree) == 0);
    submit(disc, text("rebuilt-dirs-%d", _i));
}
END_TEST

START_TEST(a_chain_is_rejoined_after_a_lost_block)
{
    struct disc *disc = _i < 4 ? corpus_disc(corpus[_i / 2]) : acorn_disc(20);
    const char *tree;

    if (_i >= 4)
        put_fragmented(disc->fs, "Chained", 150);
    tree = describe_tree(disc->fs);
    spoil(sector_at(disc, get_le24(map_of(disc, "Chained") + 250)), 1, _i % 2);
    ck_contains(mend(disc, 0), "$.Chained rebuilt guess");
    ck_assert(strcmp(describe_tree(disc->fs), tree) == 0);
    submit(disc, text("rejoined-%d", _i));
}
END_TEST

START_TEST(a_chain_that_cannot_be_rejoined_is_partly_lost)
{
    struct disc *disc = acorn_disc(20);
    uint8_t *block;

    put_fragmented(disc->fs, "Chained", 49);
    block = sector_at(disc, get_le24(map_of(disc, "Chained") + 250));
    mark_free(disc, get_le24(block + 10), true);
    spoil(block, 1, 0);
    ck_contains(mend(disc, 0), "$.Chained partly sure 12288 ");
    expect_random(at(disc->fs, "Chained"), 7, 48 * 256);
}
END_TEST

START_TEST(a_map_that_was_wiped_with_its_data_is_only_a_guess)
{
    struct disc *disc = furnish(acorn_disc(20));

    spoil(map_of(disc, "Dir.Sub.Z"), 4, 0);
    ck_assert_str_eq(mend(disc, 0), "$.Dir.Sub.Z rebuilt guess 0 9216\n");
}
END_TEST

START_TEST(neighbours_that_lose_their_maps_are_told_apart)
{
    struct disc *disc = acorn_disc(20);
    const struct listing *listing;

    ck_ok(afs_begin(disc->fs, AFS_BEGIN_BULK));
    for (size_t i = 0; i < 9; i++)
        put_random(at(disc->fs, "F%zu", i), i, i * 7001);
    ck_ok(afs_end(disc->fs));
    listing = list_all(disc->fs);
    for (size_t i = 0; i < listing->count; i++)
        if (listing->files[i].path[2] == 'F')
            spoil(sector_at(disc, listing->files[i].sin), 1, (int)i % 2);
    ck_contains(mend(disc, 0), "$.F1 rebuilt guess 0 7168\n");
    for (size_t i = 0; i < listing->count; i++)
        ck_assert(is_back(disc->fs, &listing->files[i]));
}
END_TEST

START_TEST(compaction_and_guards_do_not_mislead)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct contents old;
    struct disc *disc;

    options.heads = _i % 2 ? 16 : 4;
    options.cylinders = 12;
    disc = furnish(new_disc("acorn", 12 * 528 * 256, &options));
    put_random(at(disc->fs, "Big"), 1, 200000);
    if (_i / 2)
        ck_ok(afs_compact(disc->fs, NULL));
    old = contents_of(disc->fs, "Big");
    spoil(map_of(disc, "Big"), 1, 0);
    spoil(map_of(disc, "Dir"), 1, 0);
    ck_contains(mend(disc, 0), "$.Big rebuilt");
    ck_assert(is_back(disc->fs, &old));
    expect_random(at(disc->fs, "Dir.X"), 4, 700);
}
END_TEST

START_TEST(leaked_data_is_kept_and_joins_no_distant_file)
{
    struct disc *disc = furnish(acorn_disc(20));
    const struct contents old = contents_of(disc->fs, "A");
    const uint32_t leak = 19 * SPC + 50;

    spoil(sector_at(disc, leak), 2, 9);
    for (uint32_t i = 0; i < 3; i++)
        mark_free(disc, leak + i, false);
    if (_i)
        spoil(map_of(disc, "A"), 1, 0);
    ck_contains(mend(disc, 0), text("$.Lost.D%06X rebuilt guess 0 512", leak));
    expect_random(at(disc->fs, "Lost.D%06X", leak), 9, 512);
    ck_assert(is_back(disc->fs, &old));
}
END_TEST

START_TEST(accounts_outlive_their_map_and_their_neighbours)
{
    struct disc *disc = acorn_disc(20);
    struct afs_user user = AFS_USER_INIT;

    for (int i = 0; i < 20; i++) {
        user.name = text("User%d", i);
        ck_ok(afs_user_add(disc->fs, &user, 0));
    }
    spoil(_i < 2 ? map_of(disc, "Passwords") : data_of(disc, "Passwords"), 1,
          _i % 2);
    ck_result(afs_check(reopen(disc, 0), NULL), AFS_ERR_CORRUPT);
    ck_contains(mend(disc, 0), _i < 2 ? "$.Passwords rebuilt"
                                      : "$.Passwords partly sure 0 279");
    ck_ok(afs_user_find(disc->fs, "Syst", &user));
    ck_assert(user.privilege & AFS_PRIVILEGE_SYSTEM);
    for (int i = _i < 2 ? 0 : 6; i < 20; i++)
        ck_ok(afs_user_find(disc->fs, text("User%d", i), &user));
    submit(disc, text("accounts-%d", _i));
}
END_TEST

START_TEST(a_system_user_that_was_removed_is_not_put_back)
{
    struct disc *disc = acorn_disc(20);
    struct afs_user user = AFS_USER_INIT;

    ck_ok(afs_user_remove(disc->fs, "Syst"));
    ck_contains(notices(disc->fs), "no system user");
    mend(disc, 0);
    ck_result(afs_user_find(disc->fs, "Syst", &user), AFS_ERR_USER_NOT_FOUND);
}
END_TEST

/* Whether some file anywhere has these bytes. */
static bool is_somewhere(const struct listing *now, const struct contents *old)
{
    for (size_t i = 0; i < now->count; i++)
        if (now->files[i].size == old->size &&
            (!old->size || !memcmp(now->files[i].data, old->data, old->size)))
            return true;
    return false;
}

static int note_low_sector(void *context, uint64_t start, uint64_t count)
{
    (void)count;
    *(bool *)context |= start < 48;
    return 0;
}

START_TEST(a_bitmap_of_noise_hides_nothing)
{
    struct disc *sound = corpus_disc("filestore-floppy.img");
    const struct listing *before = list_all(sound->fs);
    struct disc *disc = copy_of(sound);
    const struct listing *after;

    spoil(sector_at(disc, 32), 16, _i);
    mend(disc, 0);
    after = list_all(disc->fs);
    for (size_t i = 0; i < before->count; i++) {
        const struct contents *old = &before->files[i];
        bool is_hit = old->sin < 48;

        ck_ok(afs_list_extents(at(sound->fs, "%s", old->path), note_low_sector,
                               &is_hit));
        ck_assert_msg(is_hit || is_somewhere(after, old), "%s", old->path);
    }
    submit(disc, text("noisy-bitmap-%d", _i));
}
END_TEST

START_TEST(a_full_disc_gives_up_everything)
{
    struct disc *disc =
        furnish(_i / 2 ? floppy_disc((uint32_t)_i / 2) : acorn_disc(20));
    const struct listing *before;
    const struct listing *after;

    fill_disc(disc->fs);
    before = list_all(disc->fs);
    spoil(data_of(disc, "$") + 256, 1, 0);
    if (_i / 2 == AFS_MEDIUM_FLOPPY) {
        close_disc(disc);
        disc = disc_of(interleave(disc->bytes, false), disc->size);
    }
    ck_contains(mend(disc, _i % 2 ? AFS_JOB_RESCUE : 0), "Dir.Sub.Z moved");
    after = list_all(disc->fs);
    for (size_t i = 0; i < before->count; i++)
        ck_assert(is_somewhere(after, &before->files[i]));
    if (_i == 0)
        submit(disc, "full-and-rootless");
}
END_TEST

START_TEST(both_files_that_share_sectors_are_named)
{
    struct disc *disc = furnish(acorn_disc(20));
    const char *fates;

    put_le24(map_of(disc, "B") + 10, get_le24(map_of(disc, "A") + 10) + 2);
    fates = mend(disc, 0);
    ck_contains(fates, "$.A partly guess 512 488\n");
    ck_contains(fates, "$.B partly guess 0 512\n");
}
END_TEST

START_TEST(a_deleted_entry_does_not_pass_for_another_file)
{
    struct disc *disc = furnish(acorn_disc(20));
    const uint32_t sin = (uint32_t)stat_of(at(disc->fs, "A")).id;
    uint8_t *slot = entry_of(disc, "Dir.Y");

    ck_ok(afs_unlink(at(disc->fs, "Dir.Y")));
    spoil(data_of(disc, "Dir"), 1, 0);
    put_le24(slot + 23, sin);
    if (_i) {
        orphan(disc, "$", "A");
        ck_contains(mend(disc, 0), "$.Dir.Y rebuilt guess 0 1000\n");
    } else {
        mend(disc, 0);
        ck_result(afs_is_file(at(disc->fs, "Dir.Y")), 0);
    }
}
END_TEST

START_TEST(deleted_files_are_guessed_and_repair_spares_them)
{
    struct disc *disc = furnish(acorn_disc(20));
    const char *fates;

    ck_ok(afs_rename(at(disc->fs, "B"), at(disc->fs, "Bob.B"), 0));
    ck_ok(afs_unlink(at(disc->fs, "Dir.Sub.Z")));
    ck_ok(afs_rmdir(at(disc->fs, "Dir.Sub")));
    ck_ok(afs_unlink(at(disc->fs, "Bob.B")));
    if (_i) {
        orphan(disc, "Dir", "X");
        mend(disc, 0);
    }
    fates = mend(disc, AFS_JOB_RESCUE | AFS_JOB_DELETED);
    ck_assert_str_eq(fates, "$.Deleted.B deleted guess 0 600\n"
                            "$.Deleted.Z deleted guess 0 9000\n");
    expect_random(at(disc->fs, "Deleted.B"), 2, 600);
    expect_random(at(disc->fs, "Deleted.Z"), 6, 9000);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_file_comes_back_under_its_name, 0, 2);
    tcase_add_loop_test(tests, the_files_of_real_servers_come_back, 0, 5);
    tcase_add_loop_test(tests, directories_and_the_root_come_back_exactly, 0,
                        5);
    tcase_add_loop_test(tests, a_chain_is_rejoined_after_a_lost_block, 0, 6);
    tcase_add_test(tests, a_chain_that_cannot_be_rejoined_is_partly_lost);
    tcase_add_test(tests, a_map_that_was_wiped_with_its_data_is_only_a_guess);
    tcase_add_test(tests, neighbours_that_lose_their_maps_are_told_apart);
    tcase_add_loop_test(tests, compaction_and_guards_do_not_mislead, 0, 4);
    tcase_add_loop_test(tests, leaked_data_is_kept_and_joins_no_distant_file, 0,
                        2);
    tcase_add_loop_test(tests, accounts_outlive_their_map_and_their_neighbours,
                        0, 4);
    tcase_add_test(tests, a_system_user_that_was_removed_is_not_put_back);
    tcase_add_loop_test(tests, a_bitmap_of_noise_hides_nothing, 0, 8);
    tcase_add_loop_test(tests, a_full_disc_gives_up_everything, 0, 6);
    tcase_add_test(tests, both_files_that_share_sectors_are_named);
    tcase_add_loop_test(tests, a_deleted_entry_does_not_pass_for_another_file,
                        0, 2);
    tcase_add_loop_test(tests, deleted_files_are_guessed_and_repair_spares_them,
                        0, 2);
}
