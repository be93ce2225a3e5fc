/* Each kind of damage is found, and mended with nothing readable lost. */
#include "oberon/bytes.h"
#include "support/outcomes.h"

enum { SECTORS = 80, A_SIZE = 5 * SECTOR, MANY = 100 };

struct sample {
    struct disc *disc;
    char *tree;
    uint8_t *root; /* its entries are a, b, d and many */
    uint8_t *a;    /* headers */
    uint8_t *b;
    uint8_t *d;
    uint8_t *many; /* the top page of two levels */
};

static struct sample sample(void)
{
    struct disc *disc = new_disc("oberon", SECTORS * SECTOR, NULL);
    struct sample s = {.disc = disc, .root = sector(disc, 1)};
    afs_t *fs = disc->fs;

    put_random(at(fs, "/a"), 1, A_SIZE);
    put_random(at(fs, "/b"), 2, A_SIZE);
    ck_ok(afs_mkdir(at(fs, "/many"), 0, NULL));
    for (unsigned i = 0; i < MANY; i++)
        put_random(at(fs, "/many/%02u", i), i, i % 33 ? 0 : 10);
    /* The inner directory gets the earlier header. */
    ck_ok(afs_mkdir(at(fs, "/e"), 0, NULL));
    ck_ok(afs_mkdir(at(fs, "/d"), 0, NULL));
    ck_ok(afs_rename(at(fs, "/e"), at(fs, "/d/e"), 0));
    put_random(at(fs, "/d/e/c"), 3, 100);
    ck_ok(afs_mkdir(at(fs, "/gone"), 0, NULL));
    put_random(at(fs, "/gone/too"), 4, 100);
    ck_ok(afs_unlink(at(fs, "/gone/too")));
    ck_ok(afs_rmdir(at(fs, "/gone")));
    s.tree = describe_tree(fs);
    close_disc(disc);
    s.a = header_at(disc, slot(s.root, 0));
    s.b = header_at(disc, slot(s.root, 1));
    s.d = header_at(disc, slot(s.root, 2));
    s.many = follow(disc, header_at(disc, slot(s.root, 3)) + SECTAB);
    return s;
}

static uint64_t address(const struct sample *s, const uint8_t *within)
{
    return (uint64_t)(within - s->disc->bytes) / SECTOR * 29;
}

/* The path that scavenging gives to the object with a header. */
static char *lost(const struct sample *s, const char *kind,
                  const uint8_t *header)
{
    return text("/Lost/%s%u", kind,
                (unsigned)((size_t)(header - s->disc->bytes) / 64 - 1));
}

static afs_t *mend(const struct sample *s, uint32_t code)
{
    expect_repair(reopen(s->disc, AFS_OPEN_SALVAGE), code);
    return reopen(s->disc, 0);
}

enum { HARMLESS_KINDS = 13 };

/* Damage after which every object can be put back as it was. */
static uint32_t harm(const struct sample *s, int kind)
{
    uint8_t *headers = follow(s->disc, slot(s->root, 0) + 8);
    uint8_t *chain = s->disc->bytes + 24;
    uint8_t entry[64];
    uint8_t *inside;

    switch (kind) {
    case 0:
        put_bit(bitmap(s->disc), SECTORS - 2, true);
        return AFS_REPORT_LEAKED;
    case 1:
        put_bit(bitmap(s->disc), get_le64(s->a + SECTAB) / 29, false);
        return AFS_REPORT_WRONGLY_FREE;
    case 2:
        memset(bitmap(s->disc), 0, SECTOR);
        return AFS_REPORT_BITMAP;
    case 3:
        s->disc->bytes[8] = 9;
        return AFS_REPORT_HEADER;
    case 4:
        put_le64(chain, 0);
        return AFS_REPORT_POINTER;
    case 5:
        put_le64(chain, get_le64(s->a + SECTAB));
        return AFS_REPORT_POINTER;
    case 6:
        put_le64(follow(s->disc, chain) + 8, get_le64(chain));
        return AFS_REPORT_POINTER;
    case 7:
        headers[0] = 0;
        return AFS_REPORT_BAD_MAP;
    case 8:
        s->many[0] = 0;
        return AFS_REPORT_BAD_DIR;
    case 9:
        s->root[5] = 1;
        return AFS_REPORT_BAD_DIR;
    case 10:
        memcpy(entry, slot(s->root, 0), 64);
        memcpy(slot(s->root, 0), slot(s->root, 1), 64);
        memcpy(slot(s->root, 1), entry, 64);
        return AFS_REPORT_ORDER;
    case 11:
        put_le64(follow(s->disc, s->many + P0) + P0, address(s, s->many));
        return AFS_REPORT_LOOP;
    default:
        /* /d gains an entry for itself. */
        inside = follow(s->disc, s->d + SECTAB);
        memcpy(slot(inside, 1), slot(s->root, 2), 64);
        slot(inside, 1)[NAME] = 'z';
        inside[4]++;
        return AFS_REPORT_LOOP;
    }
}

