#include "fat/rig.h"

/* Some distributions keep dosfstools off an ordinary user's path. */
#define WITH_SBIN "PATH=$PATH:/usr/sbin:/sbin; export LC_ALL=C.UTF-8; "

struct disc *either_disc(int which)
{
    return which ? new_disc("fat16", SMALL_FAT16, NULL)
                 : new_disc("fat12", FLOPPY, NULL);
}

struct disc *sample_disc(int which)
{
    struct disc *disc = either_disc(which);
    afs_t *fs = disc->fs;

    put_random(at(fs, "/ONE"), 1, SIZE);
    put_random(at(fs, "/TWO"), 2, SIZE);
    ck_ok(afs_mkdir(at(fs, "/DIR/SUB"), AFS_MKDIR_PARENTS, NULL));
    put_random(at(fs, "/DIR/SUB/DEEP"), 3, SIZE);
    for (int i = 0; i < MANY; i++)
        put_random(at(fs, "/DIR/F%d", i), i, 100);
    put_long_file(disc, "", "SHORT", LONG_NAME, 600);
    return disc;
}

uint8_t *table_bytes(struct disc *disc, unsigned copy)
{
    if (disc->fs)
        close_disc(disc);
    return disc->bytes +
           (1 + copy * get_le16(disc->bytes + BPB_TABLE)) * BOOT_SIZE;
}

uint8_t *root_bytes(struct disc *disc)
{
    return table_bytes(disc, 2);
}

uint8_t *cluster_bytes(struct disc *disc, uint32_t cluster)
{
    uint8_t *root = root_bytes(disc);

    return root + get_le16(disc->bytes + BPB_ROOT_SLOTS) * SLOT_SIZE +
           (cluster - FIRST_CLUSTER) * disc->bytes[BPB_CLUSTER] * BOOT_SIZE;
}

static unsigned width(const struct disc *disc)
{
    return disc->bytes[BPB_TYPE + 4] == '6' ? 16 : 12;
}

uint32_t get_link(struct disc *disc, uint32_t cluster)
{
    const uint8_t *table = table_bytes(disc, 0);
    const unsigned bits = width(disc);
    uint32_t link = 0;

    for (unsigned i = 0; i < bits; i++)
        link |= (uint32_t)get_bit(table, cluster * bits + i) << i;
    return bits == 12 && link >= 0xFF7 ? link | 0xF000 : link;
}

void put_link_in(struct disc *disc, unsigned copy, uint32_t cluster,
                 uint32_t link)
{
    uint8_t *table = table_bytes(disc, copy);
    const unsigned bits = width(disc);

    for (unsigned i = 0; i < bits; i++)
        put_bit(table, cluster * bits + i, link >> i & 1);
}

void put_link(struct disc *disc, uint32_t cluster, uint32_t link)
{
    put_link_in(disc, 0, cluster, link);
    put_link_in(disc, 1, cluster, link);
}

uint8_t *entry(struct disc *disc, const char *raw)
{
    raw = text("%-11s", raw);
    for (uint8_t *slot = root_bytes(disc); slot < disc->bytes + disc->size;
         slot += SLOT_SIZE)
        if (memcmp(slot, raw, SHORT_NAME_SIZE) == 0)
            return slot;
    ck_abort_msg("no slot is named '%s'", raw);
    return disc->bytes;
}

void put_long_name(uint8_t *slot, const uint16_t *units)
{
    uint8_t *part = slot;
    bool ended = false;
    unsigned sum = 0;

    for (int i = 0; i < SHORT_NAME_SIZE; i++)
        sum = ((sum & 1) * 0x80 + sum / 2 + slot[i]) & 0xFF;
    for (uint8_t order = 1; *units; order++) {
        part = memset(part - SLOT_SIZE, 0, SLOT_SIZE);
        part[LONG_ORDER] = order;
        part[ENT_ATTRIBUTES] = ATTR_LONG_NAME;
        part[LONG_CHECKSUM] = (uint8_t)sum;
        for (int i = 0; i < LONG_UNITS; i++) {
            put_le16(part + 2 * i +
                         (i < 5    ? 1
                          : i < 11 ? 4
                                   : 6),
                     ended ? 0xFFFF : *units);
            ended = !*units;
            units += !ended;
        }
    }
    part[LONG_ORDER] |= LONG_LAST;
}

void put_long_file(struct disc *disc, const char *directory, const char *stem,
                   const char *long_name, size_t size)
{
    const size_t length = strlen(long_name);
    uint16_t *units = scratch((length + 1) * sizeof *units);
    afs_t *fs = reopen(disc, 0);

    for (size_t i = 0; i < length; i++) {
        units[i] = (uint8_t)long_name[i];
        if (i % LONG_UNITS == 0)
            put_random(at(fs, "%s/PART%u", directory, (unsigned)i), 0, 0);
    }
    put_random(at(fs, "%s/%s", directory, stem), size, size);
    put_long_name(entry(disc, stem), units);
    reopen(disc, 0);
}

char *names_in(afs_t *fs, const char *directory)
{
    const afs_path_t *child;
    char *names = text("%s", "");
    afs_dir_t *dir;
    int rc;

    ck_ok(afs_dir_open(at(fs, "%s", directory), &dir));
    while ((rc = afs_dir_next(dir, &child)) > 0)
        names = text("%s%s|", names, afs_path_name(child));
    afs_dir_close(dir);
    ck_ok(rc);
    return names;
}

bool shell(const char *command, char **output)
{
    const char *log = temp_name("output");
    const int status =
        system(text(WITH_SBIN "(%s) >'%s' 2>&1 </dev/null", command, log));
    size_t size;

    if (output) {
        const char *bytes = (const char *)load_host_file(log, &size);

        *output = text("%.*s", (int)size, bytes);
    }
    return status == 0;
}

bool have_peers(void)
{
#ifdef _WIN32
    return false;
#else
    return system(WITH_SBIN "for tool in mcopy mkfs.fat fsck.fat; do "
                            "command -v $tool >/dev/null || exit 1; done") == 0;
#endif
}

void expect_fsck_passes(const char *image)
{
    const char *second_line;
    char *output;
    bool passed = shell(text("fsck.fat -n '%s'", image), &output);

    /* It grumbles at some things and yet succeeds. Its totals must be all. */
    second_line = output + strcspn(output, "\n");
    ck_assert_msg(passed && strstr(output, image) == second_line + 1,
                  "fsck.fat says: %.1500s", output);
}

void expect_sound(struct disc *disc)
{
    expect_clean(reopen(disc, 0));
    if (have_peers()) {
        const char *image = temp_name("judged.img");

        save_host_file(image, disc->bytes, disc->size);
        expect_fsck_passes(image);
    }
}

afs_t *mend(struct disc *disc, uint32_t code)
{
    expect_repair(reopen(disc, 0), code);
    expect_sound(disc);
    return disc->fs;
}
