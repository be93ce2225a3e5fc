/* The rules for handles, paths and public structs, on the first format. */
#include "support/workload.h"

static struct disc *any_disc(void)
{
    return small_disc(writable_format(0));
}

static afs_path_t *child_of(const afs_path_t *base, const char *name)
{
    afs_path_t *path;

    ck_ok(afs_path_child(base, name, &path));
    return path;
}

START_TEST(a_path_outlives_its_volume)
{
    struct disc *disc = any_disc();
    afs_path_t *path = child_of(at(disc->fs, "DIR"), "FILE");
    afs_path_t *joined;
    afs_dir_t *dir;

    ck_assert_ptr_eq(afs_path_volume(path), disc->fs);
    close_disc(disc);
    ck_assert_ptr_null(afs_path_volume(path));
    ck_assert_str_eq(afs_path_name(path), "FILE");
    ck_assert_str_eq(afs_path_part(path, 1), "DIR");
    ck_assert_ptr_null(afs_path_part(path, 3));
    ck_ok(afs_path_join(afs_path_parent(path), "FILE", &joined));
    ck_assert(afs_path_equal(joined, path) &&
              !afs_path_equal(path, afs_path_parent(path)));
    ck_result(afs_exists(path), AFS_ERR_CLOSED);
    ck_result(afs_write_bytes(path, "", 0, NULL), AFS_ERR_CLOSED);
    ck_result(afs_dir_open(path, &dir), AFS_ERR_CLOSED);
    afs_path_free(joined);
    afs_path_free(path);
}
END_TEST

START_TEST(a_rooted_path_ignores_its_base)
{
    afs_t *fs = any_disc()->fs;
    afs_path_t *root = at(fs, "%s", "");
    afs_path_t *path;

    ck_assert_ptr_eq(afs_path_parent(root), root);
    ck_ok(afs_path_join(at(fs, "A"), afs_path_text(at(fs, "B")), &path));
    ck_assert_uint_eq(afs_path_depth(path), 1);
    afs_path_free(path);
    ck_result(afs_path_child(root, "", &path), AFS_ERR_BAD_NAME);
    ck_result(afs_path_new(fs, memset(scratch(5000), 'x', 5000), &path),
              AFS_ERR_BAD_NAME);
    ck_assert_ptr_null(path);
}
END_TEST

START_TEST(discarding_and_reading_leave_the_image_alone)
{
    struct disc *disc = any_disc();
    const uint8_t *before =
        memcpy(scratch(disc->size), disc->bytes, disc->size);
    afs_t *fs = reopen(
        disc, ((uint32_t[]){0, AFS_OPEN_DRY_RUN, AFS_OPEN_READ_ONLY})[_i]);

    ck_result(afs_write_bytes(at(fs, "F"), "x", 1, NULL),
              _i < 2 ? AFS_OK : AFS_ERR_READ_ONLY);
    ck_result(afs_exists(at(fs, "F")), _i < 2);
    if (_i)
        ck_ok(afs_flush(fs));
    afs_discard(fs);
    disc->fs = NULL;
    ck_assert(memcmp(disc->bytes, before, disc->size) == 0);
}
END_TEST

/* As a program built against an earlier, or a later, release would pass them.
 */
START_TEST(structs_may_be_shorter_or_longer)
{
    struct disc *disc = any_disc();
    struct {
        struct afs_open_options known;
        uint64_t future;
    } longer = {{.struct_size = sizeof longer}, 0};
    struct {
        struct afs_info known;
        uint64_t future;
    } more = {{.struct_size = sizeof more}, 77};
    uint32_t *shorter = scratch(2 * sizeof *shorter - 1);
    afs_t *fs;

    shorter[0] = 2 * sizeof *shorter;
    shorter[1] = AFS_OPEN_READ_ONLY;
    ck_ok(afs_open_memory(disc->bytes, disc->size, (void *)shorter, &fs));
    ck_result(afs_touch(at(fs, "F"), 0, NULL), AFS_ERR_READ_ONLY);
    shorter[1] = 0;
    ck_ok(afs_get_info(fs, (void *)shorter));
    ck_assert(shorter[0] == 8 && shorter[1] & AFS_HAS_WRITE);
    ck_ok(afs_get_info(fs, &more.known));
    ck_assert(more.known.struct_size == sizeof more && more.future == 0);
    afs_discard(fs);
    ck_ok(afs_open_memory(disc->bytes, disc->size, &longer.known, &fs));
    afs_discard(fs);
    longer.future = 1;
    ck_result(afs_open_memory(disc->bytes, disc->size, &longer.known, &fs),
              AFS_ERR_UNSUPPORTED);
    longer.known.struct_size = 0;
    ck_result(afs_open_memory(disc->bytes, disc->size, &longer.known, &fs),
              AFS_ERR_INVALID);
    ck_says("_INIT");
}
END_TEST

START_TEST(nonsense_is_refused_without_a_crash)
{
    afs_t *fs = any_disc()->fs;
    struct afs_device device = AFS_DEVICE_INIT;
    afs_t *none;
    int depth = 0;

    ck_result(afs_open(NULL, NULL, &none), AFS_ERR_INVALID);
    ck_result(afs_open_device(&device, NULL, &none), AFS_ERR_INVALID);
    ck_result(afs_flush(NULL), AFS_ERR_INVALID);
    ck_result(afs_get_info(fs, NULL), AFS_ERR_INVALID);
    ck_result(afs_unlink(NULL), AFS_ERR_INVALID);
    ck_result(afs_write_bytes(at(fs, "F"), NULL, 1, NULL), AFS_ERR_INVALID);
    ck_result(afs_mkdir(at(fs, "D"), 0x100, NULL), AFS_ERR_UNSUPPORTED);
    ck_ok(afs_close(NULL));
    while (afs_begin(fs, 0) == AFS_OK)
        depth++;
    ck_assert_int_ge(depth, 16);
    ck_result(afs_touch(at(fs, "F"), 0, NULL), AFS_ERR_LIMIT);
}
END_TEST

static int delete_but_skip(void *context, const afs_path_t *path, int event)
{
    (void)context;
    if (afs_path_match(path, "KEEP") || !afs_path_depth(path))
        return afs_path_depth(path) ? AFS_WALK_SKIP : 0;
    return event == AFS_WALK_ENTER ? 0 : afs_unlink(path);
}

START_TEST(a_walk_may_skip_and_may_delete)
{
    afs_t *fs = any_disc()->fs;
    afs_path_t *kept = child_of(at(fs, "KEEP"), "SUB");
    afs_path_t *gone = child_of(at(fs, "GO"), "SUB");

    ck_ok(afs_mkdir(kept, AFS_MKDIR_PARENTS, NULL));
    ck_ok(afs_mkdir(gone, AFS_MKDIR_PARENTS, NULL));
    put_random(at(fs, "F"), 1, 10);
    ck_ok(afs_walk(at(fs, "%s", ""), delete_but_skip, NULL));
    ck_result(afs_exists(kept), 1);
    ck_result(afs_exists(afs_path_parent(gone)), 0);
    ck_result(afs_exists(at(fs, "F")), 0);
    afs_path_free(kept);
    afs_path_free(gone);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_path_outlives_its_volume);
    tcase_add_test(tests, a_rooted_path_ignores_its_base);
    tcase_add_loop_test(tests, discarding_and_reading_leave_the_image_alone, 0,
                        3);
    tcase_add_test(tests, structs_may_be_shorter_or_longer);
    tcase_add_test(tests, nonsense_is_refused_without_a_crash);
    tcase_add_test(tests, a_walk_may_skip_and_may_delete);
}
