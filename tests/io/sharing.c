/* Two handles, or a handle and another program, on one image. */
#include "support/sim.h"
#include "support/workload.h"

enum storage { IN_FILE, IN_MEMORY, ON_DEVICE, STORAGES };

struct image {
    enum storage storage;
    struct disc *disc;
    struct sim *sim;
    const char *name;
};

static void discard(void *fs)
{
    afs_discard(fs);
}

/* It holds OLD and KEEP. The loop's index picks the storage and the format. */
static struct image new_image(int index)
{
    struct image image = {(enum storage)(index % STORAGES),
                          small_disc(writable_format(index / STORAGES)), NULL,
                          temp_name("image")};

    put_random(at(image.disc->fs, "OLD"), 1, 3000);
    put_random(at(image.disc->fs, "KEEP"), 2, 3000);
    close_disc(image.disc);
    image.sim = later(sim_free, sim_new(image.disc->size));
    sim_load(image.sim, image.disc->bytes, image.disc->size);
    save_host_file(image.name, image.disc->bytes, image.disc->size);
    return image;
}

/* With no lock, as an emulator takes none. */
static afs_t *open_image(const struct image *image, uint32_t flags)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    afs_t *fs;

    options.flags = flags | AFS_OPEN_NO_LOCK;
    if (image->storage == IN_FILE)
        ck_ok(afs_open(image->name, &options, &fs));
    else if (image->storage == IN_MEMORY)
        ck_ok(afs_open_memory(image->disc->bytes, image->disc->size, &options,
                              &fs));
    else
        ck_ok(sim_open(image->sim, flags, &fs));
    return later(discard, fs);
}

START_TEST(no_flush_goes_over_another_handle_s_work)
{
    const struct image image = new_image(_i);
    afs_t *first = open_image(&image, 0);
    afs_t *second = open_image(&image, 0);

    put_random(at(first, "FIRST"), 3, 2000);
    put_random(at(second, "SECOND"), 4, 2000);
    ck_ok(afs_flush(first));
    ck_result(afs_flush(second), AFS_ERR_CHANGED);
    ck_result(afs_flush(second), AFS_ERR_CHANGED);
    ck_result(afs_drop_caches(second), AFS_ERR_BUSY);
    expect_random(at(first, "FIRST"), 3, 2000);

    ck_ok(afs_revert(second));
    ck_result(afs_exists(at(second, "SECOND")), 0);
    put_random(at(second, "SECOND"), 4, 2000);
    ck_ok(afs_flush(second));
    ck_ok(afs_drop_caches(first));
    expect_random(at(first, "FIRST"), 3, 2000);
    expect_random(at(first, "SECOND"), 4, 2000);
    expect_clean(first);
}
END_TEST

/* Neither write allocates anything, so only the file's own bytes can tell. */
START_TEST(a_write_in_place_is_noticed_too)
{
    const struct image image = new_image(_i);
    afs_t *first = open_image(&image, 0);
    afs_t *second = open_image(&image, 0);

    ck_ok(afs_write_at(at(first, "OLD"), 0, random_bytes(5, 1024), 1024));
    ck_ok(afs_write_at(at(second, "OLD"), 0, random_bytes(6, 1024), 1024));
    ck_ok(afs_flush(first));
    ck_result(afs_flush(second), AFS_ERR_CHANGED);
}
END_TEST

START_TEST(a_reader_that_is_overtaken_gets_an_error)
{
    const struct image image = new_image(_i);
    afs_t *reader = open_image(&image, AFS_OPEN_READ_ONLY);
    afs_t *writer = open_image(&image, 0);
    const afs_path_t *old = at(reader, "OLD");
    size_t size;
    void *data;

    expect_random(old, 1, 3000);
    ck_ok(afs_check_unchanged(reader));
    ck_ok(afs_unlink(at(writer, "OLD")));
    put_random(at(writer, "NEW"), 7, 4000);
    ck_ok(afs_flush(writer));
    ck_result(afs_read_bytes(old, &data, &size), AFS_ERR_CHANGED);
    ck_result(afs_check_unchanged(reader), AFS_ERR_CHANGED);
    ck_result(afs_check(reader, NULL), AFS_ERR_CHANGED);
    ck_ok(afs_drop_caches(reader));
    ck_result(afs_read_bytes(old, &data, &size), AFS_ERR_NOT_FOUND);
    expect_random(at(reader, "NEW"), 7, 4000);
}
END_TEST

/* The flush would otherwise set a length of its own, and cut the new tail. */
START_TEST(an_image_that_another_program_lengthened_is_left_alone)
{
    const struct image image = new_image(IN_FILE);
    afs_t *fs = open_image(&image, 0);
    FILE *file;

    put_random(at(fs, "NEW"), 3, 10);
    file = fopen(image.name, "ab");
    ck_assert(file && fputs("theirs", file) >= 0 && fclose(file) == 0);
    ck_result(afs_flush(fs), AFS_ERR_CHANGED);
}
END_TEST

START_TEST(a_flush_to_an_image_that_was_replaced_fails)
{
    const struct image image = new_image(IN_FILE);
    afs_t *fs = open_image(&image, 0);

    put_random(at(fs, "NEW"), 3, 10);
    save_host_file(temp_name("other"), image.disc->bytes, image.disc->size);
    ck_assert_int_eq(rename(temp_name("other"), image.name), 0);
    ck_result(afs_flush(fs), AFS_ERR_CHANGED);
    ck_says("moved or replaced");
}
END_TEST

void add_tests(TCase *tests)
{
    const int count = STORAGES * writable_format_count();

    tcase_add_loop_test(tests, no_flush_goes_over_another_handle_s_work, 0,
                        count);
    tcase_add_loop_test(tests, a_write_in_place_is_noticed_too, 0, count);
    tcase_add_loop_test(tests, a_reader_that_is_overtaken_gets_an_error, 0,
                        count);
    tcase_add_test(tests,
                   an_image_that_another_program_lengthened_is_left_alone);
    tcase_add_test(tests, a_flush_to_an_image_that_was_replaced_fails);
}
