/*
 * A survey is one pass over a whole disc, for both check and repair. It gives
 * every sector to the first object that claims it, reports what is wrong, and
 * notes what a repair must do. It never writes. This is the record that it
 * keeps; walk.c, claim.c and scavenge.c, with its helpers, fill it in.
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
    bool is_broken;   /* its list of entries was, so some may be lost */
    bool is_moved;    /* it, or a directory above it, has a new path */
    uint32_t new_map; /* if its map is lost, the index of its fix plus 1 */
};

enum segment_kind {
    SEGMENT_KEEP,     /* the object owns these sectors */
    SEGMENT_COPY,     /* they are not its own, so it gets a copy */
    SEGMENT_CUT,      /* the image ends before them, so it gets zeros */
    SEGMENT_CUT_COPY, /* likewise, but elsewhere, as it cannot grow */
    SEGMENT_ZERO,     /* they are lost, so it gets zeros */
    SEGMENT_OLD_MAP   /* a later block of its old map, which is freed */
};

/* Part of a damaged object, and what is to become of it. */
struct segment {
    struct extent extent;
    enum segment_kind kind;
};

/* Why an object may not be what it was. outcomes.c puts each into words. */
enum doubt {
    DOUBT_NONE,
    DOUBT_ENTRY,       /* its entry may be a deleted one */
    DOUBT_TORN,        /* its map was believed, though damaged */
    DOUBT_PROVED,      /* its map was rebuilt, and nothing is in doubt */
    DOUBT_LAST_SECTOR, /* likewise, but for the length of the last sector */
    DOUBT_GUESSED,     /* its map was rebuilt by a guess */
    DOUBT_TAIL,        /* its map was, from `known` bytes on */
    DOUBT_CUT_SHORT, /* the rest of it, from `known` bytes on, was not found */
    DOUBT_DELETED,   /* it was deleted, and its sectors are a guess */
    DOUBT_FRAGMENT   /* it is data that fits nowhere */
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
    enum doubt doubt;
    uint32_t known;
    size_t first_segment;
    size_t segment_count;
};

/* A file that lacks its map, or the end of it. */
struct seeker {
    struct entry_ref ref;
    uint32_t origin; /* the last sector that is known to be its own */
    uint32_t fix;    /* if it has part of a map, the index of its fix plus 1 */
    bool has_more;   /* a block of that map is lost, and not just a link */
};

struct survey;

/* Receives an entry, whose object is in survey->probe. */
typedef int afsi_reached_fn(struct survey *survey, const struct entry_ref *ref);

struct survey {
    struct disc *disc;
    struct afsi_job *job;
    uint8_t *used;      /* sectors that something has claimed */
    uint8_t *reached;   /* SINs that some entry leads to */
    uint8_t *entered;   /* those of them that were taken as directories */
    uint8_t *shared;    /* sectors that several objects have claimed */
    uint8_t *moved;     /* SINs that a repair has given a new path */
    uint32_t end;       /* the size of those sets, even if the disc grows */
    uint64_t claimed;   /* sectors, for progress */
    uint64_t work_left; /* see afsi_survey_count_work() */
    uint32_t root;      /* 0 if it is lost */
    bool cut_off;       /* the image ends before some object */
    bool for_filestore; /* the root has a parent slot, as a FileStore's has */
    bool has_gaps;      /* some entry or map is lost */
    afsi_reached_fn
        *visit;    /* NULL, or called for each object that is reached */
    void *context; /* for that */
    size_t next_folder;
    AFSI_ARRAY(struct entry_ref) lost_dirs; /* their maps are gone */
    AFSI_ARRAY(struct seeker) seekers;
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

/* Whether the bitmap of a sector's cylinder marks a claimed sector free. */
bool afsi_survey_bitmap_is_wrong(const struct survey *survey, uint32_t sector);

/* Apply a fix, which may be NULL. False if the entry is to go. */
bool afsi_fix_entry(const struct fix *fix, uint8_t *entry);

/* Add to the segments, merged with the last if that is one of this fix's. */
int afsi_survey_add_segment(struct survey *survey, struct fix *fix,
                            struct extent extent, enum segment_kind kind);
/* An entry for the next orphan, named by a letter and a sector's number. */
struct entry_ref afsi_survey_nameless(const struct survey *survey, char letter,
                                      uint32_t sector);
/* Note that the object at a SIN has a new path. */
void afsi_survey_note_move(struct survey *survey, uint32_t sin);

/* Record a fix, and have its directory rebuilt. */
int afsi_survey_add_fix(struct survey *survey, const struct entry_ref *ref,
                        const struct fix *fix);

#endif
