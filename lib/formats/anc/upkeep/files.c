/*
 * Mending the chains of files.
 *
 * 1. Each file's chain is followed in turn, and ended at any bad link. The
 *    first file to reach a cluster owns it.
 * 2. A file that runs into another's cluster gets a copy of the rest of the
 *    chain, but only once every chain is mended and it is known what is free.
 * 3. Continuations that no file owns become a new file, or are freed if they
 *    hold nothing or no cluster is left for its name.
 */
#include "formats/anc/upkeep/files.h"

#include "formats/anc/chain.h"
#include "formats/anc/damage.h"
#include "formats/anc/object.h"

static void mend_fill(struct anc_scan *scan, unsigned file, unsigned c)
{
    struct anc *anc = scan->anc;

    if (fill_of(anc, c) > room_of(anc, c)) {
        afsi_anc_report(scan, AFS_REPORT_COUNT, file, c,
                        "a cluster claims more bytes than it can hold",
                        "took it to be full");
        put_be16(link_of(anc, c) + LINK_FILL, full_of(anc, c));
        scan->doubts[c] |= DOUBT_SIZE;
    }
    if (!afsi_anc_is_in_image(anc, c))
        afsi_anc_report(scan, AFS_REPORT_SHORT_IMAGE, file, c,
                        "the image ends before the file does",
                        "lengthened the image with zeros");
}

/* Whether the link from `c` can be followed. If not, the file ends there. */
static bool mend_link(struct anc_scan *scan, unsigned file, unsigned c)
{
    static const char *const cut = "ended the file there";
    struct anc *anc = scan->anc;
    unsigned next = next_of(anc, c);

    if (next > CLUSTERS) {
        afsi_anc_report(scan, AFS_REPORT_OUT_OF_RANGE, file, c,
                        "a link leads outside the disc", cut);
    } else if (scan->owner[next] == file) {
        afsi_anc_report(scan, AFS_REPORT_LOOP, file, c,
                        "the chain meets itself", cut);
    } else if (is_blank_continuation(anc, next)) {
        afsi_anc_report(
            scan,
            afsi_anc_is_in_image(anc, next) ? AFS_REPORT_BAD_LINK
                                            : AFS_REPORT_SHORT_IMAGE,
            file, next, "a cluster of the file is blank or missing", cut);
    } else if (use_of(anc, next) == USED_CONTINUATION) {
        return true;
    } else if (use_of(anc, next) == USED_EMPTY &&
               afsi_anc_looks_like_continuation(anc, next)) {
        afsi_anc_report(scan, AFS_REPORT_WRONGLY_FREE, file, next,
                        "a cluster of the file is marked empty",
                        "marked it as used");
        info_of(anc, next)[INFO_USED] = USED_CONTINUATION;
        return true;
    } else {
        afsi_anc_report(scan, AFS_REPORT_BAD_LINK, file, c,
                        "a link does not lead to a continuation", cut);
    }
    set_next(anc, c, 0);
    scan->fates[file] |= FATE_CUT;
    return false;
}

/* Follow a chain from `c` to its end, or to where it joins another. */
static void mend_chain(struct anc_scan *scan, unsigned file, unsigned c)
{
    for (;; c = next_of(scan->anc, c)) {
        scan->owner[c] = (uint8_t)file;
        mend_fill(scan, file, c);
        if (!next_of(scan->anc, c) && scan->job->repairing &&
            afsi_anc_may_have_lost_its_end(scan->anc, c))
            scan->fates[file] |= FATE_MAY_BE_CUT;
        if (!next_of(scan->anc, c) || !mend_link(scan, file, c))
            return;
        if (scan->owner[next_of(scan->anc, c)]) {
            scan->before_shared[file] = (uint8_t)c;
            return;
        }
    }
}

/* Give a file its own copy of the tail that it shares. */
static void copy_shared_tail(struct anc_scan *scan, unsigned file)
{
    struct anc *anc = scan->anc;
    unsigned c = scan->before_shared[file];

    afsi_anc_report(scan, AFS_REPORT_CROSS_LINK, file, next_of(anc, c),
                    "a cluster belongs to another file too", "gave it a copy");
    for (unsigned at = next_of(anc, c); at; at = next_of(anc, at))
        scan->doubts[at] |= DOUBT_SHARED;
    while (next_of(anc, c)) {
        unsigned copy =
            afsi_anc_allocate(anc, USED_CONTINUATION, *parent_of(anc, file));

        if (!copy) {
            /* A volume cannot grow, so a rescue leaves them to the other. */
            scan->no_room = !scan->job->rescuing;
            scan->fates[file] |= FATE_CUT;
            set_next(anc, c, 0);
            return;
        }
        memcpy(cluster_of(anc, copy), cluster_of(anc, next_of(anc, c)),
               CLUSTER_SIZE);
        scan->doubts[copy] = DOUBT_SHARED;
        set_next(anc, c, copy);
        scan->owner[copy] = (uint8_t)file;
        c = copy;
    }
}

static bool is_unowned(struct anc_scan *scan, unsigned c)
{
    return use_of(scan->anc, c) == USED_CONTINUATION && !scan->owner[c];
}

/* Make a file of the continuations from `c`, if they hold anything. */
static void save_or_free_unowned(struct anc_scan *scan, unsigned c)
{
    struct anc *anc = scan->anc;
    unsigned file = afsi_anc_looks_like_continuation(anc, c)
                        ? afsi_anc_allocate(anc, USED_FILE, NOWHERE)
                        : 0;
    char name[NAME_BUFFER];

    afsi_anc_report(scan, AFS_REPORT_LEAKED, 0, c,
                    "no file leads to a continuation",
                    file ? "made a file of it" : "freed it");
    if (!file) {
        afsi_anc_release(anc, c);
        return;
    }
    snprintf(name, sizeof name, "Part%u", c);
    afsi_anc_set_name(anc, file, name);
    scan->fates[file] |= FATE_FRAGMENT;
    set_next(anc, file, c);
    mend_chain(scan, file, file);
    /* If it runs into another file, those clusters are safe there already. */
    if (scan->before_shared[file])
        set_next(anc, scan->before_shared[file], 0);
}

static void pass_over_leftover(struct anc_scan *scan, unsigned first)
{
    const unsigned twin = afsi_anc_twin_of_leftover(scan->anc, first);

    if (!twin)
        return;
    for (unsigned c = first; c; c = next_of(scan->anc, c))
        if (!scan->owner[c])
            scan->owner[c] = (uint8_t)twin;
    afsi_report(scan->job, AFS_REPORT_LEAKED, AFS_SEVERITY_NOTICE, NULL,
                "the clusters from %u only repeat part of a file; compacting "
                "frees them",
                first);
}

void afsi_anc_mend_files(struct anc_scan *scan)
{
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (use_of(scan->anc, c) == USED_FILE)
            mend_chain(scan, c, c);
    for (unsigned c = 1; c <= CLUSTERS; c++)
        pass_over_leftover(scan, c);
    /* Free those with no data first, since the copies may need the room. */
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (is_unowned(scan, c) &&
            !afsi_anc_looks_like_continuation(scan->anc, c))
            save_or_free_unowned(scan, c);
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (scan->before_shared[c])
            copy_shared_tail(scan, c);
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (is_unowned(scan, c) && !afsi_anc_is_linked_to(scan->anc, c))
            save_or_free_unowned(scan, c);
    /* Any that are left form rings. */
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (is_unowned(scan, c))
            save_or_free_unowned(scan, c);
}
