/* Assertions, memory and random numbers. */
#include "support/support.h"

static struct chore {
    struct chore *next;
    void (*release)(void *);
    void *thing;
} * chores;

void expect_result(int got, int wanted, const char *call, const char *file,
                   int line)
{
    if (got != wanted)
        ck_abort_msg("%s:%d: %s gave %d (%s), not %d (%s)", file, line, call,
                     got, got < 0 ? afs_last_error() : "no error", wanted,
                     afs_strerror(wanted));
}

void expect_words(const char *text, const char *words, const char *file,
                  int line)
{
    if (!text || !strstr(text, words))
        ck_abort_msg("%s:%d: no '%s' in: %.1500s", file, line, words,
                     text ? text : "NULL");
}

void *later(void (*release)(void *), void *thing)
{
    struct chore *chore = malloc(sizeof *chore);

    if (!chore || !thing)
        abort();
    *chore = (struct chore){chores, release, thing};
    chores = chore;
    return thing;
}

const void *chores_so_far(void)
{
    return chores;
}

void release_all(void)
{
    release_since(NULL);
}

void release_since(const void *mark)
{
    while (chores != mark) {
        struct chore *chore = chores;

        chores = chore->next;
        chore->release(chore->thing);
        free(chore);
    }
}

void *scratch(size_t size)
{
    return later(free, calloc(size + 1, 1));
}

char *vtext(const char *format, va_list args)
{
    va_list again;
    size_t size;
    char *result;

    va_copy(again, args);
    size = (size_t)vsnprintf(NULL, 0, format, again) + 1;
    va_end(again);
    result = scratch(size);
    vsnprintf(result, size, format, args);
    return result;
}

char *text(const char *format, ...)
{
    va_list args;
    char *result;

    va_start(args, format);
    result = vtext(format, args);
    va_end(args);
    return result;
}

uint32_t random_below(uint64_t *state, uint32_t limit)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)((*state >> 32) * limit >> 32);
}

uint8_t *random_bytes(uint64_t seed, size_t size)
{
    uint8_t *bytes = scratch(size);

    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)random_below(&seed, 256);
    return bytes;
}