START_TEST(damage_to_the_tables_loses_nothing)
{
    struct sample s = sample();
    uint32_t code = harm(&s, _i);

    expect_random(at(reopen(s.disc, 0), "/d/e/c"), 3, 100);
    ck_assert_str_eq(describe_tree(mend(&s, code)), s.tree);
}
END_TEST

START_TEST(damaged_tables_are_not_written_through)
{
    static const int kinds[] = {2, 5, 9};
    static const int errors[] = {AFS_ERR_CORRUPT, AFS_ERR_CORRUPT,
                                 AFS_ERR_BROKEN_DIR};
    struct sample s = sample();

    harm(&s, kinds[_i]);
    ck_result(afs_write_bytes(at(reopen(s.disc, 0), "/new"), "x", 1, NULL),
              errors[_i]);
}
END_TEST

/* A shared sector, index or header, or a file that runs over a directory. */
START_TEST(a_cross_link_is_copied)
{
    struct sample s = sample();
    char *before;
    afs_t *fs;

    if (_i < 2)
        memcpy(s.b + SECTAB + 24 * _i, s.a + SECTAB + 24 * _i, 8);
    else if (_i == 2)
        memcpy(slot(s.root, 1) + 8, slot(s.root, 0) + 8, 9);
    else
        put_le64(s.b + SECTAB, address(&s, s.many));
    before = describe_tree(reopen(s.disc, 0));
    /* A shared header is a hard link, so only b's old header is amiss. */
    fs = mend(&s, _i == 2 ? AFS_REPORT_ORPHAN : AFS_REPORT_CROSS_LINK);
    ck_contains(describe_tree(fs), before);
    put_random(at(fs, "/b"), 9, A_SIZE);
    expect_random(at(fs, "/a"), 1, A_SIZE);
}
END_TEST

START_TEST(a_cross_link_with_no_room_is_left_alone)
{
    struct sample s = sample();
    uint8_t *index = follow(s.disc, s.b + SECTAB + 24);

    for (size_t i = 0; i < (_i ? 500 : SECTORS); i++)
        memcpy(index + 8 * i, s.a + SECTAB, 8);
    put_le64(s.b + LENGTH, (_i ? 503 : SECTORS) * SECTOR);
    ck_result(afs_repair(reopen(s.disc, 0), NULL), AFS_ERR_NO_SPACE);
    ck_says("no room");
    expect_random(at(s.disc->fs, "/a"), 1, A_SIZE);
    if (!_i)
        ck_contains(rescue_outcomes(s.disc), "/a lost? 0+4096\n");
}
END_TEST

START_TEST(a_damaged_file_fails_alone_and_keeps_what_it_can)
{
    static const uint32_t codes[] = {AFS_REPORT_OUT_OF_RANGE,
                                     AFS_REPORT_OUT_OF_RANGE, AFS_REPORT_COUNT,
                                     AFS_REPORT_COUNT};
    struct sample s = sample();
    uint8_t *wanted = random_bytes(1, A_SIZE);
    size_t size;
    void *data;

    if (_i < 2) {
        put_le64(s.a + SECTAB + 8, _i ? 30 : 29 * SECTORS);
        memset(wanted + SECTOR, 0, SECTOR);
    } else {
        s.a[LENGTH + 7] = _i == 2 ? 0x01 : 0x80;
    }
    ck_result(afs_read_bytes(at(reopen(s.disc, 0), "/a"), &data, &size),
              AFS_ERR_BROKEN_MAP);
    expect_random(at(s.disc->fs, "/b"), 2, A_SIZE);
    ck_ok(afs_read_bytes(at(mend(&s, codes[_i]), "/a"), &data, &size));
    later(afs_free, data);
    ck_assert(size == A_SIZE && memcmp(data, wanted, size) == 0);
}
END_TEST

