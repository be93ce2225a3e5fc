/* Finding every object, and judging each against the others and the disc. */
#include "formats/adfs/tree.h"
#include "base/bits.h"

int afsi_adfs_read_or_guess_map(struct afsi_store *store, struct adfs_map *map)
{
    const uint64_t there = afsi_store_size(store) / SECTOR;
    int rc = afsi_adfs_map_read(store, map);

    if (rc < 0 || map->valid ||
        (map->summed[0] && map->sectors >= ADFS_FIXED_SECTORS))
        return rc;
    map->sectors = (uint32_t)MIN(MAX(there, ADFS_FIXED_SECTORS), MOST_SECTORS);
    rc = afsi_adfs_map_find_limit(store, map);
    map->sectors = map->limit;
    return rc;
}

const char *afsi_adfs_path(const struct adfs_tree *tree, size_t index,
                           const char *name, struct afsi_report_path *path)
{
    afsi_report_path_start(path, &afsi_adfs_names);
    if (name)
        afsi_report_path_prepend(path, name);
    while (index && afsi_report_path_prepend(path, tree->objects[index].name))
        index = tree->objects[index].parent;
    return afsi_report_path_finish(path);
}

static uint32_t fault_of_place(struct afsi_store *store,
                               const struct adfs_tree *tree,
                               struct adfs_run place)
{
    const uint32_t end = place.start + place.count;

    if (!place.count)
        return 0;
    if (place.start < ADFS_FIXED_SECTORS || end > tree->map.limit)
        return AFS_REPORT_OUT_OF_RANGE;
    if (!afsi_store_holds(store, bytes_in(place.start), bytes_in(place.count)))
        return AFS_REPORT_SHORT_IMAGE;
    return afsi_bits_find(tree->owned, place.start, end, true) < end
               ? AFS_REPORT_CROSS_LINK
               : 0;
}

static void claim(struct adfs_tree *tree, const struct adfs_object *object)
{
    const struct adfs_run place = object->place;

    if (object->fault)
        tree->faults++;
    else if (place.count)
        afsi_bits_fill(tree->owned, place.start, place.start + place.count,
                       true);
}

static int add_entries(struct adfs_tree *tree, uint32_t index,
                       const uint8_t raw[DIR_SIZE])
{
    struct adfs_object object = {.parent = index};
    struct afsi_node node;

    for (uint32_t i = 0; afsi_adfs_dir_entry(raw, i, object.name, &node); i++) {
        if (afsi_reserve(&tree->objects, &tree->capacity, tree->count + 1,
                         sizeof object) < 0)
            return AFS_ERR_NOMEM;
        object.place.start = (uint32_t)node.id;
        object.place.count = (uint32_t)DIV_UP(node.length, SECTOR);
        object.length = (uint32_t)node.length;
        object.entry = (uint32_t)node.slot;
        object.is_dir = afsi_is_dir(&node);
        object.is_shared = raw[node.slot + ENTRY_SEQUENCE] == SHARED_IN_RESCUE;
        tree->objects[tree->count++] = object;
    }
    return AFS_OK;
}

/* A directory that overlaps another is not followed, which ends any loop. */
static int visit_directory(struct afsi_store *store, struct adfs_tree *tree,
                           uint32_t index)
{
    struct adfs_object *dir = &tree->objects[index];
    uint8_t raw[DIR_SIZE];
    int rc = AFS_OK;

    if (index)
        dir->fault = fault_of_place(store, tree, dir->place);
    if (!dir->fault && tree->mend)
        rc = tree->mend(tree->context, tree, index);
    if (!dir->fault && rc == AFS_OK)
        rc = afsi_adfs_dir_read(store, dir->place.start, raw);
    if (rc == AFS_ERR_BROKEN_DIR)
        dir->fault = AFS_REPORT_BAD_DIR;
    else if (rc < 0)
        return rc;
    claim(tree, dir);
    if (dir->fault)
        return AFS_OK;
    dir->looks_cut = afsi_adfs_dir_looks_cut(raw);
    return add_entries(tree, index, raw);
}

/* Files claim after directories, so that a wrong length hides no directory. */
static void claim_files(struct afsi_store *store, struct adfs_tree *tree)
{
    for (size_t i = 0; i < tree->count; i++) {
        struct adfs_object *file = &tree->objects[i];

        if (file->is_dir)
            continue;
        file->fault = fault_of_place(store, tree, file->place);
        claim(tree, file);
    }
}

static int start_tree(struct adfs_tree *tree)
{
    const struct adfs_map *map = &tree->map;
    const uint32_t size = MAX(map->limit, ADFS_FIXED_SECTORS);

    tree->owned = afsi_bits_new(size);
    tree->free = afsi_bits_new(size);
    if (!tree->owned || !tree->free ||
        afsi_reserve(&tree->objects, &tree->capacity, 1,
                     sizeof *tree->objects) < 0)
        return AFS_ERR_NOMEM;
    afsi_bits_fill(tree->owned, 0, ADFS_FIXED_SECTORS, true);
    for (size_t i = 0; i < map->run_count && map->runs[i].start < size; i++)
        afsi_bits_fill(tree->free, map->runs[i].start,
                       MIN(map->runs[i].start + map->runs[i].count, size),
                       true);
    tree->objects[tree->count++] = (struct adfs_object){
        .place = {ROOT_SECTOR, DIR_SECTORS}, .is_dir = true, .name = "$"};
    return AFS_OK;
}

int afsi_adfs_survey(struct afsi_store *store, struct afsi_job *job,
                     struct adfs_tree *tree)
{
    int rc = afsi_adfs_read_or_guess_map(store, &tree->map);

    if (rc == AFS_OK)
        rc = start_tree(tree);
    for (uint32_t i = 0; i < tree->count && rc == AFS_OK; i++) {
        if (!tree->objects[i].is_dir)
            continue;
        rc = visit_directory(store, tree, i);
        if (rc == AFS_OK && job)
            rc = afsi_progress(job, i, 0);
    }
    if (rc < 0)
        return rc;
    claim_files(store, tree);
    tree->has_leaks = afsi_adfs_next_leak(tree, &(struct adfs_run){0});
    return AFS_OK;
}

void afsi_adfs_tree_free(struct adfs_tree *tree)
{
    free(tree->objects);
    free(tree->owned);
    free(tree->free);
    *tree = (struct adfs_tree){0};
}

bool afsi_adfs_next_leak(const struct adfs_tree *tree, struct adfs_run *run)
{
    const uint32_t limit = tree->map.limit;
    uint32_t at = run->start + run->count;
    uint32_t end;

    while (at < limit && (get_bit(tree->owned, at) || get_bit(tree->free, at)))
        at = afsi_bits_find(get_bit(tree->owned, at) ? tree->owned : tree->free,
                            at, limit, false);
    end = at;
    while (end < limit && !get_bit(tree->owned, end) &&
           !get_bit(tree->free, end))
        end++;
    *run = (struct adfs_run){at, end - at};
    return end > at;
}

bool afsi_adfs_is_offered(const struct adfs_tree *tree, struct adfs_run run)
{
    const uint32_t end = run.start + run.count;

    return run.count && afsi_bits_find(tree->free, run.start, end, true) < end;
}

bool afsi_adfs_is_token(const struct adfs_tree *tree)
{
    return tree->map.has_afs && tree->map.valid && !tree->map.run_count &&
           tree->count == 1 && !tree->faults;
}
