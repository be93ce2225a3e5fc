/*
 * A survey is one pass over a whole disc, for both check and repair. It gives
 * every sector to the first object that claims it, reports what is wrong, and
 * notes what a repair must do. It never writes. This is the record that it
 * keeps; walk.c, claim.c and scavenge.c fill it in.
 */
#ifndef AFSI_ACORN_SURVEY_H
#define AFSI_ACORN_SURVEY_H

#include "base/table.h"
#include "formats/acorn/dir_store.h"
#include "formats/report_path.h"

/* In place of a folder's index: the parents of the root and of orphans. */
#define NO_FOLDER UINT32_MAX
#define LOST_FOLDER (UINT32_MAX - 1)

#define LOST_NAME "Lost"
#define NOT_REACHED "no entry leads to this %s"

/*
 * A copy of an entry, and where it is. The root and orphans get made-up ones.
 */
struct entry_ref {
    uint32_t folder;
    uint32_t slot;      /* an orphan's is its index */
    bool maybe_deleted; /* it is in a slot that no list reaches */
    uint8_t entry[ENT_SIZE];
};

/* A directory that was reached. Parents come before their children. */
struct folder {
    uint32_t sin;
    uint32_t parent;
    uint8_t name[NAME_SIZE];
    bool rebuild;
};

enum segment_kind {
    SEGMENT_KEEP,   /* the object owns these sectors */
    SEGMENT_COPY,   /* they are not its own, so it gets a copy */
    SEGMENT_ZERO,   /* they are lost, so it gets zeros */
    SEGMENT_OLD_MAP /* a later block of its old map, which is freed */
};

/* Part of a damaged object, and what is to become of it. */
struct segment {
    struct extent extent;
    enum segment_kind kind;
};

/*
 * What is to be done about one entry. An entry that may be deleted is kept only
 * if it has one of these.
 */
struct fix {
    bool drop;
    bool as_file;
    bool remap;      /* write a new map, from the segments */
    bool own_map;    /* and in the old place */
    uint32_t sin;    /* once it is repaired */
    uint32_t folder; /* its own index, if it is a directory */
    uint32_t length;
    size_t first_segment;
    size_t segment_count;
};

struct survey {
    struct disc *disc;
    struct afsi_job *job;
    uint8_t *used;      /* sectors that something has claimed */
    uint8_t *reached;   /* SINs that some entry leads to */
    uint8_t *entered;   /* those of them that were taken as directories */
    uint64_t claimed;   /* sectors, for progress */
    uint64_t work_left; /* see afsi_survey_count_work() */
    uint32_t root;      /* 0 if it is lost */
    bool cut_off;       /* the image ends before some object */
    bool for_filestore; /* the root has a parent slot, as a FileStore's has */
    size_t next_folder;
    AFSI_ARRAY(struct folder) folders;
    AFSI_ARRAY(struct entry_ref) doubtful; /* followed after all the others */
    AFSI_ARRAY(struct entry_ref) orphans;
    AFSI_ARRAY(struct fix) fixes;
    AFSI_ARRAY(struct segment) segments;
    struct afsi_table fix_index; /* by folder and slot; the index plus 1 */
    struct dir current;          /* the folder whose entries are being read */
    struct dir probe;            /* the object that an entry leads to */
    struct afsi_report_path path;
};

int afsi_survey_new(struct disc *disc, struct afsi_job *job,
                    struct survey **out);
void afsi_survey_free(struct survey *survey);
/* Read the object at a SIN into survey->probe. */
int afsi_survey_probe(struct survey *survey, uint32_t sin, bool as_directory);
/* The path of a name, or NULL, in a folder. The next call overwrites it. */
const char *afsi_survey_path(struct survey *survey, uint32_t folder,
                             const uint8_t *name);
/* What is to be done about an entry, or NULL. */
const struct fix *afsi_survey_fix(const struct survey *survey, uint32_t folder,
                                  uint32_t slot);

/*
 * Count work that only damage causes, so that a hostile disc cannot make a
 * survey endless. AFS_ERR_LIMIT once there is more than any accident explains.
 */
int afsi_survey_count_work(struct survey *survey, uint64_t sectors);

/* Apply a fix, which may be NULL. False if the entry is to go. */
bool afsi_fix_entry(const struct fix *fix, uint8_t *entry);

/* Record a fix, if this is a repair, and have its directory rebuilt. */
int afsi_survey_add_fix(struct survey *survey, const struct entry_ref *ref,
                        const struct fix *fix);

#endif
