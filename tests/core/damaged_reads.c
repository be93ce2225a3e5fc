/*
 * Success means complete and right. Spoil any one sector that holds structure,
 * and then either every file is as it was, or some call fails.
 *
 * No format has a checksum of a file's own bytes. So where a sector holds both
 * those and structure, the file's bytes are spared.
 */
#include "base/bytes.h"
#include "support/workload.h"

enum { MOST_SECTORS = 400, MOST_NAMED = 12, NOISES = 2 };

/* What a reader of the whole tree saw. */
struct reading {
    uint64_t objects;
    uint64_t digest; /* a sum, so that the order of entries does not count */
};

static uint64_t mix(uint64_t hash, const void *data, size_t size)
{
    const uint8_t *bytes = data;

    for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
        uint64_t word = 0;

        if (size - at >= sizeof word)
            memcpy(&word, bytes + at, sizeof word);
        else
            memcpy(&word, bytes + at, size - at);
        hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 29;
    }
    return hash * 31 + size;
}

static int mix_file(const afs_path_t *path, uint64_t *hash)
{
    size_t size;
    void *data;
    int rc = afs_read_bytes(path, &data, &size);

    if (rc == AFS_OK)
        *hash = mix(*hash, data, size);
    afs_free(data);
    return rc;
}

static int mix_fork(const afs_path_t *path, uint64_t *hash)
{
    afs_path_t *fork;
    int rc = afs_path_resource_fork(path, &fork);

    if (rc == AFS_OK)
        rc = mix_file(fork, hash);
    afs_path_free(fork);
    return rc;
}

static int read_object(void *context, const afs_path_t *path, int event)
{
    struct reading *reading = context;
    struct afs_stat info = AFS_STAT_INIT;
    const char *name = afs_path_text(path);
    uint64_t hash = mix((uint64_t)event, name, strlen(name));
    int rc = event < 0 ? event : afs_get_stat(path, &info);

    if (rc == AFS_OK && event == AFS_WALK_FILE)
        rc = mix_file(path, &hash);
    if (rc == AFS_OK && event == AFS_WALK_FILE && info.resource_length)
        rc = mix_fork(path, &hash);
    reading->objects += event != AFS_WALK_LEAVE;
    reading->digest += hash;
    return rc;
}

/* Open the image as a user would, with no format stated, and read it all. */
static int read_image(const struct disc *disc, struct reading *reading)
{
    afs_path_t *root = NULL;
    afs_t *fs;
    int rc = afs_open_memory(disc->bytes, disc->size, NULL, &fs);

    *reading = (struct reading){0};
    if (rc < 0)
        return rc;
    rc = afs_path_new(fs, "", &root);
    if (rc == AFS_OK)
        rc = afs_walk(root, read_object, reading);
    afs_path_free(root);
    afs_discard(fs);
    return rc;
}

/* The pieces in which a format's medium fails, and a size with room enough. */
struct medium {
    const char *format;
    size_t sector_size;
    size_t lead; /* bytes that the first sector lacks */
    size_t size; /* 0 for that of small_disc() */
};

static struct medium medium_of(const char *format)
{
    static const struct medium media[] = {
        {"acorn", 256, 0, 0},
        {"anc", 323, 76, 0},      /* in step with its clusters */
        {"anc-v1", 323, 76, 0},   /* likewise */
        {"augmented", 524, 0, 0}, /* a block and its tag */
        {"oberon", 4096, 0, 2 << 20}};

    for (size_t i = 0; i < COUNT_OF(media); i++)
        if (strcmp(media[i].format, format) == 0)
            return media[i];
    return (struct medium){format, 512, 0, 0};
}

struct trial {
    struct disc *disc;
    struct medium medium;
    bool *is_spared; /* for each byte */
    struct reading right;
    size_t noticed;
    size_t missed;
    const char *misses;
};

