/* Damage: what still reads, what check says, and what a scavenge gets back. */
#include "augmented/raw.h"
#include "support/outcomes.h"

enum { UNITS = 200, SOURCE = 1, TEXT = 2, MANY = 3, WOVEN_SIZE = 12 * 2048 };

/* Several leaves, both forks, a file with overflowing extents, and the dead. */
static struct disc *furnished(void)
{
    struct disc *disc = new_volume(UNITS);
    afs_t *fs = disc->fs;
    afs_path_t *woven = at(fs, "Woven");

    ck_ok(afs_mkdir(at(fs, "Source>Text"), AFS_MKDIR_PARENTS, NULL));
    ck_ok(afs_mkdir(at(fs, "Many"), 0, NULL));
    ck_ok(afs_mkdir(at(fs, "Source>Empty"), 0, NULL));
    ck_ok(afs_lock(at(fs, "Source>Empty")));
    for (unsigned i = 0; i < 60; i++)
        put_random(at(fs, "Many>%02u", i), i, i);
    put_random(at(fs, "Source>Text>Memo"), 1, 7000);
    put_random(at(fs, "Source>VM"), 2, 7000);
    ck_ok(afs_chmod(at(fs, "Source>VM"), AFS_ACCESS_HIDDEN));
    put_random(woven, 0, 0);
    for (size_t at = 0; at < WOVEN_SIZE; at += 2048) {
        ck_ok(afs_write_at(woven, at, random_bytes(3, WOVEN_SIZE) + at, 2048));
        ck_ok(afs_write_at(fork_of(woven), at, random_bytes(4, WOVEN_SIZE) + at,
                           2048));
    }
    ck_ok(afs_mkdir(at(fs, "Gone"), 0, NULL));
    put_random(at(fs, "Gone>Dead"), 5, 9000);
    put_random(fork_of(at(fs, "Gone>Dead")), 6, 3000);
    ck_ok(afs_unlink(at(fs, "Gone>Dead")));
    ck_ok(afs_rmdir(at(fs, "Gone")));
    expect_clean(reopen(disc, 0));
    return disc;
}

static struct spot memo(struct disc *disc)
{
    return record_of(disc, TEXT, "Memo");
}

static size_t memo_leader(struct disc *disc)
{
    return leader_of(disc, TEXT, "Memo");
}

static size_t backup_node(struct disc *disc)
{
    return peek(disc, 15, 22, 4);
}

/* Move the start of the extent before the backup, and keep the count true. */
static void move_free_space(struct disc *disc, int units)
{
    size_t at = 0;

    while (peek(disc, 16, at, 3) + peek(disc, 16, at + 3, 2) != UNITS - 2)
        at += 5;
    poke(disc, 16, at, 3, peek(disc, 16, at, 3) + (uint32_t)units);
    poke(disc, 16, at + 3, 2, peek(disc, 16, at + 3, 2) - (uint32_t)units);
    poke_info(disc, 46, 4, peek(disc, 15, 46, 4) - (uint32_t)units);
}

/* Each returns what check must report. The first kinds lose whole blocks. */
static uint32_t lose_blocks(struct disc *disc, int kind)
{
    switch (kind) {
    case 0:
        wipe(disc, ROOT, directory_blocks(disc));
        return AFS_REPORT_BAD_DIR;
    case 1:
        wipe(disc, 16, 4 + directory_blocks(disc));
        return AFS_REPORT_BITMAP;
    case 2:
        wipe(disc, 0, ROOT + directory_blocks(disc));
        return AFS_REPORT_HEADER;
    case 3:
        wipe(disc, 0, ROOT + directory_blocks(disc));
        wipe(disc, last_block(disc), 1);
        return AFS_REPORT_HEADER;
    case 4:
        wipe(disc, ROOT, 4);
        return AFS_REPORT_LEAKED;
    case 5:
        wipe(disc, memo(disc).block, 4);
        return AFS_REPORT_BAD_DIR;
    case 6:
        wipe(disc, backup_node(disc), 4);
        return AFS_REPORT_BAD_LINK;
    case 7:
        wipe(disc, leader_of(disc, 0, "Woven"), 1);
        return AFS_REPORT_BAD_MAP;
    default:
        memset(tag_of(disc, ROOT), 0xFF, directory_blocks(disc) * BLOCK);
        return AFS_REPORT_BAD_DIR;
    }
}

