/* The objects of a whole volume, in memory, for check, repair and Squish. */
#ifndef AFSI_AUGMENTED_CATALOG_H
#define AFSI_AUGMENTED_CATALOG_H

#include "base/table.h"
#include "formats/augmented/record.h"
#include "formats/report_path.h"

struct aug_item {
    struct aug_entry entry;
    uint32_t first_piece; /* a file's contents, in the inventory's pieces */
    uint32_t pieces;
    uint32_t place;   /* the unit that a file moves to, or 0 if it stays */
    uint32_t mark;    /* scratch, for whichever step is running */
    bool recorded;    /* the tree has its own record */
    bool vouched_for; /* a leader page, thread or backup vouches for it */
    bool moved;       /* a repair has changed its name or directory */
    bool has_guessed_length;
    bool is_cut[FORKS];
};

/* Files, or directories. All zeros is an empty one. */
struct aug_catalog {
    struct aug_item *items;
    size_t count;
    size_t capacity;
    struct afsi_table numbers; /* to the first item that has it, plus 1 */
};

/* The item lasts until the next is added. NULL if there is no memory. */
struct aug_item *afsi_aug_catalog_add(struct aug_catalog *catalog,
                                      const struct aug_entry *entry);
struct aug_item *afsi_aug_catalog_find(const struct aug_catalog *catalog,
                                       uint32_t number);
void afsi_aug_catalog_clear(struct aug_catalog *catalog);
bool afsi_aug_same_place(const struct aug_entry *a, const struct aug_entry *b);
bool afsi_aug_has_parent(const struct aug_catalog *dirs,
                         const struct aug_entry *entry);
/*
 * Climb from a directory towards the root. If the root cannot be reached,
 * return the directory at fault: its parent is missing, or it closes a loop.
 * Each is returned only once; otherwise the result is NULL.
 */
struct aug_item *afsi_aug_find_unreachable(struct aug_catalog *dirs,
                                           size_t index);
/* An object's path, as far as that is known. */
const char *afsi_aug_path(const struct aug_catalog *dirs,
                          const struct aug_entry *entry,
                          struct afsi_report_path *path);
/* Report damage to an object. */
void afsi_aug_report(struct afsi_job *job, const struct aug_catalog *dirs,
                     const struct aug_entry *entry, enum afs_report_code code,
                     const char *action, const char *message);

#endif