/* It closes the disc. */
static struct trial *new_trial(struct disc *disc)
{
    struct trial *trial = scratch(sizeof *trial);
    struct afs_info info = AFS_INFO_INIT;

    ck_ok(afs_get_info(disc->fs, &info));
    trial->medium = medium_of(info.format);
    close_disc(disc);
    trial->disc = disc;
    trial->is_spared = scratch(disc->size * sizeof(bool));
    trial->misses = "";
    ck_ok(read_image(disc, &trial->right));
    return trial;
}

/* Where a sector starts, or the image's end if there is no such sector. */
static size_t start_of(const struct trial *trial, size_t sector)
{
    const struct medium *medium = &trial->medium;

    return MIN(sector ? sector * medium->sector_size - medium->lead : 0,
               trial->disc->size);
}

static bool holds_structure(const struct trial *trial, size_t sector)
{
    const size_t end = start_of(trial, sector + 1);

    for (size_t at = start_of(trial, sector); at < end; at++)
        if (trial->disc->bytes[at] && !trial->is_spared[at])
            return true;
    return false;
}

/* Noise 0 is zeros. */
static void try_damage(struct trial *trial, size_t sector, unsigned noise)
{
    const size_t start = start_of(trial, sector);
    const size_t size = start_of(trial, sector + 1) - start;
    uint8_t *place = trial->disc->bytes + start;
    const void *mark = chores_so_far();
    const uint8_t *saved = memcpy(scratch(size), place, size);
    const uint8_t *damage =
        noise ? random_bytes(sector * NOISES + noise, size) : scratch(size);
    struct reading seen;
    int rc;

    for (size_t i = 0; i < size; i++)
        if (!trial->is_spared[start + i])
            place[i] = damage[i];
    rc = read_image(trial->disc, &seen);
    memcpy(place, saved, size);
    release_since(mark);
    if (rc < 0)
        trial->noticed++;
    else if (seen.digest != trial->right.digest && trial->missed++ < MOST_NAMED)
        trial->misses =
            text("%s\n  %s in sector %lu: %" PRIu64 " of %" PRIu64 " objects",
                 trial->misses, noise ? "noise" : "zeros",
                 (unsigned long)sector, seen.objects, trial->right.objects);
}

/* Of a disc with very much structure, a seeded sample is tried. */
static void try_each_sector(struct trial *trial, const char *name)
{
    uint32_t count = 0;
    uint64_t seed = 1;

    for (size_t n = 0; start_of(trial, n) < trial->disc->size; n++)
        count += holds_structure(trial, n);
    for (size_t n = 0; start_of(trial, n) < trial->disc->size; n++)
        if (holds_structure(trial, n) &&
            random_below(&seed, count) < MOST_SECTORS)
            for (unsigned noise = 0; noise <= NOISES; noise++)
                try_damage(trial, n, noise);
    ck_assert_msg(!trial->missed, "%s: %lu readings were silently wrong:%s",
                  name, (unsigned long)trial->missed, trial->misses);
    ck_assert_msg(trial->noticed, "%s: no damage had any effect", name);
}

/* Two discs that differ only in `flip` differ in every byte of every file. */
struct builder {
    afs_t *fs;
    uint64_t seed;
    uint8_t flip;
};

static void append(struct builder *builder, const afs_path_t *path, size_t size)
{
    uint8_t *data = random_bytes(random_below(&builder->seed, 1 << 30), size);

    for (size_t i = 0; i < size; i++)
        data[i] ^= builder->flip;
    ck_ok(afs_touch(path, 0, NULL));
    ck_ok(afs_write_at(path, stat_of(path).length, data, size));
}

static void free_path(void *path)
{
    afs_path_free(path);
}

static afs_path_t *child(const afs_path_t *dir, const char *stem, unsigned n)
{
    afs_path_t *path;

    ck_ok(afs_path_child(dir, text("%s%u", stem, n), &path));
    return later(free_path, path);
}