static uint32_t break_tree(struct disc *disc, int kind)
{
    switch (kind) {
    case 0:
        poke(disc, ROOT, 8, 2, ROOT);
        return AFS_REPORT_LOOP;
    case 1:
        poke(disc, ROOT, 8, 2, 0xFFFC);
        return AFS_REPORT_BAD_LINK;
    case 2:
        poke(disc, ROOT, 8 + 3, 2, 99);
        return AFS_REPORT_ORDER;
    case 3:
        set_field(disc, memo(disc), 37, 1, 9);
        return AFS_REPORT_BAD_DIR;
    case 4:
        set_field(disc, record_of(disc, TEXT, ""), 38, 2, MANY);
        return AFS_REPORT_PARENT;
    case 5:
        set_field(disc, record_of(disc, SOURCE, "Text"), 38, 2, MANY);
        return AFS_REPORT_CROSS_LINK;
    case 6:
        set_field(disc, record_of(disc, 0, "Source"), 37, 1, 0);
        return AFS_REPORT_ORPHAN;
    case 7:
        poke_info(disc, 18, 2, (uint32_t)memo(disc).block);
        return AFS_REPORT_LOOP;
    default:
        put_be32(tag_of(disc, ROOT + 1), 77);
        return AFS_REPORT_BAD_DIR;
    }
}

static uint32_t break_file(struct disc *disc, int kind)
{
    switch (kind) {
    case 0:
        set_field(disc, memo(disc), 66, 3, UNITS);
        return AFS_REPORT_OUT_OF_RANGE;
    case 1:
        set_field(disc, memo(disc), 66, 3,
                  (uint32_t)leader_of(disc, SOURCE, "VM") / 4);
        return AFS_REPORT_CROSS_LINK;
    case 2:
        set_field(disc, memo(disc), 58, 4, 1000000);
        return AFS_REPORT_BAD_MAP;
    case 3:
        set_field(disc, memo(disc), 40, 4, 5);
        return AFS_REPORT_CROSS_LINK;
    case 4:
        poke(disc, memo_leader(disc), 3, 1, 'X');
        return AFS_REPORT_PARENT;
    case 5:
        put_be32(tag_of(disc, memo_leader(disc) + 4), 999);
        return AFS_REPORT_BAD_MAP;
    case 6:
        poke(disc, leader_of(disc, 0, "Woven"), 62 + 10 * 5, 3, 30);
        return AFS_REPORT_BAD_MAP;
    case 7:
        poke(disc, memo_leader(disc), 62 + 3, 2, 9);
        set_field(disc, memo(disc), 66 + 3, 2, 9);
        return AFS_REPORT_CROSS_LINK;
    default:
        set_field(disc, record_of(disc, 0, "Woven"), 38, 1, 0);
        return AFS_REPORT_BAD_MAP;
    }
}

static uint32_t break_accounts(struct disc *disc, int kind)
{
    switch (kind) {
    case 0:
        move_free_space(disc, 20);
        return AFS_REPORT_LEAKED;
    case 1:
        move_free_space(disc, -20);
        return AFS_REPORT_WRONGLY_FREE;
    case 2:
        poke(disc, 16, 0, 3, 1);
        return AFS_REPORT_BITMAP;
    case 3:
        poke(disc, 16, 2040, 3, 4);
        return AFS_REPORT_BITMAP;
    case 4:
        poke_info(disc, 46, 4, 1);
        return AFS_REPORT_COUNT;
    case 5:
        poke_info(disc, 12, 2, 1);
        poke_info(disc, 20, 2, 1);
        poke_info(disc, 42, 4, 5);
        return AFS_REPORT_COUNT;
    case 6:
        poke_info(disc, 10, 2, 1);
        return AFS_REPORT_HEADER;
    case 7:
        poke(disc, 15, 26, 4, UNITS / 2);
        return AFS_REPORT_HEADER;
    default:
        poke(disc, backup_node(disc), 0, 4, (uint32_t)backup_node(disc));
        return AFS_REPORT_BAD_LINK;
    }
}

enum { KINDS = 9 };

static uint32_t (*const faults[])(struct disc *, int) = {
    lose_blocks, break_tree, break_file, break_accounts};

