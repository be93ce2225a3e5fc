/*
 * The bytes of an Augmented File System volume; see doc/formats/augmented.md.
 * Integers are big-endian. A "unit" is an allocation block.
 */
#ifndef AFSI_AUGMENTED_LAYOUT_H
#define AFSI_AUGMENTED_LAYOUT_H

enum {
    TAG_SIZE = 12,
    BLOCK_DATA = 512,
    BLOCK_SIZE = TAG_SIZE + BLOCK_DATA,
    UNIT_BLOCKS = 4,
    UNIT_DATA = UNIT_BLOCKS * BLOCK_DATA,
    UNIT_SIZE = UNIT_BLOCKS * BLOCK_SIZE
};

/* Where things are. The last unit is kept for the copy of INFO_BLOCK. */
enum {
    INFO_BLOCK = 15,
    TABLE_UNIT = 4,
    ROOT_UNIT = 5,
    ROOT_BLOCK = ROOT_UNIT * UNIT_BLOCKS,
    MIN_UNITS = 8,
    MAX_UNITS = 1 << 23,                           /* an extent has 23 bits */
    MAX_NODES = 0x10000 / UNIT_BLOCKS - ROOT_UNIT, /* a pointer has 16 */
    UNITS_PER_NODE = 200 /* a new directory area takes 0.5% */
};

enum { FILE_STARTUP = 1, FILE_INFO, FILE_TABLES, FILE_DIRECTORY, FIRST_FILE };
enum { DATA_FORK, RESOURCE_FORK, FORKS };

/* A block's tag. */
enum {               /* bytes  meaning */
       TAG_FILE = 0, /*  4   file number */
       TAG_FORK = 4, /*  1   bit 1: resource; bits 2-7: sequence / 65536 */
       TAG_ATTRIBUTES = 5, /*  1   0 */
       TAG_SEQUENCE = 6,   /*  2   the block's place in its fork */
       TAG_DATE = 8,       /*  4   when it was last written */
       MAX_FORK_BLOCKS = 1 << 22
};

/* The leader page takes one block of the data fork. */
#define AUG_MAX_LENGTH ((MAX_FORK_BLOCKS - 1U) * BLOCK_DATA)

/* The volume information. */
enum {
    INFO_SIGNATURE = 0,     /*  2   drSigWord */
    INFO_CREATED = 2,       /*  4   drCrDate */
    INFO_BACKED_UP = 6,     /*  4   drLsBkUp */
    INFO_ATTRIBUTES = 10,   /*  2   drAtrb */
    INFO_FILES = 12,        /*  2   drNmFls */
    INFO_ROOT = 14,         /*  2   drDirSt */
    INFO_DIR_BLOCKS = 16,   /*  2   drBlLen */
    INFO_FREE_NODE = 18,    /*  2   block of the first free node, or 0 */
    INFO_NEXT_DIR = 20,     /*  2   next directory ID */
    INFO_BACKUP = 22,       /*  4   block of the first backup node, or 0 */
    INFO_UNITS = 26,        /*  4   drNmAlBlks */
    INFO_UNIT_SIZE = 30,    /*  4   drAlBlkSiz */
    INFO_CLUMP = 34,        /*  4   drClpSiz */
    INFO_TABLE = 38,        /*  2   drAlBlSt */
    INFO_TABLE_BLOCKS = 40, /*  2   blocks in the first table */
    INFO_NEXT_FILE = 42,    /*  4   drNxtFNum */
    INFO_FREE_UNITS = 46,   /*  4   drFreeBks */
    INFO_TITLE = 50,        /* 28   drVN: a length, then the name */
    INFO_EXPANSIONS = 78,   /*  2   expansion volumes: 0 */
    SIGNATURE = 0xD0D1,
    MAX_TITLE = 27,
    VOLUME_OPEN = 0x0001,
    VOLUME_LOCKED = 0x8080 /* by software, or by hardware */
};

/* An extent, and a table of free ones. */
enum {
    EXTENT_START = 0, /* 3   first unit; in a file, bit 23 means resource */
    EXTENT_COUNT = 3, /* 2   units */
    EXTENT_SIZE = 5,
    MAX_EXTENT = 0xFFFF,
    TABLE_EXTENTS = 408,
    TABLE_LINK = TABLE_EXTENTS * EXTENT_SIZE /* 5   the next table */
};

