/* What the suites for merging, importing and exporting share. */
#ifndef TESTS_BULK_RIG_H
#define TESTS_BULK_RIG_H

#include "base/bytes.h"
#include "support/support.h"

#include <dirent.h>
#include <sys/stat.h>
#include <unistd.h>

#define ck_reported(reports, words) ck_contains((reports)->text, words)

static inline struct disc *acorn_disc(void)
{
    const struct afs_create_options options = {.struct_size = sizeof options,
                                               .date = 19890621};

    return new_disc("acorn", 3000000, &options);
}

static inline afs_path_t *root_of(afs_t *fs)
{
    return at(fs, "%s", "");
}

/* Check a disc, and offer it to the server. */
static inline void finish(struct disc *disc, const char *name)
{
    expect_clean(disc->fs);
    ck_ok(afs_flush(disc->fs));
    keep_for_server(text("bulk-%s.dat", name), disc->bytes, disc->size);
}

static inline void put_text(const afs_path_t *path, const char *contents)
{
    ck_ok(afs_write_bytes(path, contents, strlen(contents), NULL));
}

static inline char *text_at(const afs_path_t *path)
{
    size_t size;
    void *data;

    ck_ok(afs_read_bytes(path, &data, &size));
    return later(afs_free, data);
}

static inline void put_with(const afs_path_t *path, uint32_t load,
                            uint32_t exec, uint32_t access, uint32_t date)
{
    const struct afs_attrs attrs = {sizeof attrs,
                                    AFS_ATTR_ALL | AFS_ATTR_COPIED,
                                    load,
                                    exec,
                                    access,
                                    date,
                                    0};
    const char *name = afs_path_name(path);

    ck_ok(afs_write_bytes(path, name, strlen(name), &attrs));
}

/* "load exec access" */
static inline char *attrs_at(const afs_path_t *path)
{
    const struct afs_stat info = stat_of(path);
    char access[AFS_ACCESS_BUFFER];

    return text("%X %X %s", info.load, info.exec,
                afs_access_text(info.access, access));
}

/* A directory's names, each followed by a space. */
static inline char *names_in(const afs_path_t *path)
{
    const afs_path_t *entry;
    char *names = text("%s", "");
    afs_dir_t *dir;

    ck_ok(afs_dir_open(path, &dir));
    while (afs_dir_next(dir, &entry) > 0)
        names = text("%s%s ", names, afs_path_name(entry));
    afs_dir_close(dir);
    return names;
}

/* Below, a host name is taken from the test's own folder. */

static inline void make_host_folders(char *path)
{
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
}

static inline char *host_file(const char *name, const char *contents)
{
    char *path = temp_name(name);

    make_host_folders(path);
    save_host_file(path, contents, strlen(contents));
    return path;
}

static inline char *host_text(const char *name)
{
    size_t size;
    const uint8_t *bytes = load_host_file(temp_name(name), &size);

    return text("%.*s", (int)size, (const char *)bytes);
}

static inline char *host_names(const char *folder)
{
    struct dirent **entries;
    const int count = scandir(temp_name(folder), &entries, NULL, alphasort);
    char *names = text("%s", "");

    ck_assert_int_ge(count, 0);
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;

        if (strcmp(name, ".") != 0 && strcmp(name, "..") != 0)
            names = text("%s%s ", names, name);
        free(entries[i]);
    }
    free((void *)entries);
    return names;
}

/* A job that checks its progress, and cancels at the `stop`th call if any. */
struct meter {
    struct afs_job job;
    unsigned calls;
    unsigned stop;
    uint64_t done;
    uint64_t total;
};

static inline int meter_tick(void *context, uint64_t done, uint64_t total)
{
    struct meter *meter = context;

    ck_assert(!total || done <= total);
    meter->done = done;
    meter->total = total;
    return ++meter->calls == meter->stop;
}

static inline struct meter *new_meter(unsigned stop)
{
    struct meter *meter = scratch(sizeof *meter);

    meter->job =
        (struct afs_job){sizeof meter->job, 0, meter, meter_tick, NULL};
    meter->stop = stop;
    return meter;
}

/* Where some text first stands in a disc's bytes. */
static inline uint8_t *find_bytes(const struct disc *disc, const char *wanted)
{
    for (size_t i = 0; i + strlen(wanted) <= disc->size; i++)
        if (disc->bytes[i] == (uint8_t)*wanted &&
            !memcmp(disc->bytes + i, wanted, strlen(wanted)))
            return disc->bytes + i;
    ck_abort_msg("the disc has no '%s'", wanted);
    return disc->bytes;
}

/* From an Acorn entry's name to its other fields. */
enum { NAME_TO_ACCESS = 18, NAME_TO_SIN = 21 };

/*
 * $.Bad has no map, $.Dir.Loop leads to the root, and two names are ones that
 * nobody may write: `a*b`, and `TWIN` beside `Twin`.
 */
static inline struct disc *damaged_disc(void)
{
    struct disc *disc = acorn_disc();
    const uint64_t root = stat_of(root_of(disc->fs)).id;
    uint8_t *loop;

    ck_ok(afs_mkdir(at(disc->fs, "Dir"), 0, NULL));
    put_text(at(disc->fs, "Dir.Next"), "next");
    put_text(at(disc->fs, "Bad"), "lost");
    put_text(at(disc->fs, "aXb"), "star");
    put_text(at(disc->fs, "Twin"), "one");
    put_text(at(disc->fs, "Twio"), "two");
    put_text(at(disc->fs, "Z"), "last");
    put_text(at(disc->fs, "Dir.Loop"), "");
    close_disc(disc);
    put_le24(find_bytes(disc, "Bad       ") + NAME_TO_SIN, 0xFFFFF0);
    loop = find_bytes(disc, "Loop      ");
    loop[NAME_TO_ACCESS] = AFS_ACCESS_DIRECTORY;
    put_le24(loop + NAME_TO_SIN, (uint32_t)root);
    find_bytes(disc, "aXb       ")[1] = '*';
    memcpy(find_bytes(disc, "Twio      "), "TWIN      ", 10);
    reopen(disc, AFS_OPEN_READ_ONLY);
    return disc;
}

#endif