START_TEST(duplicates_are_renamed)
{
    struct sample s = sample();
    afs_t *fs;

    slot(s.root, 1)[NAME] = 'a';
    memcpy(slot(s.root, 2) + NAME, "a~1", 4);
    fs = mend(&s, AFS_REPORT_DUPLICATE);
    expect_random(at(fs, "/a"), 1, A_SIZE);
    expect_random(at(fs, "/a~2"), 2, A_SIZE);
    expect_random(at(fs, "/a~1/e/c"), 3, 100);
}
END_TEST

static int count_file(void *context, const afs_path_t *path, int event)
{
    (void)path;
    *(unsigned *)context += event == AFS_WALK_FILE;
    return MIN(event, 0);
}

static unsigned count_files(afs_t *fs, const char *dir)
{
    unsigned count = 0;

    ck_ok(afs_walk(at(fs, "%s", dir), count_file, &count));
    return count;
}

/* The root alone; then the label too; then the bitmap as well. */
START_TEST(subtrees_outlive_the_root)
{
    struct sample s = sample();
    afs_t *fs;

    memset(s.root, 0, SECTOR);
    if (_i > 0) {
        memset(s.disc->bytes, 0, SECTOR);
        ck_result(afs_open_memory(s.disc->bytes, s.disc->size, NULL, &fs),
                  AFS_ERR_UNKNOWN_FORMAT);
    }
    if (_i > 1)
        memset(bitmap(s.disc), 0, SECTOR);
    fs = mend(&s, AFS_REPORT_ORPHAN);
    expect_random(at(fs, "%s", lost(&s, "File", s.a)), 1, A_SIZE);
    expect_random(at(fs, "%s/e/c", lost(&s, "Dir", s.d)), 3, 100);
    ck_assert_uint_eq(count_files(fs, "/Lost"), MANY + 3);
}
END_TEST

START_TEST(lower_pages_keep_their_names_when_the_top_is_lost)
{
    struct sample s = sample();
    afs_t *fs;

    memset(s.many, 0, SECTOR);
    fs = mend(&s, AFS_REPORT_BAD_DIR);
    expect_random(at(fs, "/Lost/many/00"), 0, 10);
    expect_random(at(fs, "/Lost/many/99"), 99, 10);
    ck_assert_uint_eq(count_files(fs, "/Lost"), MANY);
    /* A later repair uses the same /Lost. */
    close_disc(s.disc);
    slot(s.root, 1)[NAME] = 0;
    fs = mend(&s, AFS_REPORT_ORPHAN);
    ck_assert_uint_eq(count_files(fs, "/Lost"), MANY + 1);
}
END_TEST

START_TEST(a_directory_outlives_its_header)
{
    struct sample s = sample();
    afs_t *fs;

    memset(header_at(s.disc, slot(follow(s.disc, s.d + SECTAB), 0)), 0, 64);
    memset(s.d, 0, 64);
    memset(s.b, 0, 64);
    expect_random(at(reopen(s.disc, 0), "/a"), 1, A_SIZE);
    fs = mend(&s, AFS_REPORT_BAD_LINK);
    expect_random(at(fs, "/d/e/c"), 3, 100);
    ck_assert_int_eq(afs_exists(at(fs, "/b")), 0);
    ck_assert_int_eq(afs_exists(at(fs, "/Lost")), 0);
}
END_TEST

START_TEST(a_directory_cannot_take_the_pages_of_another)
{
    struct sample s = sample();
    const afs_path_t *root;
    afs_dir_t *dir;

    put_le64(s.d + SECTAB, address(&s, s.many));
    root = at(reopen(s.disc, 0), "/d");
    ck_result(afs_dir_open(root, &dir), AFS_ERR_BROKEN_DIR);
    ck_assert_uint_eq(count_files(mend(&s, AFS_REPORT_BAD_DIR), "/many"), MANY);
    expect_random(at(s.disc->fs, "/Lost/d/e/c"), 3, 100);
}
END_TEST

