/* One kind of damage at a time: check names it, and repair mends it. */
#include "acorn/rig.h"

static uint32_t sector_of(const struct disc *disc, const uint8_t *bytes)
{
    return (uint32_t)((bytes - disc->bytes) / 256);
}

static void wipe_pointers(struct disc *disc)
{
    put_le24(disc->bytes + 0xF6, 0);
    put_le24(disc->bytes + 0x1F6, 0);
}

enum injury {
    POINTER,
    POINTERS,
    TORN_MAP,
    NO_MAGIC,
    STRAY_EXTENT,
    MAP_LOOP,
    MAP_LINK,
    TORN_DIR,
    SELF_LINK,
    WILD_LINK,
    CUT_LIST,
    FREE_LOOP,
    FREE_LINK,
    UNSORTED,
    MISCOUNTED,
    ZERO_PADDED,
    STALE_PARENT,
    LEAKED,
    WRONGLY_FREE,
    BITMAP_ZEROS,
    BITMAP_ONES,
    BITMAP_SKIPS,
    WRONG_ROOT,
    INJURIES
};

static uint32_t injure_map(struct disc *disc, enum injury injury)
{
    uint8_t *map = map_of(disc, "A");
    uint8_t *chained = map_of(disc, "Bits");

    switch (injury) {
    case TORN_MAP:
        map[255]++;
        return AFS_REPORT_TORN_MAP;
    case NO_MAGIC:
        memset(map, 0, 6);
        return AFS_REPORT_BAD_MAP;
    case STRAY_EXTENT:
        memcpy(map + 30, map + 10, 5);
        return AFS_REPORT_BAD_MAP;
    default:
        put_le24(sector_at(disc, get_le24(chained + 250)) + 250,
                 injury == MAP_LOOP ? sector_of(disc, chained) : 0xFFFFFF);
        return injury == MAP_LOOP ? AFS_REPORT_LOOP : AFS_REPORT_BAD_LINK;
    }
}

static uint32_t injure_dir(struct disc *disc, enum injury injury)
{
    uint8_t *dir = data_of(disc, "Dir");
    uint8_t *sub = entry_of(disc, "Dir.Sub");
    uint8_t *x = entry_of(disc, "Dir.X");
    uint8_t *y = entry_of(disc, "Dir.Y");

    switch (injury) {
    case TORN_DIR:
        dir[511]++;
        return AFS_REPORT_TORN_DIR;
    case SELF_LINK:
        put_le16(sub, (uint32_t)(sub - dir));
        return AFS_REPORT_LOOP;
    case WILD_LINK:
        put_le16(sub, 0xFFFF);
        return AFS_REPORT_BAD_LINK;
    case CUT_LIST:
        put_le16(sub, 0);
        return AFS_REPORT_COUNT;
    case FREE_LOOP:
        put_le16(dir + 13, (uint32_t)(x - dir));
        return AFS_REPORT_LOOP;
    case FREE_LINK:
        put_le16(dir + 13, 5);
        return AFS_REPORT_BAD_LINK;
    case UNSORTED:
        put_le16(sub, (uint32_t)(y - dir));
        put_le16(y, (uint32_t)(x - dir));
        put_le16(x, 0);
        return AFS_REPORT_ORDER;
    case MISCOUNTED:
        dir[15] = 9;
        return AFS_REPORT_COUNT;
    case ZERO_PADDED:
        memset(x + 3, 0, 9);
        return AFS_REPORT_BAD_NAME;
    default:
        dir[40]++;
        return AFS_REPORT_PARENT;
    }
}

static uint32_t injure_disc(struct disc *disc, enum injury injury)
{
    const uint32_t used = sector_of(disc, data_of(disc, "A"));
    uint8_t *bitmap = sector_at(disc, used - used % SPC);

    switch (injury) {
    case POINTER:
        disc->bytes[0xF6]++;
        return AFS_REPORT_POINTER;
    case POINTERS:
        wipe_pointers(disc);
        return AFS_REPORT_POINTER;
    case LEAKED:
        mark_free(disc, used + 100, false);
        return AFS_REPORT_LEAKED;
    case WRONGLY_FREE:
        mark_free(disc, used, true);
        return AFS_REPORT_WRONGLY_FREE;
    case BITMAP_ZEROS:
        memset(bitmap, 0, 256);
        return AFS_REPORT_LEAKED;
    case BITMAP_ONES:
        memset(bitmap, 0xFF, 256);
        return AFS_REPORT_WRONGLY_FREE;
    case BITMAP_SKIPS:
        bitmap[255] = 2;
        return AFS_REPORT_BITMAP;
    default:
        put_le24(sector_at(disc, SPC + 1) + 31, used - 1);
        put_le24(sector_at(disc, 2 * SPC + 1) + 31, used - 1);
        return AFS_REPORT_HEADER;
    }
}

