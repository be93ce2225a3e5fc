/*
 * Open, walk, check, repair and check again; then write and compact.
 *
 * Random bytes are hardly ever a disc, so the input is a list of injuries to a
 * sound one, in the file AFS_FUZZ_SAMPLE or of the format AFS_FUZZ_FORMAT. If
 * AFS_FUZZ_SAVE names a file, the injured image is saved there, to look at.
 */
#include "fuzz.h"

enum { BLOCK = 256, MAX_TARGETS = 4096, MAX_FILES = 512, MAX_READ = 1 << 20 };

static struct sample samples[MAX_SAMPLES];
static size_t sample_count;
static uint32_t targets[MAX_SAMPLES][MAX_TARGETS];
static size_t target_count[MAX_SAMPLES];

static size_t load_sample(const char *name)
{
    enum { ROOM = 4 << 20 };
    FILE *file = fopen(name, "rb");

    samples->bytes = malloc(ROOM);
    require(file && samples->bytes);
    samples->size = fread(samples->bytes, 1, ROOM, file);
    require(feof(file) && fclose(file) == 0);
    return 1;
}

static void set_up(void)
{
    const char *format = getenv("AFS_FUZZ_FORMAT");
    const char *file = getenv("AFS_FUZZ_SAMPLE");

    sample_count = file && *file
                       ? load_sample(file)
                       : make_samples(format ? format : "acorn", samples);
    for (size_t s = 0; s < sample_count; s++)
        for (uint32_t at = 0; at + BLOCK <= samples[s].size; at += BLOCK)
            if (!is_dull(samples[s].bytes + at) &&
                target_count[s] < MAX_TARGETS)
                targets[s][target_count[s]++] = at;
}

/* Each injury is a block, an offset in it, a kind, and a value of two bytes. */
static size_t injure(uint8_t *image, size_t s, const uint8_t *data, size_t size)
{
    size_t length = samples[s].size;

    for (; size >= 6; data += 6, size -= 6) {
        const size_t at =
            targets[s][(data[0] | (size_t)data[1] << 8) % target_count[s]];
        const size_t other =
            targets[s][(data[4] | (size_t)data[5] << 8) % target_count[s]];
        const size_t room = (size_t)(BLOCK - data[2]);
        uint8_t *spot = image + at + data[2];

        if (data[3] < 96)
            *spot = data[4];
        else if (data[3] < 160)
            memcpy(spot, data + 4, room > 1 ? 2 : 1);
        else if (data[3] < 200)
            *spot = (uint8_t)(*spot + (data[4] & 7) - 4);
        else if (data[3] < 232)
            memmove(spot, image + other + data[2], room > 4 ? 4 : room);
        else if (data[3] < 240)
            memmove(image + at, image + other, BLOCK);
        else if (data[3] < 254)
            memset(image + at, data[3] < 250 ? 0 : data[4], BLOCK);
        else
            length = at + data[2] + 1;
    }
    return length;
}

/* A hash of each file that can be read. */
struct census {
    uint64_t hashes[MAX_FILES];
    size_t count;
    size_t errors;
};

static void require_printable(const char *text)
{
    for (; text && *text; text++)
        require((uint8_t)*text >= ' ' && *text != 0x7F);
}

static int count_file(void *context, const afs_path_t *path, int event)
{
    static uint8_t bytes[MAX_READ];
    struct census *census = context;
    uint64_t hash = 0;
    size_t size = 0;

    require_printable(afs_path_text(path));
    if (event == AFS_WALK_FILE)
        event = afs_read_at(path, 0, bytes, sizeof bytes, &size);
    census->errors += event < 0;
    /* A repair may add to Passwords. */
    if (!size || afs_path_match(path, "Passwords"))
        return 0;
    for (size_t i = 0; i < size; i += 1 + size / 512)
        hash = hash * 1099511628211U + bytes[i] + size;
    if (census->count == MAX_FILES)
        return AFS_ERR_CANCELLED;
    census->hashes[census->count++] = hash;
    return 0;
}

static struct census take_census(afs_t *fs)
{
    struct census census = {{0}, 0, 0};
    afs_path_t *root;

    require(afs_path_new(fs, "", &root) == AFS_OK);
    afs_walk(root, count_file, &census);
    afs_path_free(root);
    return census;
}

static bool has(const struct census *census, uint64_t hash)
{
    for (size_t i = 0; i < census->count; i++)
        if (census->hashes[i] == hash)
            return true;
    return false;
}

static struct census unharmed[MAX_SAMPLES];
static bool tables_differ;

/* A file that one bad FAT or Level 2 map garbles is put right from the other.
 */
