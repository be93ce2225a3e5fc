/* Saying what is wrong with the map, each object, and the space between. */
#include "formats/adfs/upkeep/upkeep.h"

struct check {
    struct afsi_store *store;
    const struct adfs_tree *tree;
    struct afsi_job *job;
    struct afsi_report_path path;
};

static const char *path_of(struct check *check, size_t index)
{
    return afsi_adfs_path(check->tree, index, NULL, &check->path);
}

static void report(struct check *check, size_t index, enum afs_report_code code,
                   const char *words, const char *action)
{
    afsi_damage(check->job, code, path_of(check, index),
                check->tree->objects[index].place.start, action, "%s", words);
}

static void check_map(const struct adfs_map *map, struct afsi_job *job)
{
    const struct adfs_run *last = &map->runs[MAX(map->run_count, 1U) - 1];
    const char *words = NULL;

    if (!map->valid)
        words = "the free space map makes no sense";
    else if (!job->only_free_space && (!map->summed[0] || !map->summed[1]))
        words = "the free space map has a wrong checksum";
    else if (map->run_count && last->start + last->count > map->limit)
        words = "the free space map offers sectors that are not ADFS's";
    if (words)
        afsi_damage(job, AFS_REPORT_BITMAP, NULL, 0, "rebuilt the map", "%s",
                    words);
}

bool afsi_adfs_dir_is_sorted(const uint8_t raw[DIR_SIZE])
{
    char names[2][ENTRY_NAME_SIZE + 1];
    struct afsi_node node;

    for (uint32_t i = 0; afsi_adfs_dir_entry(raw, i, names[i % 2], &node); i++)
        if (i && afsi_adfs_compare(names[(i - 1) % 2], names[i % 2]) >= 0)
            return false;
    return true;
}

static int check_directory(struct check *check, size_t index)
{
    const struct adfs_object *objects = check->tree->objects;
    const struct adfs_object *dir = &objects[index];
    uint8_t raw[DIR_SIZE];
    int rc = afsi_adfs_dir_read(check->store, dir->place.start, raw);

    if (rc < 0)
        return rc;
    if (dir->looks_cut && check->tree->has_leaks)
        report(check, index, AFS_REPORT_BAD_DIR,
               "a sector of the directory is blank", "kept its other entries");
    else if (!check->job->only_free_space && !afsi_adfs_dir_is_sorted(raw))
        report(check, index, AFS_REPORT_ORDER,
               "its names are out of order or repeated, so ADFS cannot find "
               "them all",
               "sorted them");
    /* Only the path `^` depends on this, so nothing is in danger. */
    if (get_le24(raw + DIR_PARENT) != objects[dir->parent].place.start) {
        afsi_report(check->job, AFS_REPORT_PARENT, AFS_SEVERITY_NOTICE,
                    path_of(check, index), "its link to its parent is stale");
        check->job->improvable = true;
    }
    return AFS_OK;
}

static int check_object(struct check *check, size_t index)
{
    const struct adfs_object *object = &check->tree->objects[index];
    const char *cut = object->is_dir ? "removed it" : "kept what is there";

    switch (object->fault) {
    case AFS_REPORT_OUT_OF_RANGE:
        report(check, index, object->fault, "it lies outside ADFS's space",
               cut);
        return AFS_OK;
    case AFS_REPORT_SHORT_IMAGE:
        report(check, index, object->fault, "the image ends before it does",
               cut);
        return AFS_OK;
    case AFS_REPORT_CROSS_LINK:
        if (!(check->job->rescuing && object->is_shared))
            report(check, index, object->fault, "it overlaps another object",
                   object->is_dir ? cut : "gave it a copy");
        return AFS_OK;
    case AFS_REPORT_BAD_DIR:
        report(check, index, object->fault, "the directory is broken",
               "kept what could be read");
        return AFS_OK;
    default:
        break;
    }
    if (afsi_adfs_is_offered(check->tree, object->place))
        report(check, index, AFS_REPORT_WRONGLY_FREE,
               "some of its sectors are marked free", "marked them used");
    return object->is_dir ? check_directory(check, index) : AFS_OK;
}

int afsi_adfs_report(struct afsi_store *store, const struct adfs_tree *tree,
                     struct afsi_job *job)
{
    struct check check = {.store = store, .tree = tree, .job = job};
    struct adfs_run leak = {0};
    int rc = AFS_OK;

    if (afsi_adfs_is_token(tree))
        return AFS_OK;
    check_map(&tree->map, job);
    for (size_t i = 0; i < tree->count && rc == AFS_OK; i++)
        rc = check_object(&check, i);
    while (rc == AFS_OK && !job->only_free_space && tree->map.valid &&
           afsi_adfs_next_leak(tree, &leak))
        afsi_damage(job, AFS_REPORT_LEAKED, NULL, leak.start,
                    "kept whatever they hold",
                    "sectors %" PRIu32 " to %" PRIu32
                    " are marked used, but nothing has them",
                    leak.start, leak.start + leak.count - 1);
    return rc;
}

int afsi_adfs_check(struct afsi_volume *vol, struct afsi_job *job)
{
    struct adfs_tree tree = {0};
    int rc = afsi_adfs_survey(vol->store, job, &tree);

    if (rc == AFS_OK)
        rc = afsi_adfs_report(vol->store, &tree, job);
    afsi_adfs_tree_free(&tree);
    return rc;
}
