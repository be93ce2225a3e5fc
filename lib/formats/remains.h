/*
 * Reformatting a disc rewrites its start and leaves much of the old volume
 * behind. A salvage must not take those remains for a volume with a lost
 * header.
 */
#ifndef AFSI_REMAINS_H
#define AFSI_REMAINS_H

#include "io/store.h"

/*
 * Returns 1 if the image seems to start with some format's header, 0 if not, or
 * an error. A header is a few fields among many zeros, whereas damage leaves
 * all zeros, a filler byte or noise. So we look for a piece that is partly
 * zeros. The span is long enough to include the superblocks of ext2 and HFS.
 */
static inline int afsi_starts_with_header(struct afsi_store *store)
{
    enum { SPAN = 2048, PIECE = 128 };
    uint8_t start[SPAN];
    int rc = afsi_store_read(store, 0, start, sizeof start);

    for (size_t piece = 0; piece < SPAN && rc == AFS_OK; piece += PIECE) {
        size_t zeros = 0;

        for (size_t i = 0; i < PIECE; i++)
            zeros += start[piece + i] == 0;
        rc = zeros > PIECE / 8 && zeros < PIECE;
    }
    return rc;
}

#endif
