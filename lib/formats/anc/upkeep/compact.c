/*
 * Compaction. The files are copied, one after another, from a snapshot of the
 * volume, so no move can overwrite a cluster that is still needed.
 */
#include "formats/anc/upkeep/upkeep.h"

#include "formats/anc/chain.h"

/* Copy a file's clusters to follow the `used` ones of another image. */
static void append_file(struct anc *to, struct anc *from, unsigned file,
                        unsigned *used)
{
    for (unsigned c = file; c; c = next_of(from, c)) {
        unsigned place = ++*used;

        memcpy(info_of(to, place), info_of(from, c), INFO_SIZE);
        memcpy(cluster_of(to, place), cluster_of(from, c), CLUSTER_SIZE);
        set_next(to, place, next_of(from, c) ? place + 1 : 0);
    }
}

int afsi_anc_compact(struct afsi_volume *vol, struct afsi_job *job)
{
    struct anc *anc = vol->state;
    struct anc *old = afsi_alloc(1, sizeof *old);
    unsigned used = 0;
    int rc = AFS_OK;

    if (!old)
        return AFS_ERR_NOMEM;
    *old = *anc;
    for (unsigned c = 1; c <= CLUSTERS && rc == AFS_OK; c++) {
        if (use_of(old, c) == USED_FILE)
            append_file(anc, old, c, &used);
        rc = afsi_progress(job, c, CLUSTERS);
    }
    while (used < CLUSTERS)
        afsi_anc_release(anc, ++used);
    free(old);
    return afsi_anc_commit(anc, rc);
}
