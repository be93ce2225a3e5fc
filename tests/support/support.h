/*
 * What every suite shares. Each helper fails the test if it cannot do its job,
 * and what it returns is released when the test ends.
 */
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include <afs/afs.h>

#include <check.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Each suite defines this. */
void add_tests(TCase *tests);

#define ck_result(call, wanted)                                                \
    expect_result((call), (wanted), #call, __FILE__, __LINE__)
#define ck_ok(call) ck_result(call, AFS_OK)
#define ck_says(words) expect_words(afs_last_error(), words, __FILE__, __LINE__)
#define ck_contains(text, words) expect_words(text, words, __FILE__, __LINE__)

void expect_result(int got, int wanted, const char *call, const char *file,
                   int line);
void expect_words(const char *text, const char *words, const char *file,
                  int line);

/* Call release(thing) when the test ends, latest first. Returns thing. */
void *later(void (*release)(void *), void *thing);
void release_all(void);
/* In a long loop, release early all that came after a mark. */
const void *chores_so_far(void);
void release_since(const void *mark);

/*
 * Let n allocations succeed and fail the next. allocation_failed() ends that,
 * and says whether it happened. A suite that uses these four goes under
 * `if HAVE_LD_WRAP`.
 */
void fail_allocation(long n);
bool allocation_failed(void);
long allocations_made(void);
long allocations_live(void);

/* Zeroed memory, and formatted text. */
void *scratch(size_t size);
char *text(const char *format, ...) __attribute__((format(printf, 1, 2)));
char *vtext(const char *format, va_list args);

/* The same numbers on every platform. Any seed will do. */
uint32_t random_below(uint64_t *state, uint32_t limit);
uint8_t *random_bytes(uint64_t seed, size_t size);

/* A name in a folder of this test's own, which is removed afterwards. */
char *temp_name(const char *leaf);
/* A name in tests/data. */
char *data_name(const char *leaf);
/* The unpacked copy of an image there. */
char *disc_name(const char *leaf);
uint8_t *load_host_file(const char *name, size_t *size);
void save_host_file(const char *name, const void *data, size_t size);

/* An image in memory. */
struct disc {
    uint8_t *bytes;
    size_t size;
    afs_t *fs; /* NULL while it is closed */
};

/* Create one, flushed and open. `options` may be NULL. */
struct disc *new_disc(const char *format, size_t size,
                      const struct afs_create_options *options);
/* Wrap bytes, without opening them. */
struct disc *disc_of(uint8_t *bytes, size_t size);
/* One of the discs in tests/data, such as "school-v124.dat", open. */
struct disc *corpus_disc(const char *leaf);
/* Flush and close, so that the bytes can be changed. */
void close_disc(struct disc *disc);
/* Flush, close, and open with these flags. */
afs_t *reopen(struct disc *disc, uint32_t flags);

/* A path, made from a printf format. */
afs_path_t *at(afs_t *fs, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Write a file of random_bytes(seed, size), or check that one holds them. */
void put_random(const afs_path_t *path, uint64_t seed, size_t size);
void expect_random(const afs_path_t *path, uint64_t seed, size_t size);
struct afs_stat stat_of(const afs_path_t *path);
uint64_t free_sectors(afs_t *fs);
size_t count_extents(const afs_path_t *path);

/*
 * One line for each object below the root: its path and attributes, and a
 * file's length and a hash of its bytes. Equal text means an equal tree.
 */
char *describe_tree(afs_t *fs);

/* What a job reports, a line each: "code path: message [action]". */
struct reports {
    struct afs_job job;
    char *text;
};

struct reports *collect_reports(void);

/* afs_check() finds nothing. */
void expect_clean(afs_t *fs);
/* afs_check() reports this code; afs_repair() works; then it is clean. */
void expect_repair(afs_t *fs, uint32_t code);

/*
 * If AFS_TEST_KEEP names a folder, leave a copy of this Acorn disc there.
 * `make check-server` has Acorn's server judge each. `name` ends in .dat, or
 * in .adl if the tracks are interleaved.
 */
void keep_for_server(const char *name, const void *bytes, size_t size);

#endif