/* A node of the B*-tree. */
enum {
    NODE_LEVEL = 0, /* 2   0 free, 1 leaf, and so on up */
    NODE_COUNT = 2, /* 2   records */
    NODE_NEXT = 4,  /* 2   if free: block of the next free node, or 0 */
    NODE_RECORDS = 8,
    LEAF_LEVEL = 1,
    MAX_LEVEL = 6
};

enum {
    KEY_LENGTH = 0, /*  1   of the parent and the name */
    KEY_PARENT = 1, /*  2   directory ID */
    KEY_NAME = 3,   /* 32   padded with zeros */
    KEY_SIZE = 35,
    MAX_NAME = 32,
    ROOT_ID = 0,
    NO_ID = 0xFFFF
};

/* Records. An index record has only the first three fields. */
enum {
    RECORD_POINTER = 0, /*  2   block of a child node; 0 in a leaf */
    RECORD_KEY = 2,     /* 35   in an index, the child's last key */
    RECORD_TYPE = 37,   /*  1   0 in an index */
    INDEX_SIZE = 38,

    DIR_ID = 38,           /* 2 */
    DIR_CREATED = 40,      /* 4 */
    DIR_FLAGS = 44,        /* 1 */
    DIR_FINDER_FLAGS = 46, /* 2 */
    DIR_SIZE = 48,

    THREAD_PARENT = 38, /*  2 */
    THREAD_NAME = 40,   /* 33   a length, then the name */

    FILE_FLAGS = 38,        /*  1 */
    FILE_NUMBER = 40,       /*  4 */
    FILE_FINDER_TYPE = 44,  /*  4 */
    FILE_FINDER_FLAGS = 48, /*  2 */
    FILE_CREATED = 50,      /*  4 */
    FILE_MODIFIED = 54,     /*  4 */
    FILE_LENGTHS = 58,      /*  8   bytes in the data and resource forks */
    FILE_EXTENTS = 66,      /* 30   the first six */
    RECORD_SIZE = 96,
    RECORD_EXTENTS = 6,
    LEAF_RECORDS = (UNIT_DATA - NODE_RECORDS) / RECORD_SIZE,
    INDEX_RECORDS = (UNIT_DATA - NODE_RECORDS) / INDEX_SIZE
};

enum { TYPE_DIRECTORY = 1, TYPE_FILE, TYPE_THREAD };
enum { FLAG_LOCKED = 1, FLAG_OVERFLOW = 2, FLAG_HOLE = 4 };
enum { FINDER_INVISIBLE = 0x4000 };

/* The leader page: block 0 of a data fork. */
enum {
    LEADER_KEY = 0,           /*  35 */
    LEADER_FLAGS = 35,        /*   1 */
    LEADER_FINDER_FLAGS = 36, /*   2 */
    LEADER_MODIFIED = 38,     /*   4 */
    LEADER_LENGTHS = 42,      /*   8 */
    LEADER_PRIVATE = 50,      /*  12   Finder creator (4) and password (8) */
    LEADER_EXTENTS = 62,      /* 450   all of them */
    PRIVATE_SIZE = 12,
    MAX_EXTENTS = 90
};

/* A node of directory backup information. */
enum {
    BACKUP_NEXT = 0,     /* 4   block of the next node, or 0 */
    BACKUP_RECORDS = 32, /*     the start of each directory record, by ID */
    BACKUP_IDS = 42,
    BACKUP_GROUPS = NO_ID / BACKUP_IDS + 1
};

_Static_assert(FILE_EXTENTS + RECORD_EXTENTS * EXTENT_SIZE == RECORD_SIZE,
               "extents end a file record");
_Static_assert(LEADER_EXTENTS + MAX_EXTENTS * EXTENT_SIZE == BLOCK_DATA,
               "extents end a leader page");
_Static_assert(BACKUP_RECORDS + BACKUP_IDS * DIR_SIZE == UNIT_DATA,
               "records end a backup node");

#endif
