/* The outcomes of a repair: no file is left wrong without being named. */
#include "formats/fat/upkeep/outcome.h"

/*
 * Nothing shows which of two files a shared cluster belongs to, so the one that
 * kept it is in doubt too.
 */
static void doubt_contested(struct fat_scan *scan, struct fat_object *object)
{
    const struct fat *fat = &scan->fat;
    uint32_t cluster = object->first;

    for (uint64_t at = 0; at < object->length && fat_is_cluster(fat, cluster);
         at += fat->shape.cluster_size, cluster = fat->links[cluster])
        if (get_bit(scan->contested, cluster))
            fat_doubt_from(object, at);
}

/* Whether an object, or a directory above it, has a new name or place. */
static bool has_moved(const struct fat_scan *scan, uint32_t index)
{
    for (size_t depth = 0; index && depth < AFS_PATH_MAX_DEPTH; depth++) {
        const struct fat_object *object = &scan->objects[index];

        if (object->lost || object->renamed)
            return true;
        index = object->parent;
    }
    return false;
}

static void tell(struct fat_scan *scan, uint32_t index, struct afsi_fate fate,
                 const char *message)
{
    struct afsi_report_path path;

    fate.path = afsi_fat_path_of(scan, index, &path);
    afsi_outcome(scan->job, &fate, "%s", message);
}

static void tell_of_bytes(struct fat_scan *scan, uint32_t index,
                          struct afsi_fate fate, const char *what)
{
    char message[AFSI_MESSAGE_SIZE];

    snprintf(message, sizeof message, "bytes %" PRIu64 " to %" PRIu64 " %s",
             fate.offset, fate.offset + fate.length - 1, what);
    tell(scan, index, fate, message);
}

static void report_file(struct fat_scan *scan, uint32_t index)
{
    const struct afsi_fate rebuilt = {.outcome = AFS_OUTCOME_REBUILT,
                                      .is_guess = true};
    const struct afsi_fate moved = {.outcome = AFS_OUTCOME_MOVED};
    struct fat_object *object = &scan->objects[index];

    if (scan->copies_needed)
        doubt_contested(scan, object);
    if (object->doubt)
        tell_of_bytes(scan, index,
                      (struct afsi_fate){NULL, AFS_OUTCOME_PARTLY_LOST, true,
                                         object->length - object->doubt,
                                         object->doubt},
                      "may be wrong, or another file's");
    if (object->cut)
        tell_of_bytes(scan, index,
                      (struct afsi_fate){NULL,
                                         object->length
                                             ? AFS_OUTCOME_PARTLY_LOST
                                             : AFS_OUTCOME_GONE,
                                         false, object->length, object->cut},
                      "are cut off");
    if (object->doubt || object->cut)
        return;
    if (object->lost)
        tell(scan, index, rebuilt,
             "its name and length are lost, and it may be part of a file");
    else if (object->trimmed)
        tell(scan, index, rebuilt, "it may have been longer");
    else if (has_moved(scan, index))
        tell(scan, index, moved, "it is whole, under a new path");
}

void afsi_fat_report_outcomes(struct fat_scan *scan)
{
    const struct afsi_fate gone = {.outcome = AFS_OUTCOME_GONE};
    const struct afsi_fate moved = {.outcome = AFS_OUTCOME_MOVED};

    for (uint32_t i = 1; i < scan->count; i++) {
        const struct fat_object *object = &scan->objects[i];

        if (!object->directory)
            report_file(scan, i);
        else if (object->dropped && object->changed)
            tell(scan, i, gone, "the entry led to no directory of its own");
        else if (!object->dropped && (object->lost || object->renamed))
            tell(scan, i, moved, "the directory has a new path");
    }
}
