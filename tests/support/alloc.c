/* Counting allocations and failing one, through the linker's --wrap. */
#include "support/support.h"

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses the names */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *old, size_t size);
void __real_free(void *memory);

static long countdown = -1;
static bool failed;
static long made;
static long live;

void fail_allocation(long n)
{
    countdown = n;
    failed = false;
}

bool allocation_failed(void)
{
    countdown = -1;
    return failed;
}

long allocations_made(void)
{
    return made;
}

long allocations_live(void)
{
    return live;
}

static bool may_allocate(bool is_new)
{
    if (countdown >= 0 && countdown-- == 0) {
        failed = true;
        return false;
    }
    made++;
    live += is_new;
    return true;
}

void *__wrap_malloc(size_t size)
{
    return may_allocate(true) ? __real_malloc(size) : NULL;
}

void *__wrap_calloc(size_t count, size_t size)
{
    return may_allocate(true) ? __real_calloc(count, size) : NULL;
}

void *__wrap_realloc(void *old, size_t size)
{
    return may_allocate(!old) ? __real_realloc(old, size) : NULL;
}

void __wrap_free(void *memory)
{
    live -= memory != NULL;
    __real_free(memory);
}
/* NOLINTEND(bugprone-reserved-identifier) */