START_TEST(a_scavenge_gets_everything_back)
{
    struct disc *disc = furnished();
    const char *before = describe_tree(disc->fs);
    uint32_t code = faults[_i / KINDS](disc, _i % KINDS);

    expect_repair(reopen(disc, AFS_OPEN_SALVAGE), code);
    expect_clean(reopen(disc, 0));
    ck_assert_str_eq(describe_tree(disc->fs), before);
    put_random(at(disc->fs, "Source>New"), 1, 5000);
    expect_clean(disc->fs);
}
END_TEST

START_TEST(one_bad_copy_reads_with_a_warning)
{
    struct afs_info info = AFS_INFO_INIT;
    struct disc *disc = furnished();

    if (_i == 2)
        poke(disc, last_block(disc), 51, 1, 'X');
    else
        wipe(disc, _i ? last_block(disc) : 15, 1);
    ck_ok(afs_get_info(reopen(disc, 0), &info));
    ck_contains(info.warning, "volume information");
    ck_assert(info.state & AFS_STATE_NEEDS_REPAIR);
    expect_random(at(disc->fs, "Source>VM"), 2, 7000);
    ck_result(afs_touch(at(disc->fs, "New"), 0, NULL), AFS_ERR_INFO_SECTOR);
    expect_repair(disc->fs, AFS_REPORT_HEADER);
    ck_ok(afs_touch(at(disc->fs, "New"), 0, NULL));
}
END_TEST

START_TEST(two_bad_copies_need_a_salvage)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    struct disc *disc = furnished();
    afs_t *fs;

    wipe(disc, 15, 1);
    wipe(disc, last_block(disc), 1);
    ck_result(afs_open_memory(disc->bytes, disc->size, NULL, &fs),
              AFS_ERR_INFO_SECTOR);
    options.flags = AFS_OPEN_SALVAGE;
    options.format = "augmented";
    ck_result(
        afs_open_memory(random_bytes(1, disc->size), disc->size, &options, &fs),
        AFS_ERR_UNKNOWN_FORMAT);
}
END_TEST

START_TEST(salvage_finds_the_second_copy_on_a_larger_device)
{
    struct afs_info info = AFS_INFO_INIT;
    struct disc *disc = furnished();
    struct disc *larger = disc_of(scratch(2 * disc->size), 2 * disc->size);

    memcpy(larger->bytes, disc->bytes, disc->size);
    wipe(larger, 15, 1);
    expect_repair(reopen(larger, AFS_OPEN_SALVAGE), AFS_REPORT_HEADER);
    ck_ok(afs_get_info(larger->fs, &info));
    ck_assert_uint_eq(info.sectors, UNITS);
}
END_TEST

START_TEST(an_earlier_and_larger_volume_is_not_believed)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct afs_info info = AFS_INFO_INIT;
    struct disc *disc = furnished();

    close_disc(disc);
    options.format = "augmented";
    options.capacity = 50 * UNIT;
    ck_ok(afs_create_memory(disc->bytes, disc->size, &options, &disc->fs));
    close_disc(disc);
    wipe(disc, _i ? 15 : 199, 1);
    expect_repair(reopen(disc, AFS_OPEN_SALVAGE), AFS_REPORT_HEADER);
    ck_ok(afs_get_info(disc->fs, &info));
    ck_assert_uint_eq(info.sectors, 50);
    ck_assert_str_eq(describe_tree(disc->fs), "");
}
END_TEST

START_TEST(a_damaged_object_fails_alone)
{
    struct disc *disc = furnished();
    const afs_path_t *entry;
    afs_dir_t *dir;
    int count = 0;
    afs_t *fs;
    int rc;

    wipe(disc, memo_leader(disc) + 5, 1);
    set_field(disc, record_of(disc, MANY, "30"), 2, 1, 99);
    fs = reopen(disc, 0);
    ck_result(read_result(at(fs, "Source>Text>Memo")), AFS_ERR_BROKEN_MAP);
    ck_result(read_result(at(fs, "Many>30")), AFS_ERR_BROKEN_DIR);
    expect_random(at(fs, "Source>VM"), 2, 7000);
    ck_ok(afs_dir_open(at(fs, "Many"), &dir));
    for (; (rc = afs_dir_next(dir, &entry)) > 0; count++)
        ck_ok(read_result(at(fs, "%s", afs_path_text(entry))));
    afs_dir_close(dir);
    ck_result(rc, AFS_ERR_BROKEN_DIR);
    ck_assert_int_eq(count, 59);
    ck_result(afs_unlink(at(fs, "Many>31")), AFS_ERR_BROKEN_DIR);
}
END_TEST

