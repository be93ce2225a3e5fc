/* Where a volume's free space lies, and where its objects are broken up. */
#ifndef AFSTOOL_SURVEY_H
#define AFSTOOL_SURVEY_H

#include <afs/afs.h>

#include <stdbool.h>

/* A stretch of the volume: one cylinder or more, if it has them. */
struct zone {
    uint64_t sectors; /* that belong to the volume */
    uint64_t free;
    uint64_t bad;
    uint64_t free_runs; /* that start here */
    uint64_t breaks;    /* pieces here that do not follow on from the last */
};

struct survey {
    uint64_t origin;    /* the sector at which the first zone starts */
    uint64_t zone_size; /* in sectors */
    uint64_t cylinder;  /* in sectors; 0 if cylinders play no part */
    struct zone *zones;
    size_t count;
    struct zone total;
    uint64_t longest_run;
    uint64_t objects;
    uint64_t fragmented; /* objects with a break */
    bool incomplete;     /* damage, which has been explained, hid some */
};

/* Make at most `most` zones. Always free() survey->zones afterwards. */
int survey_volume(struct survey *survey, afs_t *fs, const struct afs_info *info,
                  size_t most);

#endif
