/* The bytes of a FAT volume. Integers are little-endian. */
#ifndef AFSI_FAT_LAYOUT_H
#define AFSI_FAT_LAYOUT_H

/* The boot sector, with its BIOS parameter block (BPB). */
enum {                        /* bytes  meaning */
       BPB_JUMP = 0,          /*  3  to the boot code */
       BPB_MAKER = 3,         /*  8  text */
       BPB_SECTOR_SIZE = 11,  /*  2  bytes */
       BPB_CLUSTER = 13,      /*  1  sectors in a cluster */
       BPB_RESERVED = 14,     /*  2  sectors before the first FAT */
       BPB_COPIES = 16,       /*  1  of the FAT */
       BPB_ROOT_SLOTS = 17,   /*  2 */
       BPB_SECTORS = 19,      /*  2  0 if there are too many */
       BPB_MEDIA = 21,        /*  1 */
       BPB_TABLE = 22,        /*  2  sectors in each FAT */
       BPB_TRACK = 24,        /*  2  sectors in a track */
       BPB_HEADS = 26,        /*  2 */
       BPB_HIDDEN = 28,       /*  4  sectors before the volume */
       BPB_MANY_SECTORS = 32, /*  4 */
       BPB_DRIVE = 36,        /*  1  the BIOS's number */
       BPB_FAT32_TABLE = 36,  /*  4  on FAT32, in place of BPB_TABLE */
       BPB_STATE = 37,        /*  1  STATE_DIRTY, if BPB_EXTENDED is marked */
       BPB_EXTENDED = 38,     /*  1  EXTENDED_MARK if the next three exist */
       BPB_SERIAL = 39,       /*  4 */
       BPB_LABEL = 43,        /* 11  a copy of the root's label */
       BPB_TYPE = 54,         /*  8  "FAT12   "; only a hint */
       BPB_CODE = 62,
       BOOT_PARTITIONS = 446, /* 64  in an MBR */
       BOOT_MARK = 510,       /*  2  BOOT_MAGIC */
       BOOT_SIZE = 512
};

enum { EXTENDED_MARK = 0x29, BOOT_MAGIC = 0xAA55, FIXED_MEDIA = 0xF8 };

/* Only an Atari has sectors that are larger than a drive's. */
enum { MAX_DRIVE_SECTOR = 4096, MAX_SECTOR_SIZE = 32768 };
enum { MAX_CLUSTER_SIZE = 128 * MAX_DRIVE_SECTOR };

/* The first byte of boot code: an 8086's jumps or CLI, or a 68000's branch. */
enum {
    X86_SHORT_JUMP = 0xEB,
    X86_NEAR_JUMP = 0xE9,
    X86_FAR_JUMP = 0xEA,
    X86_CLI = 0xFA,
    ATARI_BRANCH = 0x60
};

/* Set while mounted. FAT16 also clears these bits of its second entry. */
enum { STATE_DIRTY = 0x01, LINK_CLEAN_BITS = 0xC000 };

#define NO_LABEL "NO NAME    "

/* One of an MBR's partitions. */
enum {
    PART_STATUS = 0,    /* 1  0x80 to boot from it, else 0 */
    PART_FIRST_CHS = 1, /* 3 */
    PART_TYPE = 4,      /* 1 */
    PART_LAST_CHS = 5,  /* 3 */
    PART_START = 8,     /* 4  sector */
    PART_SECTORS = 12,  /* 4 */
    PART_SIZE = 16
};

/* Values in the FAT. In memory, FAT12's marks are widened to these. */
enum {
    LINK_FREE = 0,
    FIRST_CLUSTER = 2,
    LINK_BAD = 0xFFF7,
    LINK_FIRST_END = 0xFFF8, /* this and all above end a chain */
    LINK_END = 0xFFFF
};

enum { FAT12_MAX_CLUSTERS = 4084, FAT16_MAX_CLUSTERS = 65524, MAX_COPIES = 4 };

/* A directory slot that holds an entry. */
enum {
    ENT_NAME = 0,          /* 11  8 and 3, padded with spaces */
    ENT_ATTRIBUTES = 11,   /*  1 */
    ENT_CASE = 12,         /*  1  CASE_ bits */
    ENT_CREATED_TIME = 14, /*  2 */
    ENT_CREATED_DATE = 16, /*  2 */
    ENT_READ_DATE = 18,    /*  2 */
    ENT_TIME = 22,         /*  2  5 bits hour, 6 minute, 5 second / 2 */
    ENT_DATE = 24,         /*  2  7 bits year - 1980, 4 month, 5 day */
    ENT_CLUSTER = 26,      /*  2  the first; 0 if there is none */
    ENT_LENGTH = 28,       /*  4  0 for a directory */
    SLOT_SIZE = 32
};

enum { STEM_SIZE = 8, EXTENSION_SIZE = 3, SHORT_NAME_SIZE = 11 };
enum { CASE_LOWER_STEM = 0x08, CASE_LOWER_EXTENSION = 0x10, CASE_BITS = 0x18 };
enum { MAX_SLOTS = 65536, FIRST_YEAR = 1980, LAST_YEAR = 2107 };

/* The first byte of a slot. */
enum { MARK_END = 0x00, MARK_STANDS_FOR_E5 = 0x05, MARK_DELETED = 0xE5 };

enum {
    ATTR_READ_ONLY = 0x01,
    ATTR_HIDDEN = 0x02,
    ATTR_SYSTEM = 0x04,
    ATTR_LABEL = 0x08,
    ATTR_DIRECTORY = 0x10,
    ATTR_ARCHIVE = 0x20,
    ATTR_RESERVED = 0xC0,
    ATTR_LONG_NAME = 0x0F /* the whole byte */
};

/* A slot with part of a long name. They precede the entry, last part first. */
enum {
    LONG_ORDER = 0,     /* 1  from 1, with LONG_LAST on the last part */
    LONG_TYPE = 12,     /* 1  0 */
    LONG_CHECKSUM = 13, /* 1  of the short name */
    LONG_CLUSTER = 26   /* 2  0; UTF-16 fills all but these and attributes */
};

enum { LONG_LAST = 0x40, LONG_UNITS = 13, MAX_LONG_SLOTS = 20 };
enum { MAX_LONG_NAME = 255, LONG_PADDING = 0xFFFF };

#endif
