/*
 * The order in which a scan visits directories and files. It matters because
 * the first object to claim a cluster keeps it.
 */
#include "formats/fat/upkeep/walk.h"

#include "formats/fat/upkeep/audit.h"
#include "formats/fat/upkeep/claim_dir.h"
#include "formats/fat/upkeep/claim_file.h"

static bool is_dot(const uint8_t *slot, size_t dots)
{
    return afsi_fat_dots(slot) == dots && !get_le32(slot + ENT_LENGTH) &&
           (slot[ENT_ATTRIBUTES] & (ATTR_DIRECTORY | ATTR_LABEL)) ==
               ATTR_DIRECTORY;
}

/* Whether scan->cluster has a dot, or a sound entry for something in use. */
static bool looks_like_directory(const struct fat_scan *scan)
{
    const struct fat *fat = &scan->fat;

    for (size_t at = 0; at < fat->shape.cluster_size; at += SLOT_SIZE) {
        const uint8_t *slot = scan->cluster + at;
        const enum fat_kind kind = afsi_fat_kind(fat, slot);

        if ((kind == SLOT_DOT && at <= SLOT_SIZE) ||
            (kind == SLOT_ENTRY && !afsi_fat_count_flaws(fat, slot) &&
             fat_cluster_of(slot) &&
             fat_is_used(scan->found[fat_cluster_of(slot)])))
            return true;
    }
    return false;
}

/*
 * The entry is marked as a directory but has a length, which only a file
 * should. Its first cluster, in scan->cluster, shows which of the two is wrong.
 */
static void decide_file_or_directory(struct fat_scan *scan, uint32_t index)
{
    struct fat_object *object = &scan->objects[index];

    object->changed = true;
    object->directory = looks_like_directory(scan);
    if (object->directory) {
        object->length = 0;
        afsi_fat_report(scan, index, AFS_REPORT_BAD_DIR, object->first,
                        "cleared it", "the directory's entry has a length");
    } else {
        afsi_fat_report(scan, index, AFS_REPORT_BAD_DIR, object->first,
                        "made it a file", "a file is marked as a directory");
    }
}

/* Read a directory's dots, and see whether it is a directory at all. */
static int read_dots(struct fat_scan *scan, uint32_t index)
{
    const struct fat *fat = &scan->fat;
    struct fat_object *object = &scan->objects[index];
    const size_t size =
        object->length ? fat->shape.cluster_size : 2 * SLOT_SIZE;
    uint8_t *dot = scan->cluster;
    const uint8_t *up = dot + SLOT_SIZE;
    int rc = AFS_OK;

    if (fat_is_cluster(fat, object->first))
        rc = afsi_store_read(fat->store, fat_offset(fat, object->first), dot,
                             size);
    else
        memset(dot, 0, size);
    if (rc < 0)
        return rc;
    object->up = NO_DOTS;
    if (is_dot(dot, 1) && is_dot(up, 2) && fat_cluster_of(dot) == object->first)
        object->up = (uint16_t)fat_cluster_of(up);
    if (object->length)
        decide_file_or_directory(scan, index);
    return AFS_OK;
}

/*
 * If this entry leads to a directory that an earlier walk took for lost, give
 * that directory the entry and drop this object. Returns whether it did.
 */
static bool reattach_lost_directory(struct fat_scan *scan,
                                    struct fat_object *object, uint32_t from)
{
    const uint32_t owner = fat_is_cluster(&scan->fat, object->first)
                               ? scan->owners[object->first]
                               : 0;
    struct fat_object *child = &scan->objects[owner];

    if (!child->lost || owner >= from || child->first != object->first)
        return false;
    child->lost = false;
    child->parent = object->parent;
    child->slot = object->slot;
    child->name = object->name;
    child->renamed = object->renamed;
    child->changed |= object->changed;
    object->dropped = true;
    object->changed = false;
    return true;
}

static int enter_directory(struct fat_scan *scan, uint32_t index, uint32_t from)
{
    struct fat_object *object = &scan->objects[index];
    int rc;

    object->entered = true;
    if (reattach_lost_directory(scan, object, from))
        return AFS_OK;
    rc = afsi_fat_claim_directory(scan, index);
    if (rc == AFS_OK && !object->dropped)
        rc = afsi_fat_audit(scan, index);
    return rc < 0
               ? rc
               : afsi_progress(scan->job, scan->claimed, scan->fat.shape.end);
}

/*
 * A directory whose ".." agrees with its parent is entered first, and the
 * others only when no such is left. So where two entries lead to one directory,
 * it stays with its true parent.
 */
static int walk_directories(struct fat_scan *scan, uint32_t from)
{
    uint32_t next = from;
    int rc = AFS_OK;

    for (uint32_t deferred = from; rc == AFS_OK && deferred < scan->count;
         deferred++) {
        for (; rc == AFS_OK && next < scan->count; next++) {
            const struct fat_object *object = &scan->objects[next];

            if (object->directory)
                rc = read_dots(scan, next);
            if (rc == AFS_OK && object->directory &&
                !fat_has_bad_dots(scan, object))
                rc = enter_directory(scan, next, from);
        }
        if (rc == AFS_OK && scan->objects[deferred].directory &&
            !scan->objects[deferred].entered)
            rc = enter_directory(scan, deferred, from);
    }
    return rc;
}

/*
 * Directories go first, because a file can be given a copy of a shared cluster
 * and a directory cannot.
 */
int afsi_fat_walk(struct fat_scan *scan, uint32_t from)
{
    int rc = walk_directories(scan, from);

    for (uint32_t i = from; rc == AFS_OK && i < scan->count; i++)
        if (!scan->objects[i].directory)
            rc = afsi_fat_claim_file(scan, i);
    return rc;
}
