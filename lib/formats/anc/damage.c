/*
 * Signs of damage. ANC has no checksums, so damage shows only where the block
 * info, the links and the clusters' own bytes disagree.
 */
#include "formats/anc/damage.h"

#include "formats/anc/chain.h"
#include "formats/anc/object.h"

enum { SMALLEST_SECTOR = 256 };

bool afsi_anc_is_linked_to(struct anc *anc, unsigned cluster)
{
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (use_of(anc, c) != USED_EMPTY && next_of(anc, c) == cluster)
            return true;
    return false;
}

bool afsi_anc_info_is_wiped(struct anc *anc, unsigned cluster)
{
    const size_t at = (size_t)(info_of(anc, cluster) - anc->image) + INFO_USED;
    const size_t start = MAX(at - at % SMALLEST_SECTOR, VOL_INFO);
    const size_t end = MIN((at | (SMALLEST_SECTOR - 1)) + 1, VOL_DIRS);

    if (all_zero(anc->image + start, end - start))
        return true;
    /* The zeros that wiped the header may also reach this far. */
    return !afsi_anc_has_header(anc) &&
           all_zero(anc->image + VOL_INFO, at + 1 - VOL_INFO);
}

/* Whether an empty cluster holds the start of a chain that is still in use. */
static bool heads_live_chain(struct anc *anc, unsigned cluster)
{
    unsigned next =
        cluster_of(anc, cluster)[first_link(anc->variant) + LINK_NEXT];

    return next && next <= CLUSTERS && !anc->from_zero &&
           use_of(anc, next) == USED_CONTINUATION &&
           !afsi_anc_is_linked_to(anc, next);
}

static bool has_readable_bytes(struct anc *anc, unsigned file)
{
    struct anc_chain chain;

    return afsi_anc_chain(anc, file, &chain) == AFS_OK && chain.length;
}

unsigned afsi_anc_true_use(struct anc *anc, unsigned c, bool wiped)
{
    bool file = afsi_anc_looks_like_file(anc, c);
    bool continuation = afsi_anc_looks_like_continuation(anc, c);

    switch (use_of(anc, c)) {
    case USED_EMPTY:
        return file && (wiped || heads_live_chain(anc, c)) ? USED_FILE
                                                           : USED_EMPTY;
    case USED_FILE:
        return continuation && afsi_anc_is_linked_to(anc, c) &&
                       !has_readable_bytes(anc, c)
                   ? USED_CONTINUATION
                   : USED_FILE;
    case USED_CONTINUATION:
        return file && !afsi_anc_is_linked_to(anc, c) ? USED_FILE
                                                      : USED_CONTINUATION;
    default:
        return file ? USED_FILE : continuation ? USED_CONTINUATION : USED_EMPTY;
    }
}

bool afsi_anc_is_inside_itself(struct anc *anc, unsigned object)
{
    unsigned dir = *parent_of(anc, object);

    for (unsigned i = 0; i < DIRS && dir != ROOT && dir <= DIRS; i++) {
        if (CLUSTERS + dir == object)
            return true;
        dir = *parent_of(anc, CLUSTERS + dir);
    }
    return false;
}

/*
 * Whether the root does not lead to an object, or it is a file that the block
 * info no longer shows.
 */
static bool is_in_no_directory(struct anc *anc, unsigned object)
{
    const unsigned dir = *parent_of(anc, object);

    if (afsi_anc_exists(anc, object))
        return dir > DIRS || afsi_anc_is_inside_itself(anc, object) ||
               (dir != ROOT && !afsi_anc_exists(anc, CLUSTERS + dir));
    return object <= CLUSTERS && afsi_anc_looks_like_file(anc, object) &&
           afsi_anc_true_use(anc, object,
                             afsi_anc_info_is_wiped(anc, object)) == USED_FILE;
}

int afsi_anc_require_all_placed(struct anc *anc)
{
    for (unsigned object = 1; object <= OBJECTS; object++)
        if (is_in_no_directory(anc, object))
            return afsi_fail(AFS_ERR_BROKEN_DIR,
                             "entries may be missing, since the disc has an "
                             "object that no directory holds");
    return AFS_OK;
}

/* Whether two chains of continuations hold the same bytes, and both end. */
static bool chains_are_alike(struct anc *anc, unsigned a, unsigned b)
{
    for (unsigned steps = 0; steps < CLUSTERS && a != b; steps++) {
        if (!a || !b || a > CLUSTERS || b > CLUSTERS ||
            use_of(anc, a) != USED_CONTINUATION ||
            use_of(anc, b) != USED_CONTINUATION ||
            fill_of(anc, a) != fill_of(anc, b) ||
            fill_of(anc, a) > room_of(anc, a) ||
            memcmp(link_of(anc, a) + LINK_DATA, link_of(anc, b) + LINK_DATA,
                   fill_of(anc, a)) != 0)
            return false;
        a = next_of(anc, a);
        b = next_of(anc, b);
    }
    return !a && !b;
}

unsigned afsi_anc_twin_of_leftover(struct anc *anc, unsigned cluster)
{
    if (use_of(anc, cluster) != USED_CONTINUATION ||
        afsi_anc_is_linked_to(anc, cluster))
        return 0;
    for (unsigned file = 1; file <= CLUSTERS; file++)
        if (use_of(anc, file) == USED_FILE &&
            chains_are_alike(anc, cluster, next_of(anc, file)))
            return file;
    return 0;
}

/* Whether some continuation holds data of its own, and nothing links to it. */
static bool has_unlinked_data(struct anc *anc)
{
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (use_of(anc, c) == USED_CONTINUATION &&
            afsi_anc_looks_like_continuation(anc, c) &&
            !afsi_anc_is_linked_to(anc, c) &&
            !afsi_anc_twin_of_leftover(anc, c))
            return true;
    return false;
}

bool afsi_anc_may_have_lost_its_end(struct anc *anc, unsigned last)
{
    const unsigned fill = fill_of(anc, last);
    const unsigned room = room_of(anc, last);

    if (fill)
        return fill >= full_of(anc, last) && has_unlinked_data(anc);
    if (all_zero(link_of(anc, last) + LINK_DATA, room))
        return all_zero(cluster_of(anc, last), first_link(anc->variant));
    return has_unlinked_data(anc);
}
