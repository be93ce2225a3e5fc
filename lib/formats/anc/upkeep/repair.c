/*
 * Check and repair. A check is a repair of a copy, which is thrown away. The
 * header and block info are mended first, then chains, the tree and names,
 * since each step relies on those before it.
 */
#include "formats/anc/upkeep/upkeep.h"

#include "formats/anc/damage.h"
#include "formats/anc/upkeep/files.h"
#include "formats/anc/upkeep/outcome.h"
#include "formats/anc/upkeep/tree.h"

static void mend_header_and_info(struct anc_scan *scan)
{
    struct anc *anc = scan->anc;
    bool wiped[CLUSTERS + 1];

    for (unsigned c = 1; c <= CLUSTERS; c++)
        wiped[c] = afsi_anc_info_is_wiped(anc, c);
    if (!afsi_anc_has_header(anc))
        afsi_anc_report(scan, AFS_REPORT_HEADER, 0, 0, "the header is damaged",
                        "rewrote it");
    anc->image[VOL_MAGIC] = MAGIC;
    anc->image[VOL_VERSION] = VERSION_1;
    for (unsigned c = 1; c <= CLUSTERS; c++) {
        unsigned use = afsi_anc_true_use(anc, c, wiped[c]);

        if (use == use_of(anc, c))
            continue;
        if (use_of(anc, c) == USED_EMPTY) {
            afsi_anc_report(scan, AFS_REPORT_WRONGLY_FREE, 0, c,
                            "a file starts in a cluster that is marked empty",
                            "marked it as a file");
            *parent_of(anc, c) = NOWHERE;
        } else {
            afsi_anc_report(scan, AFS_REPORT_BITMAP, 0, c,
                            "the block info does not fit the cluster",
                            "corrected it");
        }
        info_of(anc, c)[INFO_USED] = (uint8_t)use;
    }
}

static void mend_volume(struct anc_scan *scan)
{
    mend_header_and_info(scan);
    afsi_anc_mend_files(scan);
    afsi_anc_mend_tree(scan);
    afsi_anc_mend_names(scan);
}

int afsi_anc_check(struct afsi_volume *vol, struct afsi_job *job)
{
    struct anc_scan scan = {.anc = afsi_alloc(1, sizeof *scan.anc), .job = job};

    if (!scan.anc)
        return AFS_ERR_NOMEM;
    *scan.anc = *(struct anc *)vol->state;
    mend_volume(&scan);
    free(scan.anc);
    return afsi_progress(job, CLUSTERS, CLUSTERS);
}

int afsi_anc_repair(struct afsi_volume *vol, struct afsi_job *job)
{
    struct anc_scan scan = {.anc = vol->state, .job = job};

    mend_volume(&scan);
    if (scan.no_room)
        return afsi_fail(AFS_ERR_NO_SPACE,
                         "there is no room to copy the cross-linked clusters");
    afsi_anc_report_outcomes(&scan);
    return afsi_anc_commit(scan.anc, AFS_OK);
}
