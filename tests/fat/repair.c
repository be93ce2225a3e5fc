/* Damage to a FAT volume that repair can undo entirely. */
#include "fat/rig.h"

static void wipe_first_fat(struct disc *disc)
{
    memset(table_bytes(disc, 0), 0, CLUSTER);
}

static void scribble_on_second_fat(struct disc *disc)
{
    memcpy(table_bytes(disc, 1), random_bytes(1, CLUSTER), CLUSTER);
}

static void harm_each_fat(struct disc *disc)
{
    put_link_in(disc, 0, ONE + 1, LINK_FREE);
    put_link_in(disc, 0, DIR, OUTSIDE);
    put_link_in(disc, 0, UNUSED, OUTSIDE);
    put_link_in(disc, 1, TWO + 1, ONE);
}

/* The file still reads, but with the wrong bytes. */
static void divert_in_first_fat(struct disc *disc)
{
    put_link_in(disc, 0, TWO + 1, ONE);
}

static void clear_both_heads(struct disc *disc)
{
    put_link(disc, 0, 0);
    put_link(disc, 1, 0);
}

static void free_last_cluster(struct disc *disc)
{
    put_link(disc, ONE + 3, LINK_FREE);
}

static void loop_at_end(struct disc *disc)
{
    put_link(disc, ONE + 3, ONE);
}

static void run_on_into_another(struct disc *disc)
{
    put_link(disc, ONE + 3, TWO);
}

static void lead_outside(struct disc *disc)
{
    put_link(disc, ONE + 3, OUTSIDE);
}

static void loop_directory(struct disc *disc)
{
    put_link(disc, SUB, SUB);
}

static void run_directory_into_file(struct disc *disc)
{
    put_link(disc, SUB, ONE);
}

static void run_directory_into_child(struct disc *disc)
{
    put_link(disc, get_link(disc, DIR), SUB);
}

static void misdirect_dot_dot(struct disc *disc)
{
    put_le16(cluster_bytes(disc, SUB) + SLOT_SIZE + ENT_CLUSTER, 0);
}

static void zero_the_dots(struct disc *disc)
{
    memset(cluster_bytes(disc, DIR), 0, 2 * SLOT_SIZE);
}

static void add_rubbish(struct disc *disc)
{
    memset(entry(disc, "SHORT") + SLOT_SIZE, 0xF6, SLOT_SIZE);
    memset(entry(disc, "SHORT") + 5 * SLOT_SIZE, 0xF6, SLOT_SIZE);
}

static void add_label_with_length(struct disc *disc)
{
    uint8_t *label = entry(disc, "SHORT") + SLOT_SIZE;

    memset(label, 'L', SHORT_NAME_SIZE);
    label[ENT_ATTRIBUTES] = ATTR_LABEL;
    label[ENT_LENGTH] = 1;
}

static void add_dot_to_root(struct disc *disc)
{
    memcpy(entry(disc, "SHORT") + SLOT_SIZE, cluster_bytes(disc, DIR),
           SLOT_SIZE);
}

static void orphan_long_name(struct disc *disc)
{
    uint8_t *last = entry(disc, "SHORT");

    memcpy(last + SLOT_SIZE, last - 2 * SLOT_SIZE, 2 * SLOT_SIZE);
}

/* A second entry for a directory, after the last entry in another. */
static void add_link(struct disc *disc, const char *after, uint32_t cluster)
{
    uint8_t *link = entry(disc, after) + SLOT_SIZE;

    memcpy(link, entry(disc, "DIR"), SLOT_SIZE);
    link[0] = 'X';
    put_le16(link + ENT_CLUSTER, cluster);
}

static void link_to_ancestor(struct disc *disc)
{
    add_link(disc, "DEEP", DIR);
}

static void link_twice(struct disc *disc)
{
    add_link(disc, "SHORT", SUB);
}

static void link_to_nothing(struct disc *disc)
{
    add_link(disc, "SHORT", 0);
}

static void mark_file_as_directory(struct disc *disc)
{
    entry(disc, "ONE")[ENT_ATTRIBUTES] |= ATTR_DIRECTORY;
}

static void mark_directory_as_label(struct disc *disc)
{
    entry(disc, "DIR")[ENT_ATTRIBUTES] |= ATTR_LABEL;
}

