/* Oberon Extended's bytes; see doc/formats/oberon.md. All little-endian. */
#ifndef AFSI_OBERON_LAYOUT_H
#define AFSI_OBERON_LAYOUT_H

#include <stdint.h>

#define DIR_MARK UINT32_C(0x9B1EA38E)
#define HEADER_MARK UINT32_C(0x9BA71D87)
#define OXFSTOOL_FREE_KIND UINT32_C(0xFFFFFFFF)
#define LABEL_TEXT "OberonEx"

enum {
    SECTOR = 4096,
    ADDRESS = 8,                   /* bytes in a disc address */
    STRIDE = 29,                   /* an address is this times its sector */
    ROOT_ADDRESS = 29,             /* DirRootAdr */
    CHUNK = 8 * SECTOR,            /* sectors to a bitmap, which is the last */
    DIRECT = 3,                    /* data sectors that a header points at */
    FAN_OUT = SECTOR / ADDRESS,    /* IndexSize */
    PAGE_HEADERS = 63,             /* HdrPgSize */
    PAGE_SLOTS = 63,               /* DirPgSize */
    FEWEST_SLOTS = PAGE_SLOTS / 2, /* N */
    LONGEST_NAME = 303,
    LONGEST_TITLE = 63
};

enum { KIND_FILE = 1, KIND_DIRECTORY = 2 };

/* clang-format off */

/* The label, in sector 0. It is our own, and a volume need not have one. */
enum {                   /* bytes  meaning */
    LABEL_MAGIC   =  0,  /*   8    LABEL_TEXT */
    LABEL_SECTORS =  8,  /*   8    in the volume */
    LABEL_GUARD   = 16,  /*   8    the same, with each bit inverted */
    LABEL_CHAIN   = 24,  /*   8    the first header page with room, or 0 */
    LABEL_TITLE   = 32,  /*  64    zero-padded */
    LABEL_SIZE    = 96
};

/* HeaderPage. */
enum {
    PAGE_MARK     =  0,  /*   4    HEADER_MARK, or DIR_MARK in a DirPage */
    HPAGE_NEXT    =  8,  /*   8    the next header page with room, or 0 */
    HPAGE_SELF    = 16,  /*   8    filler: the page's own address, or 0 */
    HPAGE_HEADERS = 64
};

/* FileHeader. One that is all zeros is free. */
enum {
    HEADER_KIND   =  0,  /*   4 */
    HEADER_PERM   =  4,  /*   4    a Unix mode; bit 16 is the lock */
    HEADER_DATE   =  8,  /*   8    seconds since 1970, signed */
    HEADER_LENGTH = 16,  /*   8 */
    HEADER_OWNER  = 24,  /*   4    kept, but not used */
    HEADER_GROUP  = 28,  /*   4    likewise */
    HEADER_TABLE  = 32,  /*  32    DIRECT sectors, then the first index */
    HEADER_SIZE   = 64
};

/* DirPage. */
enum {
    DPAGE_USED    =  4,  /*   4    slots */
    DPAGE_FIRST   = 12,  /*   8    the page of names before all here, or 0 */
    DPAGE_SELF    = 20,  /*   8    filler: the page's own address, or 0 */
    DPAGE_OWNER   = 28,  /*   8    filler: its directory's id, or 0 */
    DPAGE_SLOTS   = 60
};

/* DirPage, as oxfstool writes it. Its mark has 8 bytes. */
enum {
    OXFSTOOL_USED  =  8, /*   8    entries */
    OXFSTOOL_FIRST = 24, /*   8 */
    OXFSTOOL_SLOTS = 64
};

/* DirEntry. A long name runs on through the slots that follow. */
enum {
    SLOT_CHILD    =  0,  /*   8    the page of names after this one, or 0 */
    SLOT_PAGE     =  8,  /*   8    the header page */
    SLOT_INDEX    = 16,  /*   1    further slots (2 bits), header (6 bits) */
    SLOT_NAME     = 17,  /*  47    zero-padded */
    SLOT_SIZE     = 64
};

/* clang-format on */

_Static_assert(HPAGE_HEADERS + PAGE_HEADERS * HEADER_SIZE == SECTOR,
               "headers fill their page");
_Static_assert(5 * SLOT_SIZE - SLOT_NAME == LONGEST_NAME,
               "the longest name fills five slots");

#endif
