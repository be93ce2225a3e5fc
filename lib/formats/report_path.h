/*
 * The path that a report names.
 *
 * A check knows each object's parent, so the path is built from its last name
 * upwards. If it grows too long, its start gives way to "...". That also ends
 * the climb on a damaged disc whose parents form a loop:
 *
 *     afsi_report_path_start(&path, rules);
 *     while (object && afsi_report_path_prepend(&path, object->name))
 *         object = object->parent;
 *     return afsi_report_path_finish(&path);
 */
#ifndef AFSI_REPORT_PATH_H
#define AFSI_REPORT_PATH_H

#include "base/fail.h"
#include "formats/names.h"

struct afsi_report_path {
    const struct afsi_names *rules;
    size_t start; /* the text fills the buffer from here to its end */
    bool cut;     /* the names above are left out */
    char text[AFSI_MESSAGE_SIZE];
};

void afsi_report_path_start(struct afsi_report_path *path,
                            const struct afsi_names *rules);

/* Put a name, as the disc has it, in front. False if there is no more room. */
bool afsi_report_path_prepend(struct afsi_report_path *path, const char *name);

/* Say that the directories above are unknown. */
void afsi_report_path_cut(struct afsi_report_path *path);

/* The whole text, which lasts as long as `path`. With no names it is the root.
 */
const char *afsi_report_path_finish(struct afsi_report_path *path);

#endif