static void give_directory_a_length(struct disc *disc)
{
    entry(disc, "DIR")[ENT_LENGTH] = 1;
}

static void disguise_directory_as_file(struct disc *disc)
{
    entry(disc, "SUB")[ENT_LENGTH] = 1;
    cluster_bytes(disc, SUB)[0] = MARK_DELETED;
    cluster_bytes(disc, SUB)[SLOT_SIZE] = MARK_DELETED;
}

static void leave_one_flawed_entry_in_rubbish(struct disc *disc)
{
    entry(disc, "DEEP")[ENT_ATTRIBUTES] |= ATTR_RESERVED;
    memset(cluster_bytes(disc, SUB), 0xF6, 2 * SLOT_SIZE);
}

static const struct {
    void (*harm)(struct disc *disc);
    uint32_t code;
} harms[] = {
    {wipe_first_fat, AFS_REPORT_BITMAP},
    {scribble_on_second_fat, AFS_REPORT_BITMAP},
    {harm_each_fat, AFS_REPORT_LEAKED},
    {divert_in_first_fat, AFS_REPORT_BITMAP},
    {clear_both_heads, AFS_REPORT_BITMAP},
    {free_last_cluster, AFS_REPORT_WRONGLY_FREE},
    {loop_at_end, AFS_REPORT_LOOP},
    {run_on_into_another, AFS_REPORT_COUNT},
    {lead_outside, AFS_REPORT_OUT_OF_RANGE},
    {loop_directory, AFS_REPORT_LOOP},
    {run_directory_into_file, AFS_REPORT_BAD_DIR},
    {run_directory_into_child, AFS_REPORT_CROSS_LINK},
    {misdirect_dot_dot, AFS_REPORT_PARENT},
    {zero_the_dots, AFS_REPORT_PARENT},
    {add_rubbish, AFS_REPORT_BAD_DIR},
    {add_label_with_length, AFS_REPORT_BAD_DIR},
    {add_dot_to_root, AFS_REPORT_BAD_DIR},
    {orphan_long_name, AFS_REPORT_BAD_NAME},
    {link_to_ancestor, AFS_REPORT_LOOP},
    {link_twice, AFS_REPORT_CROSS_LINK},
    {link_to_nothing, AFS_REPORT_BAD_LINK},
    {mark_file_as_directory, AFS_REPORT_BAD_DIR},
    {mark_directory_as_label, AFS_REPORT_BAD_DIR},
    {give_directory_a_length, AFS_REPORT_BAD_DIR},
    {disguise_directory_as_file, AFS_REPORT_BAD_DIR},
    {leave_one_flawed_entry_in_rubbish, AFS_REPORT_BAD_DIR},
};

START_TEST(repair_restores_the_tree_exactly)
{
    struct disc *disc = sample_disc(_i % 2);
    const char *tree = describe_tree(disc->fs);
    const uint64_t room = free_sectors(disc->fs);
    struct afs_info info = AFS_INFO_INIT;

    harms[_i / 2].harm(disc);
    ck_result(afs_check(reopen(disc, 0), NULL), AFS_ERR_CORRUPT);
    ck_ok(afs_get_info(disc->fs, &info));
    ck_assert_uint_eq(info.unflushed, 0);
    ck_assert_str_eq(describe_tree(mend(disc, harms[_i / 2].code)), tree);
    ck_assert_uint_eq(free_sectors(disc->fs), room);
}
END_TEST

START_TEST(a_dirty_flag_is_no_damage_but_repair_clears_it)
{
    struct reports *found = collect_reports();
    struct disc *disc = sample_disc(_i);

    put_link(disc, 1, _i ? 0x7FFF : LINK_END);
    disc->bytes[BPB_STATE] = _i ? 0 : STATE_DIRTY;
    ck_ok(afs_check(reopen(disc, 0), &found->job));
    ck_contains(found->text, "not unmounted cleanly");
    ck_ok(afs_repair(disc->fs, NULL));
    expect_sound(disc);
    ck_assert_uint_eq(get_link(disc, 1), LINK_END);
    ck_assert_uint_eq(disc->bytes[BPB_STATE], 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_dirty_flag_is_no_damage_but_repair_clears_it,
                        0, 2);
    tcase_add_loop_test(tests, repair_restores_the_tree_exactly, 0,
                        2 * COUNT_OF(harms));
}
