/* Changing an image that ends before its disc does. */
#include "acorn/rig.h"

enum change { WRITE, GROW_DIRECTORY, COMPACT, ENLARGE, SHRINK, CHANGES };

static afs_t *open_cut(struct disc *disc, size_t size)
{
    afs_t *fs;

    save_host_file(temp_name("d.dat"), sector_at(disc, 0), size);
    ck_ok(afs_open(temp_name("d.dat"), NULL, &fs));
    return fs;
}

static struct disc *close_and_load(afs_t *fs)
{
    struct disc *disc = disc_of(NULL, 0);

    ck_ok(afs_close(fs));
    disc->bytes = load_host_file(temp_name("d.dat"), &disc->size);
    return disc;
}

static int grow_directory(afs_t *fs)
{
    int rc = AFS_OK;

    for (int i = 0; i < 20 && rc == AFS_OK; i++)
        rc = afs_touch(at(fs, "Dir.Sub.N%d", i), 0, NULL);
    return rc;
}

static int change(afs_t *fs, enum change what)
{
    switch (what) {
    case WRITE:
        return afs_write_bytes(at(fs, "New"), scratch(500001), 500001, NULL);
    case GROW_DIRECTORY:
        return grow_directory(fs);
    case COMPACT:
        return afs_compact(fs, NULL);
    default:
        return afs_resize(fs, what == ENLARGE ? 50 : 30, NULL);
    }
}

/* Dir.Sub.Z is the last object on a furnished disc. */
static size_t end_of_data(struct disc *disc)
{
    return (size_t)(data_of(disc, "Dir.Sub.Z") - disc->bytes) + 36 * 256;
}

START_TEST(an_image_that_lacks_only_free_space_takes_any_change)
{
    struct disc *disc = furnish(acorn_disc(40));
    afs_t *fs = open_cut(disc, end_of_data(disc) + (_i % 2 ? 100 : 0));

    ck_ok(change(fs, _i / 2));
    disc = close_and_load(fs);
    submit(disc, text("short-changed-%d", _i));
    expect_random(at(disc->fs, "Dir.Sub.Z"), 6, 9000);
    if (_i / 2 >= ENLARGE)
        ck_assert_uint_eq(disc->size,
                          (_i / 2 == ENLARGE ? 50 : 30) * SPC * 256);
}
END_TEST

/* The file is cut off, and perhaps lost or marked free as well. */
START_TEST(only_a_repair_that_says_so_supplies_a_missing_tail)
{
    struct disc *disc = furnish(acorn_disc(_i / CHANGES == 1 ? 15 : 40));
    const size_t size = end_of_data(disc) - 1000;
    struct reports *mended = collect_reports();
    afs_t *fs;

    for (uint32_t i = 0; _i / CHANGES == 1 && i < 4; i++)
        mark_free(disc, (uint32_t)(size / 256) + i, true);
    if (_i / CHANGES == 2)
        orphan(disc, "Dir.Sub", "Z");
    /* With no bitmap missing, the bitmaps alone would call the image whole. */
    if (_i / CHANGES == 1)
        ck_assert_uint_gt(size, disc->size - SPC * 256);
    fs = open_cut(disc, size);
    ck_result(change(fs, _i % CHANGES), AFS_ERR_CORRUPT);
    ck_assert_uint_eq(close_and_load(fs)->size, size);
    ck_ok(afs_open(temp_name("d.dat"), NULL, &fs));
    ck_ok(afs_repair(fs, &mended->job));
    ck_contains(mended->text, "zeros for what is lost");
    submit(close_and_load(fs), text("short-mended-%d", _i / CHANGES));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests,
                        an_image_that_lacks_only_free_space_takes_any_change, 0,
                        2 * CHANGES);
    tcase_add_loop_test(tests,
                        only_a_repair_that_says_so_supplies_a_missing_tail, 0,
                        3 * CHANGES);
}