static void forget_garbled(struct census *census, const struct census *sound)
{
    for (size_t i = census->count; i-- > 0;)
        if (!has(sound, census->hashes[i]))
            census->hashes[i] = census->hashes[--census->count];
}

static void require_none_lost(const struct census *before, afs_t *fs)
{
    const struct census after = take_census(fs);

    require(after.errors == 0);
    for (size_t i = 0; i < before->count && after.count < MAX_FILES; i++)
        require(has(&after, before->hashes[i]));
}

static void print_report(void *context, const struct afs_report *report)
{
    tables_differ |= report->code == AFS_REPORT_BITMAP ||
                     report->outcome == AFS_OUTCOME_REBUILT;
    require_printable(report->path);
    require_printable(report->message);
    require_printable(report->action);
    if (context)
        fprintf(stderr, "%s %s: %s\n", afs_report_name(report->code),
                report->path ? report->path : "", report->message);
}

static int write_something(afs_t *fs)
{
    static const uint8_t bytes[3000] = {1};
    afs_path_t *path;
    int rc;

    require(afs_path_new(fs, "NEW", &path) == AFS_OK);
    rc = afs_write_bytes(path, bytes, sizeof bytes, NULL);
    afs_path_free(path);
    return rc;
}

static int remove_object(void *context, const afs_path_t *path, int event)
{
    if (event == AFS_WALK_FILE || event == AFS_WALK_LEAVE)
        afs_unlink(path);
    return ++*(int *)context > MAX_FILES ? AFS_ERR_CANCELLED : 0;
}

/* Changes to a damaged disc may be refused, but must not crash. */
static void meddle(afs_t *fs)
{
    afs_path_t *root;
    int count = 0;

    require(afs_begin(fs, 0) == AFS_OK);
    write_something(fs);
    require(afs_path_new(fs, "", &root) == AFS_OK);
    afs_walk(root, remove_object, &count);
    afs_path_free(root);
    require(afs_undo(fs) == AFS_OK);
}

static void exercise(afs_t *fs, uint8_t choice, const struct census *sound)
{
    struct census before = take_census(fs);
    struct afs_job job = AFS_JOB_INIT;
    int rc;

    job.report = print_report;
    job.context = getenv("AFS_FUZZ_SAVE");
    tables_differ = false;
    afs_check(fs, &job);
    if (choice & 0x80)
        meddle(fs);
    rc = afs_repair(fs, &job);
    if (rc == AFS_ERR_NO_SPACE || rc == AFS_ERR_DIR_FULL ||
        rc == AFS_ERR_LIMIT || rc == AFS_ERR_UNSUPPORTED ||
        rc == AFS_ERR_UNCERTAIN)
        return;
    /* A disc that opens as ADFS is not repaired over the remains of AFS. */
    if (rc == AFS_ERR_CORRUPT && strstr(afs_last_error(), "an AFS partition"))
        return;
    require(rc == AFS_OK);
    if (tables_differ)
        forget_garbled(&before, sound);
    require(afs_flush(fs) == AFS_OK && afs_drop_caches(fs) == AFS_OK);
    require(afs_check(fs, &job) == AFS_OK);
    require_none_lost(&before, fs);
    if (!(choice & 0x40))
        return;
    write_something(fs);
    rc = afs_compact(fs, &job);
    require(rc == AFS_OK || rc == AFS_ERR_NO_SPACE ||
            rc == AFS_ERR_UNSUPPORTED);
    require(afs_check(fs, &job) == AFS_OK);
    require_none_lost(&before, fs);
}

static void save(const uint8_t *image, size_t size)
{
    const char *name = getenv("AFS_FUZZ_SAVE");
    FILE *file = name ? fopen(name, "wb") : NULL;

    if (file)
        require(fwrite(image, 1, size, file) == size && fclose(file) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    static uint8_t *images[MAX_SAMPLES];
    size_t length;
    size_t s;
    afs_t *fs;

    if (!sample_count)
        set_up();
    if (!size)
        return 0;
    s = (data[0] & 0x1FU) % sample_count;
    if (!images[s]) {
        images[s] = malloc(samples[s].size);
        require(afs_open_memory(samples[s].bytes, samples[s].size, NULL, &fs) ==
                AFS_OK);
        unharmed[s] = take_census(fs);
        afs_discard(fs);
    }
    require(images[s]);
    memcpy(images[s], samples[s].bytes, samples[s].size);
    length = injure(images[s], s, data + 1, size - 1);
    save(images[s], length);
    options.flags = AFS_OPEN_SALVAGE;
    if (afs_open_memory(images[s], length, &options, &fs) == AFS_OK)
        exercise(fs, data[0], &unharmed[s]);
    require_printable(afs_last_error());
    afs_discard(fs);
    return 0;
}