START_TEST(damage_that_loses_nothing_is_undone_exactly)
{
    struct disc *disc = furnish(acorn_disc(20));
    struct afs_job dry = AFS_JOB_INIT;
    const uint8_t *injured;
    const char *tree;
    uint64_t free;
    uint32_t code;

    put_fragmented(disc->fs, "Bits", 96);
    tree = describe_tree(disc->fs);
    free = free_sectors(disc->fs);
    if (_i >= TORN_MAP && _i <= MAP_LINK)
        code = injure_map(disc, _i);
    else
        code = _i >= TORN_DIR && _i <= STALE_PARENT ? injure_dir(disc, _i)
                                                    : injure_disc(disc, _i);
    injured = memcpy(scratch(disc->size), disc->bytes, disc->size);
    dry.flags = AFS_JOB_DRY_RUN;
    ck_ok(
        afs_repair(reopen(disc, AFS_OPEN_SALVAGE | AFS_OPEN_READ_ONLY), &dry));
    ck_result(afs_repair(disc->fs, NULL), AFS_ERR_READ_ONLY);
    ck_result(afs_compact(reopen(disc, AFS_OPEN_SALVAGE), NULL),
              AFS_ERR_CORRUPT);
    ck_assert(memcmp(sector_at(disc, 0), injured, disc->size) == 0);
    expect_repair(disc->fs, code);
    submit(disc, text("repaired-%d", _i));
    ck_assert_str_eq(describe_tree(disc->fs), tree);
    ck_assert_uint_eq(free_sectors(disc->fs), free);
}
END_TEST

struct tally {
    int files;
    int errors;
};

static int try_object(void *context, const afs_path_t *path, int event)
{
    struct tally *tally = context;
    void *data = NULL;
    size_t size;

    if (event == AFS_WALK_FILE)
        event = afs_read_bytes(path, &data, &size);
    afs_free(data);
    tally->files += event == AFS_OK;
    tally->errors += event < 0;
    return 0;
}

START_TEST(a_damaged_object_fails_alone)
{
    struct disc *disc = furnish(acorn_disc(20));
    struct tally tally = {0};

    if (_i == 0)
        injure_dir(disc, SELF_LINK);
    if (_i == 1)
        put_le24(map_of(disc, "B") + 10, 0xFFFF00);
    if (_i == 2) {
        uint8_t *entry = entry_of(disc, "Dir.Sub.Z");

        put_le24(entry + 23, (uint32_t)stat_of(at(disc->fs, "Dir")).id);
        entry[20] = 0x20;
    }
    ck_ok(afs_walk(at(reopen(disc, 0), "$"), try_object, &tally));
    ck_assert_int_eq(tally.errors, 1);
    ck_assert_int_eq(tally.files, _i ? 6 : 7);
    if (_i < 2)
        ck_result(afs_unlink(at(disc->fs, _i ? "B" : "Dir.X")),
                  _i ? AFS_ERR_BROKEN_MAP : AFS_ERR_BROKEN_DIR);
    expect_repair(disc->fs,
                  _i == 1 ? AFS_REPORT_OUT_OF_RANGE : AFS_REPORT_LOOP);
    submit(disc, text("alone-%d", _i));
}
END_TEST

START_TEST(a_file_beyond_a_bad_link_is_kept_even_if_it_shares)
{
    struct disc *disc = furnish(acorn_disc(20));

    put_le24(map_of(disc, "C") + 10, sector_of(disc, map_of(disc, "Dir.Y")));
    injure_dir(disc, SELF_LINK);
    expect_random(at(reopen(disc, 0), "Dir.Y"), 5, 40);
    expect_repair(disc->fs, AFS_REPORT_CROSS_LINK);
    expect_random(at(disc->fs, "Dir.Y"), 5, 40);
    submit(disc, "shared-stray");
}
END_TEST

START_TEST(a_bitmap_that_is_plainly_wrong_stops_changes)
{
    struct disc *disc = furnish(acorn_disc(20));

    injure_disc(disc, WRONGLY_FREE);
    ck_result(afs_unlink(at(reopen(disc, 0), "A")), AFS_ERR_CORRUPT);
    injure_disc(disc, BITMAP_ONES);
    ck_result(afs_touch(at(reopen(disc, 0), "New"), 0, NULL), AFS_ERR_CORRUPT);
    ck_says("bitmap of cylinder");
}
END_TEST

START_TEST(what_is_shared_is_copied)
{
    struct disc *disc = furnish(acorn_disc(20));
    uint8_t *map = map_of(disc, "B");
    void *before;
    void *after;
    size_t size;

    if (_i == 0)
        put_le24(map + 10, sector_of(disc, data_of(disc, "A")) + 2);
    if (_i == 1)
        put_le24(entry_of(disc, "B") + 23, sector_of(disc, map_of(disc, "A")));
    if (_i == 2)
        put_le24(map + 10, sector_of(disc, map_of(disc, "Dir")));
    if (_i == 3)
        put_le24(map + 10, 2 * SPC + 1);
    if (_i == 4)
        put_le24(map + 10, 19 * SPC - 1);
    ck_ok(afs_read_bytes(at(reopen(disc, 0), "B"), &before, &size));
    expect_repair(disc->fs,
                  _i == 4 ? AFS_REPORT_CYLINDER : AFS_REPORT_CROSS_LINK);
    submit(disc, text("shared-%d", _i));
    ck_ok(afs_read_bytes(at(disc->fs, "B"), &after, &size));
    ck_assert_mem_eq(later(afs_free, before), later(afs_free, after), size);
    expect_random(at(disc->fs, "A"), 1, 1000);
    expect_random(at(disc->fs, "Dir.Sub.Z"), 6, 9000);
}
END_TEST

