/* The course of a scan: the FATs, the tree, then whatever is left over. */
#include "fat/scan.h"

#include <stdarg.h>

/* A FAT's first entry is the media descriptor, with all higher bits set. */
enum { HEAD_BITS = 0xFF0, PATH_BUFFER = 512 };

/* An object's path, built from its end. Of a long one, the start is left out.
 */
static const char *path_of(const struct fat_scan *scan, uint32_t object,
                           char text[PATH_BUFFER])
{
    const char *prefix = object ? "" : "/";
    char *start = text + PATH_BUFFER - 1;

    *start = '\0';
    for (; object; object = scan->objects[object].parent) {
        char name[PATH_BUFFER];
        size_t length = afsi_name_text(&afsi_fat12_format.names,
                                       scan->names + scan->objects[object].name,
                                       name, sizeof name);

        if (length + sizeof "//" LOST_DIRECTORY > (size_t)(start - text)) {
            prefix = "...";
            break;
        }
        start = memcpy(start - length, name, length);
        *--start = '/';
        if (scan->objects[object].lost)
            prefix = "/" LOST_DIRECTORY;
    }
    for (size_t i = strlen(prefix); i > 0; i--)
        *--start = prefix[i - 1];
    return start;
}

void afsi_fat_fault(struct fat_scan *scan, uint32_t object,
                    enum afs_report_code code, uint32_t cluster,
                    const char *action, const char *format, ...)
{
    char message[AFSI_MESSAGE_SIZE];
    char path[PATH_BUFFER];
    va_list args;

    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);
    afsi_damage(scan->job, code,
                scan->job->caller.report ? path_of(scan, object, path) : NULL,
                fat_is_cluster(&scan->fat, cluster) ? cluster : AFS_NO_SECTOR,
                action, "%s", message);
}

int afsi_fat_add_object(struct fat_scan *scan, const struct fat_object *object,
                        const char *name)
{
    const size_t size = strlen(name) + 1;

    if (afsi_reserve(&scan->objects, &scan->capacity, scan->count + 1,
                     sizeof *object) < 0 ||
        afsi_reserve(&scan->names, &scan->names_capacity,
                     scan->names_used + size, 1) < 0)
        return AFS_ERR_NOMEM;
    scan->objects[scan->count] = *object;
    scan->objects[scan->count++].name = scan->names_used;
    memcpy(scan->names + scan->names_used, name, size);
    scan->names_used += size;
    return AFS_OK;
}

/* Report on one copy, and keep it if it is the first to differ. */
static int compare_copy(struct fat_scan *scan, uint32_t copy)
{
    uint16_t *links;
    uint32_t cluster;
    int rc = afsi_fat_read_table(&scan->fat, copy, &links);

    if (rc < 0)
        return rc;
    if ((links[0] & HEAD_BITS) != HEAD_BITS)
        afsi_damage(
            scan->job, AFS_REPORT_BITMAP, NULL, AFS_NO_SECTOR, "restored it",
            "FAT %" PRIu32 " does not start with a media descriptor", copy + 1);
    cluster = afsi_fat_difference(&scan->fat, links);
    if (cluster)
        afsi_damage(scan->job, AFS_REPORT_BITMAP, NULL, cluster,
                    "took each chain from a copy in which it is sound",
                    "FAT %" PRIu32 " differs from FAT %" PRIu32, copy + 1,
                    scan->fat.copy + 1);
    if (cluster && !scan->other)
        scan->other = links;
    else
        free(links);
    return AFS_OK;
}

static int mend_tables(struct fat *fat)
{
    const struct fat_shape *shape = &fat->shape;
    const uint64_t size = shape->table_size;
    int rc = AFS_OK;

    for (uint32_t copy = 0; copy < shape->copies && rc == AFS_OK; copy++)
        if (copy != fat->copy)
            rc = afsi_store_move(fat->store, shape->table + copy * size,
                                 shape->table + fat->copy * size, size);
    if (rc < 0 || (fat->links[0] & HEAD_BITS) == HEAD_BITS)
        return rc;
    rc = afsi_fat_set(fat, 0, 0xFF00U | shape->media);
    return rc < 0 ? rc : afsi_fat_set(fat, 1, LINK_END);
}

static int scan_tables(struct fat_scan *scan)
{
    struct fat *fat = &scan->fat;
    int rc = afsi_fat_load_table(fat);

    if (rc == AFS_OK)
        rc = afsi_fat_read_table(fat, fat->copy, &scan->found);
    for (uint32_t copy = 0; copy < fat->shape.copies && rc == AFS_OK; copy++)
        rc = compare_copy(scan, copy);
    return rc < 0 || fat->pretend ? rc : mend_tables(fat);
}

static bool is_dot(const uint8_t *slot, size_t dots)
{
    return afsi_fat_dots(slot) == dots && !get_le32(slot + ENT_LENGTH) &&
           (slot[ENT_ATTRIBUTES] & (ATTR_DIRECTORY | ATTR_LABEL)) ==
               ATTR_DIRECTORY;
}

