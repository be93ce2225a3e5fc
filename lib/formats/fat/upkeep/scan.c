/* A scan's list of objects, and its reports about them. */
#include "formats/fat/upkeep/scan.h"

#include <stdarg.h>

const char *afsi_fat_path_of(const struct fat_scan *scan, uint32_t index,
                             struct afsi_report_path *path)
{
    afsi_report_path_start(path, &afsi_fat_name_rules);
    while (index) {
        const struct fat_object *object = &scan->objects[index];

        if (!afsi_report_path_prepend(path, scan->names + object->name))
            break;
        if (object->lost && object->home != ROOT_ID)
            afsi_report_path_prepend(path, object->home
                                               ? scan->names + object->folder
                                               : LOST_DIRECTORY);
        index = object->parent;
    }
    return afsi_report_path_finish(path);
}

void afsi_fat_report(struct fat_scan *scan, uint32_t object,
                     enum afs_report_code code, uint32_t cluster,
                     const char *action, const char *format, ...)
{
    char message[AFSI_MESSAGE_SIZE];
    struct afsi_report_path path;
    va_list args;

    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);
    afsi_damage(scan->job, code,
                scan->job->caller.report ? afsi_fat_path_of(scan, object, &path)
                                         : NULL,
                fat_is_cluster(&scan->fat, cluster) ? cluster : AFS_NO_SECTOR,
                action, "%s", message);
}

int afsi_fat_keep_name(struct fat_scan *scan, const char *name, size_t *place)
{
    const size_t size = strlen(name) + 1;

    if (afsi_reserve(&scan->names, &scan->names_capacity,
                     scan->names_used + size, 1) < 0)
        return AFS_ERR_NOMEM;
    *place = scan->names_used;
    memcpy(scan->names + scan->names_used, name, size);
    scan->names_used += size;
    return AFS_OK;
}

int afsi_fat_add_object(struct fat_scan *scan, const struct fat_object *object,
                        const char *name)
{
    if (afsi_reserve(&scan->objects, &scan->capacity, scan->count + 1,
                     sizeof *object) < 0)
        return AFS_ERR_NOMEM;
    scan->objects[scan->count] = *object;
    return afsi_fat_keep_name(scan, name, &scan->objects[scan->count++].name);
}
