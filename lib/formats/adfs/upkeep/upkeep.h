/* Check and repair, and what the steps of a repair share. */
#ifndef AFSI_ADFS_UPKEEP_H
#define AFSI_ADFS_UPKEEP_H

#include "formats/adfs/tree.h"

int afsi_adfs_check(struct afsi_volume *vol, struct afsi_job *job);
int afsi_adfs_repair(struct afsi_volume *vol, struct afsi_job *job);

struct adfs_repair {
    struct afsi_store *store;
    struct afsi_job *job;
    struct adfs_tree tree; /* its map is the one that is being rebuilt */
    bool had_leaks;        /* so a directory that looks cut is cut */
    bool map_is_lost;      /* what it does not offer may still be free */
    uint32_t lost;         /* the directory for lost sectors, as an index */
    struct afsi_report_path path;
};

/* check.c: report all that is wrong with a surveyed disc. */
int afsi_adfs_report(struct afsi_store *store, const struct adfs_tree *tree,
                     struct afsi_job *job);
/* Whether the names ascend, with none twice. */
bool afsi_adfs_dir_is_sorted(const uint8_t raw[DIR_SIZE]);

/* mend_dir.c: rebuild a directory if it needs it. The context is the repair. */
adfs_mend_fn afsi_adfs_mend_dir;

/* lost.c: link the directories that nothing leads to, and count them. */
int afsi_adfs_adopt_directories(struct adfs_repair *repair);
/* The part of a run from its first sector that is not blank to its last. */
int afsi_adfs_find_contents(struct afsi_store *store, struct adfs_run run,
                            struct adfs_run *contents);
/* Free the runs that have no owner and are blank; make files of the others. */
int afsi_adfs_keep_leaks(struct adfs_repair *repair);

/* mend_file.c: cut short or drop what lies where it cannot. */
int afsi_adfs_mend_places(struct adfs_repair *repair);
/* Give each file that shares sectors a copy. The map must be sound by now. */
int afsi_adfs_separate_files(struct adfs_repair *repair);

#endif
