/* Damage to ADFS is found, refuses writes, and is mended with nothing hidden.
 */
#include "base/bytes.h"
#include "formats/adfs/dir.h"
#include "support/support.h"

enum { FILES = 25, FILE_SIZE = 700, DIR_START = 7, SIZE = 320 << 10 };

/* $.Dir, which holds F00 to F24 and then Sub.Deep; and $.A and $.B. */
static struct disc *furnished(void)
{
    struct disc *disc = new_disc("adfs", SIZE, NULL);

    ck_ok(afs_mkdir(at(disc->fs, "Dir.Sub"), AFS_MKDIR_PARENTS, NULL));
    for (int i = 0; i < FILES; i++)
        put_random(at(disc->fs, "Dir.F%02d", i), (uint64_t)i, FILE_SIZE);
    put_random(at(disc->fs, "Dir.Sub.Deep"), 50, FILE_SIZE);
    put_random(at(disc->fs, "A"), 51, FILE_SIZE);
    put_random(at(disc->fs, "B"), 52, FILE_SIZE);
    close_disc(disc);
    return disc;
}

static uint8_t *root_entry(struct disc *disc, uint32_t index)
{
    return disc->bytes + ROOT_SECTOR * SECTOR + entry_offset(index);
}

static const char *repair(struct disc *disc)
{
    struct reports *reports = collect_reports();
    afs_t *fs = reopen(disc, AFS_OPEN_SALVAGE);

    ck_result(afs_check(fs, NULL), AFS_ERR_CORRUPT);
    ck_ok(afs_repair(fs, &reports->job));
    expect_clean(reopen(disc, 0));
    return reports->text;
}

START_TEST(a_lost_map_is_rebuilt_exactly)
{
    struct disc *disc = furnished();
    const char *tree = describe_tree(reopen(disc, 0));
    const uint64_t unused = free_sectors(disc->fs);

    close_disc(disc);
    memcpy(disc->bytes + _i % 2 * SECTOR,
           _i < 2 ? scratch(SECTOR) : random_bytes(1, SECTOR), SECTOR);
    ck_contains(repair(disc), "rebuilt the map");
    ck_assert_str_eq(describe_tree(disc->fs), tree);
    ck_assert_uint_eq(free_sectors(disc->fs), unused);
}
END_TEST

/* Whether a file holds these bytes, at the start of one of its sectors. */
static int find_bytes(void *context, const afs_path_t *path, int event)
{
    size_t size = 0;
    void *data = NULL;
    int found = 0;

    if (event == AFS_WALK_FILE)
        ck_ok(afs_read_bytes(path, &data, &size));
    for (size_t n = 0; n + FILE_SIZE <= size; n += SECTOR)
        found |= memcmp((uint8_t *)data + n, context, FILE_SIZE) == 0;
    afs_free(data);
    return found ? AFS_ERR_EXISTS : AFS_OK;
}

START_TEST(no_file_goes_with_a_sector_of_a_directory)
{
    static const size_t sectors[] = {2, 6, 7, 8, 9, 11};
    struct disc *disc = furnished();

    memcpy(disc->bytes + sectors[_i / 2] * SECTOR,
           _i % 2 ? scratch(SECTOR) : random_bytes(7, SECTOR), SECTOR);
    ck_contains(repair(disc), "outcome");
    for (uint64_t seed = 0; seed <= 52;
         seed = seed == FILES - 1 ? 50 : seed + 1)
        ck_result(afs_walk(at(disc->fs, "$"), find_bytes,
                           random_bytes(seed, FILE_SIZE)),
                  AFS_ERR_EXISTS);
    expect_random(at(disc->fs, "Dir.Sub.Deep"), 50, FILE_SIZE);
}
END_TEST

START_TEST(a_wrong_entry_stops_writes_and_is_named)
{
    static const struct {
        size_t field;
        uint32_t value;
        const char *words;
    } rows[] = {
        {ENTRY_LENGTH, 1500, "outcome $.A: it shared"},
        {ENTRY_LENGTH, 0xFFFFFF, "outcome $.A: it was cut short"},
        {ENTRY_START, 0xFFFFFF, "outcome $.A: its entry led to nothing"},
        {ENTRY_START, 1000, "outcome $.A: it lay in free space"},
        {ENTRY_START, DIR_START, "outcome $.A: it shared"}};
    struct disc *disc = furnished();

    put_le24(root_entry(disc, 0) + rows[_i].field, rows[_i].value);
    ck_result(afs_touch(at(reopen(disc, 0), "New"), 0, NULL), AFS_ERR_CORRUPT);
    ck_contains(repair(disc), rows[_i].words);
    expect_random(at(disc->fs, "B"), 52, FILE_SIZE);
    ck_result(
        afs_walk(at(disc->fs, "$"), find_bytes, random_bytes(51, FILE_SIZE)),
        AFS_ERR_EXISTS);
}
END_TEST

START_TEST(names_are_sorted_and_made_distinct)
{
    struct disc *disc = furnished();

    root_entry(disc, 0)[0] = (uint8_t)((_i ? 'b' : 'Z') | 0x80);
    ck_contains(repair(disc), "sorted them");
    expect_random(at(disc->fs, _i ? "b" : "Z"), 51, FILE_SIZE);
    expect_random(at(disc->fs, _i ? "B~1" : "B"), 52, FILE_SIZE);
}
END_TEST

START_TEST(a_rescue_needs_no_room)
{
    struct disc *disc = furnished();
    struct reports *reports = collect_reports();
    afs_t *fs = reopen(disc, 0);

    put_random(at(fs, "Rest"), 1, (size_t)free_sectors(fs) * SECTOR);
    close_disc(disc);
    put_le24(root_entry(disc, 0) + ENTRY_LENGTH, 1500);
    ck_result(afs_repair(reopen(disc, 0), NULL), AFS_ERR_NO_SPACE);
    reports->job.flags = AFS_JOB_RESCUE | AFS_JOB_DRY_RUN;
    ck_ok(afs_repair(disc->fs, &reports->job));
    ck_contains(reports->text, "outcome $.B: it shared");
}
END_TEST

START_TEST(more_gaps_than_the_map_holds_are_compacted)
{
    struct disc *disc = new_disc("adfs", SIZE, NULL);

    for (int i = 0; i < 4; i++)
        ck_ok(afs_mkdir(at(disc->fs, "D%d", i), 0, NULL));
    for (int i = 0; i < 180; i++)
        put_random(at(disc->fs, "D%d.F%d", i % 4, i), (uint64_t)i, SECTOR);
    close_disc(disc);
    disc->bytes[DIR_START * SECTOR + DIR_ENTRIES] = 0;
    disc->bytes[(DIR_START + 2 * DIR_SECTORS) * SECTOR + DIR_ENTRIES] = 0;
    disc->bytes[MAP_END] = 1;
    ck_contains(repair(disc), "compacted");
    expect_random(at(disc->fs, "D3.F179"), 179, SECTOR);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_lost_map_is_rebuilt_exactly, 0, 4);
    tcase_add_loop_test(tests, no_file_goes_with_a_sector_of_a_directory, 0,
                        12);
    tcase_add_loop_test(tests, a_wrong_entry_stops_writes_and_is_named, 0, 5);
    tcase_add_loop_test(tests, names_are_sorted_and_made_distinct, 0, 2);
    tcase_add_test(tests, a_rescue_needs_no_room);
    tcase_add_test(tests, more_gaps_than_the_map_holds_are_compacted);
}
