/* Reporting what a check or repair finds. */
#include "formats/anc/upkeep/scan.h"

#include "formats/anc/object.h"
#include "formats/report_path.h"

/* Whether the root leads to an object. The count ends a loop of parents. */
static bool is_reachable(struct anc *anc, unsigned object)
{
    for (unsigned depth = 0; depth <= DIRS; depth++) {
        const unsigned dir = *parent_of(anc, object);

        if (dir > DIRS || !afsi_anc_exists(anc, object))
            return false;
        if (dir == ROOT)
            return true;
        object = CLUSTERS + dir;
    }
    return false;
}

const char *afsi_anc_path(struct anc *anc, unsigned object,
                          struct afsi_report_path *path)
{
    if (!object || !is_reachable(anc, object))
        return NULL;
    afsi_report_path_start(path, &afsi_anc_name_rules[anc->variant]);
    for (;;) {
        const unsigned dir = *parent_of(anc, object);
        char name[NAME_BUFFER];

        afsi_anc_get_name(anc, object, name);
        if (!afsi_report_path_prepend(path, name) || dir == ROOT)
            return afsi_report_path_finish(path);
        object = CLUSTERS + dir;
    }
}

void afsi_anc_report(struct anc_scan *scan, enum afs_report_code code,
                     unsigned object, unsigned cluster, const char *what,
                     const char *action)
{
    struct afsi_report_path path;

    afsi_damage(scan->job, code, afsi_anc_path(scan->anc, object, &path),
                cluster ? cluster : AFS_NO_SECTOR, action, "%s", what);
}
