/* The course of a scan: the FATs, the tree, then whatever is left over. */
#include "formats/fat/scan.h"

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

/* It harms nothing, but other systems ask for a check until it is cleared. */
static int clear_dirty_flag(struct fat_scan *scan)
{
    struct fat *fat = &scan->fat;
    uint8_t *state = fat->boot + BPB_STATE;
    const bool in_boot =
        fat->boot[BPB_EXTENDED] == EXTENDED_MARK && *state & STATE_DIRTY;
    int rc;

    if (!in_boot && (fat->links[1] & LINK_CLEAN_BITS) == LINK_CLEAN_BITS)
        return AFS_OK;
    scan->job->improvable = true;
    afsi_report(scan->job, AFS_REPORT_HEADER, AFS_SEVERITY_NOTICE, NULL,
                "the volume was not unmounted cleanly%s",
                fat->pretend ? "" : "; it is now marked clean");
    rc = afsi_fat_set(fat, 1, LINK_END);
    if (rc < 0 || !in_boot || fat->pretend)
        return rc;
    *state &= (uint8_t)~STATE_DIRTY;
    return afsi_store_write(fat->store, fat->shape.boot + BPB_STATE, state, 1);
}

static int scan_tables(struct fat_scan *scan)
{
    struct fat *fat = &scan->fat;
    int rc = afsi_fat_load_table(fat);

    if (rc == AFS_OK)
        rc = afsi_fat_read_table(fat, fat->copy, &scan->found);
    for (uint32_t copy = 0; copy < fat->shape.copies && rc == AFS_OK; copy++)
        rc = compare_copy(scan, copy);
    if (rc == AFS_OK && !fat->pretend)
        rc = mend_tables(fat);
    return rc < 0 ? rc : clear_dirty_flag(scan);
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
                                      .scanning = true,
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
