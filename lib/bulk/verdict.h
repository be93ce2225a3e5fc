/* Deciding what a repair has made of each object. */
#ifndef AFSI_VERDICT_H
#define AFSI_VERDICT_H

#include "bulk/inventory.h"

/* A report that is kept. It owns its path and message. */
struct afsi_note {
    uint32_t code;
    uint32_t outcome;
    bool is_guess;
    struct afs_byte_range range;
    char *path;
    char *message;
};

/* All zeros is an empty one. */
struct afsi_evidence {
    struct afsi_inventory before; /* empty if there was no repair */
    struct afsi_inventory after;
    struct afsi_inventory unseen; /* objects that only the reports tell of */
    AFSI_ARRAY(struct afsi_note) notes;
    bool has_strays;      /* some sectors in use belonged to nothing */
    bool has_cross_links; /* some belonged to two objects */
    bool has_deleted;     /* deleted files were looked for */
    bool is_unreliable;   /* the image's layout is a guess */
};

/* Keep a report of the repair or check, if it bears on any object. */
int afsi_evidence_note(struct afsi_evidence *evidence,
                       const struct afs_report *report);

void afsi_evidence_drop_notes(struct afsi_evidence *evidence);

/* Find each object's twin. The volume must still be as `after` saw it. */
int afsi_evidence_match(struct afsi_evidence *evidence, struct afsi_task *task);

/* Give an outcome to every object, but those in `before` that have twins. */
int afsi_evidence_judge(struct afsi_evidence *evidence);

void afsi_evidence_free(struct afsi_evidence *evidence);

#endif
