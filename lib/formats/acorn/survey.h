/*
 * One pass over a whole disc. It gives every sector to the first object that
 * claims it, reports what is wrong, and notes what a repair must do. It never
 * writes.
 */
#ifndef AFSI_ACORN_SURVEY_H
#define AFSI_ACORN_SURVEY_H

#include "base/table.h"
#include "formats/acorn/disc.h"

/* In place of a folder's index: the root has no parent, and orphans none yet.
 */
#define NO_FOLDER UINT32_MAX
#define LOST_FOLDER (UINT32_MAX - 1)

#define NAME_IS_TAKEN "an earlier entry has the same name"
#define NAME_IS_BAD "the server cannot open an object of this name"
#define NOT_REACHED "no entry leads to this %s"

/* An entry, or what stands in for one. */
struct lead {
    uint32_t folder;
    uint32_t slot; /* an orphan's is its index */
    bool stray;    /* no reader sees it, so it may be stale */
    uint8_t entry[ENT_SIZE];
};

/* A directory that was reached. Parents come before their children. */
struct folder {
    uint32_t sin;
    uint32_t parent;
    uint8_t name[NAME_SIZE];
    bool rebuild;
};

enum scrap_kind { SCRAP_KEEP, SCRAP_COPY, SCRAP_ZERO, SCRAP_CHAIN };

/* Part of a damaged object, and what is to become of it. */
struct scrap {
    struct extent extent;
    enum scrap_kind kind;
};

/* What is to be done about one entry. A stray with none is left out. */
struct fix {
    bool drop;
    bool as_file;
    bool remap;      /* write a new map, from the scraps */
    bool own_map;    /* and in the old place */
    uint32_t sin;    /* once it is mended */
    uint32_t folder; /* its own index, if it is a directory */
    uint32_t length;
    size_t first_scrap;
    size_t scrap_count;
};

struct survey {
    struct disc *disc;
    struct afsi_job *job;
    uint8_t *used;      /* sectors that something has claimed */
    uint8_t *reached;   /* SINs that some entry leads to */
    uint8_t *entered;   /* those of them that were taken as directories */
    uint64_t claimed;   /* sectors, for progress */
    uint64_t allowance; /* how much more sharing we will put up with */
    uint32_t root;      /* 0 if it is lost */
    bool cut_off;       /* the image ends before some object */
    bool for_filestore; /* the root has a parent slot, as a FileStore's has */
    size_t next_folder;
    AFSI_ARRAY(struct folder) folders;
    AFSI_ARRAY(struct lead) doubtful; /* followed after all the others */
    AFSI_ARRAY(struct lead) orphans;
    AFSI_ARRAY(struct fix) fixes;
    AFSI_ARRAY(struct scrap) scraps;
    struct afsi_table fix_index; /* by folder and slot; the index plus 1 */
    struct dir current;          /* the folder whose entries are being read */
    struct dir probe;            /* the object that an entry leads to */
    char path[256];
};

/* survey.c */
int afsi_survey_new(struct disc *disc, struct afsi_job *job,
                    struct survey **out);
void afsi_survey_free(struct survey *survey);
/* Everything that the root leads to. */
int afsi_survey_tree(struct survey *survey);
/* Everything that one more entry leads to. */
int afsi_survey_from(struct survey *survey, const struct lead *lead);
/* Read the object at a SIN into survey->probe. */
int afsi_survey_probe(struct survey *survey, uint32_t sin, bool as_directory);
/* The end of the path of a name, which may be NULL, in a folder. */
const char *afsi_survey_path(struct survey *survey, uint32_t folder,
                             const uint8_t *name);
const struct fix *afsi_survey_fix(const struct survey *survey, uint32_t folder,
                                  uint32_t slot);

/* claim.c */
/* Claim the sectors of survey->probe, and say in *fix if it needs a new map. */
int afsi_survey_claim(struct survey *survey, const struct lead *lead,
                      struct fix *fix);
/* AFS_ERR_LIMIT once far more has been shared than any accident would share. */
int afsi_survey_spend(struct survey *survey, uint64_t sectors);

/* scavenge.c: find the objects that no directory reaches, and survey them. */
int afsi_survey_scavenge(struct survey *survey);

/* check.c: all of the above, and the info sectors and bitmaps. */
int afsi_survey_disc(struct survey *survey);

/* check_passwords.c. A repair calls it once the directories are sound. */
int afsi_passwords_check(struct disc *disc, struct afsi_job *job);
/* 1 if an object holds nothing but accounts, with a system user among them. */
int afsi_passwords_recognise(struct disc *disc, const struct object *object);

/* repair.c: apply a fix, which may be NULL. False if the entry is to go. */
bool afsi_fix_entry(const struct fix *fix, uint8_t *entry);

/* lost.c */
/* The nearest good name to `padded` that a directory does not have yet. */
void afsi_name_unused(const struct dir *dir, const uint8_t *padded,
                      char name[NAME_SIZE + 1]);
int afsi_link_orphans(struct survey *survey);

#endif
