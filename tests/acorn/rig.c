#include "acorn/rig.h"

struct disc *acorn_disc(uint32_t cylinders)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct afs_user users[] = {AFS_USER_INIT, AFS_USER_INIT};

    users[0].name = "Alice";
    users[1].name = "Bob";
    options.users = users;
    options.user_count = 2;
    options.title = "Fresh";
    options.cylinders = cylinders;
    return new_disc("acorn", (size_t)cylinders * SPC * 256, &options);
}

struct disc *floppy_disc(uint32_t medium)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;

    options.medium = medium;
    return new_disc("acorn", 655360, &options);
}

struct disc *furnish(struct disc *disc)
{
    ck_ok(afs_mkdir(at(disc->fs, "Dir.Sub"), AFS_MKDIR_PARENTS, NULL));
    put_random(at(disc->fs, "A"), 1, 1000);
    put_random(at(disc->fs, "B"), 2, 600);
    put_random(at(disc->fs, "C"), 3, 300);
    put_random(at(disc->fs, "Dir.X"), 4, 700);
    put_random(at(disc->fs, "Dir.Y"), 5, 40);
    put_random(at(disc->fs, "Dir.Sub.Z"), 6, 9000);
    ck_ok(afs_flush(disc->fs));
    return disc;
}

/* Two files that grow by turns in one cylinder never get adjacent sectors. */
size_t put_fragmented(afs_t *fs, const char *name, size_t extents)
{
    const size_t size = extents * 256 - 100;
    const uint8_t *bytes = random_bytes(7, size);
    afs_path_t *file = at(fs, "%s", name);
    afs_path_t *spacer = at(fs, "Spacer");

    ck_ok(afs_begin(fs, AFS_BEGIN_BULK));
    ck_ok(afs_touch(file, 0, NULL));
    ck_ok(afs_touch(spacer, 0, NULL));
    for (size_t done = 0; done < size; done += 256) {
        ck_ok(afs_write_at(file, done, bytes + done, MIN(size - done, 256)));
        ck_ok(afs_truncate(spacer, done + 256));
    }
    ck_ok(afs_unlink(spacer));
    ck_ok(afs_end(fs));
    ck_assert_uint_eq(count_extents(file), extents);
    return size;
}

void fill_disc(afs_t *fs)
{
    afs_path_t *filler = at(fs, "Filler");
    uint64_t sectors;

    ck_ok(afs_touch(filler, 0, NULL));
    for (sectors = free_sectors(fs); afs_truncate(filler, sectors * 256) < 0;)
        sectors--;
    ck_assert_uint_le(free_sectors(fs), 1);
}

uint8_t *sector_at(struct disc *disc, uint64_t sector)
{
    if (disc->fs)
        ck_ok(afs_flush(disc->fs));
    return disc->bytes + sector * 256;
}

uint8_t *map_of(struct disc *disc, const char *path)
{
    return sector_at(disc, stat_of(at(disc->fs, "%s", path)).id);
}

uint8_t *data_of(struct disc *disc, const char *path)
{
    return sector_at(disc, get_le24(map_of(disc, path) + 10));
}

uint8_t *entry_of(struct disc *disc, const char *path)
{
    const afs_path_t *object = at(disc->fs, "%s", path);
    uint8_t *slot = data_of(disc, afs_path_text(afs_path_parent(object))) + 17;
    uint8_t raw[26];
    size_t length;

    ck_ok(afs_get_raw_entry(object, raw, sizeof raw, &length));
    ck_assert_uint_eq(length, 26);
    while (memcmp(slot, raw, sizeof raw) != 0)
        slot += 26;
    return slot;
}

void mark_free(struct disc *disc, uint32_t sector, bool free)
{
    put_bit(sector_at(disc, sector - sector % SPC), sector % SPC, free);
}

void orphan(struct disc *disc, const char *dir, const char *name)
{
    uint8_t *raw = data_of(disc, dir);
    uint8_t *entry = entry_of(disc, text("%s.%s", dir, name));
    uint8_t *link = raw;

    while (raw + get_le16(link) != entry)
        link = raw + get_le16(link);
    memcpy(link, entry, 2);
    memcpy(entry, raw + 13, 2);
    put_le16(raw + 13, (uint32_t)(entry - raw));
    raw[15]--;
}

uint8_t *interleave(const uint8_t *bytes, bool back)
{
    uint8_t *result = scratch(655360);

    for (size_t track = 0; track < 160; track++) {
        size_t place = track % 80 * 2 + track / 80;

        memcpy(result + (back ? track : place) * 4096,
               bytes + (back ? place : track) * 4096, 4096);
    }
    return result;
}

const char *notices(afs_t *fs)
{
    struct reports *found = collect_reports();

    ck_ok(afs_check(fs, &found->job));
    return found->text;
}

afs_t *open_as(struct disc *disc, const char *user, uint32_t flags)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;

    close_disc(disc);
    options.user = user;
    options.flags = flags;
    ck_ok(afs_open_memory(disc->bytes, disc->size, &options, &disc->fs));
    return disc->fs;
}

void submit(struct disc *disc, const char *name)
{
    expect_clean(reopen(disc, 0));
    keep_for_server(text("%s.dat", name), disc->bytes, disc->size);
}
