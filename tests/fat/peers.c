/* Both ways between libafs and mtools, with mkfs.fat and fsck.fat. */
#include "fat/rig.h"

enum { SKIPPED = 77 };

#define LONG                                                                   \
    "Gr\xC3\xBC\xC3\x9F"                                                       \
    "e aus K\xC3\xB6ln, 1999.text"

/* Run a command in the test's folder, where the disc is disc.img. */
static char *run(const char *command)
{
    char *output;
    bool worked = shell(text("cd '%s' && %s", temp_name(""), command), &output);

    ck_assert_msg(worked, "%s: %.1000s", command, output);
    return output;
}

static afs_t *open_disc(struct disc *disc)
{
    ck_ok(afs_open(temp_name("disc.img"), NULL, &disc->fs));
    expect_clean(disc->fs);
    return disc->fs;
}

static void judge(afs_t *fs)
{
    ck_ok(afs_flush(fs));
    expect_fsck_passes(temp_name("disc.img"));
}

static void expect_mtools_reads(const char *image, const char *path,
                                uint64_t seed, size_t size)
{
    save_host_file(temp_name("wanted"), random_bytes(seed, size), size);
    run(text("mtype -i %s '::%s' | cmp - wanted", image, path));
}

static const char *const formatters[] = {
    "mkfs.fat -C disc.img 360",
    "mkfs.fat -C -n LABEL -f 1 -r 64 -R 5 disc.img 1440",
    "mkfs.fat -C -F 12 -S 1024 disc.img 4000",
    "mkfs.fat -C -F 16 -S 2048 -s 1 disc.img 10000",
    "mkfs.fat -C -F 16 -S 4096 disc.img 100000",
    "mkfs.fat -C -F 16 -s 128 disc.img 300000",
    "mformat -C -f 2880 -v THEIRS -i disc.img ::",
};

START_TEST(we_work_on_their_discs)
{
    struct disc *disc = disc_of(NULL, 0);
    afs_t *fs;

    save_host_file(temp_name("data"), random_bytes(1, 70000), 70000);
    run(formatters[_i]);
    run("mmd -i disc.img '::Long Folder' ::TWO && "
        "mcopy -i disc.img data '::Long Folder/" LONG "' && "
        "mcopy -i disc.img data '::Long Folder/To be deleted' && "
        "mcopy -i disc.img data '::To be renamed' && "
        "mattrib -i disc.img +r +h -a '::To be renamed'");
    fs = open_disc(disc);
    ck_assert_str_eq(names_in(fs, "Long Folder"), LONG "|To be deleted|");
    expect_random(at(fs, "LONGFO~1/" LONG), 1, 70000);
    ck_assert_uint_eq(stat_of(at(fs, "To be renamed")).access,
                      AFS_ACCESS_LOCKED | AFS_ACCESS_HIDDEN |
                          AFS_ACCESS_OWNER_READ | AFS_ACCESS_OWNER_WRITE);
    ck_ok(afs_unlink(at(fs, "Long Folder/To be deleted")));
    judge(fs);
    ck_ok(afs_unlock(at(fs, "To be renamed")));
    ck_ok(afs_rename(at(fs, "To be renamed"), at(fs, "TWO/new.txt"), 0));
    ck_ok(afs_rename(at(fs, "TWO"), at(fs, "Long Folder/TWO"), 0));
    judge(fs);
    put_random(at(fs, "Long Folder/" LONG), 2, 150000);
    put_random(at(fs, "Our " LONG), 3, 100);
    ck_ok(afs_set_title(fs, "OURS"));
    judge(fs);
    ck_ok(afs_compact(fs, NULL));
    judge(fs);
    expect_mtools_reads("disc.img", "Long Folder/" LONG, 2, 150000);
    expect_mtools_reads("disc.img", "Long Folder/TWO/new.txt", 1, 70000);
    expect_mtools_reads("disc.img", "Our " LONG, 3, 100);
    ck_contains(run("mlabel -s -i disc.img ::"), "is OURS");
}
END_TEST

static const struct {
    const char *format;
    uint64_t capacity;
    uint32_t flags;
} ours[] = {
    {"fat12", 0, 0},
    {"fat12", 100000, 0},
    {"fat12", 20000000, 0},
    {"fat16", 0, 0},
    {"fat16", 2125824, 0},
    {"fat16", 500000000, 0},
    {"fat12", 0, AFS_CREATE_MBR},
    {"fat16", 0, AFS_CREATE_MBR},
};

