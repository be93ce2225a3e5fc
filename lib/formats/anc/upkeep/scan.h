/* The state of a check or repair, and its reports. */
#ifndef AFSI_ANC_SCAN_H
#define AFSI_ANC_SCAN_H

#include "formats/anc/volume.h"

/* The parent of an object that is waiting to be linked under /Lost. */
enum { NOWHERE = UINT8_MAX };

struct anc_scan {
    struct anc *anc;
    struct afsi_job *job;
    bool no_room;                /* a shared cluster could not be copied */
    uint8_t owner[CLUSTERS + 1]; /* the first file to reach each cluster */
    /* For a file that runs into another, its last cluster before that; or 0. */
    uint8_t before_shared[CLUSTERS + 1];
};

/* Report damage. `object` and `cluster` may each be 0, for none. */
void afsi_anc_report(struct anc_scan *scan, enum afs_report_code code,
                     unsigned object, unsigned cluster, const char *what,
                     const char *action);

#endif
