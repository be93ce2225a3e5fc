/* The bytes of a journal. Integers are little-endian. */
#ifndef AFSI_JOURNAL_LAYOUT_H
#define AFSI_JOURNAL_LAYOUT_H

#include "io/checksum.h"

#define JOURNAL_MAGIC "AFSJRNL\x1A"

enum { JOURNAL_VERSION = 2, MAGIC_SIZE = 8 };

/* The header is one block. Version 1 has nothing from HEAD_NEW_SIZE on. */
/* clang-format off */
enum {                    /* bytes  meaning */
    HEAD_MAGIC     =   0, /*   8 */
    HEAD_VERSION   =   8, /*   4 */
    HEAD_FLAGS     =  12, /*   4 */
    HEAD_OLD_SIZE  =  16, /*   8    the image's length before the flush */
    HEAD_LENGTH    =  24, /*   8    of the body, which starts in block 1 */
    HEAD_BODY_SUM  =  32, /*   8 */
    HEAD_WITNESS   =  40, /*   8    checksum of all the witnessed blocks */
    HEAD_V1_DSC    =  48, /*  22    the old .dsc, in version 1 only */
    HEAD_IMAGE_SUM =  48, /*   8    of the new image, with FLAG_KEPT */
    HEAD_NEW_SIZE  =  72, /*   8    the image's length after the flush */
    HEAD_OLD_DSC   =  80, /*  1+64  the old .dsc's length, and its bytes */
    HEAD_NEW_DSC   = 145, /*  1+64  the same for the new one */
    HEAD_SUMMED    = 224,
    HEAD_COMMITTED = 224, /*   1    outside the checksum, so it cannot tear */
    HEAD_SUM       = 248  /*   8    of HEAD_SUMMED bytes, in every version */
};
/* clang-format on */

enum {
    FLAG_CHANGES_DESCRIPTOR = 1,
    FLAG_HAD_DESCRIPTOR = 2,
    FLAG_LONG_DESCRIPTOR_NAME = 4,
    FLAG_NEW_IMAGE = 8,
    FLAG_KEPT = 16
};

enum { RECORD_FIRST = 0, RECORD_COUNT = 8, RECORD_KIND = 12, RECORD_SIZE = 32 };

enum {
    KIND_CHANGE = 1,     /* followed by the old blocks, then the new ones */
    KIND_WITNESS = 2,    /* its blocks count towards HEAD_WITNESS */
    KIND_GROWTH = 3,     /* past the old end; followed by the new blocks */
    KIND_BARE_GROWTH = 4 /* the same, where there is no room for the blocks */
};

static inline uint64_t header_sum(const uint8_t *header)
{
    struct afsi_checksum sum = {{0}};

    afsi_checksum_add(&sum, header, HEAD_SUMMED);
    return afsi_checksum_value(&sum);
}

#endif
