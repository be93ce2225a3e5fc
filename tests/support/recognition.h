/* Tests of what a format takes an image to be, which several formats share. */
#ifndef TESTS_RECOGNITION_H
#define TESTS_RECOGNITION_H

#include "support/support.h"

/* An image in tests/data, not opened. */
static inline struct disc *stored_disc(const char *leaf)
{
    size_t size;
    uint8_t *bytes = load_host_file(disc_name(leaf), &size);

    return disc_of(bytes, size);
}

/* Open, repair and close. `format` may be NULL. */
static inline int try_repair(const struct disc *disc, const char *format)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    afs_t *fs;
    int rc;

    options.flags = AFS_OPEN_SALVAGE;
    options.format = format;
    rc = afs_open_memory(disc->bytes, disc->size, &options, &fs);
    if (rc < 0)
        return rc;
    rc = afs_repair(fs, NULL);
    ck_ok(afs_close(fs));
    return rc;
}

/* A repair with no format stated changes nothing. Returns its result. */
static inline int expect_untouched(const struct disc *disc)
{
    const void *before = memcpy(scratch(disc->size), disc->bytes, disc->size);
    int rc = try_repair(disc, NULL);

    ck_assert_msg(memcmp(before, disc->bytes, disc->size) == 0,
                  "a repair changed an image of %lu bytes",
                  (unsigned long)disc->size);
    return rc;
}

/* It is refused in these words, with or without its format or a salvage. */
static inline void expect_named(const struct disc *disc, const char *format,
                                const char *words)
{
    for (int i = 0; i < 4; i++) {
        struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
        afs_t *fs;

        options.flags = i % 2 ? AFS_OPEN_SALVAGE : 0;
        options.format = i / 2 ? format : NULL;
        ck_result(afs_open_memory(disc->bytes, disc->size, &options, &fs),
                  AFS_ERR_UNSUPPORTED);
        ck_says(words);
    }
}

/* A copy with zeros before it, and after each of its sectors. */
static inline struct disc *spread(const struct disc *disc, size_t header,
                                  size_t sector, size_t padding)
{
    const size_t size =
        header + disc->size + (disc->size + sector - 1) / sector * padding;
    struct disc *copy = disc_of(scratch(size), size);

    for (size_t at = 0; at < disc->size; at += sector)
        memcpy(copy->bytes + header + at + at / sector * padding,
               disc->bytes + at,
               disc->size - at < sector ? disc->size - at : sector);
    return copy;
}

/* A sound disc is safe from repair behind a header, or in padded sectors. */
static inline void expect_safe_when_moved(const struct disc *disc)
{
    static const size_t headers[] = {1,   16,  43,   84,   256,  323,  512,
                                     524, 646, 1024, 2096, 4096, 8192, 114688};
    static const size_t pads[][2] = {{256, 256},  {512, 8},    {512, 512},
                                     {524, 8},    {2048, 304}, {4096, 64},
                                     {512, 3584}, {4096, 4096}};
    const void *mark = chores_so_far();

    for (size_t i = 0; i < sizeof headers / sizeof *headers; i++) {
        expect_untouched(spread(disc, headers[i], 512, 0));
        release_since(mark);
    }
    for (size_t i = 0; i < sizeof pads / sizeof *pads; i++) {
        expect_untouched(spread(disc, 0, pads[i][0], pads[i][1]));
        release_since(mark);
    }
}

/* Put the marks of ext2 over the start of a disc, as reformatting would. */
static inline void reformat(const struct disc *disc, size_t cleared)
{
    memset(disc->bytes, 0, cleared);
    disc->bytes[1024] = 32;
    disc->bytes[1080] = 0x53;
    disc->bytes[1081] = 0xEF;
}

static inline void expect_text(const afs_path_t *path, const char *wanted)
{
    size_t size;
    void *data;

    ck_ok(afs_read_bytes(path, &data, &size));
    later(afs_free, data);
    ck_assert_uint_eq(size, strlen(wanted));
    ck_assert(memcmp(data, wanted, size) == 0);
}

/* Wherever the image ends, a file reads rightly or is said to be damaged. */
static inline void expect_cuts_noticed(const struct disc *disc,
                                       const char *name, const void *wanted,
                                       size_t wanted_size)
{
    unsigned failures = 0;

    for (size_t cut = 1; cut < disc->size && cut < 60000; cut += 101) {
        afs_path_t *path;
        size_t size;
        void *data;
        afs_t *fs;
        int rc;

        if (afs_open_memory(disc->bytes, cut, NULL, &fs) < 0)
            continue;
        ck_ok(afs_path_new(fs, name, &path));
        rc = afs_read_bytes(path, &data, &size);
        ck_assert_msg(rc < 0
                          ? rc != AFS_ERR_NOT_FOUND
                          : size == wanted_size && !memcmp(data, wanted, size),
                      "a cut at %lu went unnoticed", (unsigned long)cut);
        failures += rc < 0;
        afs_free(data);
        afs_path_free(path);
        afs_discard(fs);
    }
    ck_assert_uint_gt(failures, 0);
}

/*
 * One of the images that release 1.0.0 made is whole, takes a new file, and is
 * not misread when it is cut short.
 */
static inline void expect_release_image_works(const char *leaf)
{
    enum { NUMBERS = 3000, DIGITS = 6 };
    struct disc *disc = stored_disc(leaf);
    char *numbers = scratch(NUMBERS * DIGITS);
    afs_t *fs;

    for (int n = 1, used = 0; n <= NUMBERS; n++)
        used += snprintf(numbers + used, DIGITS, "%d\n", n);
    ck_ok(expect_untouched(disc));
    expect_cuts_noticed(disc, "/dir/numbers.txt", numbers, strlen(numbers));
    put_random(at(reopen(disc, 0), "/dir/new"), 1, 5000);
    expect_clean(fs = reopen(disc, 0));
    expect_text(at(fs, "/dir/numbers.txt"), numbers);
    expect_text(at(fs, "/hello"), "hello\n");
    expect_text(at(fs, "/empty"), "");
    expect_random(at(fs, "/dir/new"), 1, 5000);
}

/* The error that ends a listing, or 0. *count is the entries before it. */
static inline int list_all(const afs_path_t *path, unsigned *count)
{
    const afs_path_t *entry;
    afs_dir_t *dir;
    int rc = afs_dir_open(path, &dir);

    *count = 0;
    if (rc < 0)
        return rc;
    while ((rc = afs_dir_next(dir, &entry)) > 0)
        ++*count;
    afs_dir_close(dir);
    return rc;
}

#endif
