/* The path that a report names. See report_path.h. */
#include "formats/report_path.h"

#include <string.h>

/* Room is always kept for the root's prefix, or for "..." and a separator. */
enum { FRONT_ROOM = 8 };

static bool is_empty(const struct afsi_report_path *path)
{
    return !path->text[path->start];
}

static void put_in_front(struct afsi_report_path *path, const char *text,
                         size_t length)
{
    path->start -= length;
    memcpy(path->text + path->start, text, length);
}

void afsi_report_path_start(struct afsi_report_path *path,
                            const struct afsi_names *rules)
{
    path->rules = rules;
    path->start = sizeof path->text - 1;
    path->cut = false;
    path->text[path->start] = '\0';
}

bool afsi_report_path_prepend(struct afsi_report_path *path, const char *name)
{
    char text[sizeof path->text];
    const size_t length = afsi_name_text(path->rules, name, text, sizeof text);

    path->cut |= length + 1 + FRONT_ROOM > path->start;
    if (path->cut)
        return false;
    /* Even an empty name takes room, so that a loop of them comes to an end. */
    if (!is_empty(path) || !length)
        put_in_front(path, path->rules->separators, 1);
    put_in_front(path, text, length);
    return true;
}

void afsi_report_path_cut(struct afsi_report_path *path)
{
    path->cut = true;
}

const char *afsi_report_path_finish(struct afsi_report_path *path)
{
    const struct afsi_names *rules = path->rules;
    const char *front = is_empty(path) ? rules->root : rules->prefix;

    if (path->cut) {
        front = "...";
        if (rules->separators[0] != '.')
            put_in_front(path, rules->separators, 1);
    }
    put_in_front(path, front, strlen(front));
    return path->text + path->start;
}
