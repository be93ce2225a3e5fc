/*
 * Whether an image is an ANC volume. Two bytes are a weak signature, so the
 * clusters must make sense too.
 */
#include "formats/anc/recognise.h"

#include "formats/anc/object.h"

/* One bad sector of 512 bytes can spoil this many clusters. */
enum { SPOILT_BY_A_SECTOR = 3 };

/* How many clusters show each sign for or against the format. */
struct tally {
    unsigned valid;        /* the block info has a known value */
    unsigned agreeing;     /* in use, and the bytes are what the info says */
    unsigned disagreeing;  /* not marked empty, and they are not */
    unsigned files;        /* the bytes begin a file */
    unsigned marked_files; /* and the block info says so */
    unsigned filled_files; /* the bytes begin a file that is not empty */
    unsigned sensible;     /* they begin or continue a file */
    unsigned senseless;    /* they do neither, and are not zeros */
};

static void tally_cluster(struct anc *anc, unsigned c, struct tally *tally)
{
    const uint8_t *raw = cluster_of(anc, c);
    const unsigned use = use_of(anc, c);
    const bool file = afsi_anc_looks_like_file(anc, c);
    const bool later = afsi_anc_looks_like_continuation(anc, c);
    const bool agrees =
        use == USED_FILE ? file : use == USED_CONTINUATION && later;

    tally->valid += use <= USED_CONTINUATION;
    tally->agreeing += agrees;
    tally->disagreeing += use != USED_EMPTY && !agrees;
    tally->files += file;
    tally->marked_files += file && use == USED_FILE;
    tally->filled_files +=
        file && get_be16(raw + first_link(anc->variant) + LINK_FILL);
    tally->sensible += file || later;
    tally->senseless += !file && !later && !all_zero(raw, CLUSTER_SIZE);
}

/* Whether there is any reason to take the image for an ANC volume. */
static bool is_possible(struct anc *anc, const struct tally *tally,
                        bool salvage)
{
    const uint64_t size = afsi_store_size(anc->store);
    const bool sized = size >= VOL_SIZE && size <= LARGEST_IMAGE;

    if (afsi_anc_has_header(anc))
        return tally->valid > CLUSTERS / 2 || tally->files ||
               (salvage && sized);
    return salvage && (sized ? tally->files
                             : tally->valid == CLUSTERS && tally->marked_files);
}

/* Whether enough of it makes sense that it is safe to change. */
static bool is_certain(struct anc *anc, const struct tally *tally)
{
    const bool fits = afsi_store_size(anc->store) <= LARGEST_IMAGE;

    if (!afsi_anc_has_header(anc))
        return (tally->marked_files && tally->agreeing > tally->disagreeing) ||
               (tally->filled_files && tally->sensible > 2 * tally->senseless);
    return tally->agreeing >= tally->disagreeing ||
           tally->sensible + (fits ? SPOILT_BY_A_SECTOR + 1U : 0U) >
               tally->senseless;
}

int afsi_anc_recognise(struct afsi_volume *vol)
{
    struct anc *anc = vol->state;
    struct tally tally = {0};

    for (unsigned c = 1; c <= CLUSTERS; c++)
        tally_cluster(anc, c, &tally);
    if (!is_possible(anc, &tally, vol->salvage))
        return AFS_ERR_UNKNOWN_FORMAT;
    if (is_certain(anc, &tally))
        return AFS_OK;
    vol->format_doubt = "the image has signs of an ANC disc, but most of its "
                        "clusters make no sense";
    /* With no header either, it is far more likely to be something else. */
    return afsi_anc_has_header(anc) || vol->format_stated
               ? AFS_OK
               : AFS_ERR_UNKNOWN_FORMAT;
}
