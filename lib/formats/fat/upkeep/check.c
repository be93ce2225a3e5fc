/* The course of a scan: the FATs, the tree, then whatever is left over. */
#include "formats/fat/upkeep/check.h"

#include "formats/fat/cache.h"
#include "formats/fat/upkeep/audit.h"
#include "formats/fat/upkeep/copies.h"
#include "formats/fat/upkeep/lost.h"
#include "formats/fat/upkeep/upkeep.h"
#include "formats/fat/upkeep/walk.h"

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
            afsi_fat_report(scan, i, AFS_REPORT_PARENT, object->first,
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
                                      .check_only = !mend,
                                      .scanning = true,
                                      .trusted = true},
                              .job = job};
    memcpy(scan->fat.boot, fat->boot, BOOT_SIZE);
    scan->owners = afsi_alloc(end, sizeof *scan->owners);
    scan->other_data = afsi_alloc(DIV_UP(end, 8), 1);
    /* An annex may add clusters, up to the most that can be numbered. */
    scan->contested = afsi_alloc(DIV_UP(LINK_END, 8), 1);
    scan->cluster = afsi_alloc(fat->shape.cluster_size, 1);
    if (!scan->owners || !scan->other_data || !scan->contested ||
        !scan->cluster)
        return AFS_ERR_NOMEM;
    if (fat->boot_guessed)
        afsi_damage(job, AFS_REPORT_HEADER, NULL, AFS_NO_SECTOR,
                    "wrote the standard one for the floppy's size",
                    "the boot sector is damaged");
    rc = afsi_fat_scan_tables(scan);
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
    free(scan->other_data);
    free(scan->contested);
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