START_TEST(they_work_on_our_discs)
{
    const char *image = ours[_i].flags ? "disc.img@@32256" : "disc.img";
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct afs_attrs attrs = AFS_ATTRS_INIT;
    struct disc *disc = disc_of(NULL, 0);

    options.format = ours[_i].format;
    options.capacity = ours[_i].capacity;
    options.flags = ours[_i].flags;
    options.title = "OURS";
    ck_ok(afs_create(temp_name("disc.img"), &options, &disc->fs));
    ck_ok(afs_mkdir(at(disc->fs, "/DIR"), 0, NULL));
    for (int i = 0; i < 40; i++)
        put_random(at(disc->fs, "/DIR/f%d.txt", i), i, 37 * i);
    attrs.set = AFS_ATTR_DATE;
    attrs.date = 19870605;
    attrs.time = 140302;
    ck_ok(afs_set_attrs(at(disc->fs, "/DIR/f39.txt"), &attrs));
    if (!options.flags)
        judge(disc->fs);
    close_disc(disc);
    expect_mtools_reads(image, "DIR/F39.TXT", 39, 37 * 39);
    ck_contains(run(text("mdir -i %s ::DIR", image)),
                "f39      txt      1443 1987-06-05  14:03");
    run(text("mcopy -i %s wanted '::DIR/" LONG "' && mdel -i %s ::DIR/F7.TXT",
             image, image));
    expect_random(at(open_disc(disc), "/DIR/" LONG), 39, 37 * 39);
    ck_assert_int_eq(afs_exists(at(disc->fs, "/DIR/F7.TXT")), 0);
}
END_TEST

/* Few clusters with 16-bit entries, a floppy, and sectors of 8 KiB. */
static const unsigned atari_sizes[] = {3000, 1000, 720, 400000};

START_TEST(we_work_on_their_atari_volumes)
{
    struct disc *disc = disc_of(NULL, 0);

    run(text("mkfs.fat -C -A disc.img %u && head -c 512 disc.img >boot",
             atari_sizes[_i]));
    /* Even a fresh one gets a complaint of its label, before the totals. */
    run("fsck.fat -n -A disc.img | sed '$d' >fresh");
    ck_ok(afs_mkdir(at(open_disc(disc), "/DIR"), 0, NULL));
    put_random(at(disc->fs, "/DIR/DATA"), 1, 70000);
    close_disc(disc);
    ck_contains(run("fsck.fat -n -A disc.img | tee used"), ": 2 files, ");
    run("sed '$d' used | cmp - fresh && head -c 512 disc.img | cmp - boot");
    expect_random(at(open_disc(disc), "/DIR/DATA"), 1, 70000);
}
END_TEST

/* Put disc.img behind an MBR that counts in sectors of `unit` bytes. */
static struct disc *partition(size_t unit, uint8_t type)
{
    size_t size;
    const uint8_t *volume = load_host_file(temp_name("disc.img"), &size);
    uint8_t *bytes = scratch(8 * unit + size);

    memcpy(bytes + 8 * unit, volume, size);
    bytes[BOOT_PARTITIONS + PART_TYPE] = type;
    put_le32(bytes + BOOT_PARTITIONS + PART_START, 8);
    put_le32(bytes + BOOT_PARTITIONS + PART_SECTORS, size / unit);
    put_le16(bytes + BOOT_MARK, BOOT_MAGIC);
    return disc_of(bytes, 8 * unit + size);
}

START_TEST(a_partition_may_count_in_large_sectors)
{
    run("mkfs.fat -C -S 4096 disc.img 2000 && mmd -i disc.img ::DIR");
    ck_assert_str_eq(names_in(reopen(partition(4096, 0x01), 0), "/"), "DIR|");
}
END_TEST

START_TEST(their_fat32_is_refused)
{
    const struct disc *disc;
    afs_t *fs;

    run("mkfs.fat -C -F 32 disc.img 2000");
    ck_result(afs_open(temp_name("disc.img"), NULL, &fs), AFS_ERR_UNSUPPORTED);
    ck_says("FAT32");
    disc = partition(512, 0x06);
    ck_result(afs_open_memory(disc->bytes, disc->size, NULL, &fs),
              AFS_ERR_UNSUPPORTED);
    ck_says("FAT32");
}
END_TEST

void add_tests(TCase *tests)
{
    if (!have_peers()) {
        puts("skipped, as is fsck.fat in the other FAT suites: it needs "
             "mtools and dosfstools");
        exit(SKIPPED);
    }
    tcase_add_loop_test(tests, we_work_on_their_discs, 0, COUNT_OF(formatters));
    tcase_add_loop_test(tests, they_work_on_our_discs, 0, COUNT_OF(ours));
    tcase_add_loop_test(tests, we_work_on_their_atari_volumes, 0,
                        COUNT_OF(atari_sizes));
    tcase_add_test(tests, a_partition_may_count_in_large_sectors);
    tcase_add_test(tests, their_fat32_is_refused);
}
