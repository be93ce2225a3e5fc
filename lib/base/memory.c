/* Checked allocation, and copying the caller's sized structs. */
#include "base/memory.h"

#include "base/bytes.h"
#include "base/fail.h"

#include <afs/base.h>

/* Anything larger is a struct_size that was never set. */
enum { MAX_STRUCT_SIZE = 4096 };

static int no_memory(void)
{
    return afsi_fail(AFS_ERR_NOMEM, "out of memory");
}

void afs_free(void *memory)
{
    free(memory);
}

void *afsi_alloc(uint64_t count, size_t size)
{
    void *memory = NULL;

    if (count <= PTRDIFF_MAX / size)
        memory = calloc(count ? (size_t)count : 1, size);
    if (!memory)
        no_memory();
    return memory;
}

char *afsi_strdup(const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = afsi_alloc(size, 1);

    return copy ? memcpy(copy, text, size) : NULL;
}

char *afsi_join(const char *stem, size_t length, const char *ending)
{
    char *name = afsi_alloc(length + strlen(ending) + 1, 1);

    if (name) {
        memcpy(name, stem, length);
        memcpy(name + length, ending, strlen(ending) + 1);
    }
    return name;
}

int afsi_reserve(void *items, size_t *capacity, size_t count, size_t size)
{
    size_t wanted;
    void *array;

    if (count <= *capacity)
        return AFS_OK;
    wanted = MAX(count, *capacity + *capacity / 2 + 4);
    if (wanted > PTRDIFF_MAX / size)
        return no_memory();
    memcpy(&array, items, sizeof array);
    array = realloc(array, wanted * size);
    if (!array)
        return no_memory();
    memcpy(items, &array, sizeof array);
    *capacity = wanted;
    return AFS_OK;
}

static int struct_size(const void *theirs, uint32_t *size)
{
    if (!theirs)
        return afsi_fail(AFS_ERR_INVALID, "a struct is needed, not NULL");
    memcpy(size, theirs, sizeof *size);
    if (*size < sizeof *size || *size > MAX_STRUCT_SIZE)
        return afsi_fail(AFS_ERR_INVALID,
                         "struct_size is not set: use the _INIT macro");
    return AFS_OK;
}

int afsi_struct_in(void *ours, size_t size, const void *theirs)
{
    uint32_t given;
    int rc;

    memset(ours, 0, size);
    if (!theirs)
        return AFS_OK;
    rc = struct_size(theirs, &given);
    if (rc < 0)
        return rc;
    if (given > size && !all_zero((const uint8_t *)theirs + size, given - size))
        return afsi_fail(AFS_ERR_UNSUPPORTED,
                         "a struct sets fields that need a later libafs");
    memcpy(ours, theirs, MIN(given, size));
    return AFS_OK;
}

int afsi_struct_out(void *theirs, const void *ours, size_t size)
{
    uint32_t given;
    int rc = struct_size(theirs, &given);

    if (rc < 0)
        return rc;
    memset(theirs, 0, given);
    memcpy(theirs, ours, MIN(given, size));
    memcpy(theirs, &given, sizeof given);
    return AFS_OK;
}
