/*
 * Mending the tree of directories, so that the root leads to every object and
 * each has a name of its own.
 */
#include "formats/anc/upkeep/tree.h"

#include "formats/anc/damage.h"
#include "formats/anc/object.h"

/* Give an object the nearest name to `wanted` that its directory lacks. */
static void name_uniquely(struct anc *anc, unsigned object, const char *wanted)
{
    const struct afsi_names rules =
        afsi_names_for(&afsi_anc_name_rules[anc->variant], object > CLUSTERS);
    char name[NAME_BUFFER];
    uint32_t attempt = 0;

    do
        afsi_name_fit(&rules, wanted, attempt++, name);
    while (afsi_anc_find(anc, *parent_of(anc, object), name));
    afsi_anc_set_name(anc, object, name);
}

/* The directory for orphans. With no slot to spare, that is the root. */
static unsigned lost_dir(struct anc *anc)
{
    unsigned lost = afsi_anc_find(anc, ROOT, "Lost");

    if (lost <= CLUSTERS) {
        lost = afsi_anc_unused_dir(anc);
        if (!lost)
            return ROOT;
        *parent_of(anc, lost) = ROOT;
        name_uniquely(anc, lost, "Lost");
    }
    return lost - CLUSTERS;
}

/*
 * If objects name a directory whose record is wiped, make the record again, so
 * that they stay together when they are linked under /Lost.
 */
static void recreate_wiped_dirs(struct anc *anc)
{
    for (unsigned object = 1; object <= OBJECTS; object++) {
        unsigned dir = *parent_of(anc, object);
        char name[NAME_BUFFER];

        if (!afsi_anc_exists(anc, object) || dir == ROOT || dir > DIRS ||
            afsi_anc_exists(anc, CLUSTERS + dir))
            continue;
        snprintf(name, sizeof name, "Dir%u", dir);
        afsi_anc_set_name(anc, CLUSTERS + dir, name);
        *parent_of(anc, CLUSTERS + dir) = NOWHERE;
    }
}

void afsi_anc_mend_tree(struct anc_scan *scan)
{
    struct anc *anc = scan->anc;
    unsigned lost = NOWHERE;

    recreate_wiped_dirs(anc);
    for (unsigned object = 1; object <= OBJECTS; object++) {
        bool loop = afsi_anc_is_inside_itself(anc, object);

        if (!afsi_anc_exists(anc, object) ||
            (!loop && *parent_of(anc, object) <= DIRS))
            continue;
        if (lost == NOWHERE)
            lost = lost_dir(anc);
        *parent_of(anc, object) = (uint8_t)lost;
        scan->fates[object] |= FATE_MOVED;
        afsi_anc_report(scan, loop ? AFS_REPORT_LOOP : AFS_REPORT_ORPHAN,
                        object, object > CLUSTERS ? 0 : object,
                        loop ? "a directory lies inside itself"
                             : "no directory holds the object",
                        "linked it here");
    }
}

static void mend_name(struct anc_scan *scan, unsigned object)
{
    struct anc *anc = scan->anc;
    char name[NAME_BUFFER];

    if (!afsi_anc_get_name(anc, object, name)) {
        afsi_anc_report(scan, AFS_REPORT_BAD_NAME, object, object,
                        "the file has no name", "named it");
        afsi_anc_set_name(anc, object, name);
        scan->fates[object] |= FATE_MOVED;
    }
    if (afsi_anc_find(anc, *parent_of(anc, object), name) != object) {
        afsi_anc_report(scan, AFS_REPORT_DUPLICATE, object, 0,
                        "two objects have this name", "renamed one");
        name_uniquely(anc, object, name);
        scan->fates[object] |= FATE_MOVED;
    }
}

void afsi_anc_mend_names(struct anc_scan *scan)
{
    for (unsigned object = 1; object <= OBJECTS; object++)
        if (afsi_anc_exists(scan->anc, object))
            mend_name(scan, object);
}
