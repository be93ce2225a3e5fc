/* Discs in memory, and what the tests ask of any volume. */
#include "support/support.h"

static void discard_disc(void *disc)
{
    afs_discard(((struct disc *)disc)->fs);
}

struct disc *disc_of(uint8_t *bytes, size_t size)
{
    struct disc *disc = scratch(sizeof *disc);

    disc->bytes = bytes;
    disc->size = size;
    return later(discard_disc, disc);
}

struct disc *new_disc(const char *format, size_t size,
                      const struct afs_create_options *options)
{
    struct afs_create_options ours = AFS_CREATE_OPTIONS_INIT;
    struct disc *disc = disc_of(scratch(size), size);

    if (options)
        ours = *options;
    ours.format = format;
    ck_ok(afs_create_memory(disc->bytes, size, &ours, &disc->fs));
    ck_ok(afs_flush(disc->fs));
    return disc;
}

struct disc *corpus_disc(const char *leaf)
{
    size_t size;
    uint8_t *bytes = load_host_file(disc_name(leaf), &size);
    struct disc *disc = disc_of(bytes, size);

    reopen(disc, 0);
    return disc;
}

void close_disc(struct disc *disc)
{
    afs_t *fs = disc->fs;

    disc->fs = NULL;
    ck_ok(afs_close(fs));
}

afs_t *reopen(struct disc *disc, uint32_t flags)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;

    close_disc(disc);
    options.flags = flags;
    ck_ok(afs_open_memory(disc->bytes, disc->size, &options, &disc->fs));
    return disc->fs;
}

static void free_path(void *path)
{
    afs_path_free(path);
}

afs_path_t *at(afs_t *fs, const char *format, ...)
{
    afs_path_t *path;
    va_list args;

    va_start(args, format);
    ck_ok(afs_path_new(fs, vtext(format, args), &path));
    va_end(args);
    return later(free_path, path);
}

void put_random(const afs_path_t *path, uint64_t seed, size_t size)
{
    ck_ok(afs_write_bytes(path, random_bytes(seed, size), size, NULL));
}

void expect_random(const afs_path_t *path, uint64_t seed, size_t size)
{
    size_t length;
    void *data;

    ck_ok(afs_read_bytes(path, &data, &length));
    later(afs_free, data);
    if (length != size || memcmp(data, random_bytes(seed, size), size) != 0)
        ck_abort_msg("%s has the wrong bytes (%lu, for %lu)",
                     afs_path_text(path), (unsigned long)length,
                     (unsigned long)size);
}

struct afs_stat stat_of(const afs_path_t *path)
{
    struct afs_stat info = AFS_STAT_INIT;

    ck_ok(afs_get_stat(path, &info));
    return info;
}

uint64_t free_sectors(afs_t *fs)
{
    uint64_t count;

    ck_ok(afs_get_free_sectors(fs, &count));
    return count;
}

static int count_run(void *context, uint64_t start, uint64_t count)
{
    (void)start;
    (void)count;
    ++*(size_t *)context;
    return 0;
}

size_t count_extents(const afs_path_t *path)
{
    size_t count = 0;

    ck_ok(afs_list_extents(path, count_run, &count));
    return count;
}

struct lines {
    char *text;
    size_t used;
    size_t room;
};

static void add_line(struct lines *lines, const char *line)
{
    size_t size = strlen(line);

    if (lines->used + size >= lines->room) {
        char *bigger = scratch(lines->room = 2 * (lines->used + size) + 1);

        lines->text = memcpy(bigger, lines->text, lines->used);
    }
    memcpy(lines->text + lines->used, line, size + 1);
    lines->used += size;
}

static uint32_t hash_file(const afs_path_t *path)
{
    uint32_t hash = 0;
    size_t size;
    void *data;

    ck_ok(afs_read_bytes(path, &data, &size));
    for (size_t i = 0; i < size; i++)
        hash = hash * 16777619U + ((const uint8_t *)data)[i] + 1;
    afs_free(data);
    return hash;
}

static int describe_object(void *context, const afs_path_t *path, int event)
{
    struct afs_stat info;
    afs_path_t *fork;

    if (event < 0 || event == AFS_WALK_LEAVE || !afs_path_depth(path))
        return event < 0 ? event : 0;
    info = stat_of(path);
    add_line(context, text("%s %X %X %X %u %u", afs_path_text(path), info.load,
                           info.exec, info.access, info.date, info.time));
    if (event == AFS_WALK_FILE)
        add_line(context,
                 text(" %" PRIu64 " %X", info.length, hash_file(path)));
    if (info.resource_length) {
        ck_ok(afs_path_resource_fork(path, &fork));
        add_line(context, text(" fork %X", hash_file(later(free_path, fork))));
    }
    add_line(context, "\n");
    return 0;
}

char *describe_tree(afs_t *fs)
{
    struct lines lines = {scratch(0), 0, 0};

    ck_ok(afs_walk(at(fs, "%s", ""), describe_object, &lines));
    return lines.text;
}

struct collector {
    struct reports reports;
    struct lines lines;
};

static void collect(void *context, const struct afs_report *report)
{
    struct collector *collector = context;

    add_line(&collector->lines,
             text("%s %s: %s [%s]\n", afs_report_name(report->code),
                  report->path ? report->path : "", report->message,
                  report->action ? report->action : ""));
    collector->reports.text = collector->lines.text;
}

struct reports *collect_reports(void)
{
    struct collector *collector = scratch(sizeof *collector);

    collector->reports.job = (struct afs_job)AFS_JOB_INIT;
    collector->reports.job.context = collector;
    collector->reports.job.report = collect;
    collector->reports.text = collector->lines.text = scratch(0);
    return &collector->reports;
}

void expect_clean(afs_t *fs)
{
    struct reports *found = collect_reports();

    if (afs_check(fs, &found->job) != AFS_OK)
        ck_abort_msg("%s\n%.1500s", afs_last_error(), found->text);
}

void expect_repair(afs_t *fs, uint32_t code)
{
    struct reports *found = collect_reports();
    struct reports *mended = collect_reports();

    ck_result(afs_check(fs, &found->job), AFS_ERR_CORRUPT);
    ck_contains(text("\n%s", found->text),
                text("\n%s ", afs_report_name(code)));
    if (afs_repair(fs, &mended->job) != AFS_OK)
        ck_abort_msg("%s\n%.1500s", afs_last_error(), mended->text);
    ck_assert_msg(*mended->text, "the repair did not say what it did");
    expect_clean(fs);
}
