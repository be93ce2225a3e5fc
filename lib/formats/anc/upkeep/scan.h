/* The state of a check or repair, and its reports. */
#ifndef AFSI_ANC_SCAN_H
#define AFSI_ANC_SCAN_H

#include "formats/anc/volume.h"
#include "formats/report_path.h"

/* The parent of an object that is waiting to be linked under /Lost. */
enum { NOWHERE = UINT8_MAX };

/* What a repair has done to an object. */
enum {
    FATE_MOVED = 1, /* it has another name or directory */
    FATE_CUT = 2,   /* its chain was ended early */
    FATE_MAY_BE_CUT = 4,
    FATE_FRAGMENT = 8 /* it was made of continuations that had no file */
};

/* Why the bytes of a cluster cannot be trusted. */
enum {
    DOUBT_SIZE = 1,  /* their number is a guess */
    DOUBT_SHARED = 2 /* two files led to them */
};

struct anc_scan {
    uint8_t fates[OBJECTS + 1];
    uint8_t doubts[CLUSTERS + 1];
    struct anc *anc;
    struct afsi_job *job;
    bool no_room;                /* a shared cluster could not be copied */
    uint8_t owner[CLUSTERS + 1]; /* the first file to reach each cluster */
    /* For a file that runs into another, its last cluster before that; or 0. */
    uint8_t before_shared[CLUSTERS + 1];
};

/* NULL if there is no object, or the root does not lead to it. */
const char *afsi_anc_path(struct anc *anc, unsigned object,
                          struct afsi_report_path *path);

/* Report damage. `object` and `cluster` may each be 0, for none. */
void afsi_anc_report(struct anc_scan *scan, enum afs_report_code code,
                     unsigned object, unsigned cluster, const char *what,
                     const char *action);

#endif
