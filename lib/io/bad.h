/*
 * Bad sectors: those that a map file lists, that the device cannot read, or
 * that hold Greaseweazle's filler.
 *
 * 1. The store never believes one. It reads as zeros, which every format knows
 *    for damage wherever structure should be.
 * 2. Each meeting with one is counted. The core compares the count before and
 *    after reading a file, and so learns that those zeros are not data.
 * 3. A sector that has been written is good again.
 * 4. Moving one writes the filler, so that the loss moves with it.
 */
#ifndef AFSI_BAD_H
#define AFSI_BAD_H

#include "base/ranges.h"

#define AFSI_FILLER "-=[BAD SECTOR]=-"

enum { AFSI_FILLER_SIZE = sizeof AFSI_FILLER - 1 };

enum afsi_bad_policy {
    AFSI_BAD_AS_ZEROS,
    AFSI_BAD_AS_FILLER,
    AFSI_BAD_REWRITTEN /* zeros, which are written to the sector too */
};

struct afsi_bad_sectors {
    struct afsi_ranges listed;    /* bytes of the image */
    struct afsi_ranges rewritten; /* those that a flush has since written */
    uint64_t meetings;
    enum afsi_bad_policy policy;
    bool filler_is_data; /* as in a stored image of a damaged floppy */
};

#endif