START_TEST(an_image_within_a_lost_file_is_not_scavenged)
{
    struct disc *inner = sample().disc;
    struct disc *disc = new_disc("oberon", 2 * SECTORS * SECTOR, NULL);

    ck_ok(afs_write_bytes(at(disc->fs, "/f"), inner->bytes, inner->size, NULL));
    close_disc(disc);
    memset(sector(disc, 1), 0, SECTOR);
    expect_repair(reopen(disc, 0), AFS_REPORT_ORPHAN);
    ck_assert_uint_eq(count_files(disc->fs, "/"), 1);
}
END_TEST

/* A file gets its length back. Memory cannot, so the volume shrinks. */
START_TEST(a_short_image_is_read_and_mended)
{
    struct sample s = sample();
    struct afs_info info = AFS_INFO_INIT;
    const size_t size = 50 * SECTOR + 100;
    afs_t *fs;

    save_host_file(temp_name("short"), s.disc->bytes, size);
    ck_ok(_i ? afs_open_memory(s.disc->bytes, size, NULL, &fs)
             : afs_open(temp_name("short"), NULL, &fs));
    ck_assert_str_eq(describe_tree(later(discard, fs)), s.tree);
    ck_result(afs_touch(at(fs, "/new"), 0, NULL), AFS_ERR_INFO_SECTOR);
    expect_repair(fs, AFS_REPORT_SHORT_IMAGE);
    ck_assert_str_eq(describe_tree(fs), s.tree);
    ck_ok(afs_get_info(fs, &info));
    ck_assert_uint_eq(info.sectors, _i ? 50 : SECTORS);
}
END_TEST

/* Put an address, or a small number, where the pages keep theirs. */
static void scribble(struct disc *disc, uint64_t *seed)
{
    static const size_t places[] = {0,  4,  8,   12,  24,  60,  64,  68, 76,
                                    80, 96, 120, 124, 132, 160, 224, 288};
    uint8_t *page = sector(disc, random_below(seed, 30));
    size_t place = places[random_below(seed, COUNT_OF(places))];
    uint32_t value = random_below(seed, 30);

    put_le32(page + place, random_below(seed, 4) ? value * 29 : value);
}

START_TEST(random_damage_is_always_mended)
{
    const struct disc *sound = sample().disc;
    struct disc *disc = disc_of(scratch(sound->size), sound->size);
    uint64_t seed = 1;

    for (int round = 0; round < 300; round++) {
        afs_t *fs;

        memcpy(disc->bytes, sound->bytes, sound->size);
        for (int i = 0; i < 12; i++)
            scribble(disc, &seed);
        fs = reopen(disc, AFS_OPEN_SALVAGE);
        /* These may well fail, but must do no harm that cannot be mended. */
        for (unsigned i = 0; i < 20 && round % 2; i++)
            afs_rename(at(fs, "/many/%02u", 20 + i), at(fs, "/d/%u", i), 0);
        if (afs_repair(fs, NULL) != AFS_OK)
            ck_abort_msg("round %d: %s", round, afs_last_error());
        count_files(fs, "/");
        close_disc(disc);
    }
}
END_TEST

START_TEST(a_rescue_names_each_loss)
{
    struct sample s = sample();

    put_le64(s.a + SECTAB + 8, 1);
    memset(s.b, 0, 64);
    ck_contains(rescue_outcomes(s.disc), "/a lost 4096+4096\n/b gone 0+0\n");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_rescue_names_each_loss);
    tcase_add_loop_test(tests, damage_to_the_tables_loses_nothing, 0,
                        HARMLESS_KINDS);
    tcase_add_loop_test(tests, damaged_tables_are_not_written_through, 0, 3);
    tcase_add_loop_test(tests, a_cross_link_is_copied, 0, 4);
    tcase_add_loop_test(tests, a_cross_link_with_no_room_is_left_alone, 0, 2);
    tcase_add_loop_test(tests, a_damaged_file_fails_alone_and_keeps_what_it_can,
                        0, 4);
    tcase_add_test(tests, duplicates_are_renamed);
    tcase_add_loop_test(tests, subtrees_outlive_the_root, 0, 3);
    tcase_add_test(tests, lower_pages_keep_their_names_when_the_top_is_lost);
    tcase_add_test(tests, a_directory_outlives_its_header);
    tcase_add_test(tests, a_directory_cannot_take_the_pages_of_another);
    tcase_add_test(tests, an_image_within_a_lost_file_is_not_scavenged);
    tcase_add_loop_test(tests, a_short_image_is_read_and_mended, 0, 2);
    tcase_add_test(tests, random_damage_is_always_mended);
}