START_TEST(missing_blocks_become_a_flagged_hole)
{
    struct disc *disc = furnished();
    uint8_t *wanted = random_bytes(1, 7000);
    size_t size;
    void *data;

    wipe(disc, memo_leader(disc) + 4, 4);
    expect_repair(reopen(disc, 0), AFS_REPORT_BAD_MAP);
    ck_ok(
        afs_read_bytes(at(reopen(disc, 0), "Source>Text>Memo"), &data, &size));
    later(afs_free, data);
    memset(wanted + 1536, 0, 2048);
    ck_assert_uint_eq(size, 7000);
    ck_assert_mem_eq(data, wanted, size);
    ck_assert_uint_eq(field(disc, memo(disc), 38, 1), 4);
}
END_TEST

/* A second record for the same body, as from a bad rename. */
static void twin_memo(struct disc *disc)
{
    struct spot spot = record_of(disc, MANY, "00");

    for (size_t i = 38; i < RECORD; i++)
        set_field(disc, spot, i, 1, field(disc, memo(disc), i, 1));
}

START_TEST(what_is_cross_linked_is_copied)
{
    struct disc *disc = furnished();
    afs_t *fs = disc->fs;

    /* With no run long enough, the repair has to squish as well. */
    if (_i)
        riddle(fs);
    close_disc(disc);
    wipe(disc, leader_of(disc, MANY, "00"), 4);
    twin_memo(disc);
    fs = reopen(disc, 0);
    expect_repair(fs, AFS_REPORT_CROSS_LINK);
    expect_random(at(fs, "Many>00"), 1, 7000);
    put_random(at(fs, "Many>00"), 9, 7000);
    expect_random(at(fs, "Source>Text>Memo"), 1, 7000);
    expect_random(at(fs, "Woven"), 3, WOVEN_SIZE);
}
END_TEST

START_TEST(a_copy_that_cannot_fit_changes_nothing)
{
    struct disc *disc = furnished();

    put_random(fork_of(at(disc->fs, "Many>01")), 1,
               (size_t)free_sectors(disc->fs) * 2048);
    close_disc(disc);
    twin_memo(disc);
    ck_result(afs_repair(reopen(disc, 0), NULL), AFS_ERR_NO_SPACE);
    expect_random(at(disc->fs, "Many>00"), 1, 7000);
    ck_contains(rescue_outcomes(disc), "Many>00~1 lost? 0+7000\n");
}
END_TEST

START_TEST(what_has_no_parent_goes_under_lost)
{
    struct disc *disc = furnished();
    afs_t *fs;

    memset(byte_of(disc, leader_of(disc, MANY, "07"), 0), 0xFF, 512);
    wipe(disc, backup_node(disc), 4);
    wipe(disc, ROOT, directory_blocks(disc));
    fs = reopen(disc, 0);
    expect_repair(fs, AFS_REPORT_BAD_DIR);
    expect_random(at(fs, "Woven"), 3, WOVEN_SIZE);
    expect_random(at(fs, "Lost>Directory 2>Memo"), 1, 7000);
    expect_random(at(fs, "Lost>Directory 3>59"), 59, 59);
    ck_assert_uint_eq(stat_of(at(fs, "Lost>File 12")).length, 1536);
}
END_TEST

START_TEST(a_loop_of_directories_is_broken_with_its_contents_kept)
{
    struct disc *disc = furnished();
    const char *tree;

    set_field(disc, record_of(disc, 0, "Source"), 3, 2, TEXT);
    expect_repair(reopen(disc, 0), AFS_REPORT_LOOP);
    tree = describe_tree(disc->fs);
    ck_assert_ptr_ne(strstr(tree, "Lost>"), NULL);
    ck_contains(tree, "Text>Memo ");
    ck_contains(tree, "Source>VM ");
}
END_TEST

START_TEST(a_record_with_no_parent_is_put_where_its_witness_says)
{
    struct disc *disc = furnished();
    const char *before = describe_tree(disc->fs);

    set_field(disc, _i ? memo(disc) : record_of(disc, SOURCE, "Text"), 3, 2,
              999);
    expect_repair(reopen(disc, 0), AFS_REPORT_ORDER);
    ck_assert_str_eq(describe_tree(disc->fs), before);
}
END_TEST

