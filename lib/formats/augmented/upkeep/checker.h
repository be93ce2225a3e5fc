/*
 * What the parts of a check share.
 *
 * Each file, backup node and table claims its units by setting their bits in
 * `used`. A second claim is a cross-link, and at the end the units that nothing
 * has claimed should be exactly those that the tables list as free.
 */
#ifndef AFSI_AUGMENTED_CHECKER_H
#define AFSI_AUGMENTED_CHECKER_H

#include "base/bits.h"
#include "formats/augmented/record.h"
#include "formats/augmented/state.h"
#include "formats/augmented/upkeep/catalog.h"

#define REBUILT_DIRECTORY "rebuilt the directory"
#define REBUILT_TABLES "rebuilt the free space tables"
#define REBUILT_FILE "rebuilt it from its record, leader page and tags"
#define REWROTE_INFO "rewrote the volume information"

struct checker {
    struct aug *fs;
    struct afsi_job *job;
    struct aug_catalog dirs;
    struct aug_catalog threads;
    struct afsi_table file_numbers;
    uint32_t files;
    uint32_t files_checked;
    uint8_t *used; /* a bit for each unit */
};

/* Report damage to an object. */
static inline void report_object(struct checker *checker,
                                 const struct aug_entry *entry,
                                 enum afs_report_code code, const char *action,
                                 const char *message)
{
    afsi_aug_report(checker->job, &checker->dirs, entry, code, action, message);
}

/* Mark units as used. Returns false if something has one of them already. */
static inline bool claim_units(struct checker *checker, uint32_t start,
                               uint32_t count)
{
    uint32_t end = start + count;
    bool alone = afsi_bits_find(checker->used, start, end, true) == end;

    afsi_bits_fill(checker->used, start, end, true);
    return alone;
}

#endif
