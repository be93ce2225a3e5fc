/* The bytes of an ANC volume, which doc/formats/anc.md describes. */
#ifndef AFSI_ANC_LAYOUT_H
#define AFSI_ANC_LAYOUT_H

/* Clusters and directories count from 1. Directory 0 is the root. */
enum { CLUSTERS = 196, CLUSTER_SIZE = 323, DIRS = 96, ROOT = 0 };

/* clang-format off */

/* Block info. */
enum {                /* bytes  meaning */
    INFO_DIR    =  0, /*   1    the directory that holds the file */
    INFO_USED   =  1, /*   1    enum anc_use */
    INFO_SIZE   =  2
};

/* Directory. */
enum {
    DIR_UPPER   =  0, /*   1    the directory that holds this one */
    DIR_NAME    =  1, /*  15    zero-padded; empty if the slot is free */
    DIR_SIZE    = 16
};

/*
 * A file's first cluster has a stem and an extension, each zero-padded, and
 * then a link. The others are a link alone. Only the stem's size varies.
 */
enum {
    AUTHORS_STEM = 17,
    V1_STEM      = 19,
    MAX_EXT      =  3
};

/* Link. */
enum {
    LINK_NEXT   =  0, /*   1    the next cluster, or 0 */
    LINK_FILL   =  1, /*   2    bytes of data here, big-endian */
    LINK_DATA   =  3
};

/* Volume. */
enum {
    VOL_MAGIC   =  0, /*   1 */
    VOL_VERSION =  1, /*   1 */
    VOL_BOOT    =  2, /* 255    never looked at */
    VOL_INFO    = VOL_BOOT + 255,
    VOL_DIRS    = VOL_INFO + CLUSTERS * INFO_SIZE,
    VOL_DATA    = VOL_DIRS + DIRS * DIR_SIZE,
    VOL_SIZE    = VOL_DATA + CLUSTERS * CLUSTER_SIZE
};

/* clang-format on */

enum {
    MAGIC = 0xFE,
    VERSION_1 = 0x01,
    LARGEST_IMAGE = 65536,
    MAX_DIR_NAME = DIR_SIZE - DIR_NAME,
    NAME_BUFFER = V1_STEM + 1 + MAX_EXT + 1,
    LATER_ROOM = CLUSTER_SIZE - LINK_DATA,
    /* The v1 layout reads the last byte of a cluster, but never writes it. */
    V1_SPARE = 1,
    /* An object is a file's first cluster, or CLUSTERS plus a directory. */
    OBJECTS = CLUSTERS + DIRS
};

enum anc_use { USED_EMPTY, USED_FILE, USED_CONTINUATION };

#endif
