/* Choosing among primary and logical partitions. */
#include "fat/rig.h"

/* Each volume fills a stripe of the image, after a sector for a table. */
enum { VOLUME = 128, STRIPE = VOLUME + 1, STRIPES = 5 };

static const uint32_t numbers[STRIPES] = {1, 2, 5, 6, 7};

static uint8_t *stripe(struct disc *disc, size_t index)
{
    return disc->bytes + index * STRIPE * BOOT_SIZE;
}

static void put_part(uint8_t *table, size_t index, uint8_t type, uint32_t start,
                     uint32_t sectors)
{
    uint8_t *part = table + BOOT_PARTITIONS + index * PART_SIZE;

    part[PART_TYPE] = type;
    put_le32(part + PART_START, start);
    put_le32(part + PART_SECTORS, sectors);
    put_le16(table + BOOT_MARK, BOOT_MAGIC);
}

/* The last logical partition's table leads back to the one before it. */
static struct disc *partitioned_disc(void)
{
    const size_t size = (size_t)STRIPES * STRIPE * BOOT_SIZE;
    struct disc *disc = disc_of(scratch(size), size);

    for (uint32_t i = 0; i < STRIPES; i++) {
        struct disc *volume = new_disc("fat12", VOLUME * BOOT_SIZE, NULL);

        put_random(at(volume->fs, "/P%u", numbers[i]), i, 1000);
        close_disc(volume);
        memcpy(stripe(disc, i) + BOOT_SIZE, volume->bytes, volume->size);
        if (i < 2) {
            put_part(disc->bytes, i, 0x01, i * STRIPE + 1, VOLUME);
        } else {
            put_part(stripe(disc, i), 0, 0x01, 1, VOLUME);
            put_part(stripe(disc, i), 1, 0x05, (i == 3 ? 2 : 1) * STRIPE,
                     STRIPE);
        }
    }
    put_part(disc->bytes, 2, 0x0F, 2 * STRIPE, 3 * STRIPE);
    return disc;
}

static int choose(struct disc *disc, uint32_t number)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;

    close_disc(disc);
    options.partition = number;
    return afs_open_memory(disc->bytes, disc->size, &options, &disc->fs);
}

static const char *warning_of(afs_t *fs)
{
    struct afs_info info = AFS_INFO_INIT;

    ck_ok(afs_get_info(fs, &info));
    return info.warning ? info.warning : "";
}

START_TEST(only_the_chosen_partition_is_read_and_written)
{
    struct disc *disc = partitioned_disc();
    struct disc *before = partitioned_disc();

    memcpy(before->bytes, disc->bytes, disc->size);
    ck_ok(choose(disc, numbers[_i]));
    ck_assert_str_eq(warning_of(disc->fs), "");
    ck_assert_str_eq(names_in(disc->fs, "/"), text("P%u|", numbers[_i]));
    put_random(at(disc->fs, "/FULL"), 9, free_sectors(disc->fs) * CLUSTER);
    ck_ok(afs_set_title(disc->fs, "MINE"));
    close_disc(disc);
    memcpy(stripe(before, _i) + BOOT_SIZE, stripe(disc, _i) + BOOT_SIZE,
           VOLUME * BOOT_SIZE);
    ck_assert(memcmp(before->bytes, disc->bytes, disc->size) == 0);
}
END_TEST

START_TEST(with_no_choice_the_first_opens_with_a_warning)
{
    struct disc *disc = partitioned_disc();

    ck_ok(choose(disc, 0));
    ck_contains(warning_of(disc->fs), "several");
    ck_assert_str_eq(names_in(disc->fs, "/"), "P1|");
}
END_TEST

START_TEST(a_wrong_number_is_named)
{
    struct disc *disc = partitioned_disc();

    ck_result(choose(disc, 3), AFS_ERR_NOT_FOUND);
    ck_says("count from 5");
    ck_result(choose(disc, 4), AFS_ERR_NOT_FOUND);
    ck_result(choose(disc, 8), AFS_ERR_NOT_FOUND);
    ck_says("no partition 8");
    ck_result(choose(either_disc(0), 1), AFS_ERR_NOT_FOUND);
}
END_TEST

START_TEST(a_volume_that_overlaps_another_is_not_changed)
{
    struct disc *disc = partitioned_disc();

    put_part(disc->bytes, 3, 0x83, 100, 10);
    ck_ok(choose(disc, 1));
    ck_result(afs_unlink(at(disc->fs, "/P1")), AFS_ERR_UNCERTAIN);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, only_the_chosen_partition_is_read_and_written, 0,
                        STRIPES);
    tcase_add_test(tests, with_no_choice_the_first_opens_with_a_warning);
    tcase_add_test(tests, a_wrong_number_is_named);
    tcase_add_test(tests, a_volume_that_overlaps_another_is_not_changed);
}
