/* Mending the entries that put an object where it cannot be. */
#include "base/bits.h"
#include "formats/adfs/dir_edit.h"
#include "formats/adfs/space.h"
#include "formats/adfs/upkeep/upkeep.h"

enum entry_change { SET_PLACE, MARK_SHARED, DROP };

/* Entries move as others come and go, so this finds one by its name. */
static int change_entry(struct adfs_repair *repair,
                        const struct adfs_object *object,
                        enum entry_change change)
{
    const uint32_t sector = repair->tree.objects[object->parent].place.start;
    uint8_t raw[DIR_SIZE];
    int rc = afsi_adfs_dir_read(repair->store, sector, raw);
    const int index = rc < 0 ? -1 : afsi_adfs_dir_find(raw, object->name);
    size_t offset;

    if (index < 0)
        return rc;
    offset = entry_offset((uint32_t)index);
    if (change == DROP)
        afsi_adfs_dir_delete(raw, offset);
    else if (change == MARK_SHARED)
        raw[offset + ENTRY_SEQUENCE] = SHARED_IN_RESCUE;
    else
        afsi_adfs_entry_set_place(raw + offset, object->place.start,
                                  object->length);
    return afsi_adfs_dir_write(repair->store, sector, raw);
}

static void report_fate(struct adfs_repair *repair, size_t index,
                        struct afsi_fate fate, const char *words)
{
    fate.path = afsi_adfs_path(&repair->tree, index, NULL, &repair->path);
    afsi_outcome(repair->job, &fate, "%s", words);
}

/* How many sectors from its start are in the image, and could be its own. */
static uint32_t count_usable(const struct adfs_repair *repair,
                             struct adfs_run place)
{
    const struct adfs_tree *tree = &repair->tree;
    const uint32_t end = MIN(place.start + place.count, tree->map.limit);
    uint32_t n = place.start;

    while (n < end && !get_bit(tree->owned, n) && !get_bit(tree->free, n) &&
           afsi_store_holds(repair->store, bytes_in(n), SECTOR))
        n++;
    return n - place.start;
}

static int cut_short(struct adfs_repair *repair, size_t index)
{
    struct adfs_object *object = &repair->tree.objects[index];
    const uint32_t start = object->place.start;
    const uint32_t count =
        object->is_dir ? 0 : count_usable(repair, object->place);
    const uint32_t length = (uint32_t)MIN(bytes_in(count), object->length);

    report_fate(
        repair, index,
        (struct afsi_fate){
            .outcome = count ? AFS_OUTCOME_PARTLY_LOST : AFS_OUTCOME_GONE,
            .is_guess = count && object->fault != AFS_REPORT_SHORT_IMAGE,
            .offset = length,
            .length = object->is_dir ? 0 : object->length - length},
        count ? "it was cut short where its sectors end"
              : "its entry led to nothing of its own");
    if (count)
        afsi_bits_fill(repair->tree.owned, start, start + count, true);
    object->length = length;
    return change_entry(repair, object, count ? SET_PLACE : DROP);
}

static bool shares_sectors(const struct adfs_object *object)
{
    return object->fault == AFS_REPORT_CROSS_LINK && !object->is_dir;
}

int afsi_adfs_mend_places(struct adfs_repair *repair)
{
    int rc = AFS_OK;

    for (size_t i = 1; i < repair->tree.count && rc == AFS_OK; i++) {
        const struct adfs_object *object = &repair->tree.objects[i];

        if (object->fault && !shares_sectors(object))
            rc = cut_short(repair, i);
        else if (!object->fault && !object->is_dir &&
                 afsi_adfs_is_offered(&repair->tree, object->place))
            report_fate(repair, i,
                        (struct afsi_fate){.outcome = AFS_OUTCOME_INTACT,
                                           .is_guess = true,
                                           .length = object->length},
                        "it lay in free space, so it may hold another's bytes");
    }
    return rc;
}

/* Name the bytes of one file that lie in another object's sectors too. */
static void report_overlap(struct adfs_repair *repair, size_t index,
                           struct adfs_run other)
{
    const struct adfs_object *file = &repair->tree.objects[index];
    const uint32_t start = file->place.start;
    const uint32_t from = MAX(start, other.start);
    const uint32_t end =
        MIN(start + file->place.count, other.start + other.count);
    struct afsi_fate fate = {.outcome = AFS_OUTCOME_PARTLY_LOST,
                             .is_guess = true};

    if (from >= end || file->is_dir)
        return;
    fate.offset = bytes_in(from - start);
    fate.length = MIN(bytes_in(end - start), file->length) - fate.offset;
    report_fate(repair, index, fate,
                "it shared sectors, so it may hold another's bytes");
}

static int separate(struct adfs_repair *repair, size_t index)
{
    struct adfs_tree *tree = &repair->tree;
    struct adfs_object *file = &tree->objects[index];
    const struct adfs_run old = file->place;
    int rc;

    for (size_t i = 0; i < tree->count; i++) {
        if (tree->objects[i].fault)
            continue;
        report_overlap(repair, index, tree->objects[i].place);
        report_overlap(repair, i, old);
    }
    rc = afsi_adfs_space_take(&tree->map, old.count, &file->place.start);
    if (rc < 0 && repair->job->rescuing)
        return change_entry(repair, file, MARK_SHARED);
    if (rc < 0)
        return afsi_fail(rc, "there is no room to copy a file that shares "
                             "sectors; rescue the files instead");
    rc = afsi_store_move(repair->store, bytes_in(file->place.start),
                         bytes_in(old.start), bytes_in(old.count));
    return rc < 0 ? rc : change_entry(repair, file, SET_PLACE);
}

int afsi_adfs_separate_files(struct adfs_repair *repair)
{
    int rc = AFS_OK;

    for (size_t i = 1; i < repair->tree.count && rc == AFS_OK; i++)
        if (shares_sectors(&repair->tree.objects[i]))
            rc = separate(repair, i);
    return rc;
}