START_TEST(a_directory_with_only_its_record_is_kept)
{
    struct disc *disc = furnished();
    const char *before = describe_tree(disc->fs);

    wipe(disc, backup_node(disc), 4);
    set_field(disc, record_of(disc, TEXT, ""), 37, 1, 0);
    expect_repair(reopen(disc, 0), AFS_REPORT_PARENT);
    ck_assert_str_eq(describe_tree(disc->fs), before);
}
END_TEST

START_TEST(a_leaf_is_believed_whatever_its_tag_says)
{
    struct disc *disc = furnished();
    const char *before = describe_tree(disc->fs);

    put_be32(tag_of(disc, memo(disc).block), 77);
    poke(disc, memo_leader(disc), 42, 4, 6999);
    wipe(disc, 15, 1);
    expect_repair(reopen(disc, 0), AFS_REPORT_BAD_DIR);
    ck_assert_str_eq(describe_tree(disc->fs), before);
}
END_TEST

START_TEST(a_repeated_name_is_changed)
{
    struct disc *disc = furnished();

    set_field(disc, record_of(disc, MANY, "31"), 6, 1, '0');
    expect_repair(reopen(disc, 0), AFS_REPORT_DUPLICATE);
    expect_random(at(disc->fs, "Many>30"), 30, 30);
    expect_random(at(disc->fs, "Many>30~1"), 31, 31);
}
END_TEST

START_TEST(a_short_image_keeps_what_it_has)
{
    struct disc *disc = furnished();
    const char *name = temp_name("short.img");
    struct afs_info info = AFS_INFO_INIT;
    size_t size = (leader_of(disc, 0, "Woven") + 60) * BLOCK;
    afs_t *fs;

    /* A volume that is cut needs room for what was at its end. */
    ck_ok(afs_unlink(at(disc->fs, "Source>Text>Memo")));
    close_disc(disc);
    save_host_file(name, disc->bytes, size);
    ck_ok(_i ? afs_open(name, NULL, &fs)
             : afs_open_memory(disc->bytes, size, NULL, &fs));
    ck_result(read_result(at(fs, "Woven")), AFS_ERR_BROKEN_MAP);
    expect_repair(fs, AFS_REPORT_SHORT_IMAGE);
    ck_ok(afs_get_info(fs, &info));
    ck_assert_uint_eq(info.sectors, _i ? UNITS : size / UNIT);
    expect_random(at(fs, "Source>VM"), 2, 7000);
    ck_assert_uint_ge(stat_of(at(fs, "Woven")).length, 5 * 2048);
    ck_ok(afs_close(fs));
}
END_TEST

START_TEST(a_file_in_the_unit_where_the_image_ends_is_kept)
{
    struct disc *disc = new_volume(208);
    size_t end;
    afs_t *fs;

    put_random(at(disc->fs, "Gap"), 1, 20000);
    put_random(at(disc->fs, "Last"), 2, 700);
    ck_ok(afs_unlink(at(disc->fs, "Gap")));
    close_disc(disc);
    end = (leader_of(disc, 0, "Last") + 2) * BLOCK + 12 + 700 - 512;

    ck_ok(afs_open_memory(disc->bytes, end - 1, NULL, &fs));
    ck_result(read_result(at(fs, "Last")), AFS_ERR_BROKEN_MAP);
    afs_discard(fs);
    ck_ok(afs_open_memory(disc->bytes, end, NULL, &fs));
    expect_random(at(fs, "Last"), 2, 700);
    expect_repair(fs, AFS_REPORT_SHORT_IMAGE);
    expect_random(at(fs, "Last"), 2, 700);
    ck_ok(afs_close(fs));
}
END_TEST

/* Memory whose power fails at its first sync, before any journal is whole. */
static int memory_read(void *context, uint64_t sector, uint32_t count,
                       void *data)
{
    memcpy(data, (uint8_t *)context + sector * 256, (size_t)count * 256);
    return 0;
}

static int memory_write(void *context, uint64_t sector, uint32_t count,
                        const void *data)
{
    memcpy((uint8_t *)context + sector * 256, data, (size_t)count * 256);
    return 0;
}

static int lose_power(void *context)
{
    (void)context;
    return -1;
}