/* The names come in no order, and some go again, as on a disc in use. */
static void fill_directory(struct builder *builder, const afs_path_t *dir,
                           unsigned files)
{
    for (unsigned i = 0; i < files; i++)
        append(builder, child(dir, "F", i * 7 % files),
               1 + random_below(&builder->seed, 280));
    for (unsigned i = 5; i < files; i += 9)
        ck_ok(afs_unlink(child(dir, "F", i)));
}

/* Files that grow by turns have many extents, and so long maps. */
static void interleave(struct builder *builder, const afs_path_t *dir,
                       size_t step, unsigned turns)
{
    for (unsigned i = 0; i < 2 * turns; i++)
        append(builder, child(dir, "LONG", i % 2), step);
}

static struct disc *used_disc(const char *format, uint64_t seed, uint8_t flip)
{
    static const unsigned files[] = {1, 3, 12, 45};
    const size_t size = medium_of(format).size;
    struct disc *disc =
        size ? new_disc(format, size, NULL) : small_disc(format);
    struct builder builder = {disc->fs, seed, flip};
    const afs_path_t *root = at(disc->fs, "%s", "");
    const afs_path_t *dir = root;
    const bool is_tiny = disc->size < 100000;

    for (unsigned i = 0; i < COUNT_OF(files); i++) {
        dir = child(i % 2 ? dir : root, "D", i);
        ck_ok(afs_mkdir(dir, 0, NULL));
        fill_directory(&builder, dir, files[i]);
    }
    fill_directory(&builder, root, 20);
    ck_ok(afs_mkdir(child(root, "BARE", 0), 0, NULL));
    interleave(&builder, root, is_tiny ? 400 : 1100, is_tiny ? 8 : 70);
    ck_ok(afs_flush(disc->fs));
    return disc;
}

static int spare_run(void *context, uint64_t start, uint64_t count)
{
    struct trial *trial = context;
    const size_t end = start_of(trial, (size_t)(start + count));

    for (size_t at = start_of(trial, (size_t)start); at < end; at++)
        trial->is_spared[at] = true;
    return 0;
}

static int spare_file(void *context, const afs_path_t *path, int event)
{
    if (event == AFS_WALK_FILE)
        ck_ok(afs_list_extents(path, spare_run, context));
    return 0;
}

/* On an Acorn disc, what is neither free nor in a file is structure. */
static void spare_acorn_data(struct trial *trial)
{
    afs_t *fs = reopen(trial->disc, 0);

    ck_ok(afs_list_free_runs(fs, spare_run, trial));
    ck_ok(afs_walk(at(fs, "%s", ""), spare_file, trial));
    close_disc(trial->disc);
}

START_TEST(damage_to_any_format_is_harmless_or_noticed)
{
    const char *format = writable_format(_i / 2);
    const struct disc *twin = used_disc(format, (uint64_t)_i, 0xFF);
    struct trial *trial = new_trial(used_disc(format, (uint64_t)_i, 0));

    for (size_t at = 0; at < twin->size; at++)
        trial->is_spared[at] =
            (trial->disc->bytes[at] ^ twin->bytes[at]) == 0xFF;
    /* Passwords is a file too, but it is the same on both discs. */
    if (strcmp(format, "acorn") == 0)
        spare_acorn_data(trial);
    try_each_sector(trial, format);
}
END_TEST

static const char *const corpus[] = {"wfsinit-fresh.dat", "school-v092.dat",
                                     "school-v124.dat", "filestore-floppy.img"};

START_TEST(damage_to_a_servers_disc_is_harmless_or_noticed)
{
    struct trial *trial = new_trial(corpus_disc(corpus[_i]));

    spare_acorn_data(trial);
    try_each_sector(trial, corpus[_i]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, damage_to_any_format_is_harmless_or_noticed, 0,
                        2 * writable_format_count());
    tcase_add_loop_test(tests, damage_to_a_servers_disc_is_harmless_or_noticed,
                        0, COUNT_OF(corpus));
}
