/* Adding objects to a survey, and reporting damage to them. */
#ifndef AFSI_OBERON_EXAMINE_H
#define AFSI_OBERON_EXAMINE_H

#include "formats/oberon/upkeep/model.h"
#include "formats/report_path.h"

/* Add an object with a blank header, as the last. NULL if out of memory. */
struct object *afsi_oberon_add_object(struct survey *s, enum object_type type,
                                      size_t parent, const char *name,
                                      uint64_t id);
int afsi_oberon_add_page(struct survey *s, uint64_t sector, uint32_t mark);
/* Examine each new object, and so all below it. */
int afsi_oberon_examine(struct survey *s);
/* Add the entries of the pages from `tree.top` down to a directory. */
int afsi_oberon_examine_tree(struct survey *s, size_t dir, struct tree tree,
                             bool is_unreached);
bool afsi_oberon_is_within(const struct survey *s, size_t object, size_t dir);
/* How many of a sector's bytes the image reaches. */
uint64_t afsi_oberon_bytes_present(const struct oberon *o, uint64_t sector);
const char *afsi_oberon_path(const struct survey *s, size_t object,
                             struct afsi_report_path *path);
/* Report damage to an object. */
void afsi_oberon_report(struct survey *s, enum afs_report_code code,
                        size_t object, uint64_t sector, const char *what,
                        const char *action);

#endif
