/* The sound discs that the fuzzers damage. */
#include "fuzz.h"

#include "base/bytes.h"

bool is_dull(const uint8_t *block)
{
    for (size_t i = 0; i < 256; i++)
        if (block[i] && block[i] != 0xE5 && block[i] >> 4 != 0xA)
            return false;
    return true;
}

static afs_path_t *path_of(afs_t *fs, const char *dir, const char *stem, int n)
{
    afs_path_t *path;
    char name[16];

    snprintf(name, sizeof name, n < 0 ? "%s" : "%s%d", stem, n);
    require(afs_path_new(fs, "", &path) == AFS_OK);
    for (bool last = false; !last; dir++) {
        const char letter[] = {'D', *dir, '\0'};
        afs_path_t *parent = path;

        last = !*dir;
        require(afs_path_child(parent, last ? name : letter, &path) == AFS_OK);
        afs_path_free(parent);
    }
    return path;
}

static void put(afs_path_t *path, size_t offset, size_t size)
{
    static uint8_t bytes[20000];
    static uint32_t state;

    for (size_t i = 0; i < size; i++) {
        state = state * 1664525 + 1013904223;
        bytes[i] = (uint8_t)(0xA0 | state >> 28);
    }
    require(afs_mkdir(afs_path_parent(path),
                      AFS_MKDIR_PARENTS | AFS_MKDIR_EXIST_OK, NULL) == AFS_OK);
    require(afs_touch(path, 0, NULL) == AFS_OK);
    require(afs_write_at(path, offset, bytes, size) == AFS_OK);
    afs_path_free(path);
}

static void furnish(afs_t *fs, bool wide)
{
    afs_path_t *path;

    require(afs_begin(fs, AFS_BEGIN_BULK) == AFS_OK);
    put(path_of(fs, "", "EMPTY", -1), 0, 0);
    put(path_of(fs, "ABC", "DEEP", -1), 0, 700);
    put(path_of(fs, "A", "LARGE", -1), 0, 17000);
    for (int n = 0; n < (wide ? 70 : 20); n++)
        put(path_of(fs, "W", "FILE", n), 0, (size_t)(n % 4) * 90);
    /* Two files that grow by turns are in many pieces. */
    for (size_t n = 0; n < (wide ? 8U : 104U); n++)
        put(path_of(fs, "B", "TWIN", (int)(n % 2)), n / 2 * 256, 256);
    put(path_of(fs, "B", "GONE", -1), 0, 600);
    path = path_of(fs, "B", "GONE", -1);
    require(afs_unlink(path) == AFS_OK);
    afs_path_free(path);
    require(afs_end(fs) == AFS_OK);
}

static struct sample make_sample(struct afs_create_options options, size_t size,
                                 bool wide)
{
    struct sample sample = {NULL, size / 2};
    afs_t *fs;
    int rc;

    do {
        free(sample.bytes);
        sample.bytes = calloc(sample.size *= 2, 1);
        require(sample.bytes && sample.size < (size_t)1 << 25);
        rc = afs_create_memory(sample.bytes, sample.size, &options, &fs);
    } while (rc == AFS_ERR_GEOMETRY);
    require(rc == AFS_OK);
    furnish(fs, wide);
    require(afs_close(fs) == AFS_OK);
    return sample;
}

/* We cannot write ADFS, so this lays out a file, a directory and a gap. */
static struct sample make_adfs(void)
{
    static const uint8_t entries[][26] = {
        {'D' | 0x80, 'i', 'r' | 0x80, '\r' | 0x80, [19] = 5, [22] = 20},
        {'F' | 0x80, '\r' | 0x80, [19] = 9, [22] = 7}};
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    struct sample sample;

    options.format = "acorn";
    options.medium = AFS_MEDIUM_FLOPPY;
    sample = make_sample(options, 655360, true);
    memset(sample.bytes + 7 * 256, 0, sample.size - 7 * 256);
    memset(sample.bytes, 0, 512);
    memcpy(sample.bytes + 20 * 256, sample.bytes + 512, 1280);
    memcpy(sample.bytes + 517, entries, sizeof entries);
    memcpy(sample.bytes + 20 * 256 + 5, entries[1], sizeof entries[1]);
    sample.bytes[20 * 256 + 5 + 22] = 25;
    put_le24(sample.bytes, 16);
    put_le24(sample.bytes + 256, 4);
    put_le24(sample.bytes + 3, 34);
    put_le24(sample.bytes + 259, 2560 - 34);
    put_le24(sample.bytes + 0xFC, 2560);
    sample.bytes[0x1FE] = 6;
    return sample;
}

/* We cannot write DFS either. This has Watford's catalogue on each side. */
static struct sample make_dfs(size_t sides)
{
    const struct sample sample = {calloc(sides, 204800), sides * 204800};

    require(sample.bytes);
    memset(sample.bytes, 0xA5, sample.size);
    for (size_t n = 0; n < 2 * sides; n++) {
        uint8_t *part = sample.bytes + n / 2 * 2560 + n % 2 * 512;

        memset(part, 0, 512);
        memset(part, n % 2 ? 0xAA : 'T', 8);
        memcpy(part + 261, (const uint8_t[]){0x50, 3, 0x20}, 3);
        for (size_t i = 1; i <= 10; i++) {
            memset(part + 8 * i, ' ', 8);
            part[8 * i] = (uint8_t)('A' + n % 2 * 10 + i);
            part[8 * i + 7] = (uint8_t) "$$B"[i % 3];
            put_le16(part + 260 + 8 * i, (uint32_t)(250 * i));
            part[263 + 8 * i] = (uint8_t)(4 + n % 2 * 120 + 11 * (10 - i));
        }
    }
    return sample;
}

size_t make_samples(const char *format, struct sample *samples)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    const bool acorn = strcmp(format, "acorn") == 0;
    const size_t size = strncmp(format, "anc", 3) == 0 ? 65536 : 368640;

    if (strcmp(format, "adfs") == 0) {
        samples[0] = make_adfs();
        return 1;
    }
    if (strcmp(format, "dfs") == 0) {
        samples[0] = make_dfs(1);
        samples[1] = make_dfs(2);
        return 2;
    }
    options.format = format;
    options.date = 19890621;
    options.heads = acorn;
    samples[0] = make_sample(options, acorn ? 131072 : size, false);
    samples[1] = make_sample(options, acorn ? 131072 : 2 * size, true);
    if (!acorn)
        return 2;
    options.heads = 0;
    options.medium = AFS_MEDIUM_FILESTORE_FLOPPY;
    samples[2] = make_sample(options, 655360, false);
    return 3;
}
