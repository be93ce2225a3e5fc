/*
 * Opening a volume: reading it whole, and learning how its links are numbered
 * and whether it needs a repair before any change.
 */
#include "formats/anc/open.h"

#include "formats/anc/recognise.h"
#include "formats/anc/variant.h"

/*
 * The description does not say whether links count clusters from 0 or from 1.
 * They count from 0 if that gives each continuation exactly one link.
 */
static bool counts_from_zero(struct anc *anc)
{
    unsigned links[UINT8_MAX + 1] = {0};
    bool any = false;

    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (use_of(anc, c) != USED_EMPTY)
            links[link_of(anc, c)[LINK_NEXT]]++;
    for (unsigned id = 1; id <= UINT8_MAX; id++) {
        if (links[id] !=
            (id < CLUSTERS && use_of(anc, id + 1) == USED_CONTINUATION))
            return false;
        any |= links[id] != 0;
    }
    return any && use_of(anc, 1) != USED_CONTINUATION;
}

static int choose_variant(struct afsi_volume *vol, enum anc_variant wanted)
{
    struct anc *anc = vol->state;
    const enum anc_variant found = afsi_anc_find_variant(anc);

    anc->variant = found == ANC_EITHER ? wanted : found;
    if (found == ANC_EITHER)
        vol->format_doubt = "nothing on this ANC disc shows whether its format "
                            "is anc or anc-v1";
    if (wanted == ANC_V1 && found != ANC_V1 &&
        !(found == ANC_EITHER && vol->format_stated))
        return AFS_ERR_UNKNOWN_FORMAT;
    return AFS_OK;
}

static int open_volume(struct afsi_volume *vol, enum anc_variant wanted)
{
    struct anc *anc;
    int rc;

    if (afsi_store_size(vol->store) < VOL_DATA)
        return AFS_ERR_UNKNOWN_FORMAT;
    vol->state = anc = afsi_alloc(1, sizeof *anc);
    if (!anc)
        return AFS_ERR_NOMEM;
    anc->store = vol->store;
    rc = afsi_store_read(vol->store, 0, anc->image, VOL_SIZE);
    if (rc == AFS_OK)
        rc = choose_variant(vol, wanted);
    if (rc == AFS_OK)
        rc = afsi_anc_recognise(vol);
    if (rc < 0)
        return rc;
    memcpy(anc->stored, anc->image, VOL_SIZE);
    vol->origin = VOL_DATA - CLUSTER_SIZE; /* clusters count from 1 */
    anc->from_zero = anc->variant == ANC_V1 && counts_from_zero(anc);
    if (!afsi_anc_has_header(anc))
        vol->warning = "the header is damaged";
    /* Lengthening the image would pass off zeros as the missing bytes. */
    if (afsi_anc_is_cut_short(anc))
        vol->warning = "the image has been cut short";
    vol->needs_repair = vol->warning != NULL;
    return AFS_OK;
}

int afsi_anc_open(struct afsi_volume *vol)
{
    return open_volume(vol, ANC_AUTHORS);
}

int afsi_anc_open_v1(struct afsi_volume *vol)
{
    return open_volume(vol, ANC_V1);
}