START_TEST(with_no_room_to_copy_nothing_changes)
{
    struct disc *disc = furnish(acorn_disc(20));

    fill_disc(disc->fs);
    put_le24(entry_of(disc, "C") + 23,
             sector_of(disc, map_of(disc, "Dir.Sub.Z")));
    ck_result(afs_repair(reopen(disc, 0), NULL), AFS_ERR_NO_SPACE);
    expect_random(at(disc->fs, "C"), 6, 9000);
}
END_TEST

START_TEST(the_entry_that_names_a_directory_keeps_it)
{
    struct disc *disc = furnish(acorn_disc(20));

    put_le24(entry_of(disc, "Alice") + 23,
             sector_of(disc, map_of(disc, "Dir.Sub")));
    expect_repair(reopen(disc, 0), AFS_REPORT_LOOP);
    expect_random(at(disc->fs, "Dir.Sub.Z"), 6, 9000);
    ck_result(afs_is_dir(at(disc->fs, "Lost.Alice")), 1);
    submit(disc, "two-entries");
}
END_TEST

START_TEST(twins_and_bad_names_get_new_ones)
{
    struct disc *disc = furnish(acorn_disc(20));
    uint8_t *y = entry_of(disc, "Dir.Y");

    put_random(at(disc->fs, "Dir.X~1"), 8, 8);
    entry_of(disc, "A")[3] = '*';
    entry_of(disc, "B")[20] |= 0x20;
    y[2] = 'x';
    expect_repair(reopen(disc, 0), AFS_REPORT_DUPLICATE);
    expect_random(at(disc->fs, "Dir.X"), 4, 700);
    expect_random(at(disc->fs, "Dir.X~1"), 8, 8);
    expect_random(at(disc->fs, "Dir.X~2"), 5, 40);
    expect_random(at(disc->fs, "A_"), 1, 1000);
    expect_random(at(disc->fs, "B"), 2, 600);
    submit(disc, "twins");
}
END_TEST

START_TEST(somebody_can_always_log_on_afterwards)
{
    struct disc *disc = acorn_disc(10);
    afs_path_t *path = at(disc->fs, "Passwords");
    struct afs_user user = AFS_USER_INIT;

    if (_i < 2)
        ck_ok(afs_truncate(path, _i ? 155 : 0));
    else if (_i == 2)
        put_random(path, 1, 256);
    else
        ck_ok(afs_unlink(path));
    if (_i == 3)
        ck_ok(afs_mkdir(path, 0, NULL));
    if (_i < 4) {
        expect_repair(disc->fs, AFS_REPORT_PASSWORDS);
    } else {
        expect_clean(disc->fs);
        ck_ok(afs_repair(disc->fs, NULL));
    }
    ck_ok(afs_user_find(disc->fs, _i == 1 ? "Bob" : "Syst", &user));
    submit(disc, text("passwords-%d", _i));
}
END_TEST

START_TEST(endless_sharing_is_refused)
{
    struct disc *disc = acorn_disc(20);
    uint8_t *big;

    for (int i = 0; i < 60; i++)
        ck_ok(afs_touch(at(disc->fs, "Bob.F%d", i), 0, NULL));
    put_random(at(disc->fs, "Big"), 1, 500000);
    big = map_of(disc, "Big");
    for (int i = 0; i < 60; i++)
        memcpy(map_of(disc, text("Bob.F%d", i)), big, 256);
    ck_result(afs_check(reopen(disc, 0), NULL), AFS_ERR_LIMIT);
    ck_result(afs_repair(disc->fs, NULL), AFS_ERR_LIMIT);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, damage_that_loses_nothing_is_undone_exactly, 0,
                        INJURIES);
    tcase_add_loop_test(tests, a_damaged_object_fails_alone, 0, 3);
    tcase_add_test(tests, a_file_beyond_a_bad_link_is_kept_even_if_it_shares);
    tcase_add_test(tests, a_bitmap_that_is_plainly_wrong_stops_changes);
    tcase_add_loop_test(tests, what_is_shared_is_copied, 0, 5);
    tcase_add_test(tests, with_no_room_to_copy_nothing_changes);
    tcase_add_test(tests, the_entry_that_names_a_directory_keeps_it);
    tcase_add_test(tests, twins_and_bad_names_get_new_ones);
    tcase_add_loop_test(tests, somebody_can_always_log_on_afterwards, 0, 5);
    tcase_add_test(tests, endless_sharing_is_refused);
}