/* Read a directory's dots, and see whether it is a directory at all. */
static int peek(struct fat_scan *scan, uint32_t index)
{
    struct fat_object *object = &scan->objects[index];
    uint8_t dot[2 * SLOT_SIZE] = {0};
    const uint8_t *up = dot + SLOT_SIZE;
    int rc = AFS_OK;

    if (fat_is_cluster(&scan->fat, object->first))
        rc = afsi_store_read(scan->fat.store,
                             fat_offset(&scan->fat, object->first), dot,
                             sizeof dot);
    object->up = NO_DOTS;
    if (is_dot(dot, 1) && is_dot(up, 2) && fat_cluster_of(dot) == object->first)
        object->up = (uint16_t)fat_cluster_of(up);
    if (rc < 0 || !object->length)
        return rc;
    object->changed = true;
    object->directory = afsi_fat_dots(dot) || afsi_fat_dots(up);
    afsi_fat_fault(scan, index, AFS_REPORT_BAD_DIR, object->first,
                   object->directory ? "cleared the length" : "made it a file",
                   object->directory ? "the directory's entry has a length"
                                     : "a file is marked as a directory");
    if (object->directory)
        object->length = 0;
    return AFS_OK;
}

/* The entry leads to a directory that an earlier walk took for lost. */
static bool reunite(struct fat_scan *scan, struct fat_object *object,
                    uint32_t from)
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
    child->changed |= object->changed;
    object->dropped = true;
    object->changed = false;
    return true;
}

static int enter(struct fat_scan *scan, uint32_t index, uint32_t from)
{
    struct fat_object *object = &scan->objects[index];
    int rc;

    object->settled = true;
    if (reunite(scan, object, from))
        return AFS_OK;
    rc = afsi_fat_claim_directory(scan, index);
    if (rc == AFS_OK && !object->dropped)
        rc = afsi_fat_audit(scan, index);
    return rc < 0
               ? rc
               : afsi_progress(scan->job, scan->claimed, scan->fat.shape.end);
}

/*
 * A directory whose ".." agrees goes first. So where two entries lead to one
 * directory, it stays with its true parent.
 */
static int walk_directories(struct fat_scan *scan, uint32_t from)
{
    uint32_t next = from;
    int rc = AFS_OK;

    for (uint32_t late = from; rc == AFS_OK && late < scan->count; late++) {
        for (; rc == AFS_OK && next < scan->count; next++) {
            const struct fat_object *object = &scan->objects[next];

            if (object->directory)
                rc = peek(scan, next);
            if (rc == AFS_OK && object->directory &&
                !fat_has_bad_dots(scan, object))
                rc = enter(scan, next, from);
        }
        if (rc == AFS_OK && scan->objects[late].directory &&
            !scan->objects[late].settled)
            rc = enter(scan, late, from);
    }
    return rc;
}

/* Directories go before files, which can be copied if they lose a cluster. */
int afsi_fat_walk(struct fat_scan *scan, uint32_t from)
{
    int rc = walk_directories(scan, from);

    for (uint32_t i = from; rc == AFS_OK && i < scan->count; i++)
        if (!scan->objects[i].directory)
            rc = afsi_fat_claim_file(scan, i);
    return rc;
}

static int scan_tree(struct fat_scan *scan)
{
    const struct fat_object root = {.first = ROOT_ID, .directory = true};
    int rc = afsi_fat_add_object(scan, &root, "");

    if (rc == AFS_OK)
        rc = afsi_fat_audit(scan, 0);
    if (rc == AFS_OK)
        rc = afsi_fat_walk(scan, 1);
    if (rc == AFS_OK)
        rc = afsi_fat_find_lost(scan);
    for (uint32_t i = 1; rc == AFS_OK && i < scan->count; i++) {
        const struct fat_object *object = &scan->objects[i];

        if (!object->lost && fat_has_bad_dots(scan, object))
            afsi_fat_fault(scan, i, AFS_REPORT_PARENT, object->first,
                           "rewrote them", "\".\" or \"..\" is %s",
                           object->up == NO_DOTS ? "missing or malformed"
                                                 : "out of date");
    }
    return rc;
}

int afsi_fat_scan(struct fat_scan *scan, const struct fat *fat,
                  struct afsi_job *job, bool mend)
{
    const uint32_t end = fat->shape.end;
    int rc;

    *scan = (struct fat_scan){.fat = {.store = fat->store,
                                      .shape = fat->shape,
                                      .pretend = !mend,
                                      .trusted = true},
                              .job = job};
    memcpy(scan->fat.boot, fat->boot, BOOT_SIZE);
    scan->owners = afsi_alloc(end, sizeof *scan->owners);
    scan->foreign = afsi_alloc(DIV_UP(end, 8), 1);
    scan->cluster = afsi_alloc(fat->shape.cluster_size, 1);
    if (!scan->owners || !scan->foreign || !scan->cluster)
        return AFS_ERR_NOMEM;
    if (fat->guessed)
        afsi_damage(job, AFS_REPORT_HEADER, NULL, AFS_NO_SECTOR,
                    "wrote the standard one for the floppy's size",
                    "the boot sector is damaged");
    rc = scan_tables(scan);
    if (rc == AFS_OK)
        rc = scan_tree(scan);
    return rc < 0 ? rc : afsi_progress(job, end, end);
}

void afsi_fat_scan_end(struct fat_scan *scan)
{
    afsi_fat_release(&scan->fat);
    free(scan->found);
    free(scan->other);
    free(scan->owners);
    free(scan->foreign);
    free(scan->cluster);
    free(scan->chain.clusters);
    free(scan->lists.clusters);
    free(scan->objects);
    free(scan->names);
}

int afsi_fat_check(struct afsi_volume *vol, struct afsi_job *job)
{
    struct fat_scan scan;
    int rc = afsi_fat_scan(&scan, vol->state, job, false);

    for (size_t i = 0; rc == AFS_OK && i < scan.count; i++)
        if (scan.objects[i].lost)
            afsi_fat_report_lost(&scan, &scan.objects[i], NULL);
    afsi_fat_scan_end(&scan);
    return rc;
}
