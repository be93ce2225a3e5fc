/*
 * What can be wrong with a map, a directory or an entry.
 *
 * Maps and directories each have one parser. It makes the best of any bytes,
 * and sets a bit for each fault. Reading refuses some faults, changing refuses
 * more, check reports them all, and repair keeps what the parser saved.
 */
#ifndef AFSI_ACORN_FAULTS_H
#define AFSI_ACORN_FAULTS_H

#include "formats/job.h"

enum fault_bit {
    /* These make an object's contents doubtful, and only a repair reads on. */
    MAP_ABSENT = 1 << 0,
    MAP_NO_MAGIC = 1 << 1,
    MAP_TORN = 1 << 2,
    MAP_LOOP = 1 << 3,
    MAP_BAD_LINK = 1 << 4,
    MAP_OUT_OF_RANGE = 1 << 5,
    MAP_TOO_LONG = 1 << 6,
    MAP_CUT_OFF = 1 << 7,
    MAP_UNREADABLE = MAP_ABSENT | MAP_NO_MAGIC | MAP_TORN | MAP_LOOP |
                     MAP_BAD_LINK | MAP_OUT_OF_RANGE | MAP_TOO_LONG |
                     MAP_CUT_OFF,
    /* These only stand in the way of changing the object. */
    MAP_CROSSES = 1 << 8,
    MAP_ON_RESERVED = 1 << 9,
    MAP_UNTIDY = 1 << 10,

    /* These are errors to a listing, and stand in the way of a change. */
    DIR_BAD_SIZE = 1 << 11,
    DIR_TORN = 1 << 12,
    DIR_LOOP = 1 << 13,
    DIR_BAD_LINK = 1 << 14,
    DIR_BROKEN = DIR_BAD_SIZE | DIR_TORN | DIR_LOOP | DIR_BAD_LINK,
    /* These only stand in the way of changing the directory. */
    DIR_FREE_LOOP = 1 << 15,
    DIR_FREE_BAD_LINK = 1 << 16,
    DIR_UNCHANGEABLE = DIR_BROKEN | DIR_FREE_LOOP | DIR_FREE_BAD_LINK,
    /* Only a check minds these. */
    DIR_UNSORTED = 1 << 17,
    DIR_MISCOUNTED = 1 << 18,

    /* No parser sets these. A check finds them as it walks the tree. */
    DIR_WRONG_PARENT = 1 << 19,
    ENTRY_SHARES_DIR = 1 << 20,
    ENTRY_NOT_DIR = 1 << 21,
    ENTRY_NAME_TAKEN = 1 << 22,
    ENTRY_BAD_NAME = 1 << 23,
    MAP_LOST_BLOCK = 1 << 24
};

struct fault {
    unsigned bit;
    enum afs_report_code code;
    const char *message;
    const char *action; /* what a repair does; NULL if the caller words it */
};

/* The first row of the table for any of `faults`, which must not be 0. */
const struct fault *afsi_acorn_fault(unsigned faults);

/* Report each of `faults` as damage, in the order of the table. */
void afsi_acorn_report_faults(struct afsi_job *job, unsigned faults,
                              const char *path, uint32_t sector);

#endif
