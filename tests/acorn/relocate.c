/* Compacting and resizing. */
#include "acorn/rig.h"

static int expect_fewest_extents(void *context, const afs_path_t *path,
                                 int event)
{
    const uint64_t most = *(uint64_t *)context * 256;

    if (event != AFS_WALK_LEAVE &&
        count_extents(path) != DIV_UP(stat_of(path).length, most))
        ck_abort_msg("%s has too many extents", afs_path_text(path));
    return MIN(event, 0);
}

static int count_gap(void *context, uint64_t start, uint64_t count)
{
    uint64_t *gaps = context;

    (void)start;
    gaps[1] += count < gaps[0];
    return 0;
}

START_TEST(compaction_joins_files_and_gathers_free_space)
{
    static const char *const discs[] = {"school-v092.dat", "school-v124.dat",
                                        "filestore-floppy.img"};
    struct disc *disc = corpus_disc(discs[_i]);
    const char *tree = describe_tree(disc->fs);
    const uint64_t free = free_sectors(disc->fs);
    uint64_t gaps[2] = {((uint64_t[]){131, 65, 32})[_i], 0};
    const uint8_t *once;

    ck_ok(afs_compact(disc->fs, NULL));
    submit(disc, text("compacted-%d", _i));
    ck_assert(strcmp(describe_tree(disc->fs), tree) == 0);
    ck_assert_uint_ge(free_sectors(disc->fs), free);
    ck_ok(afs_walk(at(disc->fs, "$"), expect_fewest_extents, gaps));
    ck_ok(afs_list_free_runs(disc->fs, count_gap, gaps));
    ck_assert_uint_le(gaps[1], 1);
    once = memcpy(scratch(disc->size), disc->bytes, disc->size);
    ck_ok(afs_compact(disc->fs, NULL));
    ck_assert(memcmp(sector_at(disc, 0), once, disc->size) == 0);
}
END_TEST

/* No two of these fit in one cylinder, so some have to be split. */
START_TEST(a_full_disc_of_awkward_files_compacts)
{
    struct disc *disc = furnish(acorn_disc(12));
    const char *tree;

    for (int i = 0; free_sectors(disc->fs) > 75; i++)
        put_random(at(disc->fs, "Dir.Sub.F%d", i), (uint64_t)i, 70 * 256);
    fill_disc(disc->fs);
    tree = describe_tree(disc->fs);
    ck_ok(afs_compact(disc->fs, NULL));
    submit(disc, "compacted-awkward");
    ck_assert_str_eq(describe_tree(disc->fs), tree);
}
END_TEST

static void resize_file(const char *name, uint32_t cylinders, const char *tree,
                        bool has_dsc)
{
    struct afs_acorn_info info = AFS_ACORN_INFO_INIT;
    struct disc *disc = disc_of(NULL, 0);
    size_t size;
    afs_t *fs;

    ck_ok(afs_open(name, NULL, &fs));
    ck_ok(afs_resize(fs, cylinders, NULL));
    ck_ok(afs_close(fs));
    disc->bytes = load_host_file(name, &disc->size);
    submit(disc, text("resized-%u", cylinders));
    ck_ok(afs_get_acorn_info(disc->fs, &info));
    ck_assert_uint_eq(disc->size, cylinders * info.sectors_per_cylinder * 256);
    ck_assert(strcmp(describe_tree(disc->fs), tree) == 0);
    if (has_dsc)
        ck_assert_uint_eq(
            get_be24(load_host_file(temp_name("d.dsc"), &size) + 13),
            cylinders << 8 | 2);
}

START_TEST(a_disc_shrinks_and_grows_with_its_descriptor)
{
    const struct disc *disc = corpus_disc("school-v124.dat");
    const char *tree = describe_tree(disc->fs);
    const char *name = temp_name("d.dat");

    save_host_file(name, disc->bytes, disc->size);
    resize_file(name, 450, tree, true);
    resize_file(name, 700, tree, true);
}
END_TEST

START_TEST(packed_bitmaps_push_objects_aside_as_they_grow)
{
    const struct disc *disc = corpus_disc("filestore-floppy.img");

    save_host_file(temp_name("d.img"), disc->bytes, disc->size);
    resize_file(temp_name("d.img"), 300, describe_tree(disc->fs), false);
    resize_file(temp_name("d.img"), 60, describe_tree(disc->fs), false);
}
END_TEST

START_TEST(impossible_sizes_are_refused)
{
    struct disc *disc = furnish(acorn_disc(20));
    const uint64_t root = stat_of(at(disc->fs, "$")).id;
    const char *tree;

    put_random(at(disc->fs, "Big"), 1, 200000);
    tree = describe_tree(disc->fs);
    ck_result(afs_resize(disc->fs, 6, NULL), AFS_ERR_NO_SPACE);
    ck_says("need 2 more cylinders");
    ck_result(afs_resize(disc->fs, 2, NULL), AFS_ERR_GEOMETRY);
    ck_result(afs_resize(disc->fs, 20000, NULL), AFS_ERR_GEOMETRY);
    ck_result(afs_resize(disc->fs, 21, NULL), AFS_ERR_NO_SPACE);
    ck_says("cannot grow");
    ck_ok(afs_resize(disc->fs, 8, NULL));
    ck_assert_str_eq(describe_tree(reopen(disc, 0)), tree);
    ck_assert_uint_eq(stat_of(at(disc->fs, "$")).id, root);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, compaction_joins_files_and_gathers_free_space, 0,
                        3);
    tcase_add_test(tests, a_full_disc_of_awkward_files_compacts);
    tcase_add_test(tests, a_disc_shrinks_and_grows_with_its_descriptor);
    tcase_add_test(tests, packed_bitmaps_push_objects_aside_as_they_grow);
    tcase_add_test(tests, impossible_sizes_are_refused);
}
