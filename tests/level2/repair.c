/* Damaged Level 2 discs: what is refused, and what a repair gives back. */
#include "audit.h"

struct scene {
    struct disc *disc;
    const char *tree;
    unsigned one, two, dir; /* where `One`, `Two` and `Dir` start */
};

/* The disc is closed. Each file has three sectors in a row. */
static struct scene set_scene(void)
{
    struct scene scene = {.disc = blank_disc()};
    afs_t *fs = scene.disc->fs;

    put_random(at(fs, "One"), 1, 700);
    put_random(at(fs, "Two"), 2, 700);
    ck_ok(afs_mkdir(at(fs, "Dir.Sub"), AFS_MKDIR_PARENTS, NULL));
    put_random(at(fs, "Dir.Sub.Deep"), 3, 700);
    scene.tree = describe_tree(fs);
    scene.one = sin_of(at(fs, "One"));
    scene.two = sin_of(at(fs, "Two"));
    scene.dir = sin_of(at(fs, "Dir"));
    close_disc(scene.disc);
    return scene;
}

static const char *repair(struct disc *disc)
{
    struct reports *said = collect_reports();

    ck_result(afs_check(reopen(disc, 0), NULL), AFS_ERR_CORRUPT);
    ck_ok(afs_repair(disc->fs, &said->job));
    audit_disc(disc);
    return said->text;
}

static void injure_structure(const struct scene *scene, int how)
{
    uint8_t *image = scene->disc->bytes;

    switch (how) {
    case 0:
        memset(sector_at(image, 10), 0, 256);
        break;
    case 1:
        memset(image, 0, 256);
        break;
    case 2:
        image[0x16] = 99;
        break;
    case 3:
        ++*map_byte(image, 1, 0);
        break;
    case 4:
        ++*map_byte(image, 1, 1);
        break;
    case 5:
        *map_byte(image, 0, 0) = *map_byte(image, 0, 0xCFF) = 100;
        break;
    case 6:
        memset(map_byte(image, 1, 256), 0, 256);
        break;
    case 7:
        set_word(image, 1, scene->one, FIRST | WRITTEN | 4000);
        break;
    case 8:
        set_word(image, 2, 500, 0);
        break;
    case 9:
        set_word(image, 2, 500, scene->two + 1);
        break;
    case 10:
        set_word(image, 2, 500, WRITTEN | 501);
        break;
    case 11:
        set_word(image, 0, scene->one + 1, 0);
        set_word(image, 1, scene->two, 0);
        break;
    case 12:
        set_word(image, 0, scene->one, FIRST | WRITTEN | LAST);
        set_word(image, 1, 100, 0);
        break;
    default:
        sector_at(image, scene->dir)[2]++;
    }
}

START_TEST(damage_that_loses_nothing_is_wholly_repaired)
{
    const struct scene scene = set_scene();

    injure_structure(&scene, _i);
    repair(scene.disc);
    ck_assert_str_eq(describe_tree(scene.disc->fs), scene.tree);
}
END_TEST

START_TEST(a_broken_chain_is_refused_and_both_pieces_are_kept)
{
    const struct scene scene = set_scene();
    afs_t *fs;
    size_t size;
    void *data;

    set_word(scene.disc->bytes, 2, scene.one + 1, WRITTEN);
    fs = reopen(scene.disc, 0);
    ck_result(afs_read_bytes(at(fs, "One"), &data, &size), AFS_ERR_BROKEN_MAP);
    ck_result(afs_touch(at(fs, "New"), 0, NULL), AFS_ERR_INFO_SECTOR);
    ck_contains(repair(scene.disc), "outcome $.One: its chain was broken");
    fs = scene.disc->fs;
    expect_random(at(fs, "One"), 1, 512);
    ck_assert_uint_eq(stat_of(at(fs, "Lost.F%06X", scene.one + 2)).length, 188);
}
END_TEST

START_TEST(files_that_share_sectors_are_parted_and_both_named)
{
    const struct scene scene = set_scene();
    const char *said;

    entry_named(scene.disc, "Two       ")[23] = (uint8_t)scene.one;
    ck_result(afs_unlink(at(reopen(scene.disc, 0), "Two")), AFS_ERR_CORRUPT);
    said = repair(scene.disc);
    ck_contains(said, "outcome $.One: it shared");
    ck_contains(said, "outcome $.Two: it shared");
    expect_random(at(scene.disc->fs, "Two"), 1, 700);
    expect_random(at(scene.disc->fs, "Lost.F%06X", scene.two), 2, 700);
}
END_TEST

START_TEST(what_a_wiped_directory_held_is_found)
{
    const struct scene scene = set_scene();

    memset(sector_at(scene.disc->bytes, scene.dir), 0, 256);
    memset(sector_at(scene.disc->bytes, scene.dir + 1), 0, 256);
    ck_contains(repair(scene.disc), "outcome $.Lost.Sub.Deep");
    expect_random(at(scene.disc->fs, "Lost.Sub.Deep"), 3, 700);
}
END_TEST

START_TEST(a_ragged_password_file_is_padded)
{
    struct disc *disc = blank_disc();

    ck_ok(afs_truncate(at(disc->fs, "Passwords"), 17));
    ck_contains(repair(disc), "passwords");
}
END_TEST

START_TEST(a_rescue_of_a_full_disc_finds_room)
{
    const struct scene scene = set_scene();
    struct afs_job job = AFS_JOB_INIT;
    afs_t *fs = reopen(scene.disc, 0);
    const size_t rest = (size_t)free_sectors(fs) * 256;

    put_random(at(fs, "Fill"), 4, rest);
    close_disc(scene.disc);
    entry_named(scene.disc, "Two       ")[23] = (uint8_t)scene.one;
    fs = reopen(scene.disc, 0);
    ck_result(afs_repair(fs, NULL), AFS_ERR_NO_SPACE);
    job.flags = AFS_JOB_RESCUE;
    ck_ok(afs_begin(fs, AFS_BEGIN_DRY_RUN));
    ck_ok(afs_repair(fs, &job));
    expect_random(at(fs, "Fill"), 4, rest);
    expect_random(at(fs, "Lost.F%06X", scene.two), 2, 700);
    ck_ok(afs_undo(fs));
}
END_TEST

START_TEST(a_short_image_names_the_bytes_that_it_lacks)
{
    struct disc *disc = blank_disc();
    struct reports *said = collect_reports();

    put_random(at(disc->fs, "Long"), 1, 250000);
    close_disc(disc);
    disc->size -= 5120;
    ck_ok(afs_repair(reopen(disc, 0), &said->job));
    ck_contains(said->text, "$.Long: bytes ");
    ck_assert_uint_eq(stat_of(at(disc->fs, "Long")).length, 250000);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, damage_that_loses_nothing_is_wholly_repaired, 0,
                        14);
    tcase_add_test(tests, a_broken_chain_is_refused_and_both_pieces_are_kept);
    tcase_add_test(tests, files_that_share_sectors_are_parted_and_both_named);
    tcase_add_test(tests, what_a_wiped_directory_held_is_found);
    tcase_add_test(tests, a_ragged_password_file_is_padded);
    tcase_add_test(tests, a_rescue_of_a_full_disc_finds_room);
    tcase_add_test(tests, a_short_image_names_the_bytes_that_it_lacks);
}
