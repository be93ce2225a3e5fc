/* Finding every object, and checking each against the others and the map. */
#include "formats/adfs/tree.h"
#include "base/bits.h"
#include "formats/report_path.h"

struct survey {
    struct afsi_store *store;
    struct afsi_job *job;
    struct adfs_tree *tree;
    struct adfs_map map;
    uint8_t *taken; /* free, or claimed by an object */
    struct afsi_report_path path;
};

static const char *path_of(struct survey *survey,
                           const struct adfs_object *object)
{
    const struct adfs_object *objects = survey->tree->objects;

    afsi_report_path_start(&survey->path, &afsi_adfs_names);
    while (object != objects &&
           afsi_report_path_prepend(&survey->path, object->name))
        object = &objects[object->parent];
    return afsi_report_path_finish(&survey->path);
}

static void report_object(struct survey *survey,
                          const struct adfs_object *object,
                          enum afs_report_code code, const char *words)
{
    afsi_damage(survey->job, code, path_of(survey, object), object->place.start,
                NULL, "%s", words);
}

/* An object that overlaps another is not followed, which ends any loop. */
static int add_object(struct survey *survey, const struct adfs_object *object)
{
    struct adfs_tree *tree = survey->tree;
    const uint32_t start = object->place.start;
    const uint32_t end = start + object->place.count;

    if (start == end)
        return AFS_OK;
    if (end > survey->map.sectors)
        report_object(survey, object, AFS_REPORT_OUT_OF_RANGE,
                      "it runs past the end of ADFS");
    else if (!afsi_store_holds(survey->store, (uint64_t)start * SECTOR,
                               (uint64_t)(end - start) * SECTOR))
        report_object(survey, object, AFS_REPORT_SHORT_IMAGE,
                      "the image ends before it does");
    else if (afsi_bits_find(survey->taken, start, end, true) < end)
        report_object(survey, object, AFS_REPORT_CROSS_LINK,
                      "it overlaps free space or another object");
    else if (afsi_reserve(&tree->objects, &tree->capacity, tree->count + 1,
                          sizeof *object) < 0)
        return AFS_ERR_NOMEM;
    else {
        afsi_bits_fill(survey->taken, start, end, true);
        tree->objects[tree->count++] = *object;
    }
    return AFS_OK;
}

static int add_entries(struct survey *survey, uint32_t index)
{
    const struct adfs_object *dir = &survey->tree->objects[index];
    struct adfs_object object = {.parent = index};
    struct afsi_node node;
    uint8_t raw[DIR_SIZE];
    int rc = afsi_adfs_dir_read(survey->store, dir->place.start, raw);

    if (rc == AFS_ERR_BROKEN_DIR) {
        report_object(survey, dir, AFS_REPORT_BAD_DIR,
                      "the directory is broken");
        return AFS_OK;
    }
    for (uint32_t i = 0;
         rc == AFS_OK && afsi_adfs_dir_entry(raw, i, object.name, &node); i++) {
        object.place.start = (uint32_t)node.id;
        object.place.count = (uint32_t)DIV_UP(node.length, SECTOR);
        object.length = (uint32_t)node.length;
        object.entry = (uint32_t)node.slot;
        object.is_dir = afsi_is_dir(&node);
        rc = add_object(survey, &object);
    }
    return rc < 0 ? rc : afsi_progress(survey->job, index, 0);
}

int afsi_adfs_survey(struct afsi_store *store, struct afsi_job *job,
                     struct adfs_tree *tree)
{
    struct survey survey = {.store = store, .job = job, .tree = tree};
    const struct adfs_map *map = &survey.map;
    int rc = afsi_adfs_map_read(store, &survey.map);

    if (rc == AFS_OK)
        rc = afsi_reserve(&tree->objects, &tree->capacity, 1,
                          sizeof *tree->objects);
    if (rc < 0)
        return rc;
    survey.taken = afsi_bits_new(MAX(map->sectors, ADFS_FIXED_SECTORS));
    if (!survey.taken)
        return AFS_ERR_NOMEM;
    afsi_bits_fill(survey.taken, 0, ADFS_FIXED_SECTORS, true);
    for (size_t i = 0; i < map->run_count; i++)
        afsi_bits_fill(survey.taken, map->runs[i].start,
                       map->runs[i].start + map->runs[i].count, true);
    tree->objects[tree->count++] = (struct adfs_object){
        .place = {ROOT_SECTOR, DIR_SIZE / SECTOR}, .is_dir = true, .name = "$"};
    for (uint32_t i = 0; i < tree->count && rc == AFS_OK; i++)
        if (tree->objects[i].is_dir)
            rc = add_entries(&survey, i);
    free(survey.taken);
    return rc;
}