START_TEST(a_flush_that_was_cut_short_leaves_no_ghosts)
{
    struct afs_device device = AFS_DEVICE_INIT;
    struct disc *disc = new_volume(208);
    uint8_t *old = scratch(disc->size);
    const char *before;
    afs_t *fs;

    put_random(at(disc->fs, "Real"), 1, 5000);
    before = describe_tree(reopen(disc, 0));
    memcpy(old, disc->bytes, disc->size);
    device.sectors = disc->size / 256;
    device.context = disc->bytes;
    device.read = memory_read;
    device.write = memory_write;
    device.sync = lose_power;
    ck_ok(afs_open_device(&device, NULL, &fs));
    put_random(at(fs, "Brief"), 2, 20000);
    ck_ok(afs_unlink(at(fs, "Brief")));
    ck_ok(afs_mkdir(at(fs, "Haunted"), 0, NULL));
    for (unsigned i = 0; i < 9; i++)
        put_random(at(fs, "Haunted>%u", i), i, 5000);
    ck_result(afs_close(fs), AFS_ERR_IO);
    ck_assert_mem_ne(old, disc->bytes, disc->size);

    expect_clean(reopen(disc, 0));
    wipe(disc, 0, ROOT + directory_blocks(disc));
    wipe(disc, last_block(disc), 1);
    expect_repair(reopen(disc, AFS_OPEN_SALVAGE), AFS_REPORT_HEADER);
    ck_assert_str_eq(describe_tree(disc->fs), before);
}
END_TEST

START_TEST(random_damage_is_always_mended)
{
    struct disc *disc = furnished();
    uint8_t *sound = memcpy(scratch(disc->size), disc->bytes, disc->size);
    uint64_t seed = 1;

    for (int round = 0; round < 300; round++) {
        close_disc(disc);
        memcpy(disc->bytes, sound, disc->size);
        for (int i = 0; i < 1 + round % 40; i++) {
            size_t block = i % 2 ? 15 + random_below(&seed, 30)
                                 : 4 * random_below(&seed, UNITS);

            tag_of(disc, block)[random_below(&seed, i % 2 ? BLOCK : 90)] ^=
                (uint8_t)(1 << random_below(&seed, 8));
        }
        if (afs_repair(reopen(disc, AFS_OPEN_SALVAGE), NULL) != AFS_OK)
            ck_abort_msg("round %d: %s", round, afs_last_error());
        describe_tree(reopen(disc, 0));
    }
}
END_TEST

START_TEST(a_rescue_names_the_bytes_of_wiped_blocks)
{
    struct disc *disc = furnished();

    close_disc(disc);
    wipe(disc, leader_of(disc, TEXT, "Memo") + 2, 3);
    ck_contains(rescue_outcomes(disc), "Source>Text>Memo lost 512+1536\n");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_rescue_names_the_bytes_of_wiped_blocks);
    tcase_add_loop_test(tests, a_scavenge_gets_everything_back, 0,
                        KINDS * COUNT_OF(faults));
    tcase_add_loop_test(tests, one_bad_copy_reads_with_a_warning, 0, 3);
    tcase_add_test(tests, two_bad_copies_need_a_salvage);
    tcase_add_test(tests, salvage_finds_the_second_copy_on_a_larger_device);
    tcase_add_loop_test(tests, an_earlier_and_larger_volume_is_not_believed, 0,
                        2);
    tcase_add_test(tests, a_damaged_object_fails_alone);
    tcase_add_test(tests, missing_blocks_become_a_flagged_hole);
    tcase_add_loop_test(tests, what_is_cross_linked_is_copied, 0, 2);
    tcase_add_test(tests, a_copy_that_cannot_fit_changes_nothing);
    tcase_add_test(tests, what_has_no_parent_goes_under_lost);
    tcase_add_test(tests,
                   a_loop_of_directories_is_broken_with_its_contents_kept);
    tcase_add_loop_test(
        tests, a_record_with_no_parent_is_put_where_its_witness_says, 0, 2);
    tcase_add_test(tests, a_directory_with_only_its_record_is_kept);
    tcase_add_test(tests, a_leaf_is_believed_whatever_its_tag_says);
    tcase_add_test(tests, a_repeated_name_is_changed);
    tcase_add_loop_test(tests, a_short_image_keeps_what_it_has, 0, 2);
    tcase_add_test(tests, a_file_in_the_unit_where_the_image_ends_is_kept);
    tcase_add_test(tests, a_flush_that_was_cut_short_leaves_no_ghosts);
    tcase_add_test(tests, random_damage_is_always_mended);
}
