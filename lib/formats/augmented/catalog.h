/* The objects of a whole volume, in memory, for check, repair and Squish. */
#ifndef AFSI_AUGMENTED_CATALOG_H
#define AFSI_AUGMENTED_CATALOG_H

#include "base/bits.h"
#include "base/table.h"
#include "formats/augmented/volume.h"

struct aug_item {
    struct aug_entry entry;
    uint32_t first_piece; /* a file's contents, in aug_stock.pieces */
    uint32_t pieces;
    uint32_t place; /* the unit that a file moves to, or 0 if it stays */
    uint32_t mark;  /* for walks */
    bool recorded;  /* the tree has its own record */
    bool backed;    /* so has a leader page, a thread or a backup */
};

/* Files, or directories. All zeros is an empty one. */
struct aug_catalog {
    struct aug_item *items;
    size_t count;
    size_t capacity;
    struct afsi_table numbers; /* to the first item that has it, plus 1 */
};

/* catalog.c */

/* The item lasts until the next is added. NULL if there is no memory. */
struct aug_item *afsi_aug_add(struct aug_catalog *catalog,
                              const struct aug_entry *entry);
struct aug_item *afsi_aug_item(const struct aug_catalog *catalog,
                               uint32_t number);
void afsi_aug_catalog_clear(struct aug_catalog *catalog);
bool afsi_aug_same_place(const struct aug_entry *a, const struct aug_entry *b);
bool afsi_aug_has_parent(const struct aug_catalog *dirs,
                         const struct aug_entry *entry);
/*
 * Go up from a directory, and return the one that cuts it off from the root:
 * it has no parent, or closes a loop. Each is returned only once.
 */
struct aug_item *afsi_aug_find_stray(struct aug_catalog *dirs, size_t index);
/* Report damage to an object, under its path as far as that is known. */
void afsi_aug_blame(struct afsi_job *job, const struct aug_catalog *dirs,
                    const struct aug_entry *entry, enum afs_report_code code,
                    const char *action, const char *message);

/* check_tree.c */

/* Check the directory area, and visit each good record that it reaches. */
int afsi_aug_check_tree(struct aug *fs, struct afsi_job *job,
                        aug_record_fn visit, void *context);

/* survey.c: what the tags say. */

struct aug_label {
    uint32_t file;  /* 0 if no tag of the unit makes sense */
    uint32_t index; /* the unit's place in its fork */
    uint32_t date;
    uint8_t fork;
    bool first; /* this is from the tag of its first block */
    bool free;  /* sound tables say so */
    bool taken; /* a file has been given it */
};

struct aug_survey {
    struct aug_label *labels; /* by unit */
    uint32_t units;
    struct aug_label **sorted; /* the files' units, the likeliest first */
    size_t sorted_count;
    bool knows_free; /* the free space tables are sound */
};

int afsi_aug_survey(struct aug *fs, struct afsi_job *job, bool with_free,
                    struct aug_survey *survey);
/* The unit that is likeliest to be this one of a fork, or 0. */
uint32_t afsi_aug_tagged_unit(const struct aug_survey *survey, uint32_t file,
                              uint32_t fork, uint32_t index);
bool afsi_aug_is_labelled(const struct aug_survey *survey, uint32_t unit,
                          uint32_t file, uint32_t fork, uint32_t index);

/* All that a volume holds, from which it can be written afresh. */
struct aug_stock {
    struct aug *fs;
    struct afsi_job *job;
    struct aug_survey survey;
    struct aug_catalog dirs;
    struct aug_catalog files;
    AFSI_ARRAY(struct aug_extent) pieces; /* a start of 0 is a hole */
    uint32_t allowance; /* units of holes and copies that may yet be made */
};

/* scavenge.c: fill the stock from its survey, the leaves and the backups. */
int afsi_aug_scavenge(struct aug_stock *stock);

/* pieces.c: find the contents of the newest file. Either witness may be NULL.
 */
int afsi_aug_find_pieces(struct aug_stock *stock, const struct aug_file *record,
                         const struct aug_file *leader);
/* Cut every fork after the last of its units that was found. */
void afsi_aug_drop_last_holes(struct aug_stock *stock);

/* adopt.c: give every object a parent, a name and a number of its own. */
int afsi_aug_adopt(struct aug_stock *stock);

/* place.c: size the directory area, and choose where each file is to lie. */
int afsi_aug_place(struct aug_stock *stock, bool squish, uint8_t *used);

#endif
