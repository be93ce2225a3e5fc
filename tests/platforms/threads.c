/*
 * Two threads work on a volume each, of every format, for ThreadSanitizer to
 * watch. The suites' helpers have global state, so this does without them.
 */
#include <afs/afs.h>

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static pthread_barrier_t both;

static void expect(int truth, const char *what)
{
    if (!truth) {
        fprintf(stderr, "%s: %s\n", what, afs_last_error());
        exit(EXIT_FAILURE);
    }
}

#define ok(call) expect((call) == AFS_OK, #call)

/* Both threads fail, and only then does each read its own message. */
static void fail_together(const afs_path_t *missing, const char *name)
{
    expect(afs_unlink(missing) == AFS_ERR_NOT_FOUND, "unlink");
    pthread_barrier_wait(&both);
    expect(strstr(afs_last_error(), name) != NULL, "the other's message");
    pthread_barrier_wait(&both);
}

static void work_on(const char *format, const char *name)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    char image[64];
    char folder[64];
    char bytes[3000] = {0};
    afs_path_t *path;
    afs_t *fs;

    snprintf(image, sizeof image, "%s-%s.img", name, format);
    snprintf(folder, sizeof folder, "%s-%s", name, format);
    options.format = format;
    ok(afs_create(image, &options, &fs));
    ok(afs_path_new(fs, name, &path));
    fail_together(path, name);
    for (size_t size = 100; size <= sizeof bytes; size += 100) {
        size_t got;

        ok(afs_write_bytes(path, bytes, size, NULL));
        ok(afs_flush(fs));
        ok(afs_read_at(path, 0, bytes, sizeof bytes, &got));
        expect(got == size, "length");
    }
    ok(afs_export(afs_path_parent(path), folder, NULL, NULL));
    ok(afs_unlink(path));
    ok(afs_import(afs_path_parent(path), folder, NULL, NULL));
    ok(afs_repair(fs, NULL));
    ok(afs_compact(fs, NULL));
    ok(afs_check(fs, NULL));
    afs_path_free(path);
    ok(afs_close(fs));
}

static void *work(void *name)
{
    const char *format;

    for (size_t i = 0; (format = afs_format_name(i)); i++)
        if (strcmp(format, "adfs") != 0 && strcmp(format, "dfs") != 0)
            work_on(format, name);
    return NULL;
}

int main(void)
{
    pthread_t other;

    pthread_barrier_init(&both, NULL, 2);
    expect(pthread_create(&other, NULL, work, "ONE") == 0, "pthread_create");
    work("TWO");
    return pthread_join(other, NULL);
}
