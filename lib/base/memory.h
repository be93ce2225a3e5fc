/* Allocation. Each failure sets the error text; release with free(). */
#ifndef AFSI_MEMORY_H
#define AFSI_MEMORY_H

#include <stdint.h>
#include <stdlib.h>

/* Zeroed room for an array, or NULL. The count may come from a disc. */
void *afsi_alloc(uint64_t count, size_t size);

char *afsi_strdup(const char *text);

/* The first `length` bytes of one string, and then another. */
char *afsi_join(const char *stem, size_t length, const char *ending);

/*
 * Make room for `count` items in a growing array, whose new part is not
 * zeroed. `items` is the address of the array's pointer.
 */
int afsi_reserve(void *items, size_t *capacity, size_t count, size_t size);

/* A growing array. All zeros is an empty one; free() its `at`. */
#define AFSI_ARRAY(type)                                                       \
    struct {                                                                   \
        type *at; /* NOLINT(bugprone-macro-parentheses): it is a type */       \
        size_t count;                                                          \
        size_t capacity;                                                       \
    }

/* Append an item to one. The result is AFS_OK or AFS_ERR_NOMEM. */
#define AFSI_PUSH(array, item)                                                 \
    (afsi_reserve(&(array).at, &(array).capacity, (array).count + 1,           \
                  sizeof *(array).at) < 0                                      \
         ? AFS_ERR_NOMEM                                                       \
         : ((array).at[(array).count++] = (item), AFS_OK))

/*
 * Copy the caller's public struct into one of the size that we know, by the
 * rules in <afs/base.h>. NULL gives all zeros.
 */
int afsi_struct_in(void *ours, size_t size, const void *theirs);

/* The reverse, for results. The caller's struct_size is kept. */
int afsi_struct_out(void *theirs, const void *ours, size_t size);

#endif
