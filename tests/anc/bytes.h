/* Where things lie on an ANC disc, worked out apart from the library. */
#ifndef TESTS_ANC_BYTES_H
#define TESTS_ANC_BYTES_H

#include "support/support.h"

enum { SIZE = 65493 };

#define INFO(disc, n) ((disc)->bytes + 257 + 2 * ((n)-1))
#define DIRECTORY(disc, n) ((disc)->bytes + 649 + 16 * ((n)-1))
#define CLUSTER(disc, n) ((disc)->bytes + 2185 + 323 * ((n)-1))

/* Store a string literal without its terminator, or expect to find it. */
#define POKE(where, literal) memcpy(where, literal, sizeof(literal) - 1)
#define EXPECT(where, literal)                                                 \
    ck_assert_mem_eq(where, literal, sizeof(literal) - 1)

/* An empty disc as libafs 1.0 made it, and open. */
static inline struct disc *v1_disc(void)
{
    struct disc *disc = disc_of(scratch(SIZE), SIZE);

    POKE(disc->bytes, "\xFE\x01");
    reopen(disc, 0);
    return disc;
}

#endif
